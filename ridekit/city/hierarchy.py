"""The cost between any two nodes without a search: a contraction hierarchy (Dibbelt, Strasser and Wagner, 2016).

The nodes are ranked, and shortcuts are added until every best path can first climb in rank and then descend. A node's
lowest upper neighbour is its parent, and its other upper neighbours are ancestors too. Its label lists the cost of
climbing to each ancestor, from the root down. So the cost between two nodes is the least sum of their labels over
the ancestors that they share. The ranking decides the speed, and never the answer.

A label is worked out on first use and kept, so no two threads may ask at once. Costs are those of `costs`.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from ridekit.city.costs import NEVER
from ridekit.city.graph import as_matrix
from ridekit.compiled import inlined, leaf

MAX_TABLE_NODES = 8000  # 8 bytes for each pair of nodes
MAX_LABEL_COSTS = 1 << 27  # 1 GB; when they are all in use, the labels are forgotten
UP, DOWN = 0, 1

NODE = np.dtype(
    [("first_arc", "u4"), ("end_arc", "u4"), ("parent", "i4"), ("depth", "i4"), ("place", "i4"), ("label", "i4", 2)]
)
"""`place` numbers the tree depth first. `label` says where the two labels start, or is 0 until they are known."""


class Hierarchy(NamedTuple):
    nodes: np.ndarray
    arc_depth: np.ndarray
    """Each arc belongs to its lower node. This is the depth of its upper one, unsigned to spare a check as an index."""
    arc_cost: np.ndarray
    """Of driving each arc `UP`, and `DOWN`."""
    shallowest: np.ndarray
    """At ``[k, p]``, the least depth among the 2**k places from `p` on."""
    labels: np.ndarray
    """One label after another. The first value says how many are in use."""
    table: np.ndarray
    """On a small network, one more than each cost that has been asked for, and 0 for the rest."""

    @classmethod
    def of(cls, points: np.ndarray, tail: np.ndarray, head: np.ndarray, cost: np.ndarray) -> "Hierarchy":
        """Prepare a strongly connected network that has no loops or parallel arcs."""
        count = len(points)
        by_rank = _ranking(points, tail, head)
        rank = np.argsort(by_rank)
        first, upper, arc_cost = _shortcuts(count, rank[tail], rank[head], cost)

        parent = upper[first[:-2]]  # of every rank but the last, which is the root
        tree = as_matrix(count, parent, np.arange(count - 1))
        depth = csgraph.dijkstra(tree, indices=count - 1).astype(np.int32)
        by_place = csgraph.depth_first_order(tree, count - 1)[0]
        nodes = np.zeros(count, NODE)
        nodes["first_arc"] = first[:-1]
        nodes["end_arc"] = first[1:]
        nodes["parent"] = np.append(by_rank[parent], -1)
        nodes["depth"] = depth
        nodes["place"] = np.argsort(by_place)

        labels = np.zeros(min(2 * (depth.sum() + count + depth.max() + 2), MAX_LABEL_COSTS), np.int64)
        table = np.zeros((count, count) if count <= MAX_TABLE_NODES else (0, 0), np.int64)
        return cls(nodes[rank], depth[upper].astype(np.uint32), arc_cost, _minima(depth[by_place]), labels, table)

    @classmethod
    def empty(cls) -> "Hierarchy":
        """A stand-in of the same type, so that one compiled kernel serves networks with and without roads."""
        none = np.zeros((0, 0), np.int64)
        return cls(np.zeros(0, NODE), np.zeros(0, np.uint32), none, none.astype(np.int32), none.ravel(), none)


def _ranking(points: np.ndarray, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """The nodes from the least to the most important. Nested dissection puts bridges and passes last."""
    try:
        from routingkit_cch import compute_order_inertial
    except ImportError:  # the order in which a sparse solver eliminates the nodes: its fill-in is our shortcuts
        streets = as_matrix(len(points), tail, head)
        matrix = csgraph.laplacian(streets + streets.T) + sparse.eye_array(len(points))
        factors = linalg.splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True})
        return np.argsort(factors.perm_c)
    lon, lat = points.T.tolist()
    return np.array(compute_order_inertial(len(points), tail.tolist(), head.tolist(), lat, lon))


def _shortcuts(count: int, tail: np.ndarray, head: np.ndarray, cost: np.ndarray) -> tuple[np.ndarray, ...]:
    """For nodes numbered by rank: the upper neighbours ``upper[first[n]:first[n + 1]]``, and those arcs' costs."""
    low, high = np.minimum(tail, head), np.maximum(tail, head)
    above: list[list[int]] = [[] for _ in range(count)]
    for node, other in zip(low.tolist(), high.tolist()):
        above[node].append(other)
    for node in range(count - 1):
        parent, *others = above[node] = sorted(set(above[node]))
        above[parent] += others
    sizes = list(map(len, above))
    first = np.cumsum([0, *sizes])
    upper = np.concatenate(above[:-1])

    keys = np.repeat(np.arange(count), sizes) * count + upper
    arc_cost = np.full((2, len(upper)), NEVER)
    arc_cost[np.where(tail < head, UP, DOWN), np.searchsorted(keys, low * count + high)] = cost
    _price_shortcuts(first, upper, arc_cost)
    return first, upper, arc_cost


