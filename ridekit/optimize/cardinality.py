"""A largest matching: Edmonds's blossom method without weights.

`matching` with equal weights finds one as large, but takes hundreds of times as long. This search ends at the first
free node, never reopens a blossom, and drops for good a tree that failed; weights allow none of the three. ABRA's local
search also needs what only this one promises: to grow a given matching, and leave every matched node matched.
"""

from typing import NamedTuple

import numpy as np

from ridekit.compiled import kernel
from ridekit.optimize.greedy import greedy_matching

EVEN, ODD, SPENT = 1, 2, 3


class Adjacency(NamedTuple):
    """The neighbours of node `n` are ``neighbour[first[n]:first[n + 1]]``."""

    first: np.ndarray
    neighbour: np.ndarray


class Forest(NamedTuple):
    mate: np.ndarray
    label: np.ndarray
    parent: np.ndarray
    base: np.ndarray
    """A union-find of the blossoms."""
    mark: np.ndarray


@kernel
def adjacency(count: int, u: np.ndarray, v: np.ndarray) -> Adjacency:
    """The undirected edges by node, in the order given."""
    first = np.zeros(count + 2, np.int64)
    for edge in range(len(u)):
        first[u[edge] + 2] += 1
        first[v[edge] + 2] += 1
    first = np.cumsum(first)
    neighbour = np.empty(2 * len(u), np.int32)
    for edge in range(len(u)):
        for here, there in (u[edge], v[edge]), (v[edge], u[edge]):
            neighbour[first[here + 1]] = there
            first[here + 1] += 1
    return Adjacency(first[:-1], neighbour)


def maximum_matching(mate: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Grow `mate` (each node's partner, or -1) into a largest matching. A node that is matched stays matched."""
    count = len(mate)
    forest = Forest(
        mate=greedy_matching(mate, a, b).astype(np.int64),
        label=np.zeros(count, np.int64),
        parent=np.zeros(count, np.int64),
        base=np.arange(count),
        mark=np.zeros(count, np.int64),
    )
    _augment(forest, *adjacency(count, a, b))
    return forest.mate


@kernel
def _augment(forest: Forest, first: np.ndarray, neighbour: np.ndarray) -> None:
    for root in range(len(forest.mate)):
        if forest.mate[root] < 0:
            tree, grew = _search(forest, first, neighbour, root)
            for node in tree:  # a tree that failed once can be part of no later path
                forest.label[node], forest.base[node] = 0 if grew else SPENT, node


@kernel
def _search(f: Forest, first: np.ndarray, neighbour: np.ndarray, root: int) -> tuple[list[int], bool]:
    tree, queue, done = [root], [root], 0
    f.label[root] = EVEN
    while done < len(queue):
        node = queue[done]
        done += 1
        for edge in range(first[node], first[node + 1]):
            other = neighbour[edge] + 0  # widened, to suit the lists
            if f.label[other] == 0:
                f.parent[other] = node
                if f.mate[other] < 0:
                    _flip(f, other)
                    return tree, True
                f.label[other], f.label[f.mate[other]] = ODD, EVEN
                tree.extend([other, f.mate[other]])
                queue.append(f.mate[other])
            elif f.label[other] == EVEN and _find(f, node) != _find(f, other):
                base = _common_base(f, node, other)
                _shrink(f, node, other, base, queue)
                _shrink(f, other, node, base, queue)
    return tree, False


@kernel
def _flip(f: Forest, node: int) -> None:
    while node >= 0:
        parent = f.parent[node]
        following = f.mate[parent]
        f.mate[node], f.mate[parent] = parent, node
        node = following


@kernel
def _find(f: Forest, node: int) -> int:
    while f.base[node] != node:
        f.base[node] = f.base[f.base[node]]
        node = f.base[node]
    return node


@kernel
def _common_base(f: Forest, one: int, other: int) -> int:
    """Climb from both nodes in turn, until one path meets the other."""
    here, there, climbed = one, other, []
    while here < 0 or not f.mark[_find(f, here)]:
        if here >= 0:
            here = _find(f, here)
            f.mark[here] = 1
            climbed.append(here)
            here = f.parent[f.mate[here]] if f.mate[here] >= 0 else -1
        here, there = there, here
    for node in climbed:
        f.mark[node] = 0
    return _find(f, here)


@kernel
def _shrink(f: Forest, start: int, across: int, base: int, queue: list[int]) -> None:
    node, child, members = start, across, []
    while _find(f, node) != base:
        f.parent[node], child = child, f.mate[node]
        if f.label[child] == ODD:
            f.label[child] = EVEN
            queue.append(child)
        members.append(node)
        members.append(child)
        node = f.parent[child]
    for member in members:
        f.base[_find(f, member)] = base
