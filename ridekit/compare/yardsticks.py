"""The methods that are no paper's, and the two ways of making cars of pairs, on which the papers' adapters build."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ridekit.compare.demand import LEAST_SAVING_M, Car, Demand
from ridekit.optimize import greedy_packing, max_weight_matching

Preference = Callable[[int, Car], float]
"""How much a rider likes a route with them in it. At 0 they decline."""


def take_pairs(demand: Demand, pairs: pd.DataFrame) -> list[Car]:
    """The cars of `pairs` taken in their order, passing over those in which a trip is taken already."""
    groups = pairs[["driver", "rider"]].to_numpy()
    return list(map(demand.car, groups[greedy_packing(groups)]))


def in_turn(
    demand: Demand, pairs: pd.DataFrame, cars: Sequence[Car] = (), prefers: Preference | None = None
) -> list[Car]:
    """The shared cars after each trip outside `cars` has joined that of one of its drivers in `pairs`, if it saves.

    Trips choose in order of departure, by the distance saved unless `prefers` says otherwise.
    """
    routes, length_m = demand.routes_alone(), demand.alone_m.copy()
    rides = np.zeros(len(demand), bool)
    shared = {}

    def book(car: Car) -> None:
        trips = demand.trip[car]
        driver = trips[0]
        rides[trips] = trips != driver
        routes[driver, : len(car)] = shared[driver] = car
        length_m[driver] = demand.length_m(car)

    def joined(driver: int, rider: int) -> Car:
        return demand.route(shared.get(driver) or demand.alone(driver), [rider])

    for car in cars:
        book(car)
    all_drivers = pairs["driver"].to_numpy()
    for rider, rows in sorted(pairs.groupby("rider").indices.items()):
        if rides[rider] or rider in shared:
            continue
        drivers = all_drivers[rows]
        drivers = drivers[~rides[drivers]]
        saving_m = (length_m[drivers] + demand.alone_m[rider] - demand.joined_m(routes, drivers, rider)).round(3)
        saves = saving_m >= LEAST_SAVING_M
        drivers = drivers[saves]
        liking = [prefers(rider, joined(driver, rider)) for driver in drivers] if prefers else saving_m[saves]
        if any(liking):
            book(joined(drivers[np.argmax(liking)], rider))
    return sorted(shared.values())


def first_come(demand: Demand, prefers: Preference | None = None) -> list[Car]:
    """The plainest rule for requests as they come: join the earlier car in which you save most, or else drive."""
    return in_turn(demand, demand.pairs.query("driver < rider"), prefers=prefers)


def best_pairs(demand: Demand) -> list[Car]:
    """The pairing that saves the most distance."""
    pairs = demand.saving_pairs
    savings_mm = np.rint(1000 * pairs["saving_m"].to_numpy())
    return matched(demand, max_weight_matching(len(demand), pairs["driver"], pairs["rider"], savings_mm))


def matched(demand: Demand, mate: np.ndarray) -> list[Car]:
    """The cars of trips and their mates. Where either could drive, the one who saves more does."""
    pairs = demand.pairs[mate[demand.pairs["driver"]] == demand.pairs["rider"]]
    return take_pairs(demand, pairs.round(3).sort_values("saving_m", ascending=False, kind="stable"))


def random_pairs(demand: Demand, seed: int) -> list[Car]:
    """The floor: pairs that keep the limits and save distance, taken in random order."""
    pairs = demand.saving_pairs
    return take_pairs(demand, pairs.iloc[np.random.default_rng(seed).permutation(len(pairs))])
