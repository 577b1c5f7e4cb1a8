"""The nodes of a best path between two stops, by scipy's Dijkstra."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT

TIE_BREAK = 2.0**-25


class Router:
    """Searches start at one more node, `nodes`, whose two arcs are turned to the doors of each route's first stop."""

    def __init__(self, nodes: int, tail: np.ndarray, head: np.ndarray, cost: np.ndarray) -> None:
        self.nodes, self.cost, self.keys = nodes, cost, tail * nodes + head
        ends = np.array([np.r_[tail, nodes, nodes], np.r_[head, 0, nodes]], np.int32)
        self.graph = sparse.csr_array((_as_float(np.r_[cost, 1, 1]), ends))

    def path(self, start: Any, end: Any, guess: float) -> tuple[np.ndarray, np.ndarray]:
        """The nodes between two `STOP` records, and the packed cost up to each and to `end`.

        The search first looks no further than `guess`, in the deciding weight.
        """
        self.graph.indices[-2:], self.graph.data[-2:] = start["nodes"], _as_float(start["out_cost"])
        for limit in guess, np.inf:
            reached, parent = csgraph.dijkstra(self.graph, indices=self.nodes, limit=limit, return_predecessors=True)
            totals = reached[end["nodes"]] + _as_float(end["in_cost"])
            if totals.min() <= limit:
                break
        door = totals.argmin()
        backwards = [end["nodes"][door]]
        while 0 <= (node := parent.item(backwards[-1])) < self.nodes:
            backwards.append(node)
        path = np.array(backwards[::-1])
        steps = self.cost[np.searchsorted(self.keys, path[:-1] * self.nodes + path[1:])]
        leaving = start["out_cost"][start["nodes"] == path[0]]
        return path, np.concatenate([leaving, steps, end["in_cost"][[door]]]).cumsum()


def _as_float(cost: np.ndarray) -> np.ndarray:
    """A float has too few bits for a packed cost. These sums are exact up to 268 km, or 74 hours.

    The other weight still only breaks ties, unless one millimetre would save 9 hours, or one millisecond 33 km.
    """
    return np.where(cost < NEVER, (cost >> SHIFT) + (cost & LOWER_HALF) * TIE_BREAK, np.inf)
