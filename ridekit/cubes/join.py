"""Algorithm 2 without testing all pairs, for cubes and for the grid alike.

Pieces are filed by *cell*, which is a square of the map and a quarter of the compass, and within it by period of time.
The index only proposes candidates. Each is then put to equation 6 and the direction test, so no answer depends on how
they were filed.

The kernels count without branching, and index with unsigned integers, which spares numba a test for negative ones.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import uint64

from ridekit.checks import check_range
from ridekit.compiled import kernel, leaf
from ridekit.growing import with_room

BATCH = 2**14  # pieces that a thread takes at a time
PRIME = 1_000_003  # scatters the cells over the slots
TURN = 404.9  # makes directions positive, and puts each compass point in the middle of its quarter
SUMS = np.dtype([("group", "i4"), ("label", "i4"), ("cubes", "i4"), ("length_m", "f8")])


class Index(NamedTuple):
    """A hash table in which the periods of a cell are consecutive slots. An *entry* is a piece's place in it."""

    boxes: np.ndarray
    """A row a piece: x, y, time and direction, and how far it reaches in x, y and time."""
    laps: np.ndarray
    """What may be added to a time: 0, and on a clock that wraps a day either way."""
    sides: np.ndarray
    """A cell's width and height, and a period."""
    periods: tuple[int, int]
    """The first and the last."""
    starts: np.ndarray
    """The first entry of each slot."""
    pieces: np.ndarray
    cells: np.ndarray
    centres: np.ndarray
    """The piece of each entry, its cell, and the first four numbers of its box."""


def file_boxes(boxes: np.ndarray, laps: list[int]) -> Index:
    """The index of `boxes`. A piece meets those whose centre lies strictly within its reach."""
    some = boxes if len(boxes) else np.ones((1, 7))
    sides = np.maximum(np.median(some[::64, 4:], axis=0) * (3, 3, 0.25), (0, 0, np.ptp(some[:, 2]) / 2**20))
    column, row, period = np.floor(some[:, :3] / sides).astype(np.int64).T
    cells = (column * PRIME + row) * 4 + np.fmax(some[:, 3] + TURN, 0).astype(np.int64) // 90 % 4
    slots = cells * PRIME % (2 * len(some) + 1) + period - period.min()
    starts = np.bincount(slots + 1, minlength=2 * len(some) + np.ptp(period) + 2).cumsum(dtype=np.uint32)
    pieces = np.argsort(slots[: len(boxes)])
    centres = boxes.take(pieces, axis=0)[:, :4].T.copy()
    periods = period.min(), period.max()
    return Index(boxes, np.array(laps), sides, periods, starts, pieces, cells[pieces].astype(np.int32), centres)


def join(
    index: Index,
    queries: np.ndarray,
    length_m: np.ndarray,
    labels: np.ndarray,
    angle_deg: float | None,
    *,
    repeats: bool = False,
    digest: Callable[[np.ndarray], Any] = np.asarray,
) -> np.ndarray:
    """`SUMS`, in order: a row for each group of queries, and each label but their own that they meet.

    Parameters
    ----------
    queries
        A row each: a piece, its unit and its group. Units and groups ascend. A unit counts once for each label that any
        of its pieces meets, or with `repeats` once for every meeting.
    length_m, labels
        The length of each unit, and a whole number for each piece.
    digest
        Turns each batch of rows into the array that is kept of it.
    """
    if angle_deg is not None:
        check_range("angle_deg", angle_deg, 0, 180, above=True)
    filed, count = labels.astype(np.uint32)[index.pieces], labels.max(initial=0) + 1

    def work(batch: np.ndarray) -> np.ndarray:
        rows = _add_up(index, batch, length_m, labels[batch[:, 0]], filed, count, float(angle_deg or 181), repeats)
        return digest(rows.take(np.argsort(rows["group"].astype(np.int64) * count + rows["label"])))

    size = BATCH + count // 32  # each batch clears a tally for every label
    batches = np.split(queries, np.searchsorted(queries[:, 2], queries[size::size, 2]))
    with ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS) as pool:  # type: ignore[attr-defined]
        return np.concatenate(list(pool.map(work, batches)))


@kernel(nogil=True)
def _add_up(
    index: Index,
    queries: np.ndarray,
    length_m: np.ndarray,
    own_labels: np.ndarray,
    labels: np.ndarray,
    count: int,
    angle_deg: float,
    repeats: bool,
) -> np.ndarray:
    found, passed = np.empty(len(labels) + 1, np.uint32), np.empty(len(labels), np.uint8)
    cubes, last_unit, touched = np.zeros((3, count + 1), np.uint32)
    metres = np.zeros(count)
    rows = np.empty(0, SUMS)
    used = waiting = 0
    for query, (piece, unit, group) in enumerate(queries):
        unit_m = length_m[unit]
        for label in found[: _meet(index, piece, angle_deg, labels, passed, found)]:
            touched[uint64(waiting)] = label
            waiting += last_unit[label] == 0
            counted = repeats | (last_unit[label] <= unit)
            last_unit[label] = unit + 1
            cubes[label] += counted
            metres[label] += counted * unit_m
        if query + 1 == len(queries) or group != queries[query + 1, 2]:
            rows = with_room(rows, used, waiting)
            for label in touched[:waiting]:
                row = rows[used]
                row.group, row.label, row.cubes, row.length_m = group, label, cubes[label], metres[label]
                used += label != own_labels[query]
                cubes[label] = metres[label] = last_unit[label] = 0
            waiting = 0
    return rows[:used]


@leaf
def _meet(index: Index, piece: int, angle_deg: float, labels: np.ndarray, passed: np.ndarray, found: np.ndarray) -> int:
    """Fill `found` with the labels of the entries that `piece` meets, and count them. A direction of NaN meets none."""
    x, y, time, direction, across, up, window = index.boxes[piece]
    if math.isnan(direction):
        return 0
    west, east, south, north = x - across, x + across, y - up, y + up
    width, height, period = index.sides
    first_period, last_period = index.periods
    left = int((direction + TURN - angle_deg) / 90)
    quarters = range(left, min(int((direction + TURN + angle_deg) / 90) + 1, left + 4))
    centres, count = index.centres, 0
    for lap in index.laps:
        early, late = time + lap - window, time + lap + window
        low = max(math.floor(early / period), first_period) - first_period
        high = min(math.floor(late / period), last_period) - first_period
        if low > high:
            continue
        for column in range(math.floor(west / width), math.floor(east / width) + 1):
            for row in range(math.floor(south / height), math.floor(north / height) + 1):
                for quarter in quarters:
                    cell = (column * PRIME + row) * 4 + quarter % 4
                    slot = cell * PRIME % (2 * len(labels) + 1)
                    first, end = uint64(index.starts[slot + low]), uint64(index.starts[slot + high + 1])
                    for entry in range(first, end):  # a loop of its own, so that it compiles to vector instructions
                        x, y, t = centres[0, entry], centres[1, entry], centres[2, entry]
                        inside = (west < x) & (x < east) & (south < y) & (y < north) & (early < t) & (t < late)
                        turn = abs(direction - centres[3, entry])
                        similar = (turn < angle_deg) | (360 - turn < angle_deg)
                        passed[entry - first] = inside & similar & (index.cells[entry] == np.int32(cell))
                    for entry in range(first, end):
                        found[uint64(count)] = labels[entry]
                        count += passed[entry - first]
    return count
