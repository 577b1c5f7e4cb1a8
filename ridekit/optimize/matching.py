"""Maximum-weight matching in a large sparse graph: Edmonds' blossom method, one tree at a time.

networkx and rustworkx give the same weight, but grow a tree from every free vertex at each step, which is far slower
on many thousand trips. A single tree, grown in order of slack from a heap, stays near its root. Where all weights
are equal, use `cardinality`, which says why it is a search of its own.

Each vertex has a dual, and an edge's slack is its ends' duals less twice its weight. No slack is ever negative, and
a matched edge has none. The matching is the heaviest once every free vertex has a dual of 0, so each search either
matches its root or drives a dual to 0. Nodes below `n` are vertices, and the rest are blossoms.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ridekit.compiled import kernel

EVEN, ODD = -1, 1  # the rate at which a vertex's dual moves; a blossom's moves the other way
EDGE, SPENT_VERTEX, SPENT_BLOSSOM = 0, 1, 2


class Forest(NamedTuple):
    mate: np.ndarray
    top: np.ndarray
    """The outermost blossom that holds each vertex, or the vertex itself."""
    dual: np.ndarray
    """For each node, as it would have been at the start of the search had it always moved at its present `rate`."""
    rate: np.ndarray
    parent: np.ndarray
    base: np.ndarray
    """The one vertex of each node that is not matched inside it."""
    head: np.ndarray
    """The child of each blossom that holds its base."""
    ring: np.ndarray
    """For each child: the next child round the blossom, and the two ends of the edge to it."""
    entry: np.ndarray
    """For each odd node: the two ends of the edge by which the tree reached it, its own second."""


def max_weight_matching(n: int, a: np.ndarray, b: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The mate of each of `n` vertices, or -1, given edges from `a` to `b` with whole positive weights."""
    tails = np.concatenate([a, b])
    order = np.argsort(tails, kind="stable")
    first = np.searchsorted(tails[order], np.arange(n + 1))
    heads = np.concatenate([b, a], dtype=np.int64)[order]
    weights = np.tile(weight.astype(np.int64), 2)[order]
    dual = np.zeros(2 * n, np.int64)
    np.maximum.at(dual, heads, weights)
    forest = Forest(
        mate=np.full(n, -1),
        top=np.arange(n),
        dual=dual,
        rate=np.zeros(2 * n, np.int64),
        parent=np.full(2 * n, -1),
        base=np.arange(2 * n),
        head=np.arange(2 * n),
        ring=np.zeros((2 * n, 3), np.int64),
        entry=np.zeros((2 * n, 2), np.int64),
    )
    _solve(forest, first, heads, 2 * weights)
    return forest.mate


@kernel
def _solve(f: Forest, first: np.ndarray, heads: np.ndarray, weights: np.ndarray) -> None:
    n = len(f.mate)
    unused = list(range(n, 2 * n))
    for root in range(n):
        while f.mate[root] < 0 and f.dual[root] > 0:
            moving = [root][:0]
            now = _search(f, root, first, heads, weights, unused, moving)
            for node in moving:
                _set_rate(f, node, 0, now)


@kernel
def _search(
    f: Forest, root: int, first: np.ndarray, heads: np.ndarray, weights: np.ndarray, unused: list, moving: list
) -> int:
    """Grow a tree until the matching changes or a blossom opens, and give how far the duals have moved."""
    now, end = 0, f.dual[root]
    events = [(end, SPENT_VERTEX, root, 0)]
    fresh = _label(f, f.top[root], EVEN, now, moving)
    while True:
        for v in fresh:
            if f.dual[v] < end:
                end = f.dual[v]
                heapq.heappush(events, (end, SPENT_VERTEX, v, 0))
            for arc in range(first[v], first[v + 1]):
                due = _due(f, v, heads[arc], weights[arc])
                if 0 <= due <= end:
                    heapq.heappush(events, (due, EDGE, v, arc))
        fresh.clear()
        now, kind, v, arc = heapq.heappop(events)
        if kind == SPENT_VERTEX:
            _flip(f, v, -1)
            return now
        if kind == SPENT_BLOSSOM:
            if f.rate[v] == -ODD:
                _open(f, v, unused)
                return now
        elif _due(f, v, heads[arc], weights[arc]) == now:
            w = heads[arc]
            other = f.top[w]
            if f.rate[w] == EVEN:
                fresh = _shrink(f, v, w, unused.pop(), now, moving)
            elif f.mate[f.base[other]] < 0:
                _rebase(f, other, w)
                _flip(f, v, w)
                f.mate[w] = v
                return now
            else:
                f.entry[other] = v, w
                _label(f, other, ODD, now, moving)
                if other != w:
                    heapq.heappush(events, (f.dual[other], SPENT_BLOSSOM, other, 0))
                fresh = _label(f, f.top[f.mate[f.base[other]]], EVEN, now, moving)


