"""A contraction hierarchy that compiled code can query.

routingkit chooses the order of the nodes. Its own queries are calls from Python on one 32-bit weight, whereas a match
asks for hundreds of distances, one at a time as the pruning decides, and needs both metres and seconds. So the
shortcuts are built here, on the packed costs of `ridekit.city.dijkstra`.

Nodes are numbered by rank, and every arc is stored at its lower end. A node's lowest upper neighbour is its parent,
and all its other upper neighbours are ancestors too. A `Tree` holds the costs between one stop and the nodes asked for
so far; another node costs only the climb to the first ancestor that is known.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from ridekit.city import RoadNetwork
from ridekit.city.dijkstra import NEVER
from ridekit.city.hierarchy import contraction_order

TO_ROOT, FROM_ROOT = 0, 1


class Shortcuts(NamedTuple):
    """The arcs up from rank `r` are ``first[r]:first[r + 1]``; ``cost[0]`` drives them up, and ``cost[1]`` down."""

    rank: np.ndarray
    first: np.ndarray
    upper: np.ndarray
    cost: np.ndarray

    @classmethod
    def of(cls, network: RoadNetwork) -> "Shortcuts":
        rank = np.argsort(contraction_order(network.node_points, network.tail, network.head))
        tail, head = rank[network.tail], rank[network.head]
        low, high = np.minimum(tail, head), np.maximum(tail, head)
        order = np.argsort(low, kind="stable")
        first, upper = _contract(np.searchsorted(low[order], np.arange(len(rank) + 1)), high[order])
        keys = np.repeat(np.arange(len(rank)), np.diff(first)) * len(rank) + upper
        cost = np.full((2, len(upper)), NEVER)
        cost[(tail > head).astype(int), np.searchsorted(keys, low * len(rank) + high)] = network.cost
        _price_shortcuts(first, upper, cost)
        return cls(rank, first, upper, cost)


class Tree(NamedTuple):
    """Costs to or from one root. ``cost[r]`` holds if ``stamp[r]`` is the current one, which is ``stamp[-1]``."""

    cost: np.ndarray
    stamp: np.ndarray
    stack: np.ndarray

    @classmethod
    def of(cls, nodes: int) -> "Tree":
        return cls(np.zeros(nodes, np.int64), np.zeros(nodes + 1, np.int64), np.zeros(nodes, np.int64))


@njit(cache=True)
def _contract(street_first: np.ndarray, street_upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node's upper neighbours, in order: its own, and those that its children hand on."""
    nodes = len(street_first) - 1
    first, upper = np.zeros(nodes + 1, np.int64), np.empty(nodes, np.int32)
    child, sibling, listed_by = np.full(nodes, -1), np.full(nodes, -1), np.full(nodes, -1)
    for node in range(nodes):
        if len(upper) < first[node] + nodes:
            upper = np.concatenate((upper, upper))
        end, listed_by[node] = first[node], node
        for other in street_upper[street_first[node] : street_first[node + 1]]:
            end = _list_once(upper, first[node], end, other, listed_by, node)
        below = child[node]
        while below >= 0:
            for arc in range(first[below], first[below + 1]):
                end = _list_once(upper, first[node], end, np.int64(upper[arc]), listed_by, node)
            below = sibling[below]
        first[node + 1] = end
        if end > first[node]:
            parent = upper[first[node]]
            sibling[node], child[parent] = child[parent], node
    return first, upper[: first[nodes]].copy()


@njit(cache=True)
def _list_once(upper: np.ndarray, start: int, end: int, other: int, listed_by: np.ndarray, node: int) -> int:
    if listed_by[other] == node:
        return end
    listed_by[other], at = node, end
    while at > start and upper[at - 1] > other:
        upper[at] = upper[at - 1]
        at -= 1
    upper[at] = other
    return end + 1


@njit(cache=True)
def _price_shortcuts(first: np.ndarray, upper: np.ndarray, cost: np.ndarray) -> None:
    """From the lowest node up, offer each pair of its upper neighbours the way through it."""
    for node in range(len(first) - 1):
        for near in range(first[node], first[node + 1]):
            across = first[upper[near]]
            for far in range(near + 1, first[node + 1]):
                while upper[across] != upper[far]:
                    across += 1
                cost[0, across] = min(cost[0, across], cost[1, near] + cost[0, far])
                cost[1, across] = min(cost[1, across], cost[1, far] + cost[0, near])


@njit(cache=True)
def plant(graph: Shortcuts, tree: Tree, way: int, doors: tuple[int, int], door_costs: tuple[int, int]) -> None:
    """Root `tree` at a stop. Its two doors are neighbours, so one climb passes both."""
    first, upper, best, stack = graph.first, graph.upper, tree.cost, tree.stack
    one, other = graph.rank[doors[0]], graph.rank[doors[1]]
    node, depth = min(one, other), 0
    while node >= 0:
        stack[depth], best[node] = node, NEVER
        depth += 1
        node = upper[first[node]] if first[node] < first[node + 1] else -1
    best[one], best[other] = door_costs
    cost = graph.cost[1 - way]
    for node in stack[:depth]:
        here = best[node]
        for arc in range(first[node], first[node + 1]):
            best[upper[arc]] = min(best[upper[arc]], here + cost[arc])
    tree.stamp[-1] += 1
    _descend(graph, tree, way, depth)


@njit(cache=True, inline="always")
def reach(graph: Shortcuts, tree: Tree, way: int, node: int) -> int:
    """The cost between a node and the root, the `way` that `tree` was planted."""
    rank = above = graph.rank[node]
    depth = 0
    while tree.stamp[above] != tree.stamp[-1]:
        tree.stack[depth], tree.cost[above] = above, NEVER
        depth += 1
        above = graph.upper[graph.first[above]]
    if depth:
        _descend(graph, tree, way, depth)
    return tree.cost[rank]


@njit(cache=True, inline="always")
def _descend(graph: Shortcuts, tree: Tree, way: int, depth: int) -> None:
    first, upper, cost, best = graph.first, graph.upper, graph.cost, tree.cost
    for level in range(depth - 1, -1, -1):
        node = tree.stack[level]
        least = best[node]
        for arc in range(first[node], first[node + 1]):
            least = min(least, best[upper[arc]] + cost[way, arc])
        best[node], tree.stamp[node] = least, tree.stamp[-1]
