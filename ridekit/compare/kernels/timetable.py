"""Seats and times along one route."""

from typing import NamedTuple

import numpy as np

from ridekit.compiled import kernel, leaf

SLACK_S = 1e-6  # a limit that is met exactly must not be lost to rounding


class Rules(NamedTuple):
    """The arrays of a `Demand` that decide whether a route can be driven."""

    trip: np.ndarray
    opens_s: np.ndarray
    closes_s: np.ndarray
    first: np.ndarray
    last: np.ndarray
    max_ride_s: np.ndarray
    person: np.ndarray
    party: np.ndarray
    spare_seats: np.ndarray


@kernel
def fill_timetables(
    rules: Rules,
    stops: np.ndarray,
    starts: np.ndarray,
    leg_m: np.ndarray,
    leg_s: np.ndarray,
    at_s: np.ndarray,
    metres: np.ndarray,
) -> None:
    """Write the seconds at the `stops` of routes that lie end to end, and each route's metres or else infinity."""
    boarded_at = np.empty(len(stops), np.int64)
    for car in range(len(metres)):
        start, end = starts[car], starts[car + 1]
        route = stops[start:end]
        metres[car] = np.inf
        if seated(rules, route, boarded_at) and earliest(rules, route, leg_s[start:end], boarded_at, at_s[start:end]):
            metres[car] = leg_m[start : end - 1].sum()
            if rules.trip[route[1]] != rules.trip[route[0]]:
                # A driver who would stand at the first kerb waits at home instead.
                at_s[start] = min(at_s[start + 1] - leg_s[start], rules.closes_s[route[0]])


@leaf
def seated(rules: Rules, route: np.ndarray, boarded_at: np.ndarray) -> bool:
    """Whether all have a seat, and nobody boards twice. `boarded_at` receives where each stop's trip begins."""
    driver = rules.trip[route[0]]
    free = rules.spare_seats[driver] + rules.party[driver]
    for position, stop in enumerate(route):
        trip = rules.trip[stop]
        boarded_at[position] = position
        while route[boarded_at[position]] != rules.first[trip]:
            boarded_at[position] -= 1
        if stop == rules.first[trip]:
            free -= rules.party[trip]
            for earlier in route[:position]:
                if rules.person[rules.trip[earlier]] == rules.person[trip]:
                    return False
        elif stop == rules.last[trip]:
            free += rules.party[trip]
        if free < 0:
            return False
    return True


@leaf
def earliest(rules: Rules, route: np.ndarray, leg_s: np.ndarray, boarded_at: np.ndarray, at_s: np.ndarray) -> bool:
    """Bellman-Ford on the times: drive forwards, put off the boarding of anyone who sits too long, and repeat."""
    for position, stop in enumerate(route):
        at_s[position] = rules.opens_s[stop]
    for _ in range(len(route) + 1):
        settled = True
        for position, stop in enumerate(route):
            if position:
                at_s[position] = max(at_s[position], at_s[position - 1] + leg_s[position - 1])
            if at_s[position] > rules.closes_s[stop] + SLACK_S:
                return False
            boards_s = at_s[position] - rules.max_ride_s[rules.trip[stop]]
            if boards_s > at_s[boarded_at[position]] + SLACK_S:
                at_s[boarded_at[position]] = boards_s
                settled = False
        if settled:
            return True
    return False
