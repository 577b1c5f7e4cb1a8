"""Who can ride with whom, and the cars that result."""

import numpy as np

from ridekit.city.legs import least_leg
from ridekit.compare.kernels.insertion import CAR_STOPS, Router, best_insertion, copy, inlined, recall, write_alone
from ridekit.compare.kernels.timetable import SLACK_S, Rules
from ridekit.compiled import leaf

PAIR = np.dtype([("driver", "i4"), ("rider", "i4"), ("saving_m", "f8")])


@leaf
def fill_pairs(router: Router, spans: np.ndarray, ride_s: np.ndarray, room: np.ndarray, pairs: np.ndarray) -> int:
    """Write each pair that fits on the quickest legs, and return their count. A pair may save less than nothing.

    A row of `spans` is a driver, and the range of riders to try. `ride_s` is NaN for a trip that may not ride.
    """
    rules = router.rules
    count = 0
    for row in range(len(spans)):
        driver = spans[row, 0]
        origin = rules.first[driver]
        end = rules.last[driver]
        route = room[: write_alone(rules, driver, room)]
        for rider in range(spans[row, 1], spans[row, 2]):
            fetch_s = least_leg(router.quickest.legs, origin, rules.first[rider])[1]
            finish_s = least_leg(router.quickest.legs, rules.last[rider], end)[1]
            if rider == driver or not _in_time(rules, driver, rider, fetch_s, ride_s[rider], finish_s):
                continue
            fetch_s = recall(router.quickest, origin, rules.first[rider])[1]
            if not _in_time(rules, driver, rider, fetch_s, ride_s[rider], finish_s):
                continue
            finish_s = recall(router.quickest, rules.last[rider], end)[1]
            if not _in_time(rules, driver, rider, fetch_s, ride_s[rider], finish_s):
                continue
            _, metres, fits = best_insertion(router, route, rider, room[CAR_STOPS:])
            if fits:
                pairs[count].driver = driver
                pairs[count].rider = rider
                pairs[count].saving_m = router.alone_m[driver] + router.alone_m[rider] - metres
                count += 1
    return count


@inlined
def _in_time(rules: Rules, driver: int, rider: int, fetch_s: float, ride_s: float, finish_s: float) -> bool:
    boards_s = max(rules.opens_s[rules.first[driver]] + fetch_s, rules.opens_s[rules.first[rider]])
    return (
        boards_s <= rules.closes_s[rules.first[rider]] + SLACK_S
        and boards_s + ride_s + finish_s <= rules.closes_s[rules.last[driver]] + SLACK_S
        and fetch_s + ride_s + finish_s <= rules.max_ride_s[driver] + 2 * SLACK_S
    )


@leaf
def join(router: Router, routes: np.ndarray, rider: int, room: np.ndarray, metres: np.ndarray) -> None:
    """Add the rider to each of the `routes`, which are padded with -1, and write its metres or else infinity."""
    for row in range(len(routes)):
        size = 0
        while size < CAR_STOPS and routes[row, size] >= 0:
            size += 1
        route, metres[row], _ = best_insertion(router, routes[row, :size], rider, room)
        copy(route, routes[row])
