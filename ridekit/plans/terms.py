"""The terms on which a plan is made and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_range
from ridekit.city import Network, as_points

MAX_CAPACITY = 100
VEHICLE_COLUMNS = ["vehicle_id", "lon", "lat", "capacity", "shift_start", "shift_end", "returns"]


@dataclass(frozen=True)
class Terms:
    """The limits that bind every trip. The defaults are a fleet's."""

    capacity: int = 4
    """People in a vehicle at once. A carpool's driver is one of them, and a taxi's is not."""
    max_wait_s: float = 300
    max_detour: float = 0.5
    stop_s: float = 30
    carpool: bool = False
    """Whether the trips bring their own cars. One that is not in the plan then drives alone, and is not refused."""
    vehicles: pd.DataFrame | None = None
    """A fleet's own table, to whose starts, capacities and shifts the plan is held."""
    places: pd.DataFrame | None = None
    """Where flexible activities may move, by `place_kinds` or else by name."""
    place_kinds: Mapping[str, str | Sequence[str]] | None = None

    def __post_init__(self) -> None:
        check_range("seats" if self.carpool else "capacity", self.capacity, 1, MAX_CAPACITY, whole=True)
        check_range("max_wait_s", self.max_wait_s, 0, 86_400)
        check_range("max_detour", self.max_detour, 0)
        check_range("stop_s", self.stop_s, 0, 3600)


def vehicle_table(vehicles: Any, network: Network, capacity: int) -> pd.DataFrame:
    """A user's table of vehicles, checked, with all of `VEHICLE_COLUMNS`. An open end of a shift stays missing."""
    if not isinstance(vehicles, pd.DataFrame) or not {"vehicle_id", "lon", "lat"} <= set(vehicles):
        found = f"a table of {', '.join(map(str, vehicles))}" if isinstance(vehicles, pd.DataFrame) else repr(vehicles)
        raise InputError(f"vehicles is {found:.80}. Give a count, or a table of vehicle_id, lon and lat.")
    if vehicles.empty:
        raise InputError("vehicles has no rows, so nobody could be served. Give at least one vehicle.")
    table = vehicles.reindex(columns=VEHICLE_COLUMNS).reset_index(drop=True)
    ids = table["vehicle_id"]
    if (bad := ids.isna() | ids.astype(str).duplicated()).any():
        raise InputError(f"The vehicle_id {ids[bad].tolist()[0]!r} is missing or repeated. Give each vehicle its own.")
    for seats in table["capacity"].dropna().unique().tolist():
        check_range("A vehicle's capacity", seats, 1, MAX_CAPACITY, whole=True)
    gap_m = network.snap(as_points(table, "vehicles"), max_snap_m=np.inf).gap_m
    if (off := gap_m > network.max_snap_m).any():
        raise InputError(
            f"Vehicle {ids[off].tolist()[0]!r} starts {gap_m[off][0]:,.0f} m from any street, and {off.sum():,} of "
            f"{len(table):,} are off the map. Check its lon and lat, or use a network that covers it."
        )
    return table.assign(capacity=table["capacity"].fillna(capacity).astype(int), returns=table["returns"].isin([True]))
