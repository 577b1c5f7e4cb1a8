"""Matching in a large sparse graph: Edmonds' blossom method, one tree at a time.

networkx and rustworkx give the same weight, but grow a tree from every free vertex at each step, which is far slower
on many thousand trips. A single tree, grown in order of slack from a heap, stays near its root.

Each vertex has a dual, and an edge's slack is its ends' duals less twice its weight. No slack is ever negative, and
a matched edge has none. The matching is the heaviest once every free vertex has a dual of 0, so each search either
matches its root or drives a dual to 0.
"""

from heapq import heappop, heappush
from typing import Any

import numpy as np

from ridekit.compiled import kernel, leaf
from ridekit.optimize.greedy import greedy_matching

# These are numpy's numbers, since numba would compile a kernel anew for each of Python's that it is called with.
EVEN, STILL, ODD = np.arange(-1, 2)  # the rate at which a vertex's dual moves; a blossom's moves the other way
NOBODY = np.int64(-1)
EDGE_TO_FREE, EDGE, SPENT_VERTEX, SPENT_BLOSSOM = range(4)  # events that fall due together go in this order

NODE = np.dtype(
    [
        ("is_blossom", "?"),
        ("mate", "i8"),
        ("dual", "i8"),  # as it would have been at the start of the search, had it always moved at its present rate
        ("rate", "i8"),
        ("parent", "i8"),
        ("top", "i8"),  # some blossom that holds it, or itself if none does
        ("base", "i8"),  # its one vertex that is not matched inside it
        ("head", "i8"),  # the child that holds the base
        ("next", "i8"),  # the next child round the parent
        ("near", "i8"),  # its own end of the edge to that child or, if it is outermost and odd, up the tree
        ("far", "i8"),  # the other end
    ],
    align=True,
)
"""A vertex, or a blossom of other nodes. In the table of `nodes` the vertices come first."""


