"""An index of scheduled trips, by where one of their ends lies and by when they start."""

import math
from typing import NamedTuple

import numpy as np

from ridekit.compiled import inlined, kernel
from ridekit.taxi.grid import Grid
from ridekit.taxi.kernels.searches import DESTINATION, EARLY, LATE, ORIGIN, SEGMENT, TripTable

DAY_S = 86_400
MARGIN_M = 0.001  # keeps rounding from hiding a segment


class SegmentIndex(NamedTuple):
    """Some rows of the trips, `listed` by slot of the day and then by cell: a square of `block` by `block` segments.

    With one slot and blocks of one, it is the paper's. Slots wrap round at a day and a search tests every entry again,
    so the index only has to miss nothing.
    """

    listed: np.ndarray
    starts: np.ndarray
    """Slot x row x column: where each cell begins in `listed`. A spare column says where each row of cells ends."""
    longest_s: float
    block: int
    size: int
    """Segments along a side of the grid."""
    extent_m: tuple[float, float]

    @classmethod
    def of(cls, trips: TripTable, rows: np.ndarray, grid: Grid, *, end: int, slots: int, block: int) -> "SegmentIndex":
        opens = trips.windows[rows, ORIGIN, EARLY]
        longest_s = float((trips.windows[rows, DESTINATION, LATE] - opens).max(initial=0))
        slot = np.floor(opens * slots / DAY_S).astype(int) % slots
        column, row = trips.ends[rows, end, SEGMENT].astype(int).T // block
        cells = math.ceil(grid.size / block)
        shape = slots, cells, cells + 1
        cell = np.ravel_multi_index((slot, row, column), shape)
        counts = np.bincount(cell, minlength=math.prod(shape))
        starts = (counts.cumsum() - counts).reshape(shape)
        return cls(rows[np.argsort(cell, kind="stable")], starts, longest_s, block, int(grid.size), grid.extent_m)


@kernel
def listed_near(
    index: SegmentIndex, point: np.ndarray, radius_m: float, period: tuple[float, float], newer: np.ndarray
) -> np.ndarray:
    """The trips that may be under way during a period, in the cells of the square round a circle; then the `newer`."""
    west, east = _cells(index, point[0], radius_m, index.extent_m[0])
    south, north = _cells(index, point[1], radius_m, index.extent_m[1])
    slots = len(index.starts)
    first = math.floor((period[EARLY] - index.longest_s - 1) * slots / DAY_S)
    last = math.floor((period[LATE] + 1) * slots / DAY_S)

    found = np.empty(len(index.listed) + len(newer), np.int64)
    count = 0
    for slot in range(first, min(last + 1, first + slots)):
        for row in range(south, north + 1):
            bounds = index.starts[slot % slots, row]
            count = _append(found, count, index.listed[bounds[west] : bounds[east + 1]])
    return found[: _append(found, count, newer)]


@inlined
def _cells(index: SegmentIndex, centre_m: float, radius_m: float, extent_m: float) -> tuple[int, int]:
    """The first and the last cell that a circle covers along an axis. The outermost take what lies beyond the grid."""
    reach_m = radius_m + MARGIN_M
    low = (centre_m - reach_m) * (index.size / extent_m) + index.size / 2
    high = (centre_m + reach_m) * (index.size / extent_m) + index.size / 2
    last = index.size - 1
    return int(min(max(low, 0), last)) // index.block, int(min(max(high, 0), last)) // index.block


@inlined
def _append(found: np.ndarray, count: int, rows: np.ndarray) -> int:
    for position in range(len(rows)):
        found[np.uint64(count + position)] = rows[position]
    return count + len(rows)
