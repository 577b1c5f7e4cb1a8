"""Putting trips into cars: the pairs that fit, the best route of a group, and riders who join a car in turn."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from ridekit.city import RoadNetwork, lonlat
from ridekit.compare.demand import Car, Demand
from ridekit.compare.kernels.insertion import CAR_STOPS, Memo, Router, Scratch, route_group
from ridekit.compare.kernels.pairs import PAIR, fill_pairs, join
from ridekit.compare.kernels.timetable import Rules
from ridekit.optimize import greedy_packing

ROOM = 4_000_000  # stops, over all the routes that are held at once
BLOCK = 256  # drivers whose pairs are found at once
LEAST_SAVING_M = 1  # less is rounding

Preference = Callable[[int, Car], float]
"""How much a rider likes a route with them in it. At 0 or less they decline."""


class Routing:
    """What the kernels need to put a demand's trips into cars."""

    def __init__(self, demand: Demand) -> None:
        self.demand = demand
        self.room = np.empty(ROOM, np.int64)
        quickest = driven = Memo.of(demand.legs)
        if isinstance(demand.network, RoadNetwork) and demand.network.weight == "length":
            quickest = Memo.of(_by_time(demand.network).lookup(lonlat(demand.rows)))
        self.router = Router(demand.rules, demand.alone_m, quickest, driven, quickest is driven, Scratch.new())

    @cached_property
    def pairs(self) -> np.ndarray:
        """Every `driver` and `rider` who could be in one car, with or without others, in order of driver.

        Their `saving_m` may be negative, and is minus infinity if they keep the limits only by way of other stops.
        """
        demand = self.demand
        drivers = np.flatnonzero(demand.may_drive)
        first = np.searchsorted(demand.leaves_s, demand.leaves_s[drivers] - demand.trips["max_wait_s"].max() - 1)
        end = np.searchsorted(demand.leaves_s, demand.rules.closes_s[demand.last[drivers]] + 1)
        spans = np.column_stack([drivers, first, end])
        ride_s = np.where(demand.may_ride, self.router.quickest.legs.pairs(demand.first, demand.last)[1], np.nan)
        found = [np.empty(0, PAIR)]
        for start in range(0, len(spans), BLOCK):
            block = spans[start : start + BLOCK]
            pairs = np.empty((block[:, 2] - block[:, 1]).sum(), PAIR)
            found.append(pairs[: fill_pairs(self.router, block, ride_s, self.room, pairs)].copy())
        return np.concatenate(found)

    @cached_property
    def saving_pairs(self) -> np.ndarray:
        return self.pairs[self.pairs["saving_m"] >= LEAST_SAVING_M]

    def route(self, group: Sequence[int], rules: Rules | None = None) -> tuple[Car, float]:
        """The shortest route of a driver and riders, and the metres saved; minus infinity if none keeps the limits."""
        router = self.router if rules is None else self.router._replace(rules=rules)
        trips = np.array(group, np.int64)
        size, metres = route_group(router, trips, self.room)
        return self.room[:size].tolist(), float(self.demand.alone_m[trips].sum() - metres)

    def take_pairs(self, pairs: np.ndarray) -> list[Car]:
        """The cars of `pairs` taken in their order, passing over those in which a trip is taken already."""
        groups = np.column_stack([pairs["driver"], pairs["rider"]])
        return [self.route(pair)[0] for pair in groups[greedy_packing(groups)]]

    def in_turn(self, pairs: np.ndarray, cars: Sequence[Car] = (), prefers: Preference | None = None) -> list[Car]:
        """The shared cars after each trip outside `cars` has joined that of one of its drivers in `pairs`, if it saves.

        Trips choose in order of departure, by the distance saved unless `prefers` says otherwise.
        """
        demand = self.demand
        routes = demand.first[:, None] + np.arange(CAR_STOPS)
        routes[routes > demand.last[:, None]] = -1
        length_m = demand.alone_m.copy()
        lone, rides = np.ones(len(demand), bool), np.zeros(len(demand), bool)

        def book(car: Car, metres: float) -> None:
            trips = demand.trip[car]
            lone[trips] = False
            rides[trips] = trips != trips[0]
            routes[trips[0], : len(car)] = car
            length_m[trips[0]] = metres

        for car, metres in zip(cars, demand.drive(list(cars))[0]):
            book(car, metres)
        for rider, rows in sorted(pd.Series(pairs["rider"]).groupby(pairs["rider"]).indices.items()):
            drivers = pairs["driver"][rows]
            drivers = drivers[lone[rider] & ~rides[drivers]]
            if len(drivers):
                joined, metres = routes[drivers], np.empty(len(drivers))
                join(self.router, joined, int(rider), self.room, metres)
                saving_m = (length_m[drivers] + demand.alone_m[rider] - metres).round(3)
                liking = np.where(saving_m >= LEAST_SAVING_M, saving_m, 0)
                if prefers:
                    liking[liking > 0] = [prefers(rider, unpadded(route)) for route in joined[liking > 0]]
                best = liking.argmax()
                if liking[best] > 0:
                    book(unpadded(joined[best]), metres[best])
        return [unpadded(route) for route in routes[~lone & ~rides]]


def unpadded(route: np.ndarray) -> Car:
    return route[route >= 0].tolist()


@lru_cache(maxsize=1)
def _by_time(roads: RoadNetwork) -> RoadNetwork:
    """The same streets with their quickest paths, which no chain of shortest ones beats on time."""
    arcs = roads.node_points, roads.tail, roads.head
    return RoadNetwork(*arcs, length_m=roads.length_m, time_s=roads.time_s, weight="time", max_snap_m=np.inf)
