"""A road network as the compiled kernels see it.

A spot is a (segment, fraction) pair, with the doors and costs that `ridekit.city.snapping` gives a stop there. A step
is one direction of a segment: ``2 * segment`` from its first node to its second, and one more for the way back.
"""

from typing import NamedTuple

import numpy as np

from ridekit.city import RoadNetwork
from ridekit.city.dijkstra import LOWER_HALF, NEVER, SHIFT
from ridekit.sharek.bounds import in_space
from ridekit.sharek.shortcuts import FROM_ROOT, TO_ROOT, Shortcuts, Tree, leaf, plant, reach

Spot = tuple[int, float]


class Streets(NamedTuple):
    xyz: np.ndarray
    """Each node in space."""
    ends: np.ndarray
    """Each segment's two nodes."""
    cost: np.ndarray
    """Each step's packed cost."""

    @classmethod
    def of(cls, network: RoadNetwork) -> "Streets":
        return cls(in_space(network.node_points), network.segments.nodes, network.segments.cost.ravel())


@leaf
def half(cost: int, shift: int) -> int:
    """One weight of a packed cost: the deciding one for a shift of `SHIFT`, and the other for 0."""
    return cost >> shift & LOWER_HALF


@leaf
def since_start(cost: int, backwards: int, fraction: float) -> int:
    """The part of a step's cost between its start and a fraction of its segment."""
    part = int(np.rint((cost >> SHIFT) * fraction)) << SHIFT | int(np.rint((cost & LOWER_HALF) * fraction))
    return cost - part if backwards else part


@leaf
def locate(streets: Streets, spot: Spot) -> tuple[float, float, float]:
    """A spot in space. It divides its segment's chord as it divides the cost, so the bounds hold for it too."""
    xyz, a, b, share = streets.xyz, streets.ends[spot[0], 0], streets.ends[spot[0], 1], spot[1]
    return (
        xyz[a, 0] + share * (xyz[b, 0] - xyz[a, 0]),
        xyz[a, 1] + share * (xyz[b, 1] - xyz[a, 1]),
        xyz[a, 2] + share * (xyz[b, 2] - xyz[a, 2]),
    )


@leaf
def door_cost(streets: Streets, spot: Spot, door: int, leaving: bool) -> int:
    """The cost from a spot to one end of its segment, or from that end to the spot."""
    backwards = 1 - door if leaving else door
    cost = streets.cost[2 * spot[0] + backwards]
    if spot[1] == door:
        return 0
    if cost == NEVER:
        return NEVER
    behind = since_start(cost, backwards, spot[1])
    return cost - behind if leaving else behind


@leaf
def direct_cost(streets: Streets, start: Spot, end: Spot) -> int:
    """The cost between two spots without leaving their segment, or `NEVER`."""
    if start[0] != end[0]:
        return NEVER
    if start[1] == end[1]:
        return 0
    backwards = int(end[1] < start[1])
    cost = streets.cost[2 * start[0] + backwards]
    return NEVER if cost == NEVER else since_start(cost, backwards, end[1]) - since_start(cost, backwards, start[1])


@leaf
def root_at(streets: Streets, graph: Shortcuts, tree: Tree, way: int, root: Spot) -> int:
    costs = door_cost(streets, root, 0, way == FROM_ROOT), door_cost(streets, root, 1, way == FROM_ROOT)
    return plant(graph, tree, way, (streets.ends[root[0], 0], streets.ends[root[0], 1]), costs)


@leaf
def leg_cost(streets: Streets, graph: Shortcuts, tree: Tree, way: int, root: Spot, spot: Spot) -> int:
    """The cost from a spot to the root of `tree`, or from the root to the spot."""
    least = direct_cost(streets, spot, root) if way == TO_ROOT else direct_cost(streets, root, spot)
    for door in range(2):
        beyond = reach(graph, tree, way, streets.ends[spot[0], door])
        least = min(least, door_cost(streets, spot, door, way == TO_ROOT) + beyond)
    return least
