"""The segment index, and its upkeep.

A list holds trips in order of segment, so that a row of neighbouring segments is one slice of it. Pickups and
drop-offs have separate lists. So has each slot of the day: one for the trips that start in it, and one for those
that run on into it. A query reads what runs on into its first slot, and what starts in any of its slots. Slots wrap
round at a day, and every entry is checked again, so the lists only have to miss nothing.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from ridekit.taxi.scans import cell

DAY_S = 86_400.0
PICKUPS, DROPOFFS = 0, 1
FROM_X, FROM_Y, TO_X, TO_Y, EARLY, LATE, LAST_PICKUP, TAXI, NUMBER = COLUMNS = range(9)


class Shape(NamedTuple):
    width: float
    height: float
    size: int
    slots: int


class SegmentIndex:
    """The pickups of some trips and the drop-offs of others. With one slot, and all trips twice, it is the paper's.

    `entries` is side x list x column x position, and `starts` gives each segment's first position in each list.
    """

    def __init__(self, pickups: np.ndarray, dropoffs: np.ndarray, shape: Shape) -> None:
        self.shape = shape
        self.starts = np.zeros((2, 2 * shape.slots, shape.size**2 + 1), np.int32)
        for side, trips in enumerate((pickups, dropoffs)):
            _count(self.starts, trips, side, shape)
        np.cumsum(self.starts, axis=2, out=self.starts)
        self.entries = np.zeros((2, 2 * shape.slots, len(COLUMNS), self.starts.max() * 5 // 4 + 17))
        for side, trips in enumerate((pickups, dropoffs)):
            _fill(self.entries, self.starts, trips, side, shape)

    def add(self, trips: np.ndarray, row: int, side: int) -> None:
        room = self.entries.shape[3]
        if _add(self.entries, self.starts, trips, row, side, self.shape) == room:
            self.entries = np.pad(self.entries, [(0, 0)] * 3 + [(0, room)])

    def remove(self, trips: np.ndarray, row: int, side: int) -> None:
        _remove(self.entries, self.starts, trips, row, side, self.shape)


@njit(cache=True, inline="always")
def _slots(early: float, late: float, slots: int) -> tuple[int, int]:
    """The first slot that a period meets, and how many it meets."""
    first, last = np.floor(early * (slots / DAY_S)), np.floor(late * (slots / DAY_S))
    return int(first) % slots, int(min(last - first + 1, slots + 1))


@njit(cache=True, inline="always")
def lists_to_read(early: float, late: float, slots: int, lists: np.ndarray) -> int:
    """Fill `lists` with those that hold every trip which meets a period, and count them."""
    first, count = _slots(early, late, slots)
    lists[0] = 2 * first + 1
    for step in range(min(count, slots)):
        lists[step + 1] = 2 * (first + step - (slots if first + step >= slots else 0))
    return min(count, slots) + 1


@njit(cache=True)
def _home(trip: np.void, side: int, shape: Shape) -> tuple[list[int], int]:
    """The lists that hold one end of a trip, and its segment in them."""
    first, count = _slots(trip["early"], trip["late"], shape.slots)
    lists = [2 * ((first + step) % shape.slots) + (step > 0) for step in range(count if shape.slots > 1 else 1)]
    x, y = (trip["from_x"], trip["from_y"]) if side == PICKUPS else (trip["to_x"], trip["to_y"])
    return lists, cell(y, shape.height, shape.size) * shape.size + cell(x, shape.width, shape.size)


@njit(cache=True)
def _write(listed: np.ndarray, at: int, trip: np.void) -> None:
    listed[FROM_X, at], listed[FROM_Y, at] = trip["from_x"], trip["from_y"]
    listed[TO_X, at], listed[TO_Y, at] = trip["to_x"], trip["to_y"]
    listed[EARLY, at], listed[LATE, at], listed[LAST_PICKUP, at] = trip["early"], trip["late"], trip["last_pickup"]
    listed[TAXI, at], listed[NUMBER, at] = trip["taxi"], trip["trip"]


@njit(cache=True)
def _count(starts: np.ndarray, trips: np.ndarray, side: int, shape: Shape) -> None:
    for trip in trips:
        lists, segment = _home(trip, side, shape)
        for number in lists:
            starts[side, number, segment] += 1


@njit(cache=True)
def _fill(entries: np.ndarray, starts: np.ndarray, trips: np.ndarray, side: int, shape: Shape) -> None:
    """`starts` comes in at each segment's end. Filling backwards leaves it at the start."""
    for trip in trips:
        lists, segment = _home(trip, side, shape)
        for number in lists:
            starts[side, number, segment] -= 1
            _write(entries[side, number], starts[side, number, segment], trip)


@njit(cache=True)
def _add(entries: np.ndarray, starts: np.ndarray, trips: np.ndarray, row: int, side: int, shape: Shape) -> int:
    """Returns the length of the longest list that grew."""
    (lists, segment), longest = _home(trips[row], side, shape), 0
    for number in lists:
        listed, bounds = entries[side, number], starts[side, number]
        for column in listed:
            for position in range(bounds[-1], bounds[segment + 1], -1):
                column[position] = column[position - 1]
        _write(listed, bounds[segment + 1], trips[row])
        for later in range(segment + 1, len(bounds)):
            bounds[later] += 1
        longest = max(longest, bounds[-1])
    return longest


@njit(cache=True)
def _remove(entries: np.ndarray, starts: np.ndarray, trips: np.ndarray, row: int, side: int, shape: Shape) -> None:
    lists, segment = _home(trips[row], side, shape)
    for number in lists:
        listed, bounds = entries[side, number], starts[side, number]
        gone = bounds[segment]
        while listed[NUMBER, gone] != trips[row].trip:
            gone += 1
        for column in listed:
            for position in range(gone, bounds[-1] - 1):
                column[position] = column[position + 1]
        for later in range(segment + 1, len(bounds)):
            bounds[later] -= 1
