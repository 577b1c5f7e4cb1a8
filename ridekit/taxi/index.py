"""The segment index, and the two searches that use it: IPFS (Algorithm 2) and the exact search.

A list holds trips in order of segment, so that a row of neighbouring segments is one slice of it. Pickups and
drop-offs have separate lists. So has each slot of the day: one for the trips that start in it, and one for those
that run on into it. A query reads what runs on into its first slot, and what starts in any of its slots. Slots wrap
round at a day, and every entry is checked again, so the lists only have to miss nothing.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, njit, uint64

from ridekit.taxi.scans import TRIP, Found, cell, keep_marked, with_room

DAY_S = 86_400.0
PICKUPS, DROPOFFS = 0, 1
_MARGIN_M = 1e-3  # keeps rounding from hiding a segment


class Shape(NamedTuple):
    width: float
    height: float
    size: int
    slots: int


class SegmentIndex:
    """Scheduled trips by segment and by slot of the day. With one slot it is the paper's index."""

    def __init__(self, trips: np.ndarray, shape: Shape) -> None:
        self.shape = shape
        self.entries, self.starts = _build(trips, shape)

    def add(self, trips: np.ndarray) -> None:
        for row in range(len(trips)):
            if _add(self.entries, self.starts, trips, row, self.shape) == self.entries.shape[2]:
                longer = np.empty((*self.entries.shape[:2], 2 * self.entries.shape[2]), TRIP)
                longer[:, :, : self.entries.shape[2]] = self.entries
                self.entries = longer

    def remove(self, trips: np.ndarray, row: int) -> None:
        _remove(self.entries, self.starts, trips, row, self.shape)


@njit(cache=True, inline="always")
def _slots(early: float, late: float, slots: int) -> tuple[int, int]:
    """The first slot that a period meets, and how many it meets."""
    first, last = np.floor(early * (slots / DAY_S)), np.floor(late * (slots / DAY_S))
    return int(first) % slots, int(min(last - first + 1, slots + 1))


@njit(cache=True, inline="always")
def _lists(trip: np.void, slots: int) -> list[int]:
    first, count = _slots(trip["early"], trip["late"], slots)
    return [2 * ((first + step) % slots) + (step > 0) for step in range(count if slots > 1 else 1)]


@njit(cache=True, inline="always")
def _segment(trip: np.void, side: int, shape: Shape) -> int:
    x, y = (trip["from_x"], trip["from_y"]) if side == PICKUPS else (trip["to_x"], trip["to_y"])
    return cell(y, shape.height, shape.size) * shape.size + cell(x, shape.width, shape.size)


