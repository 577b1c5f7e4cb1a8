"""The two searches that read the segment index: IPFS (Algorithm 2) and the exact search. They answer as scans do."""

from typing import Any

import numpy as np
from numba import njit

from ridekit.taxi.index import EARLY, FROM_X, FROM_Y, LAST_PICKUP, LATE, PICKUPS, TAXI, TO_X, TO_Y, Shape, lists_to_read
from ridekit.taxi.scans import Found, cell, keep_marked, unsigned, with_room

_MARGIN_M, _MARGIN_S = 1e-3, 1.0  # keep rounding from hiding a segment, or a ride that is just in time
single: Any = np.float32
_NEVER = single(1e30)


@njit(cache=True, inline="always", error_model="numpy")
def _disc(x: float, y: float, radius: float, shape: Shape, spans: np.ndarray) -> int:
    """Fill `spans` with the runs of segments whose nearest edge is within the radius, one a row, and count them."""
    width, height, size, _ = shape
    radius += _MARGIN_M
    own, lowest, highest = cell(y, height, size), cell(y - radius, height, size), cell(y + radius, height, size)
    for row in range(lowest, highest + 1):
        gap = 0.0 if row == own else (row + (row < own)) * (height / size) - height / 2 - y
        reach = np.sqrt(max(radius**2 - gap**2, 0.0))
        spans[row - lowest, 0] = row * size + cell(x - reach, width, size)
        spans[row - lowest, 1] = row * size + cell(x + reach, width, size) + 1
    return highest - lowest + 1


@njit(cache=True, error_model="numpy")
def indexed_search(entries: np.ndarray, starts: np.ndarray, shape: Shape, queries: np.ndarray, taxis: int) -> Found:
    """The taxis of `fixed_search`, from the segments and slots that the query can meet.

    A pickup's entry holds the trip's drop-off too, so the drop-off lists need only the taxis with several trips.
    """
    found, ends, used = np.empty(0, np.int32), np.empty(len(queries), np.int64), 0
    marks, examined = np.zeros(taxis, np.int32), np.zeros(len(queries), np.int64)
    lists, spans = np.empty(shape.slots + 1, np.uint64), np.empty((shape.size, 2), np.uint64)
    near, arriving = np.empty(entries.shape[3], np.uint32), np.empty(2 * entries.shape[3] * len(lists), np.uint32)
    for number in range(len(queries)):
        query, arrivals, read = queries[number], unsigned(0), unsigned(0)
        early, late, to_x, to_y, reach = query.early, query.late, query.to_x, query.to_y, query.radius**2
        count = lists_to_read(early, late, shape.slots, lists)
        for side in range(2):
            x, y = (query.from_x, query.from_y) if side == PICKUPS else (to_x, to_y)
            east, north = (FROM_X, FROM_Y) if side == PICKUPS else (TO_X, TO_Y)
            rows = 0
            for step in range(count):
                listed, hits = lists[step], unsigned(0)
                if starts[side, listed, -1] == 0:
                    continue
                rows = rows or _disc(x, y, query.radius, shape, spans)
                trips, bounds = entries[side, listed], starts[side, listed]
                for row in range(rows):
                    first, last = unsigned(bounds[spans[row, 0]]), unsigned(bounds[spans[row, 1]])
                    read += last - first
                    for at in range(first, last):
                        within = (trips[east, at] - x) ** 2 + (trips[north, at] - y) ** 2 <= reach
                        near[hits] = at
                        hits += unsigned(within & (trips[EARLY, at] <= late) & (trips[LATE, at] >= early))
                for hit in range(hits):
                    at = near[hit]
                    taxi = arriving[arrivals] = unsigned(int(trips[TAXI, at]))
                    arrivals += unsigned((trips[TO_X, at] - to_x) ** 2 + (trips[TO_Y, at] - to_y) ** 2 <= reach)
                    if side == PICKUPS:
                        marks[taxi] = number + 1
        if used + arrivals > len(found):
            found = with_room(found, used, arrivals)
        used = keep_marked(arriving, arrivals, marks, number + 1, found, used)
        ends[number], examined[number] = used, read
    return found[:used], ends, examined, np.zeros_like(ends)


