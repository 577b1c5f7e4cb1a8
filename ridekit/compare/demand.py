"""The trips as the methods see them: stops with windows, the pairs that fit, and the best route of any group."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
import pandas as pd

from ridekit.city import Network, RoadNetwork, Trips, lonlat
from ridekit.compare.insertion import CAR_STOPS, Router, extend, try_pairs
from ridekit.compare.timetable import GIVEN, VISIT, Memo, drive
from ridekit.plans import Terms, wanted_stops

MAX_STOPS = 8  # two such trips can be merged in 3,003 orders, and each is tried
ROOM = 4_000_000  # stops, over all the routes that are held at once
LEAST_SAVING_M = 1  # less is rounding
DRIVERS_A_CALL = 30  # a call of a kernel costs as much as hundreds of pairs

Car = list[int]
"""A car's route, as numbers of `Demand.rows`. It starts and ends with its driver's own trip."""


class Demand:
    """Trips numbered in order of departure. Their `rows` are those of `wanted_stops`, with each stop's window."""

    def __init__(self, rows: pd.DataFrame, network: Network, terms: Terms, epoch: pd.Timestamp) -> None:
        self.network, self.terms, self.epoch = network, terms, epoch
        self.first, self.last = np.flatnonzero(rows["boards"]), np.flatnonzero(rows["alights"])
        self.trip = rows["boards"].to_numpy().cumsum() - 1
        self.rows = rows.assign(first=self.first[self.trip], last=self.last[self.trip]).reset_index(drop=True)
        self.trips = self.rows.iloc[self.last].reset_index(drop=True)
        """A row a trip: its last stop."""
        self.leaves_s, self.alone_m = np.array(self.trips[["leaves_s", "alone_m"]]).T
        self.stops = network.snap(lonlat(rows))
        self.memo = Memo.of(network.lookup(self.stops))
        self.visits = np.zeros(len(rows), VISIT)
        for name in GIVEN:
            self.visits[name] = self.rows[name]

    @classmethod
    def of(cls, trips: pd.DataFrame, network: Network, terms: Terms, other_modes: bool = False) -> Self:
        rows, _, epoch = wanted_stops(trips, network, terms)
        checked = Trips(trips)
        checked.refuse(checked.sizes > MAX_STOPS, f"has more than {MAX_STOPS} stops. Split it, or leave it out")
        # Of trips that leave together, drivers sort first and riders last, so a rider who asks finds them there.
        rows = rows.sort_values(["leaves_s", "role", "number"], kind="stable")
        rows["spare_seats"] = rows["capacity"] - rows["party"]
        rows["may_drive"] = (rows["role"] != "rider") & (rows["spare_seats"] > 0)
        rows["may_ride"] = (rows["role"] != "driver") & (rows["by_car"] | other_modes)

        rows["opens_s"] = rows["earliest_s"].mask(rows["boards"], rows["leaves_s"])
        left_by_s = np.minimum(rows["latest_s"], rows["leaves_s"] + rows["max_wait_s"]).where(rows["boards"]).ffill()
        closes_s = np.minimum(rows["latest_s"], left_by_s + rows["max_ride_s"]).mask(rows["boards"], left_by_s)
        next_trip_s = rows[rows["alights"]].groupby("person")["leaves_s"].shift(-1).reindex(rows.index)
        rows["closes_s"] = np.fmin(closes_s, np.maximum(next_trip_s, rows["alone_at_s"]))
        # The checker would let the person's next trip wait, or a trip leave before it must. The methods do neither.
        rows["narrowed"] = (next_trip_s < closes_s) | (rows["opens_s"] > rows["earliest_s"] + 1e-6)
        return cls(rows, network, terms, epoch)

    def __len__(self) -> int:
        return len(self.first)

    def replaced(self, rows: pd.DataFrame) -> "Demand":
        return Demand(rows, self.network, self.terms, self.epoch)

    def alone(self, trip: int) -> Car:
        return list(range(self.first[trip], self.last[trip] + 1))

    def routes_alone(self) -> np.ndarray:
        """A row for each trip, which starts with its own route and has room for a longer one."""
        return self.first[:, None] + np.arange(CAR_STOPS)

    def timestamps(self, seconds: Any) -> pd.DatetimeIndex:
        return self.epoch + pd.to_timedelta(np.rint(1000 * seconds), unit="ms")

    def in_cars(self, cars: list[Car]) -> np.ndarray:
        """Whether each trip is in one of the `cars`."""
        return np.isin(self.first, list(chain(*cars)))

    def length_m(self, car: Car) -> float:
        """Infinite if the car cannot keep the limits."""
        return drive(self.visits, self.memo, np.array(car)) if car else np.inf

    def saving_m(self, car: Car) -> float:
        return self.alone_m[np.unique(self.trip[car])].sum() - self.length_m(car)

    def saved_m(self, cars: list[Car]) -> float:
        return sum(map(self.saving_m, cars))

    @cached_property
    def router(self) -> Router:
        quickest = self.memo
        if isinstance(self.network, RoadNetwork) and self.network.weight == "length":
            quickest = Memo.of(self.network.by_other_weight.lookup(lonlat(self.rows)))
        trips = self.visits[self.last]
        trips["direct_s"] = quickest.legs.pairs(self.first, self.last)[1]
        return Router(self.visits, trips, quickest, self.memo, np.empty(ROOM, int))

    def joined_m(self, routes: np.ndarray, drivers: Any, riders: Any) -> np.ndarray:
        """The metres of each driver's row of `routes` with the rider added. One of the two may be a single trip.

        They are NaN if the rider cannot fit, and infinite if they could only by way of further stops.
        """
        drivers, riders = np.array(np.broadcast_arrays(drivers, riders))
        metres = np.full(len(drivers), np.nan)
        try_pairs(self.router, routes, drivers, riders, metres)
        return metres

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Every `driver` and `rider` who could be in one car, with or without others, in order of driver.

        Their `saving_m` may be negative, and is minus infinity if they keep the limits only by way of other stops.
        """
        routes, riders = self.routes_alone(), np.flatnonzero(self.trips["may_ride"])
        first = self.leaves_s[riders].searchsorted(self.leaves_s - self.trips["max_wait_s"] - 1)
        end = self.leaves_s[riders].searchsorted(self.trips["closes_s"] + 1)
        sizes = np.where(self.trips["may_drive"], end - first, 0).clip(0)
        found = []
        for batch in np.array_split(np.arange(len(self)), len(self) // DRIVERS_A_CALL + 1):
            driver = np.repeat(batch, sizes[batch])
            rider = np.concatenate([riders[first[one] :][: sizes[one]] for one in batch])
            saving_m = self.alone_m[driver] + self.alone_m[rider] - self.joined_m(routes, driver, rider)
            fits = ~np.isnan(saving_m)
            found.append((driver[fits], rider[fits], saving_m[fits]))
        return pd.DataFrame(dict(zip(["driver", "rider", "saving_m"], map(np.concatenate, zip(*found)))))

    @property
    def saving_pairs(self) -> pd.DataFrame:
        return self.pairs[self.pairs["saving_m"] >= LEAST_SAVING_M]

    def route(self, car: Car, riders: Sequence[int]) -> Car:
        """The shortest way to add the riders to a car; empty if none keeps the limits.

        If the possible orders do not all fit in `ROOM`, only the first ones are tried further.
        """
        routes, size, room = np.array(car), len(car), self.router.room
        for rider in riders:
            used, best, size, metres = extend(self.router, routes, size, rider, 0)
            routes = room[:used].copy()
            car = room[best : best + size].tolist() if metres < np.inf else []
        return car

    def car(self, group: Sequence[int]) -> Car:
        """The `route` of a driver and riders."""
        return self.route(self.alone(group[0]), group[1:])

    def plan(self, cars: list[Car]) -> pd.DataFrame:
        """The plan table: the `cars`, and everyone else who has a car alone in it."""
        alone = np.flatnonzero(self.trips["by_car"] & ~self.in_cars(cars)).tolist()
        cars = sorted([*cars, *map(self.alone, alone)])
        for car in cars:
            self.length_m(car)  # leaves the times in `visits`
            home, kerb = self.visits[car[0]], self.visits[car[1]]
            if kerb["first"] != home["first"]:  # a driver who would stand at the first kerb waits at home instead
                home["at_s"] = min(kerb["at_s"] - kerb["leg_s"], home["closes_s"])
        rows = self.rows.iloc[list(chain(*cars))]
        driver = np.array([car[0] for car in cars for _ in car], int)
        return rows.assign(
            vehicle=self.rows["trip_id"].array[driver],
            order=rows.groupby(driver).cumcount(),
            action=np.select([rows["boards"], rows["alights"]], ["board", "alight"], "visit"),
            time=self.timestamps(self.visits["at_s"][rows.index]),
        )[["vehicle", "order", "trip_id", "stop", "action", "lon", "lat", "time"]].reset_index(drop=True)
