"""The paper's two searches, on lengths in millimetres: bidirectional Dijkstra, and incremental network expansion.

Stops are `STOP` records. An entry of a heap is one integer, with a length in the upper half and a node in the lower.
Unsigned indices spare a check each, in the hottest loops of the paper's experiments.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from scipy.spatial import KDTree

from ridekit.city import RoadNetwork
from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT, Adjacency
from ridekit.city.legs import direct_cost
from ridekit.compiled import inlined, leaf

FAR = NEVER >> SHIFT


class Search(NamedTuple):
    """A search in one direction, which can pause."""

    number: np.ndarray
    """What the search calls each node. Neighbours then lie close in memory, which halves its time on a large map."""
    arcs: Adjacency
    label: np.ndarray
    """The shortest length to each node so far."""
    heap: np.ndarray
    """Its size, and then its entries."""

    @classmethod
    def of(cls, network: RoadNetwork, *, forward: bool) -> "Search":
        number = np.argsort(KDTree(network.node_points).indices)
        tail, head = (network.tail, network.head) if forward else (network.head, network.tail)
        arcs = Adjacency.of(len(number), number[tail], number[head], network.cost)
        return cls(number, arcs, np.empty(len(number), np.int32), np.empty(len(tail) + 3, np.int64))


@leaf
def begin(search: Search, nodes: np.ndarray, door_costs: np.ndarray) -> None:
    """Start anew, from the two doors of a stop."""
    search.label.fill(FAR)
    search.heap[0] = 0
    for door in range(2):
        _reach(search, search.number[nodes[door]], door_costs[door] >> SHIFT)


@leaf
def bidirectional(out: Search, back: Search, start: Any, end: Any) -> tuple[int, int]:
    """The shortest length between two stops, and the nodes settled to find it. The nearer frontier moves first."""
    begin(out, start.nodes, start.out_cost)
    begin(back, end.nodes, end.in_cost)
    best = _length_from(back, start, end)
    settled = 0
    while _frontier(out) + _frontier(back) < best:
        if _frontier(out) <= _frontier(back):
            node, best = _settle_next(out, back, best)
        else:
            node, best = _settle_next(back, out, best)
        settled += node >= 0
    return best, settled


@leaf
def expand(search: Search, rider: Any, drivers: np.ndarray, met: np.ndarray, doors: np.ndarray) -> tuple[int, int, int]:
    """Go on from the rider to the nearest driver not yet `met`. Give their position and pickup, and the nodes settled.

    `doors` flags the nodes at either end of a driver's street.
    """
    nearest, pickup = _nearest_so_far(search, rider, drivers, met)
    settled = 0
    while _frontier(search) <= pickup:
        node, _ = _settle_next(search, search, 0)
        settled += node >= 0
        if node >= 0 and doors[node]:
            nearest, pickup = _nearest_so_far(search, rider, drivers, met)
    return nearest, pickup, settled


@leaf
def _nearest_so_far(search: Search, rider: Any, drivers: np.ndarray, met: np.ndarray) -> tuple[int, int]:
    pickup, nearest = FAR, 0
    for driver in range(len(drivers)):
        length = FAR if met[driver] else _length_from(search, drivers[driver], rider)
        if length < pickup:
            pickup, nearest = length, driver
    return nearest, pickup


@inlined
def _length_from(back: Search, start: Any, end: Any) -> int:
    """The shortest way from `start` that a search back from `end` knows so far."""
    length = direct_cost(start, end) >> SHIFT
    for door in range(2):
        length = min(length, (start.out_cost[door] >> SHIFT) + back.label[back.number[start.nodes[door]]])
    return length


@inlined
def _settle_next(search: Search, other: Search, best: int) -> tuple[int, int]:
    """The nearest node, or -1 if it was settled before; and the `best` path known between the two searches."""
    length, node = _pop(search.heap)
    if length > search.label[node]:
        return -1, best
    for arc in range(uint64(search.arcs.first[node]), uint64(search.arcs.first[node + 1])):
        neighbour = uint64(search.arcs.neighbour[arc])
        reached = length + (search.arcs.cost[arc] >> SHIFT)
        if _reach(search, neighbour, reached):
            best = min(best, reached + other.label[neighbour])
    return node, best


@inlined
def _reach(search: Search, node: int, length: int) -> bool:
    """Note a way to a node if it is the shortest so far, and say whether it is."""
    if length >= search.label[node]:
        return False
    search.label[node] = length
    search.heap[0] += 1
    _sift_up(search.heap, search.heap[0], length << SHIFT | np.int64(node))
    return True


@inlined
def _frontier(search: Search) -> int:
    return search.heap[1] >> SHIFT if search.heap[0] else FAR


@inlined
def _pop(heap: np.ndarray) -> tuple[int, int]:
    """The least entry's length and node. Sinking the gap to the bottom first spares the processor a hard branch."""
    size, top = heap[0], heap[1]
    heap[0] -= 1
    at = 1
    while 2 * at < size:
        child = 2 * at + (heap[uint64(2 * at + 1)] < heap[uint64(2 * at)])
        heap[uint64(at)] = heap[uint64(child)]
        at = child
    _sift_up(heap, at, heap[size])
    return top >> SHIFT, top & LOWER_HALF


@inlined
def _sift_up(heap: np.ndarray, at: int, entry: int) -> None:
    while at > 1 and heap[uint64(at >> 1)] > entry:
        heap[uint64(at)] = heap[uint64(at >> 1)]
        at >>= 1
    heap[at] = entry
