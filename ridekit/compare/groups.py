"""Candidate cars for the best plan: all that there are, or the likely ones at given prices.

A driver's groups are listed from the small to the large. A group's routes come from adding its last rider to every
route of the group without that rider, and only a rider who fits the group's own parent is tried. Nothing is pruned by
distance, since a group can save though none of its parts does.

Groups come as two arrays: a row of trips for each, its driver first and padded with -1, and the metres that it saves.
"""

import time

import numpy as np
import pandas as pd

from ridekit.compare.demand import Demand
from ridekit.compare.insertion import CAR_STOPS, Router, extend
from ridekit.compiled import kernel
from ridekit.optimize.packing import Relaxation

# Limits on work, unlike those on time, give the same plan on every machine.
TRIES_A_DRIVER = 2_000_000
TRIES_A_TRIP = 10_000  # over all drivers, beyond what one may use
GROUPS_A_DRIVER = 400_000
GROUPS_A_TRIP = 150

LIKELY_RIDERS = 16
LIKELY_TRIES = 200
LIKELY_GROUPS = 8
"""For each driver: the riders to consider, the insertions to try, and the groups to keep."""
FIRST_PRICE = 0.3  # of a trip's own length
PRICING_ROUNDS = 3
LEAST_M = 5e-4  # savings count in whole millimetres

Groups = tuple[np.ndarray, np.ndarray]


def all_groups(demand: Demand, deadline: float) -> Groups | None:
    """Every group that a best plan could need, or None if they are too many to list."""
    tries_left = TRIES_A_DRIVER + TRIES_A_TRIP * len(demand)
    groups_left = GROUPS_A_DRIVER + GROUPS_A_TRIP * len(demand)
    found = []
    # The busiest drivers go first, so that a hopeless list fails at once.
    for driver, riders in sorted(enumerate(_riders(demand, demand.pairs)), key=lambda item: -len(item[1])):
        given = min(tries_left, TRIES_A_DRIVER)
        members, saving_m, spare = _list(demand.router, driver, riders, np.empty(0), given)
        found.append((members, saving_m))
        tries_left -= given - spare
        groups_left -= len(saving_m)
        if spare < 0 or groups_left < 0 or time.monotonic() > deadline:
            return None
    return _table(found)


def likely_groups(demand: Demand, deadline: float) -> Groups:
    """Good groups, round by round. A trip that many groups want gets dearer, so the next round looks elsewhere."""
    prices_m = FIRST_PRICE * demand.alone_m
    trips, saving_m = _bargains(demand, prices_m, deadline)
    for _ in range(PRICING_ROUNDS - 1):
        if len(trips) and time.monotonic() < deadline:
            relaxed = Relaxation(trips, np.ceil(1000 * saving_m), 1000 * prices_m)
            relaxed.improve()
            prices_m = relaxed.prices / 1000
            more, more_m = _bargains(demand, prices_m, deadline)
            trips = pd.concat(map(pd.DataFrame, [trips, more])).fillna(-1).to_numpy(np.int32).copy()
            saving_m = np.append(saving_m, more_m)
    return trips, saving_m


def _bargains(demand: Demand, prices_m: np.ndarray, deadline: float) -> Groups:
    """For each driver, a few groups that save much beyond the prices of their riders."""
    pairs = demand.pairs
    margin_m = pairs["saving_m"] - prices_m[pairs["rider"]]
    # Equal riders are taken from the driver's own place in the queue onwards, or everyone would want the same ones.
    onwards = (pairs["rider"] - pairs["driver"]) % len(demand)
    order = np.lexsort((onwards, -margin_m.round(), pairs["driver"]))
    found = [
        _list(demand.router, driver, riders[:LIKELY_RIDERS], prices_m, LIKELY_TRIES * (time.monotonic() < deadline))[:2]
        for driver, riders in enumerate(_riders(demand, pairs.iloc[order[margin_m[order] > 0]]))
    ]
    trips, saving_m = _table(found)
    margin_m = (saving_m - np.append(prices_m, 0)[trips].sum(axis=1)).round()
    ranked = pd.DataFrame({"driver": trips[:, 0], "loss_m": -margin_m}).sort_values(["driver", "loss_m"])
    best = ranked.groupby("driver").head(LIKELY_GROUPS).index
    return trips[best], saving_m[best]


def _riders(demand: Demand, pairs: pd.DataFrame) -> list[np.ndarray]:
    """Those of each trip, from `pairs` in order of driver."""
    return np.split(pairs["rider"].to_numpy(copy=True), pairs["driver"].searchsorted(range(1, len(demand))))


def _table(found: list[Groups]) -> Groups:
    """The groups of several calls of `_list`."""
    members, saving_m = map(np.concatenate, zip(*found))
    sizes = np.diff(np.flatnonzero(members < 0), prepend=-1) - 1
    trips = np.full((len(sizes), sizes.max(initial=1)), -1, np.int32)
    trips[np.arange(trips.shape[1]) < sizes[:, None]] = members[members >= 0]
    return trips, saving_m


@kernel
def _list(
    router: Router, driver: int, riders: np.ndarray, prices_m: np.ndarray, tries: int
) -> tuple[np.ndarray, np.ndarray, int]:
    """The driver's groups that save more than their ancestors, each ended by -1; their savings; and the `tries` left.

    Those are negative if the list was cut short. With `prices_m`, it is a quick list of likely groups: each keeps its
    best route alone, and takes only a rider who adds more than their price to the saving.
    """
    trip, room = router.trips[driver], router.room
    own = np.arange(trip.first, trip.last + 1)
    queue = [([driver], own, len(own), trip.alone_m, 0.0, riders)]
    members, savings = [driver][:0], [0.0][:0]
    used = np.int64(0)
    for group, routes, size, alone_m, most_m, riders in queue:
        fitting = [-1][:0]
        children = []
        for rider in riders:
            start, trip = used, router.trips[rider]
            used, best, longer, metres = extend(router, routes, size, rider, start)
            tries -= len(routes) // size
            if tries < 0 or longer > CAR_STOPS or used + longer > len(room):
                return np.array(members), np.array(savings), -1
            saving_m = alone_m + trip.alone_m - metres
            if used == start or (len(prices_m) and saving_m < most_m + prices_m[rider] + LEAST_M):
                continue
            if saving_m >= most_m + LEAST_M:
                members.extend(group + [rider, -1])
                savings.append(saving_m)
            kept = room[best : best + longer] if len(prices_m) else room[start:used]
            fitting.append(rider)
            children.append((group + [rider], kept, longer, alone_m + trip.alone_m, max(saving_m, most_m)))
        siblings = np.array(fitting)
        for number, child in enumerate(children):
            queue.append(child + (siblings[number + 1 :],))
    return np.array(members), np.array(savings), tries
