"""The index behind the fast Algorithm 2: cubes filed by map cell, and within a cell by time.

The index only proposes candidates. Each is then put to equation 6 and the direction test, so no answer depends on
the size of the cells. The kernels index with unsigned integers, which spares numba a test for negative ones.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit, uint64

from ridekit.city import METRES_PER_DEGREE
from ridekit.cubes.cutting import lon_reach
from ridekit.cubes.join import Meetings, group, similar, with_room

MIN_CELL_DEG = 1e-6  # so that a cell's row and column fit in one integer
ROW = 2**32


class CubeIndex(NamedTuple):
    size_m: float
    window_s: float
    period_s: float
    """The clock starts again after this long; 0 when times do not wrap."""
    cell_width: float
    cell_height: float
    cells: np.ndarray
    """The keys of the cells that hold a cube, ascending."""
    starts: np.ndarray
    """Where each cell's entries start."""
    cube: np.ndarray
    """The cube of each entry."""
    entry: np.ndarray
    """The entry of each cube."""
    centres: np.ndarray
    """Four rows: the entries' lon, lat, seconds and direction."""


def index_cubes(centres: np.ndarray, size_m: float, window_s: float, period_s: float) -> CubeIndex:
    lat = centres[1]
    usual_lat = float(np.median(lat[:: len(lat) // 1000 + 1])) if len(lat) else 0.0
    width, height = max(lon_reach(usual_lat, size_m), MIN_CELL_DEG), max(size_m / METRES_PER_DEGREE, MIN_CELL_DEG)
    columns, rows = np.floor(centres[:2] / [[width], [height]]).astype(np.int64)
    cell, cells = pd.factorize(rows * ROW + columns, sort=True)
    cube, starts = group(np.argsort(centres[2]), cell, len(cells))
    entry = np.empty_like(cube)
    entry[cube] = np.arange(len(cube))
    return CubeIndex(size_m, window_s, period_s, width, height, cells, starts, cube, entry, centres.take(cube, axis=1))


def meet_cubes(cubes: np.ndarray, index: CubeIndex, labels: np.ndarray, angle_deg: float) -> Meetings:
    """Algorithm 2 for `cubes`: the `labels` of the entries that each meets."""
    entries = index.entry[cubes]
    # Neighbours read the same cells, so taking the cubes across the map keeps those cells in the processor's cache.
    return _meet(entries, np.argsort(entries), index, labels, angle_deg)


@njit(cache=True, nogil=True)
def _meet(entries: np.ndarray, order: np.ndarray, index: CubeIndex, labels: np.ndarray, angle_deg: float) -> Meetings:
    spans, found, count = np.empty((len(entries), 2), np.int64), np.empty(0, np.uint32), 0
    passed = np.empty(len(labels), np.uint8)
    for query in order:
        if len(found) - count <= len(labels):
            found = with_room(found, count, len(labels))
        spans[query, 0] = count
        spans[query, 1] = count = _meet_one(entries[query], index, labels, angle_deg, passed, found, count)
    return spans, found


@njit(cache=True)
def _meet_one(
    own: int, index: CubeIndex, labels: np.ndarray, angle_deg: float, passed: np.ndarray, found: np.ndarray, count: int
) -> int:
    centres, cells, starts, period = index.centres, index.cells, index.starts, index.period_s
    lon, lat, seconds, direction = centres[0, own], centres[1, own], centres[2, own], centres[3, own]
    across, up = lon_reach(lat, index.size_m), index.size_m / METRES_PER_DEGREE
    west, east, south, north = lon - across, lon + across, lat - up, lat + up
    left, right = math.floor(west / index.cell_width), math.floor(east / index.cell_width)
    times, early, late = centres[2], seconds - index.window_s, seconds + index.window_s
    overhang = period if early < 0 else -period if late > period else 0.0
    for row in range(math.floor(south / index.cell_height), math.floor(north / index.cell_height) + 1):
        first_cell, end_cell = _between(cells, 0, len(cells), row * ROW + left - 1, row * ROW + right + 1)
        for cell in range(first_cell, end_cell):
            for lap in range(2 if overhang else 1):
                first, end = _between(
                    times, starts[cell], starts[cell + 1], early + lap * overhang, late + lap * overhang
                )
                for entry in range(first, end):  # a loop of its own, so that it compiles to vector instructions
                    x, y = centres[0, entry], centres[1, entry]
                    inside = (west < x) & (x < east) & (south < y) & (y < north)
                    passed[entry - first] = inside & similar(direction, centres[3, entry], angle_deg)
                for entry in range(first, end):
                    found[uint64(count)] = labels[entry]
                    count += passed[entry - first]
    return count


@njit(cache=True)
def _between(ascending: np.ndarray, start: int, end: int, low: float, high: float) -> tuple[int, int]:
    """The part of ``ascending[start:end]``, which is not empty, strictly between `low` and `high`."""
    first, last, size = uint64(start), uint64(start), uint64(end - start)
    while size > 1:  # two binary searches in step, with no branch to mispredict
        half = size >> uint64(1)
        first += half * uint64(ascending[first + half] <= low)
        last += half * uint64(ascending[last + half] < high)
        size -= half
    return first + uint64(ascending[first] <= low), last + uint64(ascending[last] < high)
