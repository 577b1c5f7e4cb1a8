"""Questions about a graph whose arcs are given as rows of nodes, from `tail` to `head`."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ridekit.checks import InputError


def as_matrix(nodes: int, tail: np.ndarray, head: np.ndarray, weight: Any = 1.0) -> sparse.csr_array:
    return sparse.csr_array((np.full(len(tail), weight), (tail, head)), shape=(nodes, nodes))


def largest_strong_part(nodes: int, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    part = csgraph.connected_components(as_matrix(nodes, tail, head), connection="strong")[1]
    size = np.bincount(part)[part]
    if size.max(initial=0) < 2:
        raise InputError(
            f"No two of the network's {nodes:,} nodes reach each other over its {len(tail):,} arcs. "
            "Arcs are directed: give a two-way street as one arc each way."
        )
    return part == part[np.argmax(size)]


def best_arcs(tail: np.ndarray, head: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """The rows of the arcs that are neither loops nor the worse of parallel ones, by tail and then by head."""
    order = np.lexsort((cost, head, tail))
    tail, head = tail[order], head[order]
    first = np.append(True, (np.diff(tail) != 0) | (np.diff(head) != 0))
    return order[first & (tail != head)]


def out_and_back(matrix: sparse.csr_array, node: Any) -> np.ndarray:
    """The least weight from `node` to every node, and from each to it, 2 x n."""
    return np.array([csgraph.dijkstra(way, indices=node) for way in (matrix, matrix.T)])
