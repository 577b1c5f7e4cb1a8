"""`ridekit.plans` on the terms of carpools. Each call takes the limits and places of `ridekit.compare.plan`."""

from typing import Any

import geopandas as gpd
import pandas as pd

from ridekit import plans
from ridekit.checks import check_range
from ridekit.city import Network


def carpool_terms(*, max_wait_s: float = 300, max_detour: float = 0.5, seats: int = 4, **places: Any) -> plans.Terms:
    check_range("max_wait_s", max_wait_s, 0, 7200)
    check_range("max_detour", max_detour, 0, 5)
    check_range("seats", seats, 1, 9, whole=True)
    return plans.Terms(capacity=seats, max_wait_s=max_wait_s, max_detour=max_detour, stop_s=0, carpool=True, **places)


def check(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, **limits: Any) -> pd.DataFrame:
    """A row for each breach of the rules: ``rule, vehicle, trip_id, detail``. A trip left out is driven alone."""
    return plans.check(plan, trips, network, carpool_terms(**limits))


def outcomes(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, **limits: Any) -> pd.DataFrame:
    """How each trip fares: see `ridekit.plans.outcomes`. A plan that fails `check` is refused."""
    return plans.outcomes(plan, trips, network, carpool_terms(**limits))


def kpis(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, **limits: Any) -> dict[str, float]:
    """The key figures that `FORMULAS` defines. A plan that fails `check` is refused."""
    return plans.kpis(plan, trips, network, carpool_terms(**limits))


def routes(plan: pd.DataFrame, network: Network) -> gpd.GeoDataFrame:
    """The legs of each car that serves two trips or more: see `ridekit.plans.routes`."""
    ids = plan[["vehicle", "trip_id"]].astype(str)
    return plans.routes(plan[ids.groupby("vehicle")["trip_id"].transform("nunique").to_numpy() > 1], network)
