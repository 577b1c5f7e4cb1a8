"""Vehicles on the move. Each is moved only when a request might use it: until then, its head bounds where it is."""

from typing import Any

from ridekit.city.legs import LINES
from ridekit.compiled import inlined, leaf
from ridekit.dispatch.schedules import BOARD, DEPART, DIVERT, NEVER_MS, NONE, RETURN, Fleet, connect, insert
from ridekit.dispatch.turning import ANYWHERE, MARKS, leg_ms, turning_point


@inlined
def _note(fleet: Fleet, number: int, action: int, place: int, at_ms: int) -> None:
    for column, value in enumerate((number, action, place, at_ms)):
        fleet.log[fleet.tally[0].events, column] = value
    fleet.tally[0].events += 1


@leaf
def _drive(fleet: Fleet, number: int, action: int, to: Any) -> None:
    """Log a drive, and the departure before it if the vehicle has stood."""
    car = fleet.vehicles[number]
    if car.leaves_ms > car.free_ms:
        _note(fleet, number, DEPART, car.place, car.leaves_ms)
    _note(fleet, number, action, to.place, to.at_ms)
    car.place = to.place
    car.free_ms = to.at_ms + to.stop_ms


@inlined
def _aim(fleet: Fleet, car: Any) -> None:
    """The vehicle leaves for its first visit as late as it can."""
    first = fleet.visits[fleet.visits[car.head].next]
    car.goal = first.row
    car.leaves_ms = NEVER_MS if car.goal == car.tail else first.at_ms - first.cost_ms


@leaf
def advance(fleet: Fleet, number: int, now: int) -> None:
    """Make the visits that begin before `now`."""
    car, visits = fleet.vehicles[number], fleet.visits
    head = visits[car.head]
    while car.goal != car.tail and visits[car.goal].at_ms < now:
        visit = visits[car.goal]
        _drive(fleet, number, visit.action, visit)
        if visit.action == BOARD:  # from now on, the longest ride is a deadline
            alight = visits[visit.row + 1]
            alight.closes_ms = min(alight.closes_ms, car.free_ms + alight.longest_ride_ms)
            alight.latest_ms = min(alight.latest_ms, alight.closes_ms)
            alight.longest_ride_ms = NEVER_MS
        head.place, head.at_ms, head.stop_ms = visit.place, visit.at_ms, visit.stop_ms
        head.load = visit.load
        head.next = visit.next
        visits[visit.next].previous = head.row
        visit.vehicle = NONE
        _aim(fleet, car)


@leaf
def locate(fleet: Fleet, number: int, now: int) -> None:
    """Bring the head of an advanced vehicle to where and when it can first follow a new schedule."""
    car = fleet.vehicles[number]
    head = fleet.visits[car.head]
    if now <= head.at_ms + head.stop_ms:
        return
    if car.leaves_ms < now:
        start, start_ms = car.place, car.leaves_ms
        if head.place != start and fleet.city.legs.kind != LINES:
            start, start_ms = head.place, head.at_ms
        goal = fleet.visits[car.goal].place
        head.place, after_ms = turning_point(fleet.city, start, goal, now - start_ms, fleet.spare + number)
        now = max(now, start_ms + after_ms)
        connect(fleet, head.row, head.next)
    head.at_ms = now
    head.stop_ms = 0


@leaf
def book(fleet: Fleet, board: int, number: int, on: int, off: int) -> None:
    """Take an offer that has just been found, and change course if the pickup comes first."""
    car, city = fleet.vehicles[number], fleet.city
    head = fleet.visits[car.head]
    has_left = car.leaves_ms < fleet.visits[board].asked_ms
    if has_left and on == car.head:
        if head.place == fleet.spare + number:
            kept = fleet.spare + len(fleet.vehicles) + board // 2
            city.legs.stops[kept] = city.legs.stops[head.place]
            for column in range(MARKS):
                city.marks[kept, column] = city.marks[head.place, column]
            head.place = kept
        _drive(fleet, number, DIVERT, head)
    insert(fleet, board, on, off)
    if on == car.head or not has_left:
        _aim(fleet, car)


@leaf
def send(fleet: Fleet, number: int, place: int, now: int) -> None:
    """Send an idle vehicle to wait elsewhere, if it can still end its shift in time."""
    car, legs = fleet.vehicles[number], fleet.city.legs
    errand, tail = fleet.visits[car.errand], fleet.visits[car.tail]
    errand.place = place
    errand.at_ms = now + leg_ms(legs, car.place, place)
    if now < errand.at_ms <= tail.closes_ms - leg_ms(legs, place, tail.place):
        car.goal = car.errand
        car.leaves_ms = now


@leaf
def finish(fleet: Fleet, last_ms: int) -> None:
    """Make all the visits. Whoever must return then sets off at `last_ms`, or earlier if the shift ends."""
    for number, car in enumerate(fleet.vehicles):
        if car.goal == car.tail:  # a schedule made with hindsight
            _aim(fleet, car)
        advance(fleet, number, NEVER_MS)
        tail = fleet.visits[car.tail]
        if tail.place != ANYWHERE and tail.place != car.place:
            home_ms = leg_ms(fleet.city.legs, car.place, tail.place)
            car.leaves_ms = max(car.free_ms, min(last_ms, tail.closes_ms - home_ms))
            tail.at_ms = car.leaves_ms + home_ms
            _drive(fleet, number, RETURN, tail)
