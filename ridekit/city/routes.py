"""The nodes of a best path between two stops, by scipy's Dijkstra."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT, Adjacency

TIE_BREAK = 2.0**-25


class Router:
    def __init__(self, arcs: Adjacency) -> None:
        self.arcs = arcs
        self.nodes = len(arcs.first) - 1
        self.keys = np.repeat(np.arange(self.nodes), np.diff(arcs.first)) * self.nodes + arcs.neighbour
        self.weights = _as_float(arcs.cost)
        # One more node stands for the start, with an arc to each of its doors.
        self.first = np.append(arcs.first, len(arcs.cost) + 2).astype(np.int32)

    def path(self, start: Any, end: Any, guess: float) -> tuple[np.ndarray, np.ndarray]:
        """The nodes between two `STOP` records, and the packed cost up to each and to `end`.

        The search first looks no further than `guess`, in the deciding weight.
        """
        weights = np.concatenate([self.weights, _as_float(start["out_cost"])])
        neighbours = np.concatenate([self.arcs.neighbour, start["nodes"]], dtype=np.int32)
        graph = sparse.csr_array((weights, neighbours, self.first), shape=(self.nodes + 1,) * 2)
        for limit in guess, np.inf:
            reached, parent = csgraph.dijkstra(graph, indices=self.nodes, limit=limit, return_predecessors=True)
            totals = reached[end["nodes"]] + _as_float(end["in_cost"])
            if totals.min() <= limit:
                break
        door = totals.argmin()
        backwards = [end["nodes"][door]]
        while 0 <= (node := parent.item(backwards[-1])) < self.nodes:
            backwards.append(node)
        path = np.array(backwards[::-1])
        steps = self.arcs.cost[np.searchsorted(self.keys, path[:-1] * self.nodes + path[1:])]
        leaving = start["out_cost"][start["nodes"] == path[0]]
        return path, np.concatenate([leaving, steps, end["in_cost"][[door]]]).cumsum()


def _as_float(cost: np.ndarray) -> np.ndarray:
    """A float has too few bits for a packed cost. These sums are exact up to 268 km, or 74 hours.

    The other weight still only breaks ties, unless one millimetre would save 9 hours, or one millisecond 33 km.
    """
    return np.where(cost < NEVER, (cost >> SHIFT) + (cost & LOWER_HALF) * TIE_BREAK, np.inf)
