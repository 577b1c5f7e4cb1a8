"""A network for when there is no map."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ridekit.checks import check_range
from ridekit.city.bounds import ROUNDING, Bound
from ridekit.city.coords import as_points, great_circle_m
from ridekit.city.legs import LINES, Legs
from ridekit.city.network import Network, Route, Stops, check_matrix_size, check_paired
from ridekit.compiled import leaf


@dataclass
class StraightLines(Network):
    """Great-circle distance times `circuity`, driven at one speed. It knows no rivers and no one-way streets."""

    circuity: float = 1.3
    speed_kph: float = 30
    weight = "length"

    def __post_init__(self) -> None:
        check_range("circuity", self.circuity, 1, 10)
        check_range("speed_kph", self.speed_kph, 0, 1000, above=True)

    def with_speed(self, factor: float) -> "StraightLines":
        check_range("The speed factor", factor, 0, above=True)
        return StraightLines(self.circuity, self.speed_kph * factor)

    def snap(self, points: Any, *, max_snap_m: float | None = None) -> Stops:
        points = points.points if isinstance(points, Stops) else as_points(points)
        return Stops(points, np.zeros(len(points)))

    def matrices(self, origins: Any, destinations: Any, *, limit: float = math.inf) -> tuple[np.ndarray, np.ndarray]:
        origins, destinations = self.snap(origins), self.snap(destinations)
        check_matrix_size(origins, destinations)
        metres, seconds = self._measure(origins.points, destinations.points, paired=False)
        beyond = metres > limit
        metres[beyond] = seconds[beyond] = np.inf
        return metres, seconds

    def legs(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        origins, destinations = self.snap(origins), self.snap(destinations)
        check_paired(origins, destinations)
        return self._measure(origins.points, destinations.points, paired=True)

    def route(self, origin: Any, destination: Any) -> Route:
        origin, destination = self.snap(origin), self.snap(destination)
        check_paired(origin, destination, 1)
        points = (origin + destination).points
        return Route(points, *self._measure(points[[0, 0]], points, paired=True))

    def lookup(self, points: Any) -> Legs:
        speed_m_s = self.speed_kph / 3.6
        least_mm = Bound(1000.0 * self.circuity, ROUNDING)
        least_ms = Bound(least_mm.rate / speed_m_s, ROUNDING)
        return Legs(LINES, self.records(points), least_mm, least_ms, circuity=float(self.circuity), speed_m_s=speed_m_s)

    def _measure(self, origins: np.ndarray, destinations: np.ndarray, *, paired: bool) -> tuple[np.ndarray, np.ndarray]:
        """Compiled, since numpy's sines differ from a kernel's in the last digit on some processors."""
        metres = np.empty((len(origins), 1 if paired else len(destinations)))
        _fill_great_circles(origins.copy(), destinations.copy(), paired, metres)
        metres = self.circuity * (metres.ravel() if paired else metres)
        return metres, metres / (self.speed_kph / 3.6)


@leaf
def _fill_great_circles(origins: np.ndarray, destinations: np.ndarray, paired: bool, metres: np.ndarray) -> None:
    for row in range(metres.shape[0]):
        for column in range(metres.shape[1]):
            metres[row, column] = great_circle_m(origins[row], destinations[row if paired else column])
