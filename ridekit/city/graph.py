"""What a road network keeps of the arcs that it is given, and what it refuses."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from ridekit.checks import InputError
from ridekit.city.coords import haversine_m
from ridekit.city.costs import LOWER_HALF


def node_rows(values: ArrayLike, nodes: int) -> np.ndarray:
    rows = np.asarray(values, dtype=np.int64)
    outside = rows[(rows < 0) | (rows >= nodes)]
    if len(outside):
        raise InputError(f"There is no node {outside[0]}: tail, head and stop_only are rows from 0 to {nodes - 1}.")
    return rows


def as_matrix(nodes: int, tail: np.ndarray, head: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(nodes, nodes))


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


def can_stop_on(nodes: int, tail: np.ndarray, head: np.ndarray, closed: np.ndarray) -> np.ndarray:
    """The arcs whose stops all reach each other, though no path may drive a `closed` one."""
    if not closed.any():
        return ~closed
    ends = tail[~closed], head[~closed]
    centre, matrix = largest_strong_part(nodes, *ends).argmax(), as_matrix(nodes, *ends)
    outward, inward = (np.isfinite(csgraph.dijkstra(way, indices=centre)) for way in (matrix, matrix.T))
    return outward[tail] & inward[head]


def check_meridian(lon: np.ndarray, tail: np.ndarray, head: np.ndarray) -> None:
    """Stops are put on streets in a plane of longitudes, which is torn at 180 degrees."""
    arc = np.argmax(np.abs(lon[tail] - lon[head]))
    start, end = lon[tail[arc]], lon[head[arc]]
    if abs(start - end) > 180:
        raise InputError(
            f"A road runs from longitude {start:.8g} to {end:.8g}, across the 180th meridian, where distances "
            "would be wrong. Cut the network to one side, or move it and the trips west by the same longitude."
        )


def check_extent(points: np.ndarray, tail: np.ndarray, head: np.ndarray, values: np.ndarray, unit: str) -> None:
    """Every path must fit in its half of a packed cost; none is longer than one by way of the centre."""
    centre = np.argmin(haversine_m(points, np.median(points, axis=0)))
    matrix = sparse.csr_array((values + 1e-9, (tail, head)))
    across = sum(csgraph.dijkstra(way, indices=centre).max() for way in (matrix, matrix.T))
    if across * 1000 >= LOWER_HALF:
        raise InputError(
            f"Crossing the network takes up to {across:,.0f} {unit}, and the limit is {LOWER_HALF // 1000:,}. "
            "Check that lengths are in metres and times in seconds, or cut the network to one region."
        )
