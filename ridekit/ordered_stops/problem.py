"""A trips table and its limits, as the whole-number arrays that the compiled search reads."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_choice, check_range

FAR: Any = np.int64(1 << 60)
"""No limit, or no route. A few add without overflow. For a Python int, numba would compile each callee again."""
ROLES = ["driver", "rider", "either"]


@dataclass(frozen=True)
class Limits:
    """What travellers accept; see `Paths`."""

    seats: int
    max_detour: float | None
    max_rider_detour: float | None
    max_wait_s: float | None
    max_delay_s: float | None

    def __post_init__(self) -> None:
        check_range("seats", self.seats, 0, 1000, whole=True)
        for name in "max_detour", "max_rider_detour", "max_wait_s", "max_delay_s":
            if getattr(self, name) is not None:
                check_range(name, getattr(self, name), 0)


class Problem(NamedTuple):
    """Trips are numbered by first appearance, and trip `t` owns the stops ``first[t]:first[t + 1]``."""

    first: np.ndarray
    earliest: np.ndarray
    """For each stop, in milliseconds; so is `latest`."""
    latest: np.ndarray
    own: np.ndarray
    """For each trip, its millimetres alone."""
    shortest_ride: np.ndarray
    """No route through its stops is shorter."""
    longest_drive: np.ndarray
    longest_ride: np.ndarray
    last_call: np.ndarray
    """A driver takes nobody who sets out after this."""
    party: np.ndarray
    seats: np.ndarray
    drives: np.ndarray
    rides: np.ndarray
    ends: np.ndarray
    """Each trip's first and last stop in space, scaled so that no leg is shorter than the distance between two."""


def sort_stops(trips: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """The stops trip by trip in their order, and the row at which each trip starts."""
    for column in "trip_id", "stop":
        if trips[column].isna().any():
            raise InputError(
                f"{trips[column].isna().sum():,} rows of trips have no {column}. Fill it in, or drop them."
            )
    if len(trips) and not pd.api.types.is_numeric_dtype(trips["stop"]):
        raise InputError(f"stop holds {trips['stop'].iloc[0]!r}. Number each trip's stops in the order of their visit.")
    repeated = trips.loc[trips.duplicated(["trip_id", "stop"]), ["trip_id", "stop"]].astype(object)
    if len(repeated):
        trip, stop = repeated.iloc[0]
        raise InputError(f"Trip {trip!r} has stop {stop} twice, so its order is open. Give each stop its own number.")
    number, ids = pd.factorize(trips["trip_id"])
    counts = np.bincount(number)
    if (counts < 2).any():
        lone = ids.tolist()[int(np.argmin(counts))]
        raise InputError(f"Trip {lone!r} has one stop. A trip needs an origin and a destination: add one, or drop it.")
    ordered = trips.iloc[np.lexsort((trips["stop"].to_numpy(), number))].reset_index(drop=True)
    return ordered, np.concatenate([[0], np.cumsum(counts)])


def head_counts(starts: pd.DataFrame, column: str, default: int) -> np.ndarray:
    """A column of whole numbers from each trip's first stop, with `default` where it is missing."""
    given = starts[column] if column in starts else pd.Series(default, starts.index)
    values = pd.to_numeric(given, errors="coerce").astype(float).where(given.notna(), default).to_numpy()
    valid = (values >= 0) & (values <= 1000) & (values == np.floor(values))
    if not valid.all():
        row = int(np.argmin(valid))
        check_range(f"{column} of trip {starts['trip_id'].tolist()[row]!r}", given.tolist()[row], 0, 1000, whole=True)
    return values.astype(np.int64)


def roles(starts: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Who may drive, and who may ride."""
    role = starts["role"].astype(object).fillna("either") if "role" in starts else pd.Series("either", starts.index)
    for value in role.unique():
        check_choice("role", value, ROLES)
    return np.array(role != "rider"), np.array(role != "driver")


def longest(own: np.ndarray, max_detour: float | None) -> np.ndarray:
    """The millimetres that a cap on detour allows."""
    if max_detour is None or max_detour > 1e6:
        return np.full(len(own), FAR)
    return own + np.floor(own * float(max_detour)).astype(np.int64)
