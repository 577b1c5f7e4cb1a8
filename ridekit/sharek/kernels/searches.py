"""The paper's two searches, on lengths in millimetres: bidirectional Dijkstra, and incremental network expansion.

A heap entry and an arc are each one integer, with a length in the upper half and a node in the lower. Stops are `STOP`
records. A search numbers the nodes anew, so that neighbours lie close in memory: that halves its time on a large map.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ridekit.city import RoadNetwork
from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT, Adjacency
from ridekit.city.legs import direct_cost
from ridekit.compiled import inlined, leaf

SIZE, BASE, SETTLED = range(3)
ROUND = 1 << 33


class Search(NamedTuple):
    """A search in one direction, which can pause.

    A node's label is its length plus ``state[BASE]``. Each search lowers that by `ROUND`, so older labels lose.
    """

    number: np.ndarray
    """What the search calls each node of the network."""
    first: np.ndarray
    arcs: np.ndarray
    label: np.ndarray
    heap: np.ndarray
    state: np.ndarray

    @classmethod
    def of(cls, network: RoadNetwork, *, forward: bool, drivers: int) -> "Search":
        """A driver enters the heap of an expansion up to three times: directly, and by each door."""
        number = np.argsort(KDTree(network.node_points).indices)
        tail, head = (network.tail, network.head) if forward else (network.head, network.tail)
        graph = Adjacency.of(len(number), number[tail], number[head], network.cost)
        return cls(
            number=number,
            first=graph.first.astype(np.uint32),
            arcs=graph.cost & ~LOWER_HALF | graph.neighbour,
            label=np.zeros(len(number), np.int64),
            heap=np.empty(len(graph.cost) + 3 * drivers + 2, np.int64),
            state=np.zeros(3, np.int64),
        )


class Expansion(NamedTuple):
    """The drivers whom a search back from the rider is to meet. In the heap they are numbered on from the last node."""

    drivers: np.ndarray
    first_door: np.ndarray
    """For each node, the first of the drivers' doors there (2 x driver + door), or -1. `next_door` chains the rest."""
    next_door: np.ndarray
    met: np.ndarray

    @classmethod
    def begin(cls, search: Search, rider: Any, drivers: np.ndarray) -> "Expansion":
        expansion = cls(
            drivers=drivers,
            first_door=np.full(len(search.label), -1, np.int32),
            next_door=np.empty(2 * len(drivers), np.int32),
            met=np.zeros(len(drivers), bool),
        )
        _begin_expansion(search, expansion, rider)
        return expansion


@inlined
def _push(heap: np.ndarray, state: np.ndarray, entry: int) -> None:
    _sift_up(heap, state[SIZE], entry)
    state[SIZE] += 1


@inlined
def _sift_up(heap: np.ndarray, at: int, entry: int) -> None:
    """Unsigned indices spare a check each, in the hottest loop of the paper's experiments."""
    while at and heap[np.uint64((at - 1) >> 1)] > entry:
        heap[np.uint64(at)] = heap[np.uint64((at - 1) >> 1)]
        at = (at - 1) >> 1
    heap[np.uint64(at)] = entry


@inlined
def _pop(heap: np.ndarray, state: np.ndarray) -> tuple[int, int]:
    """The least entry's length and node. Sinking the gap to the bottom first spares the processor a hard branch."""
    state[SIZE] -= 1
    top = heap[0]
    size = state[SIZE]
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1 + (heap[np.uint64(2 * at + 2)] < heap[np.uint64(2 * at + 1)])
        heap[np.uint64(at)] = heap[np.uint64(child)]
        at = child
    _sift_up(heap, at, heap[size])
    return top >> SHIFT, top & LOWER_HALF


@inlined
def _settle(search: Search, node: int, length: int, other: Search, best: int) -> int:
    """Relax a node's arcs, and give the best whole path known between this search and the `other`."""
    search.state[SETTLED] += 1
    for arc in range(np.uint64(search.first[node]), np.uint64(search.first[node + 1])):
        entry = search.arcs[arc] + (length << SHIFT)
        neighbour, reached = np.uint64(entry & LOWER_HALF), entry >> SHIFT
        if reached + search.state[BASE] < search.label[neighbour]:
            search.label[neighbour] = reached + search.state[BASE]
            _push(search.heap, search.state, entry)
            best = min(best, reached + other.label[neighbour] - other.state[BASE])
    return best


@leaf
def _begin(search: Search, nodes: np.ndarray, door_costs: np.ndarray) -> None:
    search.state[SIZE] = search.state[SETTLED] = 0
    search.state[BASE] -= ROUND
    for door in range(2):
        if door_costs[door] < NEVER:
            length = door_costs[door] >> SHIFT
            node = search.number[nodes[door]]
            search.label[node] = length + search.state[BASE]
            _push(search.heap, search.state, length << SHIFT | node)


@leaf
def bidirectional(out: Search, back: Search, start: Any, end: Any) -> tuple[int, int]:
    """The shortest length between two stops, and the nodes settled to find it. The nearer frontier moves first."""
    _begin(out, start.nodes, start.out_cost)
    _begin(back, end.nodes, end.in_cost)
    best = direct_cost(start, end) >> SHIFT
    for door in range(2):
        node = out.number[start.nodes[door]]
        best = min(best, out.label[node] - out.state[BASE] + back.label[node] - back.state[BASE])
    while out.state[SIZE] and back.state[SIZE] and (out.heap[0] >> SHIFT) + (back.heap[0] >> SHIFT) < best:
        if out.heap[0] >> SHIFT <= back.heap[0] >> SHIFT:
            length, node = _pop(out.heap, out.state)
            if length + out.state[BASE] == out.label[node]:
                best = _settle(out, node, length, back, best)
        else:
            length, node = _pop(back.heap, back.state)
            if length + back.state[BASE] == back.label[node]:
                best = _settle(back, node, length, out, best)
    return best, out.state[SETTLED] + back.state[SETTLED]


@leaf
def _begin_expansion(search: Search, expansion: Expansion, rider: Any) -> None:
    _begin(search, rider.nodes, rider.in_cost)
    for driver in range(len(expansion.drivers)):
        stop = expansion.drivers[driver]
        direct = direct_cost(stop, rider)
        if direct < NEVER:
            _push_driver(search, driver, direct >> SHIFT)
        for door in range(2):
            if stop.out_cost[door] < NEVER:
                node = search.number[stop.nodes[door]]
                expansion.next_door[2 * driver + door] = expansion.first_door[node]
                expansion.first_door[node] = 2 * driver + door


@leaf
def expand(search: Search, expansion: Expansion) -> tuple[int, int]:
    """Go on to the next driver, of whom there must be one. Give their position, and their pickup."""
    while True:
        length, node = _pop(search.heap, search.state)
        driver = node - len(search.label)
        if driver >= 0:
            if not expansion.met[driver]:
                expansion.met[driver] = True
                return driver, length
        elif length + search.state[BASE] == search.label[node]:
            _settle(search, node, length, search, 0)
            link = expansion.first_door[node]
            while link >= 0:
                driver, door = divmod(link, 2)
                _push_driver(search, driver, length + (expansion.drivers[driver].out_cost[door] >> SHIFT))
                link = expansion.next_door[link]


@inlined
def _push_driver(search: Search, driver: int, pickup: int) -> None:
    _push(search.heap, search.state, pickup << SHIFT | len(search.label) + driver)
