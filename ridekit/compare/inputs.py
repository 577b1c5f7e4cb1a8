"""What the comparison accepts. These refusals are all that the methods and the checker have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ridekit.checks import InputError, check_choice, check_range
from ridekit.city import Network, check_table, trip_ends

MAX_STOPS = 8  # two such trips can be merged in 3,003 orders, and each is tried

PlaceKinds = Mapping[str, str | Sequence[str]] | None


@dataclass(frozen=True)
class Limits:
    max_wait_s: float
    max_detour: float
    seats: int

    def __post_init__(self) -> None:
        check_range("max_wait_s", self.max_wait_s, 0, 7200)
        check_range("max_detour", self.max_detour, 0, 5)
        check_range("seats", self.seats, 1, 9, whole=True)


def check_inputs(trips: pd.DataFrame, network: Any, places: pd.DataFrame | None) -> None:
    """Refuse what the comparison cannot use."""
    if not isinstance(network, Network):
        raise InputError(f"network is {network!r:.60}. Give the result of rk.read_network, or rk.StraightLines().")
    check_table(trips, "trips", also=("time",))
    if trips.empty:
        raise InputError("trips has no rows, so there is nothing to compare. Check the file and any filter on it.")
    if trips[["trip_id", "stop"]].isna().any(axis=None) or trips.duplicated(["trip_id", "stop"]).any():
        raise InputError("trips has a missing or repeated trip_id and stop. Give each stop of each trip one row.")
    ends = trip_ends(trips)
    _refuse(ends, ends["time"].isna(), "has no time on its first stop. Give its wanted departure, or leave it out")
    _refuse(ends, ends["stops"] > MAX_STOPS, f"has more than {MAX_STOPS} stops. Split it, or leave it out")
    check_times(trips, "trips", ["time", "earliest", "latest"], like=trips["time"])
    for column, least in ("party_size", 1), ("seats", 0):
        for value in ends[column].dropna().unique().tolist() if column in ends else []:
            check_range(f"A trip's {column}", value, least, whole=True)
    for role in ends["role"].dropna().unique() if "role" in ends else []:
        check_choice("A trip's role", role, ["driver", "rider", "either"])
    if places is not None:
        check_table(places, "places")
        if not {"person_id", "activity", "flexible_place"} <= set(trips):
            raise InputError("places needs trips that come from diaries. Make them with rk.compare.diary_trips.")


def check_times(table: pd.DataFrame, name: str, columns: list[str], *, like: pd.Series) -> None:
    """Refuse columns that hold no timestamps, or that cannot be compared with those in `like`."""
    for column in columns:
        if column not in table or table[column].isna().all():
            continue
        if not pd.api.types.is_datetime64_any_dtype(table[column]):
            raise InputError(f"{column} of {name} holds {table[column].dtype}. Convert it with pandas.to_datetime.")
        if (table[column].dt.tz is None) != (like.dt.tz is None):
            raise InputError(
                f"Of {column} in {name} and time in trips, one has a time zone. Give both one, or neither."
            )


def _refuse(ends: pd.DataFrame, bad: pd.Series, problem: str) -> None:
    if bad.any():
        others = f" ({bad.sum():,} trips are like it)" if bad.sum() > 1 else ""
        raise InputError(f"Trip {ends['trip_id'][bad].tolist()[0]!r} {problem}{others}.")
