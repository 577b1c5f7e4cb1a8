"""What a fleet accepts. These refusals are all that the simulation and the checker have in common."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning, InputError, check_range
from ridekit.city import Network, as_points
from ridekit.compare.inputs import check_inputs

MAX_CAPACITY = 100
MAX_VEHICLES = 100_000


@dataclass(frozen=True)
class Terms:
    capacity: int = 4
    max_wait_s: float = 300
    max_detour: float = 0.5
    stop_s: float = 0

    def __post_init__(self) -> None:
        check_range("capacity", self.capacity, 1, MAX_CAPACITY, whole=True)
        check_range("max_wait_s", self.max_wait_s, 0, 86_400)
        check_range("max_detour", self.max_detour, 0)
        check_range("stop_s", self.stop_s, 0, 3600)


def requested(trips: pd.DataFrame, network: Network, *, warn: bool = False) -> pd.DataFrame:
    """The first and last stop of each trip, in order. A taxi has its own driver and seats, so a trip's are dropped."""
    check_inputs(trips, network, None)
    ordered = trips.iloc[np.lexsort((trips["stop"], pd.factorize(trips["trip_id"])[0]))]
    between = ordered["trip_id"].duplicated() & ordered["trip_id"].duplicated(keep="last")
    if warn and between.any():
        count = ordered["trip_id"][between].nunique()
        warnings.warn(f"{count:,} trips have stops on the way, which the fleet passes over.", DataWarning, 3)
    return ordered[~between].drop(columns=["role", "seats"], errors="ignore").reset_index(drop=True)


def vehicle_table(vehicles: Any, network: Network, capacity: int) -> pd.DataFrame:
    """A user's table of vehicles, checked, with the columns vehicle_id, lon, lat and capacity."""
    if not isinstance(vehicles, pd.DataFrame) or not {"vehicle_id", "lon", "lat"} <= set(vehicles):
        found = f"a table of {', '.join(map(str, vehicles))}" if isinstance(vehicles, pd.DataFrame) else repr(vehicles)
        raise InputError(f"vehicles is {found:.80}. Give a count, or a table of vehicle_id, lon and lat.")
    if vehicles.empty:
        raise InputError("vehicles has no rows, so nobody could be served. Give at least one vehicle.")
    table = vehicles.reindex(columns=["vehicle_id", "lon", "lat", "capacity"]).reset_index(drop=True)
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
    return table.assign(capacity=table["capacity"].fillna(capacity).astype(int))
