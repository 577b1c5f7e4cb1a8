"""The search for offers, which `simulate` and `best_plan` share. Its bounds lose no offer."""

import numpy as np

from ridekit.compiled import leaf
from ridekit.dispatch.driving import advance, book, locate
from ridekit.dispatch.schedules import NEVER_MS, Fleet, begin, change_ms, end, gap_ms, link, settle, spliced
from ridekit.dispatch.turning import least_ms

EVERY, CHEAPEST, CHEAPEST_ALONE = np.arange(3)


@leaf
def find_offers(fleet: Fleet, board: int, wanted: int) -> int:
    """Fill `offers`, as far as there is room, and count them. Unless `EVERY` is wanted, only the cheapest is kept."""
    visits, marks, pickup = fleet.visits, fleet.city.marks, fleet.visits[board]
    now = pickup.asked_ms
    fleet.tally[0].offers = 0
    best_ms = NEVER_MS
    for number, car in enumerate(fleet.vehicles):
        head = visits[car.head]
        if head.at_ms + least_ms(marks, head.place, pickup.place) > pickup.closes_ms:
            continue
        if car.goal != car.tail and visits[car.goal].at_ms < now:
            advance(fleet, number, now)
        if head.at_ms < now and (car.leaves_ms >= now or car.goal == car.errand or wanted == EVERY):
            locate(fleet, number, now)

        # Start from the last visit that cannot wait for the pickup. The last search most likely began near it.
        before = visits[car.hint] if visits[car.hint].vehicle == number else head
        while before.latest_ms >= pickup.opens_ms:
            before = visits[before.previous]
        while before.next != car.tail and visits[before.next].latest_ms < pickup.opens_ms:
            before = visits[before.next]
        car.hint = before.row

        while before.row != car.tail:
            drive_ms = least_ms(marks, before.place, pickup.place)
            pickup_ms = max(before.at_ms + gap_ms(before, drive_ms), pickup.opens_ms)
            if pickup_ms > pickup.closes_ms:
                break
            if not (wanted == CHEAPEST_ALONE and before.load):
                best_ms = _dropoffs(fleet, board, before.row, drive_ms, pickup_ms, wanted, best_ms)
            before = visits[before.next]
    return fleet.tally[0].offers


@spliced
def _dropoffs(fleet: Fleet, board: int, on: int, added_ms: int, clock_ms: int, wanted: int, best_ms: int) -> int:
    """With the pickup after the visit `on`, try each place for the drop-off that the bounds leave open."""
    visits, marks = fleet.visits, fleet.city.marks
    before, alight, off = visits[board], visits[board + 1], visits[on]
    seats = fleet.vehicles[off.vehicle].capacity - before.boards
    ride_ms = -before.stop_ms
    while off.load <= seats:
        after = visits[off.next]
        drive_ms = least_ms(marks, before.place, alight.place)
        dropoff_ms = max(clock_ms + gap_ms(before, drive_ms), alight.opens_ms)
        if dropoff_ms > alight.closes_ms or ride_ms + gap_ms(before, drive_ms) > alight.longest_ride_ms:
            break
        added_ms -= after.cost_ms
        onward_ms = least_ms(marks, alight.place, after.place)
        in_time = dropoff_ms + gap_ms(alight, onward_ms) <= after.latest_ms
        if in_time and added_ms + drive_ms + after.is_paid * onward_ms < best_ms:
            best_ms = _try(fleet, board, on, off.row, wanted, best_ms)
        if wanted == CHEAPEST_ALONE or not after.boards:
            break
        drive_ms = least_ms(marks, before.place, after.place) if off.row == on else after.cost_ms
        clock_ms = max(clock_ms + gap_ms(before, drive_ms), after.at_ms)
        if clock_ms > after.latest_ms:
            break
        ride_ms += gap_ms(before, drive_ms)
        added_ms += drive_ms
        before = off = after
    return best_ms


@spliced
def _try(fleet: Fleet, board: int, on: int, off: int, wanted: int, best_ms: int) -> int:
    """Make the insertion, note it if it is allowed and cheap enough, and undo it. Return the cost to beat."""
    pickup, tally = fleet.visits[board], fleet.tally[0]
    number = fleet.visits[on].vehicle
    if on == fleet.vehicles[number].head:
        locate(fleet, number, pickup.asked_ms)
    added_ms = pickup.cost_ms
    mark = begin(fleet)
    link(fleet, board, on, off)
    added_ms += change_ms(fleet, mark)
    if added_ms < best_ms and settle(fleet, board, board + 1):
        if wanted != EVERY:
            best_ms, tally.offers = added_ms, 0
        if tally.offers < len(fleet.offers):
            for column, value in enumerate((added_ms, number, on, off, pickup.at_ms)):
                fleet.offers[tally.offers, column] = value
        tally.offers += 1
    end(fleet, mark, False)
    return best_ms


@leaf
def serve(fleet: Fleet, first: int, last: int, wanted: int) -> None:
    """Give each of some requests in turn the offer that adds least."""
    for board in range(2 * first, 2 * last, 2):
        if find_offers(fleet, board, wanted):
            book(fleet, board, fleet.offers[0, 1], fleet.offers[0, 2], fleet.offers[0, 3])


@leaf
def survey(fleet: Fleet, now: int, outlook: np.ndarray) -> None:
    """For each vehicle: where and when it comes free, which is never once its shift is over, and whether it is idle."""
    for number, car in enumerate(fleet.vehicles):
        if car.goal != car.tail and fleet.visits[car.goal].at_ms < now:
            advance(fleet, number, now)
        tail = fleet.visits[car.tail]
        last = fleet.visits[car.errand if car.goal == car.errand else tail.previous]
        free_ms = max(last.at_ms + last.stop_ms, now)
        outlook[0, number] = last.place
        outlook[1, number] = free_ms if free_ms < tail.closes_ms else NEVER_MS
        outlook[2, number] = car.goal == car.tail and outlook[1, number] == now
