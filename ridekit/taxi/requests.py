"""Queries (Definition 2), and what comes back from them."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning, InputError
from ridekit.city import check_table, trip_ends
from ridekit.taxi.clock import Clock


class Request(NamedTuple):
    """A seeker's query, prepared by one fleet and of use to that fleet alone."""

    trip_id: Any
    length_m: float
    duration_s: float
    stops: np.ndarray
    query: bytes
    fleet: object

    def __repr__(self) -> str:
        return f"Request({self.trip_id!r}, length_m={self.length_m:.0f}, duration_s={self.duration_s:.0f})"


class Offer(NamedTuple):
    """A shared ride from which everyone gains. The fields are the columns of `Fleet.search`."""

    taxi_id: Any
    saving_low: float
    saving_high: float
    acceptance: float
    saving: float
    seeker_saving: float
    extra_m: float
    wait_s: float
    delay_s: float
    sequence: int


class Candidates(NamedTuple):
    """What a search found for each of some requests, before any ranking."""

    rows: np.ndarray
    """The taxis, by their row in the fleet, one request after another."""
    ends: np.ndarray
    """Where each request's taxis end."""
    examined: np.ndarray
    """How many schedule entries each request read."""

    def of(self, request: int) -> np.ndarray:
        """The taxis of the request at this position."""
        return self.rows[self.ends[request - 1] if request else 0 : self.ends[request]]


def read_demand(trips: pd.DataFrame, clock: Clock) -> tuple[pd.DataFrame, np.ndarray]:
    """One row a trip, and the bounds of its two windows as trip x stop x bound, NaN where none is given."""
    check_table(trips, "trips", also=() if "earliest" in getattr(trips, "columns", ()) else ("time",))
    ends = trip_ends(trips)
    if longer := int((ends["stops"] > 2).sum()):
        message = f"{longer:,} of {len(ends):,} trips have stops on the way. A taxi takes them from first to last."
        warnings.warn(message, DataWarning, stacklevel=3)
    windows = np.full((len(ends), 2, 2), np.nan)
    if "earliest" in trips or "latest" in trips:
        lasts = trip_ends(trips.assign(stop=-trips["stop"].astype(float)))
        for stop, bound in np.ndindex(2, 2):
            if (column := ("earliest", "latest")[bound]) in trips:
                windows[:, stop, bound] = clock.seconds((ends, lasts)[stop][column])
    if "time" in ends:
        windows[:, 0, 0] = np.where(np.isnan(windows[:, 0, 0]), clock.seconds(ends["time"]), windows[:, 0, 0])
    refuse(ends["trip_id"], np.isnan(windows[:, 0, 0]), "has no time. Give its first stop one, or leave the trip out")
    return ends, windows


def counts(ends: pd.DataFrame, column: str, default: Any, least: int) -> np.ndarray:
    """A column of whole numbers, with `default` where it is missing."""
    given = ends[column] if column in ends else pd.Series(np.nan, ends.index)
    values = np.where(given.isna(), default, pd.to_numeric(given, errors="coerce").astype(float))
    valid = (values >= least) & (values <= 1e6) & (values == np.floor(values))
    if not valid.all():
        problem = f"has {column} {given.iloc[np.argmin(valid)]}. Give a whole number of {least} or more"
        refuse(ends["trip_id"], ~valid, problem)
    return values.astype(int)


def refuse(trip_ids: Any, wrong: np.ndarray, problem: str) -> None:
    if wrong.any():
        others = f" So do {wrong.sum() - 1:,} more." if wrong.sum() > 1 else ""
        raise InputError(f"Trip {list(trip_ids)[int(np.argmax(wrong))]!r} {problem}.{others}")
