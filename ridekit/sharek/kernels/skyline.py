"""The skyline for `Drivers.match`: the paper's two straight-line tests, then a look-up of legs in place of searches."""

from typing import Any, NamedTuple

import numpy as np

from ridekit.city.legs import Legs, apart_m, least, leg_between
from ridekit.compiled import leaf


class Limits(NamedTuple):
    """What a rider accepts. A price is in millimetres, and so is a wait unless it is `timed`, in milliseconds."""

    max_wait: int
    max_price: int
    timed: bool


def skyline(legs: Legs, drivers: np.ndarray, limits: Limits) -> np.ndarray:
    """Wait, price and row of each skyline driver, n x 3, by wait and then by row. `legs` has the rider's two stops."""
    radius_m = (legs.least_ms if limits.timed else legs.least_mm).radius_m(limits.max_wait)
    room = np.empty((len(drivers), 3), np.int64)
    offers = room[: _list_offers(legs, drivers, limits, radius_m, room)]
    offers = offers[np.lexsort(offers.T[::-1])]
    wait, price, _ = offers.T
    cheapest = np.minimum.accumulate(price)
    first_at_that_price = np.searchsorted(-cheapest, -cheapest)
    return offers[(price == cheapest) & (wait == wait[first_at_that_price])]


@leaf
def _list_offers(legs: Legs, drivers: np.ndarray, limits: Limits, radius_m: float, offers: np.ndarray) -> int:
    """Write the wait, price and row of each driver within the limits, and count them."""
    origin, destination = legs.stops[0], legs.stops[1]
    twice_trip = 2 * _rounded_leg(legs, origin, destination)[0]
    count = 0
    for row in range(len(drivers)):
        driver = drivers[row]
        straight_m = apart_m(driver.here.xyz, origin.xyz)
        if straight_m > radius_m:
            continue
        price = twice_trip - driver.trip_mm
        least_pickup = least(legs.least_mm, straight_m)
        least_return = least(legs.least_mm, apart_m(destination.xyz, driver.goal.xyz))
        if price + least_pickup + least_return > limits.max_price:
            continue
        pickup_mm, pickup_ms = _rounded_leg(legs, driver.here, origin)
        wait = pickup_ms if limits.timed else pickup_mm
        if wait > limits.max_wait:
            continue
        price += pickup_mm + _rounded_leg(legs, destination, driver.goal)[0]
        if price <= limits.max_price:
            offers[count, 0], offers[count, 1], offers[count, 2] = wait, price, row
            count += 1
    return count


@leaf
def _rounded_leg(legs: Legs, start: Any, end: Any) -> tuple[int, int]:
    metres, seconds = leg_between(legs, start, end)
    return round(1000 * metres), round(1000 * seconds)
