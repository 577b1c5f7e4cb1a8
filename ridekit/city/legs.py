"""The one look-up of a leg's length and time, for kernels and for Python."""

import math
from typing import Any, NamedTuple

import numpy as np

from ridekit.city.bounds import ROUNDING, Bound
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
    least_mm: Bound = Bound(0.0, ROUNDING)
    least_ms: Bound = Bound(0.0, ROUNDING)
    hierarchy: Hierarchy = Hierarchy.empty()
    circuity: float = 1.0
    speed_m_s: float = 1.0
    table: np.ndarray = np.empty((2, 0, 0))

    def pairs(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from the i-th origin to the i-th destination. The two broadcast."""
        a, b = np.broadcast_arrays(self._rows(origins), self._rows(destinations))
        found = np.empty((2, a.size))
        _fill_pairs(self, a.flatten(), b.flatten(), found)
        return found[0].reshape(a.shape), found[1].reshape(a.shape)

    def matrices(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from each origin to each destination, both n x m."""
        a, b = self._rows(origins).ravel(), self._rows(destinations).ravel()
        found = np.empty((2, len(a), len(b)))
        _fill_matrices(self, a, b, found)
        return found[0], found[1]

    def tabulated(self) -> "Legs":
        """The same, with every leg worked out beforehand: 16 bytes for each pair of stops."""
        every = np.arange(len(self.stops))
        return self._replace(kind=TABLE, table=np.array(self.matrices(every, every)))

    def _rows(self, rows: Any) -> np.ndarray:
        rows = np.array(rows, np.int64)
        if rows.size and not 0 <= rows.min() <= rows.max() < len(self.stops):
            raise IndexError(f"Asked for stops {rows.min()} to {rows.max()}, of {len(self.stops):,} numbered from 0.")
        return rows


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
def _fill_pairs(legs: Legs, origins: np.ndarray, destinations: np.ndarray, found: np.ndarray) -> None:
    for i in range(len(origins)):
        found[0, i], found[1, i] = leg(legs, origins[i], destinations[i])


@leaf
def _fill_matrices(legs: Legs, origins: np.ndarray, destinations: np.ndarray, found: np.ndarray) -> None:
    for i in range(len(origins)):
        for j in range(len(destinations)):
            found[0, i, j], found[1, i, j] = leg(legs, origins[i], destinations[j])