def maximum_matching(mate: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Grow `mate` (each vertex's partner, or -1) into a largest matching. A vertex that is matched stays matched."""
    return max_weight_matching(len(mate), a, b, np.ones(len(a)), greedy_matching(mate, a, b))


def max_weight_matching(n: int, a: np.ndarray, b: np.ndarray, weight: np.ndarray, start: Any = NOBODY) -> np.ndarray:
    """The mate of each of `n` vertices, or -1, given edges from `a` to `b` with whole positive weights.

    Each pair of mates to `start` from must be joined by an edge that is the heaviest at both its ends.
    """
    tails = np.append(a, b)
    order = np.argsort(tails, kind="stable")
    first = np.searchsorted(tails[order], np.arange(n + 1))
    heads = np.append(b, a).astype(np.int64)[order]
    weights = np.tile(weight.astype(np.int64), 2)[order]
    nodes = np.zeros(2 * n, NODE)
    nodes["is_blossom"][n:] = True
    nodes["mate"][:n] = start
    nodes["parent"] = NOBODY
    nodes["top"] = nodes["base"] = np.arange(2 * n)
    np.maximum.at(nodes["dual"], heads, weights)
    _solve(nodes, first, heads, 2 * weights)
    return nodes["mate"][:n].copy()


@kernel
def _solve(nodes: np.ndarray, first: np.ndarray, heads: np.ndarray, weights: np.ndarray) -> None:
    n = len(first) - 1
    unused = list(range(n, 2 * n))
    for root in range(n):
        while nodes[root].mate < 0 and nodes[root].dual > 0:
            moving = [root][:0]
            now = _search(nodes, root, first, heads, weights, unused, moving)
            for node in moving:
                _set_rate(nodes[node], STILL, now)
            for node in moving:  # a blossom with no dual would only hold up a later search
                if node >= n and nodes[node].dual == 0 and _top(nodes, nodes[node].base) == node:
                    _open(nodes, node, unused)


@kernel(inline="always")
def _search(
    nodes: np.ndarray, root: int, first: np.ndarray, heads: np.ndarray, weights: np.ndarray, unused: list, moving: list
) -> int:
    """Grow a tree until the matching changes or a blossom opens, and give how far the duals have moved."""
    end = nodes[root].dual
    turn = 0  # so that equal events come first in, first out, and the tree stays shallow
    events = [(end, SPENT_VERTEX, turn, root, 0)]
    fresh = _label(nodes, _top(nodes, root), EVEN, np.int64(0), moving)
    while True:
        for v in fresh:
            turn += 1
            if nodes[v].dual < end:
                end = nodes[v].dual
                heappush(events, (end, SPENT_VERTEX, turn, v, 0))
            for arc in range(first[v], first[v + 1]):
                due = _due(nodes, v, heads[arc], weights[arc])
                if 0 <= due < end:
                    heappush(events, (due, EDGE_TO_FREE if nodes[heads[arc]].mate < 0 else EDGE, turn, v, arc))
        fresh.clear()
        now, kind, _, v, arc = heappop(events)
        w = heads[arc]
        if kind == SPENT_VERTEX:
            _flip(nodes, v, NOBODY)
            return now
        if kind == SPENT_BLOSSOM:
            if nodes[v].rate == -ODD:
                _open(nodes, v, unused)
                return now
        elif _due(nodes, v, w, weights[arc]) == now:
            other = _top(nodes, w)
            mate = nodes[nodes[other].base].mate
            if nodes[w].rate == EVEN:
                fresh = _shrink(nodes, v, w, unused.pop(), now, moving)
            elif mate < 0:
                _flip(nodes, v, w)
                _flip(nodes, w, v)
                return now
            else:
                _point(nodes[other], NOBODY, w, v)
                _label(nodes, other, ODD, now, moving)
                if other != w:
                    heappush(events, (nodes[other].dual, SPENT_BLOSSOM, turn, other, 0))
                fresh = _label(nodes, _top(nodes, mate), EVEN, now, moving)


@leaf
def _top(nodes: np.ndarray, node: int) -> int:
    """The outermost node that holds this one. The way there is shortened for the next time."""
    while nodes[node].top != node:
        nodes[node].top = nodes[nodes[node].top].top
        node = nodes[node].top
    return node


@leaf
def _due(nodes: np.ndarray, v: int, w: int, weight: int) -> int:
    """When the edge from the even vertex `v` runs out of slack, or -1 if it never does."""
    if nodes[w].rate == ODD or _top(nodes, v) == _top(nodes, w):
        return -1
    slack = nodes[v].dual + nodes[w].dual - weight
    return slack // 2 if nodes[w].rate == EVEN else slack


@leaf
def _set_rate(node: Any, rate: int, now: int) -> None:
    node.dual += (node.rate - rate) * now
    node.rate = rate


@leaf
def _point(node: Any, following: int, near: int, far: int) -> None:
    node.next, node.near, node.far = following, near, far


@kernel
def _children(nodes: np.ndarray, blossom: int) -> list:
    children = [nodes[blossom].head]
    for child in children:
        if nodes[child].next != children[0]:
            children.append(nodes[child].next)
    return children


@kernel
def _label(nodes: np.ndarray, outermost: int, rate: int, now: int, moving: list) -> list:
    """Make a node even or odd, and give its vertices."""
    vertices, stack = [outermost][:0], [outermost]
    while stack:
        node = stack.pop()
        if nodes[node].is_blossom:
            stack.extend(_children(nodes, node))
        else:
            vertices.append(node)
            _set_rate(nodes[node], rate, now)
    moving.extend(vertices)
    if nodes[outermost].is_blossom:
        _set_rate(nodes[outermost], -rate, now)
        moving.append(outermost)
    return vertices


@kernel
def _path_up(nodes: np.ndarray, v: int) -> list:
    """The outermost nodes from `v` to the root, each with the ends of its edge onwards, its own first."""
    path = []
    while v >= 0:
        node = _top(nodes, v)
        inside = nodes[node].base
        v = nodes[inside].mate
        if nodes[inside].rate == ODD:
            inside, v = nodes[node].near, nodes[node].far
        path.append((node, inside, v))
    return path


@kernel
def _shrink(nodes: np.ndarray, v: int, w: int, blossom: int, now: int, moving: list) -> list:
    """Close the odd cycle through the edge from `v` to `w` into an even blossom; give its newly even vertices."""
    left, right = _path_up(nodes, v), _path_up(nodes, w)
    new = nodes[blossom]
    while left and right and left[-1] == right[-1]:
        new.head, new.base, _ = left.pop()
        right.pop()
    for node, inside, above in left:
        _point(nodes[_top(nodes, above)], node, above, inside)
    _point(nodes[_top(nodes, v)], _top(nodes, w), v, w)
    for node, inside, above in right:
        _point(nodes[node], _top(nodes, above), inside, above)
    fresh = [v][:0]
    for number in _children(nodes, blossom):
        child = nodes[number]
        if nodes[child.base].rate == ODD:
            fresh.extend(_label(nodes, number, EVEN, now, moving))
        child.parent = child.top = blossom
        if child.is_blossom:
            _set_rate(child, STILL, now)
    _set_rate(new, -EVEN, now)
    moving.append(blossom)
    return fresh


@kernel
def _open(nodes: np.ndarray, blossom: int, unused: list) -> None:
    """Undo a blossom, and with it those directly inside that have no dual either."""
    stack = [blossom]
    while stack:
        number = stack.pop()
        node = nodes[number]
        node.top = number if node.parent < 0 else node.parent
        if node.is_blossom:
            children = _children(nodes, number)
            stack.extend(children)
            if number == blossom or (node.parent < 0 and node.dual == 0):
                unused.append(number)
                for child in children:
                    nodes[child].parent = NOBODY


@kernel
def _rematch(nodes: np.ndarray, vertex: int, mate: int) -> None:
    """Give `vertex` a new mate, and match the blossoms that hold it anew, so that it is their base."""
    nodes[vertex].mate = mate
    stack = [(_top(nodes, vertex), vertex)]
    while stack:
        node, vertex = stack.pop()
        if nodes[node].is_blossom:
            child = vertex
            while nodes[child].parent != node:
                child = nodes[child].parent
            nodes[node].head, nodes[node].base = child, vertex
            stack.append((child, vertex))
            for left in _children(nodes, node)[1::2]:
                right, v, w = nodes[left].next, nodes[left].near, nodes[left].far
                nodes[v].mate, nodes[w].mate = w, v
                stack.extend([(left, v), (right, w)])


@kernel
def _flip(nodes: np.ndarray, v: int, w: int) -> None:
    """Give the vertex `v` the mate `w`, and swap matched and unmatched edges from there to the root."""
    path = _path_up(nodes, v)
    _rematch(nodes, v, w)
    for _, inside, above in path[1::2]:
        _rematch(nodes, inside, above)
        _rematch(nodes, above, inside)
