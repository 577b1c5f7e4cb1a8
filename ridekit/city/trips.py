"""A trips table in the one checked form that every engine reads, so that all give the same errors."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_choice
from ridekit.city.tables import check_table, lonlat


class Trips:
    """Trips numbered by first appearance, each with two stops or more.

    An optional column is checked when it is asked for, so an engine refuses nothing that it does not read.

    Attributes
    ----------
    table, trip, points
        A row a stop, trip after trip, each in the order of its visits; each row's trip; and its (lon, lat).
    first, last, sizes
        For each trip, the rows of its two ends, and how many stops it has.
    starts, ids
        A row a trip: its first stop, which holds what is true of the whole trip; and its `trip_id`.
    """

    def __init__(self, trips: pd.DataFrame) -> None:
        check_table(trips, "trips")
        trip = pd.factorize(trips["trip_id"])[0]
        if unnamed := (trip < 0).sum():
            raise InputError(f"{unnamed:,} rows of trips have no trip_id. Fill it in, or drop them.")
        stop = pd.to_numeric(trips["stop"], errors="coerce").to_numpy(float)
        if names := trips["stop"][np.isnan(stop)].tolist():
            raise InputError(f"stop holds {names[0]!r}. Number each trip's stops in the order of their visit.")
        again = trips[pd.MultiIndex.from_arrays([trip, stop]).duplicated(keep=False)]
        if len(again):
            name, number = again[["trip_id", "stop"]].to_numpy(object)[0]
            raise InputError(f"Trip {name!r} has stop {number} twice. Give each stop its own number.")
        order = np.lexsort((stop, trip))
        self.table = trips.iloc[order].reset_index(drop=True)
        self.trip = trip[order]
        self.points = lonlat(self.table)
        self.sizes = np.bincount(trip)
        self.last = np.cumsum(self.sizes) - 1
        self.first = self.last - self.sizes + 1
        self.starts = self.table.iloc[self.first].reset_index(drop=True)
        self.ids = self.starts["trip_id"].tolist()
        self.refuse(self.sizes < 2, "has one stop. A trip needs an origin and a destination: add one, or drop it")

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def role(self) -> np.ndarray:
        """Of each trip: driver, rider or, by default, either."""
        roles = self._of_trips("role").astype(object).fillna("either")
        for role in roles.unique():
            check_choice("role", role, ["driver", "rider", "either"])
        return roles.to_numpy()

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
        return self._numbers(column, default, 0, np.inf, whole=False)

    def party_size(self, *, least: int = 1) -> np.ndarray:
        """How many people make each trip; one by default."""
        return self._numbers("party_size", 1, least)

    def seats(self, default: Any) -> np.ndarray:
        """The `seats` of each trip's car. The `default` is one number, or one for each trip."""
        return self._numbers("seats", default, 0)

    def given_times(self) -> dict[str, pd.Series]:
        """Those of `time`, `earliest` and `latest` that hold anything, as timestamps in step with `table`."""
        times = dict(self.table.filter(["time", "earliest", "latest"]).dropna(axis=1, how="all"))
        for name, values in times.items():
            if values.dtype.kind != "M":
                raise InputError(
                    f"{name} holds {values.dropna().tolist()[0]!r}, which is no timestamp. "
                    "Pass the table through rk.read_trips, or the column through pandas.to_datetime."
                )
        if len({values.dt.tz is None for values in times.values()}) > 1:
            raise InputError(f"Of {', '.join(times)}, only some have a time zone. Give one to all of them, or to none.")
        if "earliest" in times and "latest" in times:
            closed = np.bincount(self.trip, times["earliest"] > times["latest"]) > 0
            self.refuse(
                closed, "has a window that closes before it opens. Swap earliest and latest, or leave one empty"
            )
        return times

    def check_departures(self, *columns: str) -> None:
        """Refuse trips whose first stop has a value in none of these columns."""
        untimed = self.starts.filter(columns).isna().to_numpy(bool).all(axis=1)
        self.refuse(untimed, "has no time on its first stop. Give its wanted departure, or leave it out")

    def refuse(self, wrong: np.ndarray, problem: str) -> None:
        """If any trip is `wrong`, name the first in an error, and count the others."""
        if wrong.any():
            others = f" The same holds for {wrong.sum() - 1:,} more." if wrong.sum() > 1 else ""
            raise InputError(f"Trip {self.ids[np.argmax(wrong)]!r} {problem}.{others}")

    def _of_trips(self, column: str) -> pd.Series:
        return self.starts.reindex(columns=[column])[column]

    def _numbers(self, column: str, default: Any, least: int, most: float = 1e6, *, whole: bool = True) -> np.ndarray:
        given = self._of_trips(column)
        numbers = np.where(given.isna(), default, pd.to_numeric(given, errors="coerce").astype(float))
        wrong = numbers != np.clip(np.floor(numbers) if whole else numbers, least, most)
        if values := given[wrong].tolist():
            kind = "whole number" if whole else "number"
            self.refuse(wrong, f"has {column} {values[0]!r}. Give a {kind} from {least} to {most:,.0f}")
        return numbers.astype(int) if whole else numbers


def is_by_car(modes: pd.Series) -> np.ndarray:
    """Which of the readers' modes put a car on the road. One that is not known does."""
    return modes.astype("string").fillna("car").str.casefold().eq("car").to_numpy(bool)


def trip_ends(trips: pd.DataFrame) -> pd.DataFrame:
    """One row a trip, in order of first appearance: its first stop's columns, with the points of both its ends.

    The points are `origin_lon`, `origin_lat`, `destination_lon` and `destination_lat`; `stops` counts all its stops.
    """
    checked = Trips(trips)
    ends = checked.starts.drop(columns="stop").rename(columns={"lon": "origin_lon", "lat": "origin_lat"})
    lon, lat = checked.points[checked.last].T
    return ends.assign(destination_lon=lon, destination_lat=lat, stops=checked.sizes)