@leaf
def _price_shortcuts(first: np.ndarray, upper: np.ndarray, cost: np.ndarray) -> None:
    """From the lowest node up, offer each pair of its upper neighbours the way through it."""
    for node in range(len(first) - 1):
        for near in range(first[node], first[node + 1]):
            across = first[upper[near]]
            for far in range(near + 1, first[node + 1]):
                while upper[across] != upper[far]:
                    across += 1
                cost[UP, across] = min(cost[UP, across], cost[DOWN, near] + cost[UP, far])
                cost[DOWN, across] = min(cost[DOWN, across], cost[DOWN, far] + cost[UP, near])


def _minima(values: np.ndarray) -> np.ndarray:
    """At ``[k, p]``, the least of ``values[p : p + 2**k]``."""
    rows = [values]
    for k in range(len(values).bit_length() - 1):
        rows.append(np.minimum(rows[-1], np.roll(rows[-1], -(2**k))))
    return np.array(rows)


@inlined
def node_cost(hierarchy: Hierarchy, start: int, end: int) -> int:
    """The packed cost of the best path from one node to another."""
    table = hierarchy.table
    if len(table) and table[start, end]:
        return table[start, end] - 1
    cost = _by_labels(hierarchy, start, end)
    if len(table):
        table[start, end] = cost + 1
    return cost


@leaf
def _by_labels(hierarchy: Hierarchy, start: int, end: int) -> int:
    if start == end:
        return 0
    a, b = hierarchy.nodes[start], hierarchy.nodes[end]
    if not (a.label[UP] and b.label[DOWN]):
        _write_labels(hierarchy, start, end)

    # Between two places in the tree, the shallowest node is a child of the last ancestor that they share.
    left, right = min(a.place, b.place) + 1, max(a.place, b.place) + 1
    k = int(np.log2(right - left + 0.5))
    shared = min(hierarchy.shallowest[k, left], hierarchy.shallowest[k, right - (1 << k)])

    up, down = hierarchy.labels[a.label[UP] :], hierarchy.labels[b.label[DOWN] :]
    least = NEVER
    for depth in range(shared):
        least = min(least, up[depth] + down[depth])
    return least


@leaf
def _write_labels(hierarchy: Hierarchy, start: int, end: int) -> None:
    """See to it that `start` has its label `UP`, and `end` its label `DOWN`."""
    nodes, labels = hierarchy.nodes, hierarchy.labels
    if labels[0] + nodes[start].depth + nodes[end].depth + 3 > len(labels):
        labels[0] = 0
        for node in nodes:
            node.label[UP] = node.label[DOWN] = 0
    for way in range(2):
        node = nodes[end if way else start]
        if node.label[way]:
            continue
        node.label[way] = labels[0] + 1
        labels[0] += node.depth + 1
        label, arc_cost = labels[node.label[way] :], hierarchy.arc_cost[way]
        label[: node.depth] = NEVER
        label[node.depth] = 0
        while node.depth:
            cost = label[node.depth]
            for arc in range(node.first_arc, node.end_arc):
                above = hierarchy.arc_depth[arc]
                label[above] = min(label[above], cost + arc_cost[arc])
            node = nodes[node.parent]
