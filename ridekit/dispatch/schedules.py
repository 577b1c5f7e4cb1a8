"""Vehicles' schedules as chains of visits: putting a request in, taking one out, and undoing either.

Every visit is made as early as the limits allow, and an insertion moves none of them earlier.
"""

from typing import Any, NamedTuple

import numpy as np

from ridekit.compiled import inlined, kernel, leaf
from ridekit.dispatch.turning import Map, least_ms, leg_ms

ACTIONS = ["start", "board", "alight", "depart", "divert", "rebalance", "return"]
# numpy's integers, since numba compiles a kernel once more for each of Python's that is passed to it
START, BOARD, ALIGHT, DEPART, DIVERT, REBALANCE, RETURN = np.arange(7)
NEVER_MS = np.int64(1 << 60)
NONE = -1
spliced = kernel(inline="always")
"""Never compiled alone. Each kernel compiles all that it calls once more, so every level saves a first run seconds."""


def _record(names: str) -> np.dtype:
    return np.dtype([(name, "i8") for name in names.split()])


VISIT = _record(
    "place at_ms stop_ms latest_ms next previous vehicle load cost_ms gap_ms "
    "row action asked_ms opens_ms closes_ms longest_ride_ms boards is_paid depth"
)
"""Request r is the rows 2r and 2r + 1. A chain runs from a vehicle's `head`, where it is, to its `tail`.

A visit begins at `at_ms`, at least `gap_ms` after the one before, and can never be put off beyond `latest_ms`. Its
`cost_ms` is the drive to it if that `is_paid`, and for a request that has no vehicle the price of refusing it.
"""
VEHICLE = _record("head tail errand hint capacity place free_ms leaves_ms goal")
"""It is free at `place` from `free_ms`, and leaves at `leaves_ms` for the visit `goal`: its first, or its `errand`."""
TALLY = _record("saved depth events offers")


class Fleet(NamedTuple):
    city: Map
    vehicles: np.ndarray
    visits: np.ndarray
    spare: int
    """From this place on there is one for each vehicle, and then for each change of course, on straight lines."""
    journal: np.ndarray
    """The visits as they were before the changes that may still be undone."""
    offers: np.ndarray
    """A row an offer: added_ms, vehicle, the visits after which the request gets on and off, and pickup_ms."""
    log: np.ndarray
    """A row an event: vehicle, action, place, time."""
    tally: np.ndarray


@spliced
def begin(fleet: Fleet) -> int:
    """Start changes that may be undone, and return their mark. Two such may be nested."""
    fleet.tally[0].depth += 1
    return fleet.tally[0].saved


@inlined
def _edit(fleet: Fleet, row: int) -> Any:
    tally, visit = fleet.tally[0], fleet.visits[row]
    if visit.depth < tally.depth:
        fleet.journal[tally.saved] = visit
        tally.saved += 1
        visit.depth = tally.depth
    return visit


@spliced
def change_ms(fleet: Fleet, mark: int) -> int:
    """By how much the cost has grown since `begin`."""
    total_ms = 0
    for old in fleet.journal[mark : fleet.tally[0].saved]:
        total_ms += fleet.visits[old.row].cost_ms - old.cost_ms
    return total_ms


@spliced
def end(fleet: Fleet, mark: int, keep: bool) -> None:
    """Keep the changes since `begin`, or undo them."""
    tally = fleet.tally[0]
    for old in fleet.journal[mark : tally.saved]:
        if keep:
            fleet.visits[old.row].depth = old.depth
        else:
            fleet.visits[old.row] = old
    tally.saved = mark
    tally.depth -= 1


@inlined
def gap_ms(before: Any, drive_ms: int) -> int:
    """From the start of one visit to that of a passenger's next. People at one stop share its time."""
    return drive_ms + before.stop_ms if drive_ms else 0


@inlined
def connect(fleet: Fleet, first: int, second: int) -> None:
    before, after = _edit(fleet, first), _edit(fleet, second)
    before.next = second
    after.previous = first
    after.vehicle = before.vehicle
    drive_ms = leg_ms(fleet.city.legs, before.place, after.place)
    after.cost_ms = after.is_paid * drive_ms
    after.gap_ms = gap_ms(before, drive_ms) if after.boards else before.stop_ms + drive_ms


