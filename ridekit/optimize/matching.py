"""Matching in a large sparse graph: Edmonds' blossom method, one tree at a time.

networkx and rustworkx give the same weight, but grow a tree from every free vertex at each step, which is far slower
on many thousand trips. A single tree, grown in order of slack from a heap, stays near its root.

Each vertex has a dual, and an edge's slack is its ends' duals less twice its weight. No slack is ever negative, and
a matched edge has none. The matching is the heaviest once every free vertex has a dual of 0, so each search either
matches its root or drives a dual to 0. Nodes below `n` are vertices, and the rest are blossoms.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ridekit.compiled import kernel, leaf
from ridekit.optimize.greedy import greedy_matching

# These are numpy's numbers, since numba would compile a kernel anew for each of Python's that it is called with.
EVEN, STILL, ODD = np.arange(-1, 2)  # the rate at which a vertex's dual moves; a blossom's moves the other way
NOBODY = np.int64(-1)
EDGE_TO_FREE, EDGE, SPENT_VERTEX, SPENT_BLOSSOM = 0, 1, 2, 3  # events that fall due together go in this order


class Forest(NamedTuple):
    mate: np.ndarray
    top: np.ndarray
    """For each node, some blossom that holds it, or itself if none does. `_top` follows these to the outermost."""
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
    return _grow(np.full(n, -1), a, b, weight)


def maximum_matching(mate: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Grow `mate` (each vertex's partner, or -1) into a largest matching. A vertex that is matched stays matched."""
    return _grow(greedy_matching(mate, a, b), a, b, np.ones(len(a)))


def _grow(mate: np.ndarray, a: np.ndarray, b: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Each pair in `mate` must be joined by an edge that is the heaviest at both its ends."""
    n = len(mate)
    tails = np.concatenate([a, b])
    order = np.argsort(tails, kind="stable")
    first = np.searchsorted(tails[order], np.arange(n + 1))
    heads = np.concatenate([b, a], dtype=np.int64)[order]
    weights = np.tile(weight.astype(np.int64), 2)[order]
    dual = np.zeros(2 * n, np.int64)
    np.maximum.at(dual, heads, weights)
    forest = Forest(
        mate=mate.astype(np.int64),
        top=np.arange(2 * n),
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
                _set_rate(f, node, STILL, now)
            for node in moving:  # a blossom with no dual would only hold up a later search
                if node >= n and f.parent[node] < 0 and f.dual[node] == 0 and _top(f, f.base[node]) == node:
                    _open(f, node, unused)


@kernel
def _search(
    f: Forest, root: int, first: np.ndarray, heads: np.ndarray, weights: np.ndarray, unused: list, moving: list
) -> int:
    """Grow a tree until the matching changes or a blossom opens, and give how far the duals have moved."""
    now = np.int64(0)
    end = f.dual[root]
    turn = 0  # so that equal events come first in, first out, and the tree stays shallow
    events = [(end, SPENT_VERTEX, turn, root, 0)]
    fresh = _label(f, _top(f, root), EVEN, now, moving)
    while True:
        for v in fresh:
            turn += 1
            if f.dual[v] < end:
                end = f.dual[v]
                heapq.heappush(events, (end, SPENT_VERTEX, turn, v, 0))
            for arc in range(first[v], first[v + 1]):
                due = _due(f, v, heads[arc], weights[arc])
                if 0 <= due < end:
                    kind = EDGE_TO_FREE if f.mate[heads[arc]] < 0 else EDGE
                    heapq.heappush(events, (due, kind, turn, v, arc))
        fresh.clear()
        now, kind, _, v, arc = heapq.heappop(events)
        if kind == SPENT_VERTEX:
            _flip(f, v, NOBODY)
            return now
        if kind == SPENT_BLOSSOM:
            if f.rate[v] == -ODD:
                _open(f, v, unused)
                return now
        elif _due(f, v, heads[arc], weights[arc]) == now:
            w = heads[arc]
            other = _top(f, w)
            if f.rate[w] == EVEN:
                fresh = _shrink(f, v, w, unused.pop(), now, moving)
            elif f.mate[f.base[other]] < 0:
                _rebase(f, other, w)
                _flip(f, v, w)
                f.mate[w] = v
                return now
            else:
                f.entry[other, 0], f.entry[other, 1] = v, w
                _label(f, other, ODD, now, moving)
                if other != w:
                    heapq.heappush(events, (f.dual[other], SPENT_BLOSSOM, turn, other, 0))
                fresh = _label(f, _top(f, f.mate[f.base[other]]), EVEN, now, moving)


@leaf
def _top(f: Forest, node: int) -> int:
    while f.top[node] != node:
        f.top[node] = f.top[f.top[node]]
        node = f.top[node]
    return node


@leaf
def _due(f: Forest, v: int, w: int, weight: int) -> int:
    """When the edge from the even vertex `v` runs out of slack, or -1 if it never does."""
    if f.rate[w] == ODD or _top(f, v) == _top(f, w):
        return -1
    slack = f.dual[v] + f.dual[w] - weight
    return slack // 2 if f.rate[w] == EVEN else slack


@leaf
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


@leaf
def _edge_up(f: Forest, node: int) -> tuple[int, int]:
    """The ends of the tree's edge from an outermost node towards the root, its own first; -1 beyond the root."""
    if f.rate[f.base[node]] == ODD:
        return f.entry[node, 1], f.entry[node, 0]
    return f.base[node], f.mate[f.base[node]]


@kernel
def _path_up(f: Forest, v: int) -> list:
    path = [_top(f, v)]
    _, above = _edge_up(f, _top(f, v))
    while above >= 0:
        path.append(_top(f, above))
        _, above = _edge_up(f, _top(f, above))
    return path


@leaf
def _link(f: Forest, child: int, following: int, v: int, w: int) -> None:
    f.ring[child, 0] = following
    f.ring[child, 1], f.ring[child, 2] = v, w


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
        _link(f, _top(f, above), node, above, inside)
    _link(f, _top(f, v), _top(f, w), v, w)
    for node in right:
        inside, above = _edge_up(f, node)
        _link(f, node, _top(f, above), inside, above)
    f.head[blossom], f.base[blossom], f.parent[blossom] = joint, f.base[joint], -1
    fresh = [v][:0]
    for child in _children(f, blossom):
        if f.rate[f.base[child]] == ODD:
            fresh.extend(_label(f, child, EVEN, now, moving))
        f.parent[child] = f.top[child] = blossom
        if child >= len(f.mate):
            _set_rate(f, child, STILL, now)
    _set_rate(f, blossom, -EVEN, now)
    moving.append(blossom)
    return fresh


@kernel
def _open(f: Forest, blossom: int, unused: list) -> None:
    """Undo a blossom, and with it those directly inside that have no dual either."""
    stack = [blossom]
    while stack:
        node = stack.pop()
        outermost = f.parent[node] < 0
        f.top[node] = node if outermost else f.parent[node]
        if node >= len(f.mate):
            children = _children(f, node)
            stack.extend(children)
            if node == blossom or (outermost and f.dual[node] == 0):
                unused.append(node)
                for child in children:
                    f.parent[child] = -1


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
        above = f.mate[f.base[_top(f, v)]]
        _rebase(f, _top(f, v), v)
        f.mate[v] = w
        if above < 0:
            return
        v, w = f.entry[_top(f, above)]
        _rebase(f, _top(f, above), w)
        f.mate[w] = v
