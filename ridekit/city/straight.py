"""A network for when there is no map."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ridekit.checks import check_range
from ridekit.city.coords import as_points, haversine_m
from ridekit.city.network import Network, Route, Stops, check_matrix_size, check_paired


@dataclass
class StraightLines(Network):
    """Great-circle distance times `circuity`, driven at one speed. It knows no rivers and no one-way streets."""

    circuity: float = 1.3
    speed_kph: float = 30
    weight = "length"

    def __post_init__(self) -> None:
        check_range("circuity", self.circuity, 1, 10)
        check_range("speed_kph", self.speed_kph, 0, 1000, above=True)

    def snap(self, points: Any, *, max_snap_m: float | None = None) -> Stops:
        points = points.points if isinstance(points, Stops) else as_points(points)
        return Stops(points, np.zeros(len(points)))

    def matrices(self, origins: Any, destinations: Any, *, limit: float = math.inf) -> tuple[np.ndarray, np.ndarray]:
        origins, destinations = self.snap(origins), self.snap(destinations)
        check_matrix_size(origins, destinations)
        metres, seconds = self._measure(origins.points[:, None], destinations.points[None, :])
        beyond = metres > limit
        metres[beyond] = seconds[beyond] = np.inf
        return metres, seconds

    def legs(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        origins, destinations = self.snap(origins), self.snap(destinations)
        check_paired(origins, destinations)
        return self._measure(origins.points, destinations.points)

    def route(self, origin: Any, destination: Any) -> Route:
        origin, destination = self.snap(origin), self.snap(destination)
        check_paired(origin, destination, 1)
        points = (origin + destination).points
        return Route(points, *self._measure(points[:1], points))

    def _measure(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        metres = self.circuity * haversine_m(a, b)
        return metres, metres / (self.speed_kph / 3.6)
