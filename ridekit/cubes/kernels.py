"""The two loops over fixes: Algorithm 1, and the dynamic time warping of the paper's Figures 7 and 8."""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

from ridekit.city import EARTH_RADIUS_M, METRES_PER_DEGREE
from ridekit.compiled import kernel


@register_jitable
def lon_reach(lat: Any, size_m: float) -> Any:
    """The difference in longitude at which two points at latitude `lat` are `size_m` apart on a great circle."""
    sine = math.sin(size_m / (2 * EARTH_RADIUS_M)) / np.cos(np.radians(lat))
    return np.degrees(2 * np.arcsin(np.minimum(sine, 1)))


@kernel
def mark_cubes(is_first: np.ndarray, fixes: np.ndarray, size_m: float, window_s: float) -> None:
    """Algorithm 1. `is_first` comes with the first fix of each track marked, and gains that of each cube."""
    height = size_m / METRES_PER_DEGREE
    west = east = south = north = early = late = width = 0.0
    for fix in range(fixes.shape[1]):
        lon, lat, seconds = fixes[0, fix], fixes[1, fix], fixes[2, fix]
        west, east = min(west, lon), max(east, lon)
        south, north = min(south, lat), max(north, lat)
        early, late = min(early, seconds), max(late, seconds)
        if is_first[fix] or east - west > width or north - south > height or late - early > window_s:
            is_first[fix] = True
            west = east = lon
            south = north = lat
            early = late = seconds
            width = lon_reach(lat, size_m)


@kernel(nogil=True, error_model="numpy")
def count_gaps(counts: np.ndarray, pairs: np.ndarray, starts: np.ndarray, fixes: np.ndarray, bin_m: float) -> None:
    """Add to `counts` the distances between the fixes that warping pairs up.

    A row of `pairs` holds two cubes, and the row of `counts` that they add to.
    """
    lon, lat = fixes[0], fixes[1]
    room = np.empty(0)

    def gap(fix: int, other: int, squeeze: float) -> float:
        own, theirs = np.uint64(fix), np.uint64(other)
        return math.sqrt(((lon[own] - lon[theirs]) * squeeze) ** 2 + (lat[own] - lat[theirs]) ** 2)

    for cube, other, kind in pairs:
        first, other_first = starts[cube], starts[other]
        rows, columns = starts[cube + 1] - first, starts[other + 1] - other_first
        squeeze = math.cos(math.radians(lat[first]))
        if len(room) < (rows + 1) * (columns + 1):
            room = np.empty((rows + 1) * (columns + 1))
        # The least summed gap of a warping up to each two fixes, inside a border of infinities.
        costs = room[: (rows + 1) * (columns + 1)].reshape(rows + 1, columns + 1)
        costs[0] = np.inf
        costs[0, 0] = 0
        for row in range(rows):
            costs[row + 1, 0] = left = np.inf
            for column in range(columns):
                both, up = costs[row, column], costs[row, column + 1]
                above = both if both < up else up  # faster than min, which looks for NaN
                left = gap(first + row, other_first + column, squeeze) + (above if above < left else left)
                costs[row + 1, column + 1] = left
        while rows:  # back from the last two fixes, along the cheapest way
            gap_m = gap(first + rows - 1, other_first + columns - 1, squeeze) * METRES_PER_DEGREE
            counts[kind, min(int(gap_m / bin_m), counts.shape[1] - 1)] += 1
            both, up, left = costs[rows - 1, columns - 1], costs[rows - 1, columns], costs[rows, columns - 1]
            diagonal = (both <= up) & (both <= left)
            rows -= diagonal | (up <= left)
            columns -= diagonal | (left < up)
