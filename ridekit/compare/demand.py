"""The trips as the methods see them: arrays of stops, each with the window that the common limits give it."""

from itertools import chain
from typing import Any, Self

import numpy as np
import pandas as pd

from ridekit.city import Network, Trips, lonlat
from ridekit.compare.kernels.timetable import Rules, fill_timetables
from ridekit.plans import Terms, wanted_stops

MAX_STOPS = 8  # two such trips can be merged in 3,003 orders, and each is tried

Car = list[int]
"""A car's route, as numbers of `Demand.rows`. It starts and ends with its driver's own trip."""


class Demand:
    """Trips numbered in order of departure. Their `rows` are those of `wanted_stops`, with each stop's window."""

    def __init__(self, rows: pd.DataFrame, network: Network, terms: Terms, epoch: pd.Timestamp) -> None:
        self.rows, self.network, self.terms, self.epoch = rows.reset_index(drop=True), network, terms, epoch
        self.stops = network.snap(lonlat(rows))
        self.legs = network.lookup(self.stops)
        self.first, self.last = np.flatnonzero(rows["boards"]), np.flatnonzero(rows["alights"])
        self.trip = rows["boards"].to_numpy().cumsum() - 1
        self.trips = self.rows.iloc[self.last].reset_index(drop=True)
        """A row a trip: its last stop."""
        self.leaves_s, self.alone_m = (self.trips[name].to_numpy(copy=True) for name in ("leaves_s", "alone_m"))
        self.may_drive, self.may_ride = self.trips["may_drive"].to_numpy(), self.trips["may_ride"].to_numpy()
        opens_s, closes_s = (rows[name].to_numpy(copy=True) for name in ("opens_s", "closes_s"))
        people = (self.trips[name].to_numpy(copy=True) for name in ("max_ride_s", "person", "party", "spare_seats"))
        self.rules = Rules(self.trip, opens_s, closes_s, self.first, self.last, *people)

    @classmethod
    def of(cls, trips: pd.DataFrame, network: Network, terms: Terms, *, other_modes: bool = False) -> Self:
        rows, _, epoch = wanted_stops(trips, network, terms)
        checked = Trips.of(trips)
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

    def alone(self, trip: int | np.integer) -> Car:
        return list(range(self.first[trip], self.last[trip] + 1))

    def replaced(self, rows: pd.DataFrame) -> Self:
        return type(self)(rows, self.network, self.terms, self.epoch)

    def timestamps(self, seconds: Any) -> pd.DatetimeIndex:
        return self.epoch + pd.to_timedelta(np.rint(np.multiply(seconds, 1000)).astype(np.int64), unit="ms")

    def in_cars(self, cars: list[Car]) -> np.ndarray:
        """Whether each trip is in one of the `cars`."""
        return np.isin(self.first, list(chain(*cars)))

    def drive(self, cars: list[Car]) -> tuple[np.ndarray, np.ndarray]:
        """The metres that each car drives, or infinity if it cannot keep the limits; and the seconds at all stops."""
        stops = np.fromiter(chain(*cars), np.int64)
        starts = np.cumsum([0, *map(len, cars)])
        leg_m, leg_s = self.legs.pairs(stops, np.roll(stops, -1))
        at_s, metres = np.empty(len(stops)), np.empty(len(cars))
        fill_timetables(self.rules, stops, starts, leg_m, leg_s, at_s, metres)
        return metres, at_s

    def saved_m(self, cars: list[Car]) -> float:
        return float(self.alone_m[self.in_cars(cars)].sum() - self.drive(cars)[0].sum())

    def plan(self, cars: list[Car]) -> pd.DataFrame:
        """The plan table: the `cars`, and everyone else who has a car alone in it."""
        cars = sorted([*cars, *map(self.alone, np.flatnonzero(self.trips["by_car"] & ~self.in_cars(cars)))])
        rows = self.rows.iloc[list(chain(*cars))].reset_index(drop=True)
        driver = np.repeat(np.array([car[0] for car in cars], np.int64), list(map(len, cars)))
        return rows.assign(
            vehicle=self.rows["trip_id"].array[driver],
            order=rows.groupby(driver).cumcount(),
            action=np.select([rows["boards"], rows["alights"]], ["board", "alight"], "visit"),
            time=self.timestamps(self.drive(cars)[1]),
        )[["vehicle", "order", "trip_id", "stop", "action", "lon", "lat", "time"]]
