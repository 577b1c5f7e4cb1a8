"""Adding a rider to a car's route, in every way that keeps the limits.

Routes are first tried on the quickest legs there are. On those, dropping a rider makes nobody later, so a route that
fails cannot be part of one that works. Those that pass are then driven on the legs that cars do take.
"""

from typing import Any, NamedTuple

import numpy as np

from ridekit.city.legs import least_leg
from ridekit.compare.timetable import SLACK_S, Memo, drive, inner, recall
from ridekit.compiled import leaf

CAR_STOPS = 48  # the most in one route


class Router(NamedTuple):
    visits: np.ndarray
    trips: np.ndarray
    """The last visit of each trip."""
    quickest: Memo
    driven: Memo
    room: np.ndarray
    """For routes, which lie end to end."""


@leaf
def extend(router: Router, routes: np.ndarray, size: int, rider: int, used: int) -> tuple[int, int, int, float]:
    """Add the rider to `routes` of one `size` in every way, and write those after ``room[:used]``, as far as they fit.

    Returns how much room is then used; and of the shortest new route as driven, where it starts, its size, and its
    metres or else infinity.
    """
    trip, start = router.trips[rider], used
    longer = size + trip.last - trip.first + 1
    if longer <= CAR_STOPS:
        for at in range(0, len(routes), size):
            used = _insert(router.visits, router.quickest, routes[at : at + size], trip, router.room, used)
    best, best_m = start, np.inf
    for at in range(start, used, longer):
        metres = drive(router.visits, router.driven, router.room[at : at + longer])
        if metres < best_m - 1e-4:
            best, best_m = at, metres
    return used, best, longer, best_m


@inner
def _insert(visits: np.ndarray, memo: Memo, route: np.ndarray, trip: Any, room: np.ndarray, used: int) -> int:
    """Each new stop moves along the route, and wherever it is in time the next new stop moves on from there.

    A new stop keeps its `slot` (how many old ones come before it), the stop `behind` it, and when that is `due_s`. An
    old one keeps the latest time at which it is `due_s`, if those after it are to be in time.
    """
    due_s = np.inf
    for position in range(len(route) - 1, 0, -1):
        old = visits[route[position]]
        if old.person == trip.person:
            return used
        old.due_s = min(old.closes_s, due_s)
        due_s = old.due_s - recall(memo, route[position - 1], route[position])[1]

    row, size = trip.first, len(route) + trip.last - trip.first + 1
    new = visits[row]
    new.slot, new.behind, new.due_s = 0, route[0], visits[route[0]].opens_s
    while row >= trip.first and used + size <= len(room):
        new = visits[row]
        new.slot += 1
        reached_s = max(new.due_s + recall(memo, new.behind, row)[1], new.opens_s)
        if new.slot == len(route) or reached_s > new.closes_s + SLACK_S:
            row -= 1
            continue
        ahead = route[new.slot]
        new.due_s = max(new.due_s + recall(memo, new.behind, ahead)[1], visits[ahead].opens_s)
        new.behind = ahead
        if reached_s + recall(memo, row, ahead)[1] > visits[ahead].due_s + SLACK_S:
            continue
        if row < trip.last:
            following = visits[row + 1]
            following.slot, following.behind, following.due_s = new.slot - 1, row, reached_s
            row += 1
            continue
        added = 0
        for position in range(size):
            is_new = trip.first + added <= trip.last and visits[trip.first + added].slot == position - added
            room[used + position] = trip.first + added if is_new else route[position - added]
            added += is_new
        if drive(visits, memo, room[used : used + size]) < np.inf:
            used += size
    return used


@leaf
def try_pairs(router: Router, routes: np.ndarray, drivers: np.ndarray, riders: np.ndarray, metres: np.ndarray) -> None:
    """Write the metres of each driver's row of `routes` with the rider added, if the quickest legs allow it."""
    memo = router.quickest
    for pair in range(len(metres)):
        driver, rider = router.trips[drivers[pair]], router.trips[riders[pair]]
        # Nearly every pair fails on straight lines, which cost nothing to look up, or else on its first leg.
        fetch_s = least_leg(memo.legs, driver.first, rider.first)[1]
        finish_s = least_leg(memo.legs, rider.last, driver.last)[1]
        if not _in_time(router.visits, driver, rider, fetch_s, finish_s):
            continue
        fetch_s = recall(memo, driver.first, rider.first)[1]
        if _in_time(router.visits, driver, rider, fetch_s, finish_s):
            route, size = routes[drivers[pair]], np.int64(1)
            while route[size - 1] != driver.last:
                size += 1
            used, _, _, shortest_m = extend(router, route[:size], size, riders[pair], np.int64(0))
            if used:
                metres[pair] = shortest_m


@inner(forceinline=True)
def _in_time(visits: np.ndarray, driver: Any, rider: Any, fetch_s: float, finish_s: float) -> bool:
    """Whether the two keep their limits, if fetching the rider and finishing after the ride take so long."""
    pickup, rest_s = visits[rider.first], rider.direct_s + finish_s - 2 * SLACK_S
    boards_s = max(visits[driver.first].opens_s + fetch_s, pickup.opens_s)
    return (
        boards_s <= pickup.closes_s + SLACK_S
        and boards_s + rest_s <= driver.closes_s
        and fetch_s + rest_s <= driver.max_ride_s
    )
