"""Straight lines that are never longer than the way by road, on which all pruning by distance rests."""

from typing import NamedTuple

import numpy as np

from ridekit.city.coords import EARTH_RADIUS_M

ROUNDING = 2.0  # each end of a path is rounded by half a unit, and the rest covers floating point
TYPICAL_LEG_M = 2000


class Bound(NamedTuple):
    """No path costs less than ``rate * straight metres - slack``, in millimetres or milliseconds."""

    rate: float
    slack: float = ROUNDING

    @classmethod
    def fit(cls, straight_m: np.ndarray, cost: np.ndarray) -> "Bound":
        """The bound for arcs of these straight lengths and costs that is tightest on a typical leg.

        Any rate is safe if the slack holds what all the cheaper arcs fall short of it, since a best path drives no arc
        twice. So a few arcs of zero length cost some slack, and do not bring the rate down to zero.
        """
        straight_m, cost = straight_m[straight_m > 0], cost[straight_m > 0]
        if not len(cost):
            return cls(0.0)
        order = np.argsort(cost / straight_m)
        rate = (cost / straight_m)[order]
        slack = rate * np.cumsum(straight_m[order]) - np.cumsum(cost[order])
        best = np.argmax(rate * TYPICAL_LEG_M - slack)
        return cls(float(rate[best]), float(slack[best]) + ROUNDING)

    def least(self, straight_m: np.ndarray) -> np.ndarray:
        return np.maximum(self.rate * straight_m - self.slack, 0)

    def radius_m(self, cost: float) -> float:
        """How far away in a straight line a point can be that is reached for `cost`."""
        return (cost + self.slack) / self.rate if self.rate else np.inf


def in_space(points: np.ndarray) -> np.ndarray:
    """Metres from the centre of the Earth, n x 3. Unlike a line on a map, a chord is never too long."""
    lon, lat = np.radians(points).T
    return EARTH_RADIUS_M * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def chord_m(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    gap = a - b
    return np.sqrt(np.einsum("...i,...i", gap, gap))
