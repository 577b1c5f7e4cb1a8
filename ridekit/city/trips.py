"""A trips table in the one checked form that every engine reads, so that all give the same errors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_choice
from ridekit.city.tables import check_table, lonlat

ROLES = ["driver", "rider", "either"]
TIMES = ["time", "earliest", "latest"]
MOST_PEOPLE = 1_000_000


@dataclass(frozen=True)
class Trips:
    """Trips numbered by first appearance, each with two stops or more.

    An optional column is checked when it is asked for, so an engine refuses nothing that it does not read.
    """

    table: pd.DataFrame
    """A row a stop: trip after trip, each in the order of its visits."""
    trip: np.ndarray
    """The trip of each row."""
    first: np.ndarray
    """The row of each trip's origin."""
    last: np.ndarray

    @classmethod
    def of(cls, trips: pd.DataFrame) -> "Trips":
        check_table(trips, "trips")
        for column in "trip_id", "stop":
            if missing := trips[column].isna().sum():
                raise InputError(f"{missing:,} rows of trips have no {column}. Fill it in, or drop them.")
        stop = pd.to_numeric(trips["stop"], errors="coerce").to_numpy(float)
        if np.isnan(stop).any():
            name = trips["stop"].tolist()[np.argmax(np.isnan(stop))]
            raise InputError(f"stop holds {name!r}. Number each trip's stops in the order of their visit.")

        trip = pd.factorize(trips["trip_id"])[0]
        order = np.lexsort((stop, trip))
        sizes = np.bincount(trip)
        last = np.cumsum(sizes) - 1
        checked = cls(trips.iloc[order].reset_index(drop=True), trip[order], last - sizes + 1, last)
        again = np.flatnonzero((np.diff(checked.trip) == 0) & (np.diff(stop[order]) == 0))
        if len(again):
            problem = f"has stop {checked.table['stop'][again[0]]} twice, so its order is open"
            checked.refuse(checked._holding(again), f"{problem}. Give each stop its own number")
        checked.refuse(sizes < 2, "has one stop. A trip needs an origin and a destination: add one, or drop it")
        return checked

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def starts(self) -> pd.DataFrame:
        """A row a trip: its first stop, which holds what is true of the whole trip."""
        return self.table.iloc[self.first].reset_index(drop=True)

    @cached_property
    def ids(self) -> list[Any]:
        return self.starts["trip_id"].tolist()

    @cached_property
    def points(self) -> np.ndarray:
        """The (lon, lat) of each row."""
        return lonlat(self.table)

    @property
    def sizes(self) -> np.ndarray:
        """How many stops each trip has."""
        return self.last - self.first + 1

    @cached_property
    def role(self) -> np.ndarray:
        """Of each trip: driver, rider or, by default, either."""
        given = self._of_trips("role").astype(object)
        for role in given.dropna().unique():
            check_choice("role", role, ROLES)
        return np.where(given.isna(), "either", given)

    @cached_property
    def person(self) -> np.ndarray:
        """A number for whoever makes each trip. A trip with no `person_id` gets a negative one of its own."""
        named = pd.factorize(self._of_trips("person_id"))[0]
        return np.where(named < 0, -1 - np.arange(len(self)), named)

    @cached_property
    def by_car(self) -> np.ndarray:
        """Whether each trip is driven by car today. One with no `mode` is."""
        return is_by_car(self._of_trips("mode"))

    def own_limit(self, column: str, default: Any) -> np.ndarray:
        """Each trip's own `max_ride_s` or `max_detour`. The `default` is one number, or one for each trip."""
        given = self._of_trips(column)
        limits = np.where(given.isna(), default, pd.to_numeric(given, errors="coerce").astype(float))
        self.refuse(~(limits >= 0), f"has a {column} that is no limit. Give a number of 0 or more, or leave it empty")
        return limits

    def party_size(self, *, least: int = 1) -> np.ndarray:
        """How many people make each trip; one by default."""
        return self._head_counts("party_size", 1, least)

    def seats(self, default: Any, *, least: int = 0) -> np.ndarray:
        """The `seats` of each trip's car. The `default` is one number, or one for each trip."""
        return self._head_counts("seats", default, least)

    def given_times(self) -> dict[str, pd.Series]:
        """Those of `time`, `earliest` and `latest` that hold anything, as timestamps in step with `table`."""
        times = {name: self.table[name] for name in TIMES if name in self.table and self.table[name].notna().any()}
        for name, values in times.items():
            if not pd.api.types.is_datetime64_any_dtype(values):
                raise InputError(
                    f"{name} holds {values.dropna().tolist()[0]!r}, which is no timestamp. "
                    "Pass the table through rk.read_trips, or the column through pandas.to_datetime."
                )
        if len({values.dt.tz is None for values in times.values()}) > 1:
            raise InputError(f"Of {', '.join(times)}, only some have a time zone. Give one to all of them, or to none.")
        if "earliest" in times and "latest" in times:
            self.check_windows(times["earliest"], times["latest"])
        return times

    def check_columns(self) -> None:
        """Check every optional column at once, for an engine that will read them all."""
        self.given_times()
        self.party_size()
        self.seats(0)
        _ = self.role

    def check_windows(self, opens: Any, closes: Any) -> None:
        """Refuse windows, one a row and in any unit, that end before they begin."""
        problem = "has a window that closes before it opens. Swap earliest and latest, or leave one empty"
        self.refuse(self._holding(np.flatnonzero(opens > closes)), problem)

    def check_departures(self, *columns: str) -> None:
        """Refuse trips whose first stop has a value in none of these columns."""
        untimed = self.starts.reindex(columns=list(columns)).isna().all(axis=1).to_numpy()
        self.refuse(untimed, "has no time on its first stop. Give its wanted departure, or leave it out")

    def refuse(self, wrong: np.ndarray, problem: str) -> None:
        """If any trip is `wrong`, name the first in an error, and count the others."""
        if wrong.any():
            others = f" The same holds for {wrong.sum() - 1:,} more." if wrong.sum() > 1 else ""
            raise InputError(f"Trip {self.ids[np.argmax(wrong)]!r} {problem}.{others}")

    def _holding(self, rows: np.ndarray) -> np.ndarray:
        return np.isin(np.arange(len(self)), self.trip[rows])

    def _of_trips(self, column: str) -> pd.Series:
        return self.starts.reindex(columns=[column])[column]

    def _head_counts(self, column: str, default: Any, least: int) -> np.ndarray:
        given = self._of_trips(column)
        counts = np.where(given.isna(), default, pd.to_numeric(given, errors="coerce").astype(float))
        valid = (counts >= least) & (counts <= MOST_PEOPLE) & (counts == np.floor(counts))
        if not valid.all():
            value = given.tolist()[np.argmin(valid)]
            self.refuse(~valid, f"has {column} {value!r}. Give a whole number from {least} to {MOST_PEOPLE:,}")
        return counts.astype(np.int64)


def is_by_car(modes: pd.Series) -> np.ndarray:
    """Which of the readers' modes put a car on the road. One that is not known does."""
    return modes.astype("string").fillna("car").str.casefold().eq("car").to_numpy(bool)


def trip_ends(trips: pd.DataFrame) -> pd.DataFrame:
    """One row a trip, in order of first appearance: its first stop's columns, with the points of both its ends.

    The points are `origin_lon`, `origin_lat`, `destination_lon` and `destination_lat`; `stops` counts all its stops.
    """
    checked = Trips.of(trips)
    ends = checked.starts.drop(columns="stop").rename(columns={"lon": "origin_lon", "lat": "origin_lat"})
    lon, lat = checked.points[checked.last].T
    return ends.assign(destination_lon=lon, destination_lat=lat, stops=checked.sizes)
