"""A network for when there is no map."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ridekit.checks import check_range
from ridekit.city.bounds import Bound, in_space
from ridekit.city.coords import as_points, great_circle_m
from ridekit.city.legs import LINES, STOP, Legs
from ridekit.city.network import Network, Route, Stops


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

    def records(self, points: Any) -> np.ndarray:
        points = self.snap(points).points
        records = np.zeros(len(points), STOP)
        records["point"] = points
        records["xyz"] = in_space(points)
        return records

    def lookup(self, points: Any) -> Legs:
        circuity, speed_m_s = float(self.circuity), self.speed_kph / 3.6
        bounds = Bound(1000 * circuity), Bound(1000 * circuity / speed_m_s)
        return Legs(LINES, self.records(points), *bounds, circuity=circuity, speed_m_s=speed_m_s)

    def _route(self, start: Any, end: Any) -> Route:
        along_m = np.array([0, self.circuity * great_circle_m(start["point"], end["point"])])
        return Route(np.array([start["point"], end["point"]]), along_m, along_m / (self.speed_kph / 3.6))