@njit(cache=True, error_model="numpy")
def _build(trips: np.ndarray, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    starts = np.zeros((2, 2 * shape.slots, shape.size**2 + 1), np.int32)
    for trip in trips:
        for number in _lists(trip, shape.slots):
            for side in range(2):
                starts[side, number, _segment(trip, side, shape)] += 1
    for side, number in np.ndindex(starts.shape[:2]):
        starts[side, number] = np.cumsum(starts[side, number])
    entries = np.empty((2, 2 * shape.slots, starts.max() * 5 // 4 + 16), TRIP)
    for trip in trips:  # filling each segment from its end leaves `starts` at its start
        for number in _lists(trip, shape.slots):
            for side in range(2):
                segment = _segment(trip, side, shape)
                starts[side, number, segment] -= 1
                entries[side, number, starts[side, number, segment]] = trip
    return entries, starts


@njit(cache=True, error_model="numpy")
def _add(entries: np.ndarray, starts: np.ndarray, trips: np.ndarray, row: int, shape: Shape) -> int:
    """Returns the length of the longest list that grew."""
    longest = 0
    for number in _lists(trips[row], shape.slots):
        for side in range(2):
            listed, bounds, segment = entries[side, number], starts[side, number], _segment(trips[row], side, shape)
            for position in range(bounds[-1], bounds[segment + 1], -1):
                listed[position] = listed[position - 1]
            listed[bounds[segment + 1]] = trips[row]
            bounds[segment + 1 :] += 1
            longest = max(longest, bounds[-1])
    return longest


@njit(cache=True, error_model="numpy")
def _remove(entries: np.ndarray, starts: np.ndarray, trips: np.ndarray, row: int, shape: Shape) -> None:
    for number in _lists(trips[row], shape.slots):
        for side in range(2):
            listed, bounds, segment = entries[side, number], starts[side, number], _segment(trips[row], side, shape)
            gone = bounds[segment]
            while listed[gone].trip != trips[row].trip:
                gone += 1
            for position in range(gone, bounds[-1] - 1):
                listed[position] = listed[position + 1]
            bounds[segment + 1 :] -= 1


@njit(cache=True, inline="always")
def _lists_to_read(early: float, late: float, slots: int, lists: np.ndarray) -> int:
    first, count = _slots(early, late, slots)
    lists[0] = 2 * first + 1
    for step in range(min(count, slots)):
        lists[step + 1] = 2 * (first + step - (slots if first + step >= slots else 0))
    return min(count, slots) + 1


@njit(cache=True, inline="always")
def _disc(x: float, y: float, radius: float, shape: Shape, spans: np.ndarray) -> int:
    """Fill `spans` with the runs of segments whose nearest edge is within the radius, one a row, and count them."""
    width, height, size, _ = shape
    radius += _MARGIN_M
    own, lowest, highest = cell(y, height, size), cell(y - radius, height, size), cell(y + radius, height, size)
    for row in range(lowest, highest + 1):
        gap = 0.0 if row == own else ((row + (row < own)) / size - 0.5) * height - y
        reach = np.sqrt(max(radius**2 - gap**2, 0.0))
        spans[row - lowest, 0] = row * size + cell(x - reach, width, size)
        spans[row - lowest, 1] = row * size + cell(x + reach, width, size) + 1
    return highest - lowest + 1


@njit(cache=True, error_model="numpy")
def indexed_search(entries: np.ndarray, starts: np.ndarray, shape: Shape, queries: np.ndarray, taxis: int) -> Found:
    """The taxis of `fixed_search`, from the segments and slots that the query can meet."""
    found, ends, used = np.empty(0, np.int32), np.empty(len(queries), np.int64), 0
    marks, examined = np.zeros(taxis, np.int32), np.zeros(len(queries), np.int64)
    lists, spans = np.empty(shape.slots + 1, np.uint64), np.empty((shape.size, 2), np.uint64)
    near = np.empty(entries.shape[2] * len(lists), np.uint32)
    for number in range(len(queries)):
        query, hits, read = queries[number], uint64(0), uint64(0)
        early, late, reach = query.early, query.late, query.radius**2
        count = _lists_to_read(early, late, shape.slots, lists)
        for side in range(2):
            x, y = (query.from_x, query.from_y) if side == PICKUPS else (query.to_x, query.to_y)
            rows, hits = _disc(x, y, query.radius, shape, spans), uint64(0)
            for step in range(count):
                listed = lists[step]
                for row in range(rows):
                    first, last = (
                        uint64(starts[side, listed, spans[row, 0]]),
                        uint64(starts[side, listed, spans[row, 1]]),
                    )
                    read += last - first
                    for position in range(first, last):
                        trip = entries[side, listed, position]
                        at_x, at_y = (trip.from_x, trip.from_y) if side == PICKUPS else (trip.to_x, trip.to_y)
                        within = (at_x - x) ** 2 + (at_y - y) ** 2 <= reach
                        near[hits] = trip.taxi
                        hits += uint64(within & (trip.early <= late) & (trip.late >= early))
            if side == PICKUPS:
                for position in range(hits):
                    marks[near[position]] = number + 1
        if used + hits > len(found):
            found = with_room(found, used, int64(hits))
        used = keep_marked(near, hits, marks, number + 1, found, used)
        ends[number], examined[number] = used, read
    return found[:used], ends, examined, np.zeros_like(ends)


@njit(cache=True, inline="always")
def _could_meet(trip: np.void, query: np.void, pace_squared: float) -> bool:
    """A quick part of `_can_collect`, both ways round, with no root and no branch."""
    origins = ((trip["from_x"] - query["from_x"]) ** 2 + (trip["from_y"] - query["from_y"]) ** 2) * pace_squared
    ends = ((trip["to_x"] - query["to_x"]) ** 2 + (trip["to_y"] - query["to_y"]) ** 2) * pace_squared
    to_collect = max(query["last_pickup"] - trip["early"], trip["last_pickup"] - query["early"]) + 1
    to_deliver = max(query["late"], trip["late"]) - max(query["early"], trip["early"]) + 1
    overlap = (trip["early"] <= query["late"] + 1) & (query["early"] <= trip["late"] + 1)
    return overlap & (origins <= to_collect**2) & (ends <= to_deliver**2)


@njit(cache=True, inline="always")
def _can_collect(first: np.void, second: np.void, pace: float, between_s: float) -> bool:
    """Whether a taxi at top speed could collect `second` with `first` aboard, and still deliver both in time."""
    pickup = max(first["early"] + between_s, second["early"])
    onward = np.sqrt((second["from_x"] - first["to_x"]) ** 2 + (second["from_y"] - first["to_y"]) ** 2) * pace
    direct = np.sqrt((second["from_x"] - second["to_x"]) ** 2 + (second["from_y"] - second["to_y"]) ** 2) * pace
    apart = np.sqrt((first["to_x"] - second["to_x"]) ** 2 + (first["to_y"] - second["to_y"]) ** 2) * pace
    first_out = (pickup + onward <= first["late"] + 1) & (pickup + onward + apart <= second["late"] + 1)
    second_out = (pickup + direct <= second["late"] + 1) & (pickup + direct + apart <= first["late"] + 1)
    return (pickup <= second["last_pickup"] + 1) & (first_out | second_out)


@njit(cache=True, error_model="numpy")
def exact_search(
    entries: np.ndarray, starts: np.ndarray, shape: Shape, queries: np.ndarray, taxis: int, pace: float
) -> Found:
    """Every taxi that could carry the seeker together with one of its trips, if no metre takes under `pace` seconds.

    To share, one of the two must be collected while the other is aboard. The bound allows a second for rounding.
    """
    found, ends, used = np.empty(0, np.int32), np.empty(len(queries), np.int64), 0
    marks, examined = np.zeros(taxis, np.int32), np.zeros(len(queries), np.int64)
    lists, near = np.empty(shape.slots + 1, np.uint64), np.empty(entries.shape[2], np.uint32)
    for number in range(len(queries)):
        query = queries[number]
        for step in range(_lists_to_read(query.early - 1, query.late + 1, shape.slots, lists)):
            listed, hits = lists[step], uint64(0)
            examined[number] += starts[PICKUPS, listed, -1]
            for position in range(uint64(starts[PICKUPS, listed, -1])):
                near[hits] = position
                hits += uint64(_could_meet(entries[PICKUPS, listed, position], query, pace**2))
            if used + hits > len(found):
                found = with_room(found, used, int64(hits))
            for hit in range(hits):
                trip = entries[PICKUPS, listed, near[hit]]
                between_s = np.sqrt((trip.from_x - query.from_x) ** 2 + (trip.from_y - query.from_y) ** 2) * pace
                shares = _can_collect(trip, query, pace, between_s) | _can_collect(query, trip, pace, between_s)
                if shares and marks[trip.taxi] != number + 1:
                    marks[trip.taxi], found[used] = number + 1, trip.taxi
                    used += 1
        ends[number] = used
    return found[:used], ends, examined, np.zeros_like(ends)
