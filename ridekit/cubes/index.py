"""The index behind the fast Algorithm 2: cubes filed by map cell and compass sector, in time order.

The index only proposes candidates. Each is then put to equation 6 and the direction test, so no answer depends on
the size of the cells.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit, uint64

from ridekit.city import METRES_PER_DEGREE
from ridekit.cubes.cutting import lon_reach

MAX_SECTORS = 12
MIN_CELL_DEG = 1e-6  # so that a cell's row and column fit in one integer
ROW = 2**32


class CubeIndex(NamedTuple):
    size_m: float
    window_s: float
    period_s: float
    """The clock starts again after this long; 0 when times do not wrap."""
    angle_deg: float
    cell_width: float
    cell_height: float
    sectors: int
    cells: np.ndarray
    """The keys of the cells that hold a cube, ascending."""
    buckets: np.ndarray
    """Where the entries of each cell and sector start."""
    cube: np.ndarray
    track: np.ndarray
    lon: np.ndarray
    lat: np.ndarray
    seconds: np.ndarray
    direction: np.ndarray


def index_cubes(
    centres: np.ndarray, track: np.ndarray, size_m: float, window_s: float, period_s: float, angle_deg: float
) -> CubeIndex:
    """File the cubes, whose `centres` are rows of lon, lat, seconds and direction. One with a NaN is left out."""
    lon, lat, seconds, direction = centres.T
    height = max(size_m / METRES_PER_DEGREE, MIN_CELL_DEG)
    width = max(lon_reach(float(np.median(lat[:: len(lat) // 1000 + 1])) if len(lat) else 0.0, size_m), MIN_CELL_DEG)
    sectors = 1 if angle_deg >= 120 else min(int(360 / angle_deg), MAX_SECTORS)
    cell, cells = pd.factorize(_cell_keys(centres, width, height), sort=True)
    known = ~np.isnan(direction)
    sector = (np.where(known, direction + 180, 0) * (sectors / 360)).astype(np.int64) % sectors
    by_time = np.argsort(seconds)
    cube, buckets = group(by_time[known[by_time]], cell * sectors + sector, len(cells) * sectors)
    entries = np.ascontiguousarray(centres.take(cube, axis=0).T)
    rule = (size_m, window_s, period_s, angle_deg)
    return CubeIndex(*rule, width, height, sectors, cells, buckets, cube, track[cube], *entries)


@njit(cache=True)
def group(items: np.ndarray, keys: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """A stable counting sort of `items` by their `keys`, and where each of the `count` groups starts."""
    starts, own_keys = np.zeros(count + 2, np.int64), keys[items]
    for key in own_keys:
        starts[key + 2] += 1
    starts, grouped = np.cumsum(starts), np.empty_like(items)
    for item, key in zip(items, own_keys):
        grouped[starts[key + 1]] = item
        starts[key + 1] += 1
    return grouped, starts[:-1]


@njit(cache=True, inline="always")
def similar(direction: float, other: float, angle_deg: float) -> bool:
    """The direction test, with angles that wrap at 180 degrees."""
    turn = abs(direction - other)
    return min(turn, 360 - turn) < angle_deg


@njit(cache=True, nogil=True)
def meeting(index: CubeIndex, centre: np.ndarray, found: np.ndarray) -> int:
    """Write to `found` the entries that meet the cube at `centre`, its own track's too, and count them."""
    lon, lat, seconds, direction = centre[0], centre[1], centre[2], centre[3]
    if math.isnan(direction):
        return 0
    across, up = lon_reach(lat, index.size_m), index.size_m / METRES_PER_DEGREE
    box = (lon - across, lon + across, lat - up, lat + up)
    first_column, last_column = _slot(box[0], index.cell_width), _slot(box[1], index.cell_width)
    first_sector, sectors = _sectors(direction, index.angle_deg, index.sectors)
    early, late, period = seconds - index.window_s, seconds + index.window_s, index.period_s
    wrapped = period if period and early < 0 else -period if period and late > period else 0.0
    count = 0
    for row in range(_slot(box[2], index.cell_height), _slot(box[3], index.cell_height) + 1):
        cell = _first_above(index.cells, 0, len(index.cells), row * ROW + first_column - 1)
        while cell < len(index.cells) and index.cells[cell] <= row * ROW + last_column:
            for turn in range(first_sector, first_sector + sectors):
                bucket = cell * index.sectors + (turn if turn < index.sectors else turn - index.sectors)
                count = _scan(index, bucket, box, early, late, direction, found, count)
                if wrapped:
                    count = _scan(index, bucket, box, early + wrapped, late + wrapped, direction, found, count)
            cell += 1
    return count


@njit(cache=True, inline="always")
def _scan(
    index: CubeIndex,
    bucket: int,
    box: tuple[float, float, float, float],
    early: float,
    late: float,
    direction: float,
    found: np.ndarray,
    count: int,
) -> int:
    """Equation 6 and the direction test on one bucket. It has no branch to mispredict, nor a signed index to check."""
    end = uint64(index.buckets[bucket + 1])
    entry = uint64(_first_above(index.seconds, index.buckets[bucket], index.buckets[bucket + 1], early))
    while entry < end and index.seconds[entry] < late:
        lon, lat = index.lon[entry], index.lat[entry]
        inside = (box[0] < lon) & (lon < box[1]) & (box[2] < lat) & (lat < box[3])
        found[uint64(count)] = entry
        count += inside & similar(direction, index.direction[entry], index.angle_deg)
        entry += uint64(1)
    return count


@njit(cache=True)
def _first_above(ascending: np.ndarray, low: int, high: int, value: float) -> int:
    size = high - low
    while size > 1:
        half = size >> 1
        low += half * (ascending[uint64(low + half - 1)] <= value)
        size -= half
    return low + (size == 1 and ascending[uint64(low)] <= value)


@njit(cache=True)
def _sectors(direction: float, angle_deg: float, sectors: int) -> tuple[int, int]:
    """The first sector within `angle_deg` of `direction`, and how many there are."""
    reach = angle_deg + 1e-9  # against rounding
    first = math.floor((direction + 180 - reach) * (sectors / 360))
    last = math.floor((direction + 180 + reach) * (sectors / 360))
    return first % sectors, min(last - first + 1, sectors)


@njit(cache=True)
def _slot(degrees: float, side: float) -> int:
    return math.floor(degrees / side)


@njit(cache=True)
def _cell_keys(centres: np.ndarray, width: float, height: float) -> np.ndarray:
    keys = np.empty(len(centres), np.int64)
    for cube in range(len(keys)):
        keys[cube] = _slot(centres[cube, 1], height) * ROW + _slot(centres[cube, 0], width)
    return keys