@kernel(inline="always")
def _due(f: Forest, v: int, w: int, weight: int) -> int:
    """When the edge from the even vertex `v` runs out of slack, or -1 if it never does."""
    if f.rate[w] == ODD or f.top[v] == f.top[w]:
        return -1
    slack = f.dual[v] + f.dual[w] - weight
    return slack // 2 if f.rate[w] == EVEN else slack


@kernel
def _set_rate(f: Forest, node: int, rate: int, now: int) -> None:
    f.dual[node] += (f.rate[node] - rate) * now
    f.rate[node] = rate


@kernel
def _children(f: Forest, blossom: int) -> list:
    children = [f.head[blossom]]
    while f.ring[children[-1], 0] != children[0]:
        children.append(f.ring[children[-1], 0])
    return children


@kernel
def _vertices(f: Forest, node: int) -> list:
    found, stack = [node][:0], [node]
    while stack:
        node = stack.pop()
        if node < len(f.mate):
            found.append(node)
        else:
            stack.extend(_children(f, node))
    return found


@kernel
def _label(f: Forest, node: int, rate: int, now: int, moving: list) -> list:
    """Make an outermost node even or odd, and give the vertices that were not so before."""
    changed = [v for v in _vertices(f, node) if f.rate[v] != rate]
    for v in changed:
        _set_rate(f, v, rate, now)
    moving.extend(changed)
    if node >= len(f.mate):
        _set_rate(f, node, -rate, now)
        moving.append(node)
    return changed


@kernel
def _edge_up(f: Forest, node: int) -> tuple[int, int]:
    """The ends of the tree's edge from an outermost node towards the root, its own first; -1 beyond the root."""
    if f.rate[f.base[node]] == ODD:
        return f.entry[node, 1], f.entry[node, 0]
    return f.base[node], f.mate[f.base[node]]


@kernel
def _path_up(f: Forest, v: int) -> list:
    path = [f.top[v]]
    _, above = _edge_up(f, f.top[v])
    while above >= 0:
        path.append(f.top[above])
        _, above = _edge_up(f, f.top[above])
    return path


@kernel
def _shrink(f: Forest, v: int, w: int, blossom: int, now: int, moving: list) -> list:
    """Close the odd cycle through the edge from `v` to `w` into an even blossom; give its newly even vertices."""
    left, right = _path_up(f, v), _path_up(f, w)
    joint = left[-1]
    while left and right and left[-1] == right[-1]:
        joint = left.pop()
        right.pop()
    for node in left:
        inside, above = _edge_up(f, node)
        f.ring[f.top[above]] = node, above, inside
    f.ring[f.top[v]] = f.top[w], v, w
    for node in right:
        inside, above = _edge_up(f, node)
        f.ring[node] = f.top[above], inside, above
    f.head[blossom], f.base[blossom], f.parent[blossom] = joint, f.base[joint], -1
    for child in _children(f, blossom):
        f.parent[child] = blossom
        if child >= len(f.mate):
            _set_rate(f, child, 0, now)
    for vertex in _vertices(f, blossom):
        f.top[vertex] = blossom
    return _label(f, blossom, EVEN, now, moving)


@kernel
def _open(f: Forest, blossom: int, unused: list) -> None:
    for child in _children(f, blossom):
        f.parent[child] = -1
        for vertex in _vertices(f, child):
            f.top[vertex] = child
    unused.append(blossom)


@kernel
def _rebase(f: Forest, node: int, vertex: int) -> None:
    """Match the inside of a node anew, so that `vertex` is its base."""
    stack = [(node, vertex)]
    while stack:
        node, vertex = stack.pop()
        if node < len(f.mate):
            continue
        child = vertex
        while f.parent[child] != node:
            child = f.parent[child]
        f.head[node], f.base[node] = child, vertex
        stack.append((child, vertex))
        for left in _children(f, node)[1::2]:
            right, v, w = f.ring[left]
            f.mate[v], f.mate[w] = w, v
            stack.append((left, v))
            stack.append((right, w))


@kernel
def _flip(f: Forest, v: int, w: int) -> None:
    """Give the even vertex `v` the mate `w`, and swap matched and unmatched edges from there to the root."""
    while True:
        above = f.mate[f.base[f.top[v]]]
        _rebase(f, f.top[v], v)
        f.mate[v] = w
        if above < 0:
            return
        v, w = f.entry[f.top[above]]
        _rebase(f, f.top[above], w)
        f.mate[w] = v
