"""What a fleet's plan achieves, measured on the checker's own drive through it."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.city import Network, lonlat
from ridekit.compare.geometry import legs_between
from ridekit.dispatch.checker import inspect
from ridekit.dispatch.inputs import Terms

FORMULAS = {
    "served_share": "trips in the plan ÷ all trips",
    "wait_mean_s": "mean over the trips served of (pickup − wanted departure)",
    "wait_p95_s": "95th percentile of the same waits, interpolated linearly",
    "detour_mean_share": "mean over the trips served of (time in the vehicle ÷ time alone − 1)",
    "vehicle_km": "Σ length of every vehicle's route, empty or not",
    "empty_km_share": "km with no passenger aboard ÷ vehicle_km",
    "occupancy": "Σ (passengers × km that they ride) ÷ vehicle_km; a taxi's driver does not count",
    "km_saved_share": "1 − (vehicle_km + Σ length of the refused trips) ÷ Σ length of all trips, each driven alone",
}
"""The definition of each KPI, in the order in which `kpis` gives them."""


def outcomes(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, **terms: Any) -> pd.DataFrame:
    """How each trip fares. It takes the arguments of `check`, and refuses a plan that fails it.

    Returns
    -------
    pandas.DataFrame
        A row a trip: ``trip_id``, ``served``, ``party``, the ``alone_s`` and ``alone_m`` in a car of its own, and for
        those served ``vehicle``, ``wait_s``, ``ride_s`` and ``ride_m``.
    """
    return _checked(plan, trips, network, **terms)[0]


def kpis(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, **terms: Any) -> dict[str, float]:
    """The key figures of a plan, as `FORMULAS` defines them. A refused trip counts as driven alone.

    It takes the arguments of `check`, and refuses a plan that fails it. A mean over nothing is NaN.
    """
    each, legs = _checked(plan, trips, network, **terms)
    served, driven_m = each[each["served"]], legs["leg_m"].sum()
    wait_s, extra_s = served["wait_s"].round(2), (served["ride_s"] - served["alone_s"]).round(2)  # plans hold whole ms
    refused_m = each["alone_m"][~each["served"]].sum()
    return {
        "served_share": float(each["served"].mean()),
        "wait_mean_s": float(wait_s.mean()),
        "wait_p95_s": float(wait_s.quantile(0.95)),
        "detour_mean_share": float((extra_s / served["alone_s"].replace(0, np.inf)).mean()),
        "vehicle_km": float(driven_m / 1000),
        "empty_km_share": _share(legs["leg_m"][legs["carried"] == 0].sum(), driven_m),
        "occupancy": _share((legs["carried"] * legs["leg_m"]).sum(), driven_m),
        "km_saved_share": 1 - _share(driven_m + refused_m, each["alone_m"].sum()),
    }


def routes(plan: pd.DataFrame, network: Network) -> gpd.GeoDataFrame:
    """Every leg that a vehicle drives, ready for ``to_file``.

    Returns
    -------
    geopandas.GeoDataFrame
        A row a leg, in WGS84: ``vehicle``, the ``order`` and ``time`` of the row that it leaves, ``trips_aboard``,
        ``length_m`` and ``geometry``.
    """
    rows = plan.sort_values(["vehicle", "order"], ignore_index=True)
    aboard = ((rows["action"] == "board").astype(int) - (rows["action"] == "alight")).cumsum()
    return legs_between(rows[["vehicle", "order", "time"]].assign(trips_aboard=aboard), lonlat(rows), network)


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else np.nan


def _checked(
    plan: pd.DataFrame, trips: pd.DataFrame, network: Network, *, vehicles: pd.DataFrame | None = None, **terms: Any
) -> tuple[pd.DataFrame, pd.DataFrame]:
    breaches, rows, wanted = inspect(plan, trips, network, Terms(**terms), vehicles)
    if len(breaches):
        rule, vehicle, _, detail = breaches.iloc[0]
        raise InputError(
            f"The plan breaks the rules {len(breaches):,} time(s), first {rule} for vehicle {vehicle!r}: {detail}. "
            "Pass the limits that it was made with; rk.dispatch.check lists every breach."
        )
    asked = wanted.loc[wanted["alights"], ["trip_id", "party", "alone_s", "alone_m"]].astype({"party": int})
    each = asked.merge(rows.loc[rows["alights"], ["trip_id", "vehicle", "wait_s", "ride_s", "ride_m"]], how="left")
    each.insert(1, "served", each["vehicle"].notna())
    return each, rows
