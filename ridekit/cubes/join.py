"""Compiled joins, for cubes and for the grid.

They take one track at a time and add up its meetings as they find them, so that memory follows the number of pairs
of tracks, not of cubes. Tracks are independent, so the answer is the same on any number of threads.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import njit, uint64

from ridekit.cubes.index import CubeIndex, meeting, similar

BATCHES = 64
Arrays = tuple[np.ndarray, ...]


class GridIndex(NamedTuple):
    angle_deg: float
    blocks: np.ndarray
    """Where the entries of each block start."""
    visit: np.ndarray
    track: np.ndarray
    direction: np.ndarray


def in_batches(kernel: Callable[..., Arrays], items: np.ndarray, *arguments: Any) -> Sequence[np.ndarray]:
    """The arrays of ``kernel(items, *arguments)``, computed in parts on numba's number of threads."""
    batches = np.array_split(items, min(BATCHES, len(items) // 16 + 1))
    with ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS) as pool:
        parts = list(pool.map(lambda batch: kernel(batch, *arguments), batches))
    return [np.concatenate(column) for column in zip(*parts)]


@njit(cache=True, nogil=True)
def share_cubes(
    tracks: np.ndarray, pieces: np.ndarray, lengths: np.ndarray, repeats: bool, index: CubeIndex, centres: np.ndarray
) -> Arrays:
    """For each of `tracks`, the number of other tracks it meets; then those tracks, the cubes and the metres."""
    tally, found, rows = _new_tally(len(pieces) - 1), np.empty(len(index.cube) + 1, np.uint32), []
    for track in tracks:
        met = 0
        for cube in range(pieces[track], pieces[track + 1]):
            count = meeting(index, centres[cube], found)
            met = _add(tally, met, index.track, found[:count], cube, lengths[cube], repeats)
        rows.append(_take(tally, met, track))
    return _stack(rows)


@njit(cache=True, nogil=True)
def share_blocks(
    tracks: np.ndarray,
    pieces: np.ndarray,
    lengths: np.ndarray,
    repeats: bool,
    index: GridIndex,
    block: np.ndarray,
    direction: np.ndarray,
) -> Arrays:
    """As `share_cubes`, for visits to the same block."""
    tally, found, rows = _new_tally(len(pieces) - 1), np.empty(len(index.visit) + 1, np.uint32), []
    for track in tracks:
        met = 0
        for visit in range(pieces[track], pieces[track + 1]):
            count = _in_block(index, block[visit], direction[visit], found)
            met = _add(tally, met, index.track, found[:count], visit, lengths[visit], repeats)
        rows.append(_take(tally, met, track))
    return _stack(rows)


@njit(cache=True, nogil=True)
def pair_cubes(cubes: np.ndarray, index: CubeIndex, centres: np.ndarray) -> Arrays:
    """For each of `cubes`, the number of cubes it meets; then those cubes."""
    found = np.empty(len(index.cube) + 1, np.uint32)
    met = [np.sort(index.cube[found[: meeting(index, centres[cube], found)]]) for cube in cubes]
    return _sizes(met), _joined(met, np.int64)


@njit(cache=True, nogil=True)
def pair_blocks(visits: np.ndarray, index: GridIndex, block: np.ndarray, direction: np.ndarray) -> Arrays:
    """As `pair_cubes`, for visits to the same block."""
    found = np.empty(len(index.visit) + 1, np.uint32)
    met = [index.visit[found[: _in_block(index, block[visit], direction[visit], found)]] for visit in visits]
    return _sizes(met), _joined(met, np.int64)


@njit(cache=True, inline="always")
def _in_block(index: GridIndex, block: int, direction: float, found: np.ndarray) -> int:
    count = 0
    for entry in range(uint64(index.blocks[block]), uint64(index.blocks[block + 1])):
        found[uint64(count)] = entry
        count += similar(direction, index.direction[entry], index.angle_deg)
    return count


@njit(cache=True)
def _new_tally(tracks: int) -> Arrays:
    """For each other track: the last piece that met it, the pieces and the metres. Then the tracks met so far."""
    return np.full(tracks, -1, np.int32), np.zeros(tracks, np.int32), np.zeros(tracks), np.empty(tracks + 1, np.int32)


@njit(cache=True, inline="always")
def _add(
    tally: Arrays, met: int, track: np.ndarray, entries: np.ndarray, piece: int, length_m: float, repeats: bool
) -> int:
    last, counts, metres, others = tally
    for entry in entries:
        other = track[entry]
        others[uint64(met)] = other
        met += counts[other] == 0
        counted = repeats | (last[other] != piece)
        last[other] = piece
        counts[other] += counted
        metres[other] += counted * length_m
    return met


@njit(cache=True)
def _take(tally: Arrays, met: int, own: int) -> Arrays:
    """One track's rows, in the order of the other tracks. It leaves the tally clear for the next."""
    _, counts, metres, others = tally
    counts[own], metres[own] = 0, 0
    if met * 64 > len(counts):  # reading the whole tally is then quicker than sorting
        met = 0
        for other in range(len(counts)):
            others[uint64(met)] = other
            met += counts[other] > 0
        chosen = others[:met].copy()
    else:
        chosen = np.sort(others[:met][others[:met] != own])
    row = chosen, counts[chosen], metres[chosen]
    counts[chosen], metres[chosen] = 0, 0
    return row


@njit(cache=True)
def _stack(rows: list[Arrays]) -> Arrays:
    others, counts, metres = [row[0] for row in rows], [row[1] for row in rows], [row[2] for row in rows]
    return _sizes(others), _joined(others, np.int32), _joined(counts, np.int32), _joined(metres, np.float64)


@njit(cache=True)
def _sizes(arrays: list[np.ndarray]) -> np.ndarray:
    return np.array([len(array) for array in arrays], np.int64)


@njit(cache=True)
def _joined(arrays: list[np.ndarray], dtype: Any) -> np.ndarray:
    joined, end = np.empty(_sizes(arrays).sum(), dtype), 0
    for array in arrays:
        for value in array:
            joined[end] = value
            end += 1
    return joined
