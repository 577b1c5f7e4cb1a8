"""Street segments as kernels see them, and the one rule for putting a stop on one."""

from typing import Any, NamedTuple

import numpy as np

from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT
from ridekit.compiled import leaf


class Streets(NamedTuple):
    nodes: np.ndarray
    """Each segment's two nodes."""
    cost: np.ndarray
    """Each segment's packed cost from its first node to its second, and back."""
    node_points: np.ndarray
    node_xyz: np.ndarray


@leaf
def place(streets: Streets, stop: Any, segment: int, fraction: float) -> None:
    """Fill in a `STOP` record. It divides its segment's chord as it divides the cost, so the bounds hold for it."""
    stop.segment = segment
    stop.fraction = fraction
    for way in range(2):  # way 0 drives from door 0 to door 1
        cost = streets.cost[segment, way]
        before = int(np.rint((cost >> SHIFT) * fraction)) << SHIFT | int(np.rint((cost & LOWER_HALF) * fraction))
        driven = cost - before if way else before
        stop.nodes[way] = streets.nodes[segment, way]
        stop.in_cost[way] = NEVER if cost == NEVER else driven
        stop.out_cost[1 - way] = NEVER if cost == NEVER else cost - driven
    for door in range(2):
        if fraction == door:
            stop.in_cost[door] = stop.out_cost[door] = 0
    if stop.in_cost[0] == stop.in_cost[1] == NEVER:  # a stop-only node: in by its entry, and out by its exit
        stop.in_cost[0] = stop.out_cost[1] = 0

    first, second = stop.nodes[0], stop.nodes[1]
    points, xyz = streets.node_points, streets.node_xyz
    for axis in range(2):
        stop.point[axis] = points[first, axis] + fraction * (points[second, axis] - points[first, axis])
    for axis in range(3):
        stop.xyz[axis] = xyz[first, axis] + fraction * (xyz[second, axis] - xyz[first, axis])


@leaf
def place_all(streets: Streets, stops: np.ndarray) -> None:
    """Fill in records that have their `segment` and `fraction`."""
    for stop in stops:
        place(streets, stop, stop.segment, stop.fraction)
