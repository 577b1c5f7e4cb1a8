"""Candidate cars for the best plan: all that there are, or the likely ones at given prices."""

import time
from typing import NamedTuple

import numpy as np

from ridekit.compare.demand import Car, Demand
from ridekit.compare.kernels.insertion import CAR_STOPS
from ridekit.compare.kernels.listing import GROUP, Found, Tree, list_groups
from ridekit.compare.routing import Routing, unpadded

# Limits on work, unlike those on time, give the same plan on every machine.
TRIES_A_DRIVER = 2_000_000
TRIES_A_TRIP = 10_000  # over all drivers, beyond what one may use
GROUPS_A_DRIVER = 400_000
GROUPS_A_TRIP = 150

LIKELY_RIDERS = 16
LIKELY_TRIES = 200
LIKELY_GROUPS = 8
"""For each driver: the riders to consider, the insertions to try, and the groups to keep."""


class Groups(NamedTuple):
    """A row a group, padded with -1."""

    routes: np.ndarray
    trips: np.ndarray
    saving_m: np.ndarray

    @classmethod
    def of(cls, demand: Demand, routes: np.ndarray, saving_m: np.ndarray) -> "Groups":
        routes = routes[:, : (routes >= 0).any(axis=0).sum()].astype(np.int32)
        boards = (routes >= 0) & (demand.first[demand.trip[routes]] == routes)
        trips = np.full((len(routes), boards.sum(axis=1).max(initial=1)), -1, np.int32)
        trips[np.nonzero(boards)[0], boards.cumsum(axis=1)[boards] - 1] = demand.trip[routes[boards]]
        return cls(routes, trips, saving_m.copy())

    @classmethod
    def joined(cls, parts: list["Groups"]) -> "Groups":
        routes, trips, savings = zip(*parts)
        return cls(_stacked(routes), _stacked(trips), np.concatenate(savings))

    def only(self, rows: np.ndarray) -> "Groups":
        return Groups(*(column[rows] for column in self))

    def cars(self) -> list[Car]:
        return list(map(unpadded, self.routes))


def all_groups(routing: Routing, deadline: float) -> Groups | None:
    """Every group that a best plan could need, or None if they are too many to list."""
    lister = _Lister(routing)
    riders = _by_driver(routing, routing.pairs)
    tries_left = TRIES_A_DRIVER + TRIES_A_TRIP * len(riders)
    groups_left = GROUPS_A_DRIVER + GROUPS_A_TRIP * len(riders)
    # The busiest drivers go first, so that a hopeless list fails at once.
    for driver in np.argsort([-len(some) for some in riders], kind="stable").tolist():
        if len(riders[driver]):
            given = min(tries_left, TRIES_A_DRIVER)
            count, spare = lister.add(driver, riders[driver], np.empty(0), given)
            tries_left -= given - spare
            groups_left -= count
            if spare < 0 or groups_left < 0 or time.monotonic() > deadline:
                return None
    return lister.groups()


def likely_groups(routing: Routing, prices_m: np.ndarray, deadline: float) -> Groups:
    """For each driver, a few groups that save much beyond the prices of their riders."""
    pairs = routing.pairs
    margin_m = pairs["saving_m"] - prices_m[pairs["rider"]]
    pairs = pairs[margin_m > 0]
    # Equal riders are taken from the driver's own place in the queue onwards, or everyone would want the same ones.
    onwards = (pairs["rider"] - pairs["driver"]) % len(prices_m)
    pairs = pairs[np.lexsort((onwards, -margin_m[margin_m > 0].round(), pairs["driver"]))]

    lister = _Lister(routing)
    for driver, riders in enumerate(_by_driver(routing, pairs)):
        if len(riders) and time.monotonic() < deadline:
            lister.add(driver, riders[:LIKELY_RIDERS], prices_m, LIKELY_TRIES)
    groups = lister.groups()
    margin_m = groups.saving_m - np.append(prices_m, 0)[groups.trips].sum(axis=1)
    order = np.lexsort((-margin_m.round(), groups.trips[:, 0]))
    drivers = groups.trips[order, 0]
    rank = np.arange(len(order)) - np.searchsorted(drivers, drivers)
    return groups.only(order[rank < LIKELY_GROUPS])


class _Lister:
    """Collects the groups of one driver after another."""

    def __init__(self, routing: Routing) -> None:
        self._routing = routing
        self._tree = Tree(np.empty(GROUPS_A_DRIVER, GROUP), routing.room)
        self._found = Found(np.empty((2 * GROUPS_A_DRIVER, CAR_STOPS), np.int32), np.empty(2 * GROUPS_A_DRIVER))
        self._count = 0
        self._parts: list[Groups] = []

    def add(self, driver: int, riders: np.ndarray, prices_m: np.ndarray, tries: int) -> tuple[int, int]:
        """How many groups the driver has, and the tries left over."""
        if self._count > GROUPS_A_DRIVER // 10:
            self._store()
        before = self._count
        search = driver, riders, prices_m, tries
        self._count, spare = list_groups(self._routing.router, *search, self._tree, self._found, before)
        return self._count - before, spare

    def groups(self) -> Groups:
        self._store()
        return Groups.joined(self._parts)

    def _store(self) -> None:
        self._parts.append(Groups.of(self._routing.demand, *(column[: self._count] for column in self._found)))
        self._count = 0


def _by_driver(routing: Routing, pairs: np.ndarray) -> list[np.ndarray]:
    starts = np.searchsorted(pairs["driver"], np.arange(1, len(routing.demand)))
    return np.split(pairs["rider"].astype(np.int64), starts)


def _stacked(tables: tuple[np.ndarray, ...]) -> np.ndarray:
    width = max(table.shape[1] for table in tables)
    return np.concatenate(
        [np.pad(table, [(0, 0), (0, width - table.shape[1])], constant_values=-1) for table in tables]
    )