@njit(cache=True, fastmath=True)
def _could_share(trips: np.ndarray, count: int, query: np.void, pace: float, shares: np.ndarray) -> None:
    """Whether each trip and the query could ride together at top speed, in any of the four sequences.

    The seeker goes from o to d and the trip from i to j, and seconds count from the query's start. With no branch, and
    in single precision, the loop runs on many trips at once.
    """
    ox, oy, start = query["from_x"], query["from_y"], query["early"]
    dx, dy, rate = single(query["to_x"] - ox), single(query["to_y"] - oy), single(pace)
    last_pickup, late = _deadline(query["last_pickup"] - start), _deadline(query["late"] - start)
    od = _seconds(dx, dy, rate)
    for at in range(count):
        ix, iy = single(trips[FROM_X, at] - ox), single(trips[FROM_Y, at] - oy)
        jx, jy = single(trips[TO_X, at] - ox), single(trips[TO_Y, at] - oy)
        io, oj, ij = _seconds(ix, iy, rate), _seconds(jx, jy, rate), _seconds(jx - ix, jy - iy, rate)
        di, dj = _seconds(ix - dx, iy - dy, rate), _seconds(jx - dx, jy - dy, rate)
        early, due = single(trips[EARLY, at] - start), _deadline(trips[LATE, at] - start)
        at_o, at_i = max(early + io, single(0)), max(io, early)
        at_o = at_o if at_o <= last_pickup else _NEVER
        at_i = at_i if at_i <= _deadline(trips[LAST_PICKUP, at] - start) else _NEVER
        # Whoever gets in second, the earliest arrival at the first drop-off decides.
        at_d, at_j = min(at_o + od, at_i + di), min(at_o + oj, at_i + ij)
        shares[at] = (at_d <= min(late, due - dj)) | (at_j <= min(due, late - dj))


@njit(cache=True, inline="always")
def _seconds(east: float, north: float, pace: float) -> float:
    return np.sqrt(east * east + north * north) * pace


@njit(cache=True, inline="always")
def _deadline(seconds: float) -> float:
    """A little later, by more than single precision can lose however far off it is."""
    return single(seconds) * single(1 + 1e-6) + single(_MARGIN_S)


@njit(cache=True, error_model="numpy")
def exact_search(
    entries: np.ndarray, starts: np.ndarray, shape: Shape, queries: np.ndarray, taxis: int, pace: float
) -> Found:
    """Every taxi that could carry the seeker together with one of its trips, if no metre takes under `pace` seconds."""
    found, ends, used = np.empty(0, np.int32), np.empty(len(queries), np.int64), 0
    marks, examined = np.zeros(taxis, np.int32), np.zeros(len(queries), np.int64)
    lists, shares = np.empty(shape.slots + 1, np.uint64), np.zeros(entries.shape[3] // 8 * 8 + 8, np.uint8)
    near, eights = np.empty(entries.shape[3] * len(lists), np.uint32), shares.view(np.uint64)
    for number in range(len(queries)):
        query, hits = queries[number], unsigned(0)
        for step in range(lists_to_read(query.early - _MARGIN_S, query.late + _MARGIN_S, shape.slots, lists)):
            trips, count = entries[PICKUPS, lists[step]], starts[PICKUPS, lists[step], -1]
            examined[number] += count
            _could_share(trips, count, query, pace, shares)
            for first in range(0, count, 8):  # few trips pass, so most groups of eight are skipped whole
                if eights[unsigned(first // 8)]:
                    for at in range(unsigned(first), unsigned(min(first + 8, count))):
                        if shares[at]:
                            near[hits] = trips[TAXI, at]
                            marks[near[hits]], hits = number + 1, hits + unsigned(1)
        if used + hits > len(found):
            found = with_room(found, used, hits)
        used = ends[number] = keep_marked(near, hits, marks, number + 1, found, used)
    return found[:used], ends, examined, np.zeros_like(ends)
