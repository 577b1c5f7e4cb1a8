"""The trips as the methods see them: arrays of stops, each with the window that the common limits give it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ridekit.city import Network, Stops, lonlat
from ridekit.compare.inputs import Limits
from ridekit.compare.remembering import remembering

ROUNDING_S = 0.02  # the packages round their legs, and must not find a lone driver late

Car = list[int]
"""A car's route, as rows of `Demand.stops`. It starts and ends with its driver's own trip."""


@dataclass(frozen=True)
class Demand:
    """Trips are numbered in order of departure, and times are seconds since `epoch`."""

    network: Network
    limits: Limits
    epoch: pd.Timestamp

    table: pd.DataFrame
    """A row a stop, trip after trip. The arrays up to `first` are in step with it."""
    stops: Stops
    trip: np.ndarray
    opens_s: np.ndarray
    closes_s: np.ndarray
    alone_at_s: np.ndarray
    """When the stop is reached without sharing."""
    leg_s: np.ndarray
    """The drive to it from its trip's previous stop."""

    first: np.ndarray
    """The row of each trip's origin. The arrays from here on hold a value a trip."""
    last: np.ndarray
    alone_m: np.ndarray
    max_ride_s: np.ndarray
    person: np.ndarray
    party: np.ndarray
    spare_seats: np.ndarray
    role: np.ndarray

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def leaves_s(self) -> np.ndarray:
        return self.alone_at_s[self.first]

    @cached_property
    def alone_s(self) -> np.ndarray:
        return self.alone_at_s[self.last] - self.leaves_s

    @cached_property
    def may_drive(self) -> np.ndarray:
        return (self.role != "rider") & (self.spare_seats > 0)

    @cached_property
    def may_ride(self) -> np.ndarray:
        return self.role != "driver"

    def alone(self, trip: int) -> Car:
        return list(range(self.first[trip], self.last[trip] + 1))

    def timestamps(self, seconds: Any) -> pd.DatetimeIndex:
        return self.epoch + pd.to_timedelta(np.rint(np.multiply(seconds, 1000)).astype(np.int64), unit="ms")

    def with_windows(self, rows: np.ndarray, closes_s: np.ndarray) -> pd.DataFrame:
        """Some stops as a trips table for a paper's package, with trip numbers for ids and rows for stop numbers."""
        trip, (lon, lat) = self.trip[rows], self.stops.points[rows].T
        earliest = self.timestamps(np.maximum(self.opens_s[rows], self.leaves_s[trip]))
        latest = self.timestamps(closes_s[rows] + ROUNDING_S)
        people = {"party_size": self.party[trip], "seats": self.spare_seats[trip], "role": self.role[trip]}
        return pd.DataFrame(
            {"trip_id": trip, "stop": rows, "lon": lon, "lat": lat, "earliest": earliest, "latest": latest, **people}
        )

    def moved_to(self, points: np.ndarray) -> "Demand":
        """The same trips and limits, with every stop at the given point."""
        stops, table = self.network.snap(points), self.table.assign(lon=points[:, 0], lat=points[:, 1])
        alone_m, alone_at_s, leg_s = _drive_alone(self.network, stops, self.first, self.last, self.opens_s)
        return replace(self, table=table, stops=stops, alone_m=alone_m, alone_at_s=alone_at_s, leg_s=leg_s)


def prepare(trips: pd.DataFrame, network: Network, limits: Limits) -> Demand:
    """Snap and time a table that `check_trips` has passed."""
    table = _in_order_of_departure(trips)
    trip = pd.factorize(table["trip_id"])[0]
    first = np.flatnonzero(np.diff(trip, prepend=-1))
    last = np.append(first[1:], len(table)) - 1
    stops, epoch = network.snap(lonlat(table)), table["time"].iloc[first].min()
    network = remembering(network)

    def seconds(column: str, missing: float) -> np.ndarray:
        if column not in table or table[column].isna().all():
            return np.full(len(table), missing)
        return (table[column] - epoch).dt.total_seconds().fillna(missing).to_numpy(copy=True)

    def of_trip(column: str, missing: Any) -> np.ndarray:
        values = table.reindex(columns=[column])[column].iloc[first].astype(object)
        return values.where(values.notna(), missing).to_numpy()

    opens_s = seconds("earliest", -np.inf)
    opens_s[first] = np.maximum(opens_s, seconds("time", -np.inf))[first]
    alone_m, alone_at_s, leg_s = _drive_alone(network, stops, first, last, opens_s)
    max_ride_s = (1 + limits.max_detour) * (alone_at_s[last] - alone_at_s[first])
    closes_s = np.maximum(seconds("latest", np.inf), alone_at_s)
    named = pd.factorize(of_trip("person_id", np.nan))[0]
    person = np.where(named < 0, -1 - np.arange(len(first)), named)
    next_trip_s = pd.Series(opens_s[first]).groupby(person).shift(-1, fill_value=np.inf).to_numpy()
    closes_s[last] = np.minimum(closes_s[last], np.maximum(next_trip_s, alone_at_s[last]))
    closes_s[first] = np.minimum(closes_s[first], opens_s[first] + limits.max_wait_s)
    closes_s = np.minimum(closes_s, (closes_s[first] + max_ride_s)[trip])

    party, role, spare = of_trip("party_size", 1).astype(np.int64), of_trip("role", "either"), of_trip("seats", -1)
    spare = np.where(spare < 0, np.maximum(limits.seats - party, 0), spare).astype(np.int64)
    of_stops = table, stops, trip, opens_s, closes_s, alone_at_s, leg_s
    of_trips = first, last, alone_m, max_ride_s, person, party, spare, role
    return Demand(network, limits, epoch, *of_stops, *of_trips)


def _in_order_of_departure(trips: pd.DataFrame) -> pd.DataFrame:
    table = trips.assign(_trip=pd.factorize(trips["trip_id"])[0]).sort_values(["_trip", "stop"], ignore_index=True)
    starts = table[[name for name in ("time", "earliest") if name in table and table[name].notna().any()]]
    leaves = starts[~table["_trip"].duplicated()].max(axis=1).reset_index(drop=True)
    rank = leaves.rank(method="first").to_numpy()[table["_trip"]]
    return table.iloc[np.argsort(rank, kind="stable")].drop(columns="_trip").reset_index(drop=True)


def _drive_alone(
    network: Network, stops: Stops, first: np.ndarray, last: np.ndarray, opens_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    metres, at_s, leg_s = np.zeros(len(first)), opens_s.copy(), np.zeros(len(stops))
    for step in range(1, (last - first).max() + 1):
        going = first + step <= last
        rows = first[going] + step
        leg_m, leg_s[rows] = network.legs(stops[rows - 1], stops[rows])
        metres[going] += leg_m
        at_s[rows] = np.maximum(at_s[rows - 1] + leg_s[rows], opens_s[rows])
    return metres, at_s, leg_s