@leaf
def link(fleet: Fleet, board: int, on: int, off: int) -> None:
    """Chain a pickup in after the visit `on`, and its drop-off after `off`."""
    following, beyond = fleet.visits[on].next, fleet.visits[off].next
    connect(fleet, on, board)
    if on != off:
        connect(fleet, board, following)
    connect(fleet, board if on == off else off, board + 1)
    connect(fleet, board + 1, beyond)


@leaf
def settle(fleet: Fleet, row: int, last: int) -> bool:
    """Put off the visits from `row` to `last`, and any more that need it. Say whether every limit holds."""
    visits = fleet.visits
    is_past = False
    while row != NONE:
        at_ms = visits[visits[row].previous].at_ms + visits[row].gap_ms
        if is_past and at_ms <= visits[row].at_ms:
            break
        visit = _edit(fleet, row)
        visit.at_ms = max(visit.at_ms, at_ms)
        if visit.at_ms > visit.closes_ms:
            return False
        pickup_ms = visit.at_ms - visit.stop_ms - visit.longest_ride_ms
        if visit.action == ALIGHT and pickup_ms > visits[row - 1].at_ms:
            # The ride is too long. A later pickup mends that, if the vehicle waits somewhere during the ride.
            board, unavoidable_ms = _edit(fleet, row - 1), 0
            if is_past:
                last, is_past = row, False
            while visit.row != board.row:
                unavoidable_ms += visit.gap_ms
                visit = visits[visit.previous]
            if unavoidable_ms > board.stop_ms + board.longest_ride_ms or pickup_ms > board.closes_ms:
                return False
            board.at_ms = pickup_ms
        elif row == last:
            is_past = True
        row = visit.next
    return True


@leaf
def refresh(fleet: Fleet, first: int, last: int) -> None:
    """Work out `load` and `latest_ms` anew, after a change between these two visits."""
    visits, row = fleet.visits, first
    while row != last:
        visit = _edit(fleet, visits[row].next)
        visit.load = visits[row].load + visit.boards
        row = visit.row
    is_past = False
    after = visits[last]
    while visits[after.previous].action != START:
        visit = _edit(fleet, after.previous)
        drive_ms = least_ms(fleet.city.marks, visit.place, after.place)
        latest_ms = min(visit.closes_ms, after.latest_ms - gap_ms(visit, drive_ms))
        is_past |= visit.row == first
        if is_past and latest_ms == visit.latest_ms:
            break
        visit.latest_ms = latest_ms
        after = visit


@spliced
def insert(fleet: Fleet, board: int, on: int, off: int) -> None:
    """Take an offer that has just been found."""
    link(fleet, board, on, off)
    settle(fleet, board, board + 1)
    refresh(fleet, on, fleet.visits[board + 1].next)


@leaf
def remove(fleet: Fleet, board: int, refusal_ms: int) -> bool:
    """Take a request out. Where the best path is the shortest, the rest may get slower: say if its limits hold."""
    visits = fleet.visits
    first, last = visits[board].previous, visits[board + 1].next
    for row in range(board, board + 2):
        visit = _edit(fleet, row)
        connect(fleet, visit.previous, visit.next)
        visit.vehicle = NONE
        visit.at_ms = visit.opens_ms
        visit.cost_ms = refusal_ms * (row == board)
    refresh(fleet, first, last)

    # No ride reaches across a moment at which the vehicle is empty, so the times start afresh from one.
    while visits[first].load:
        first = visits[first].previous
    visit, is_past = visits[first], False
    while visit.next != NONE:
        visit = _edit(fleet, visit.next)
        at_ms = max(visit.opens_ms, visits[visit.previous].at_ms + visit.gap_ms)
        is_past |= visit.row == last
        if is_past and at_ms == visit.at_ms and not visit.load:
            break
        visit.at_ms = at_ms
    return settle(fleet, visits[first].next, visit.row)
