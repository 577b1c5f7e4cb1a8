"""The cost of a path, and the arcs that have one.

A cost is one int64: the deciding weight (millimetres or milliseconds) in its upper half, and the other weight in its
lower half. Adding costs adds both, and comparing them breaks ties in the first by the second, so that distance,
duration and route always describe the same path, on every machine.

A stop has two doors out and two doors in, one for each end of its street segment: a node, and the cost between the
stop and that node. A door that a one-way street closes costs `NEVER`.
"""

from typing import NamedTuple

import numpy as np

SHIFT = 31
LOWER_HALF = (1 << SHIFT) - 1
NEVER = (1 << 62) - 1  # two of them add without overflow


class Adjacency(NamedTuple):
    """The arcs out of node `n` are ``first[n]:first[n + 1]``."""

    first: np.ndarray
    neighbour: np.ndarray
    cost: np.ndarray

    @classmethod
    def of(cls, nodes: int, tail: np.ndarray, head: np.ndarray, cost: np.ndarray) -> "Adjacency":
        order = np.argsort(tail, kind="stable")
        return cls(np.searchsorted(tail[order], np.arange(nodes + 1)), head[order], cost[order])
