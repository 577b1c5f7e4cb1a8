"""Following a best path street by street inside a kernel, without a search and without storing the route."""

from typing import Any, NamedTuple

import numpy as np

from ridekit.city.costs import NEVER, Adjacency
from ridekit.city.hierarchy import Hierarchy, node_cost
from ridekit.compiled import inlined, leaf

ARRIVED = NO_NODE = -1


class Walk(NamedTuple):
    """The arcs of `RoadNetwork.forward`, and room to list the nodes that are reached at no cost."""

    arcs: Adjacency
    reached: np.ndarray

    @classmethod
    def of(cls, arcs: Adjacency) -> "Walk":
        return cls(arcs, np.empty(len(arcs.first), np.int64))


@leaf
def cost_to_stop(hierarchy: Hierarchy, node: int, end: Any) -> int:
    """The packed cost from a node to a `STOP` record. A stop at a node needs no door but that one."""
    best = NEVER
    for door in range(2):
        if end.in_cost[door] < best and end.fraction != 1 - door:
            best = min(best, node_cost(hierarchy, node, end.nodes[door]) + end.in_cost[door])
    return best


@leaf
def next_arc(hierarchy: Hierarchy, walk: Walk, behind: int, node: int, end: Any, left: int) -> tuple[int, int]:
    """The next arc on a best path from `node` to a stop, whose packed cost is `left`, and the node that the arc leaves.

    Arcs that cost nothing are passed over, so that may be another node. Where the path enters the stop's own segment,
    the arc is `ARRIVED`. Of equally good paths, this need not be the one that `Network.route` gives.

    `behind` is the node that the last answer left, or `NO_NODE`. No best path goes back there, so a bend in a street
    needs no look-up.
    """
    arcs, reached = walk
    reached[0] = node
    count = 1
    for turn in range(len(reached)):
        here = reached[turn]
        for door in range(2):
            if here == end.nodes[door] and left == end.in_cost[door]:
                return ARRIVED, here
        last = arcs.first[here + 1] - 1
        if arcs.neighbour[last] == behind:
            last -= 1
        for arc in range(arcs.first[here], last + 1):
            other = arcs.neighbour[arc]
            if other == behind or _among(reached, count, other):
                continue
            only_way = arc == last and count == 1
            if only_way or arcs.cost[arc] + cost_to_stop(hierarchy, other, end) == left:
                if arcs.cost[arc]:
                    return arc, here
                reached[count] = other
                count += 1
        if turn + 1 == count:
            break
    raise ValueError("No path to the stop costs what is said to be left.")


@inlined
def _among(nodes: np.ndarray, count: int, node: int) -> bool:
    found = False
    for position in range(count):
        found |= nodes[position] == node
    return found
