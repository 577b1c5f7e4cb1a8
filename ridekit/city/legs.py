"""The one look-up of a leg's length and time, for kernels and for Python."""

import math
from typing import Any, NamedTuple

import numpy as np

from ridekit.city.bounds import Bound
from ridekit.city.coords import great_circle_m
from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT
from ridekit.city.hierarchy import Hierarchy, node_cost
from ridekit.compiled import inlined, leaf

BY_LENGTH, BY_TIME, LINES, TABLE = range(4)

STOP = np.dtype(
    [
        ("segment", "i8"),
        ("fraction", "f8"),
        ("nodes", "i8", 2),
        ("out_cost", "i8", 2),
        ("in_cost", "i8", 2),
        ("point", "f8", 2),
        ("xyz", "f8", 3),
    ]
)
"""A stop as kernels see it: where it is on a segment, its doors (see `ridekit.city.costs`), and its point."""


class Legs(NamedTuple):
    """The legs between some stops, which go by their row. `Network.lookup` makes one; no two threads may share it.

    Every kind of network gives the same type, so a kernel that takes one is compiled once.
    """

    kind: int
    stops: np.ndarray
    least_mm: Bound
    least_ms: Bound
    hierarchy: Hierarchy = Hierarchy.empty()
    circuity: float = 1.0
    speed_m_s: float = 1.0
    table: np.ndarray = np.empty((2, 0, 0))

    def pairs(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from each origin to its destination. The two broadcast."""
        a, b = np.broadcast_arrays(origins, destinations)
        metres, seconds = self._measure(a.ravel(), b.reshape(-1, 1))
        return metres.reshape(a.shape), seconds.reshape(a.shape)

    def matrices(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from each origin to each destination, both n x m."""
        return tuple(self._measure(origins, [destinations]))

    def tabulated(self) -> "Legs":
        """The same, with every leg worked out beforehand: 16 bytes for each pair of stops."""
        every = np.arange(len(self.stops))
        return self._replace(kind=TABLE, table=self._measure(every, [every]))

    def _measure(self, origins: Any, destinations: Any) -> np.ndarray:
        """`destinations` has a row for each origin, or one row for them all."""
        origins, destinations = np.array(origins, np.int64), np.array(destinations, np.int64)
        found = np.empty((2, len(origins), destinations.shape[1]))
        _fill(self, origins, destinations, found)
        return found


@inlined
def leg(legs: Legs, a: int, b: int) -> tuple[float, float]:
    """Metres and seconds from stop `a` to stop `b`."""
    if legs.kind == TABLE:
        return legs.table[0, a, b], legs.table[1, a, b]
    return leg_between(legs, legs.stops[a], legs.stops[b])


@inlined
def whole_leg(legs: Legs, a: int, b: int) -> tuple[int, int]:
    """`leg` in millimetres and milliseconds, whose sums are exact. Rounding up keeps the triangle inequality."""
    metres, seconds = leg(legs, a, b)
    return math.ceil(metres * 1000 - 1e-4), math.ceil(seconds * 1000 - 1e-4)


@inlined
def least_leg(legs: Legs, a: int, b: int) -> tuple[float, float]:
    """Metres and seconds that `leg` is sure to reach, from the straight line."""
    straight_m = apart_m(legs.stops[a].xyz, legs.stops[b].xyz)
    return least(legs.least_mm, straight_m) / 1000, least(legs.least_ms, straight_m) / 1000


@inlined
def leg_between(legs: Legs, start: Any, end: Any) -> tuple[float, float]:
    """`leg` for two `STOP` records, which need not be among ``legs.stops``. Not for a table."""
    if legs.kind == LINES:
        metres = legs.circuity * great_circle_m(start.point, end.point)
        return metres, metres / legs.speed_m_s
    cost = road_cost(legs.hierarchy, start, end)
    deciding, other = (cost >> SHIFT) / 1000, (cost & LOWER_HALF) / 1000
    return (deciding, other) if legs.kind == BY_LENGTH else (other, deciding)


@inlined
def road_cost(hierarchy: Hierarchy, start: Any, end: Any) -> int:
    """The packed cost between two `STOP` records. A stop at a node needs no door but that one."""
    best = direct_cost(start, end)
    for out in range(2):
        for into in range(2):
            doors = start.out_cost[out] + end.in_cost[into]
            if doors < best and start.fraction != 1 - out and end.fraction != 1 - into:
                best = min(best, doors + node_cost(hierarchy, start.nodes[out], end.nodes[into]))
    return best


@inlined
def direct_cost(start: Any, end: Any) -> int:
    """The packed cost between two `STOP` records without leaving their segment, or `NEVER`."""
    if start.segment != end.segment:
        return NEVER
    if start.fraction == end.fraction:
        return 0
    if start.fraction < end.fraction:
        far, near = end.in_cost[0], start.in_cost[0]
    else:
        far, near = start.out_cost[0], end.out_cost[0]
    return far - near if far < NEVER else NEVER


@inlined
def least(bound: Bound, straight_m: float) -> float:
    return max(bound.rate * straight_m - bound.slack, 0.0)


@inlined
def apart_m(a: np.ndarray, b: np.ndarray) -> float:
    return math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2)


@leaf
def _fill(legs: Legs, origins: np.ndarray, destinations: np.ndarray, found: np.ndarray) -> None:
    for i, a in enumerate(origins):
        for j, b in enumerate(destinations[i % len(destinations)]):
            if not (0 <= a < len(legs.stops) and 0 <= b < len(legs.stops)):
                raise IndexError("A row is not among the stops of this look-up.")
            found[0, i, j], found[1, i, j] = leg(legs, a, b)
