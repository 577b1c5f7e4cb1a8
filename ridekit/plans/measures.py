"""What a plan achieves, measured on the checker's own drive through it."""

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.city import Network
from ridekit.plans.checker import inspect
from ridekit.plans.terms import Terms

FORMULAS = {
    "trips": "all trips, served or not",
    "served_share": "trips that travel in the plan's vehicles ÷ trips; in carpools, whoever has a car can drive alone",
    "shared_share": "trips that have another aboard at some time, a carpool's driver included ÷ trips",
    "vehicles": "vehicles that carry someone",
    "vehicle_km": "Σ length of every vehicle's route, lone drivers and empty runs included",
    "empty_km_share": "km with nobody aboard ÷ vehicle_km",
    "km_saved_share": "1 − (vehicle_km + Σ length of the refused car trips) ÷ Σ length of all car trips, driven alone",
    "wait_mean_s": "mean over the trips served of (departure − wanted departure)",
    "wait_p95_s": "95th percentile of the same waits, interpolated linearly",
    "detour_mean_share": "mean over the trips served of (time aboard ÷ time alone − 1)",
    "occupancy": "Σ (people in the party × km aboard) ÷ vehicle_km; a carpool's driver counts, and a taxi's does not",
}
"""The definition of each key figure, in the order in which `kpis` gives them."""


def outcomes(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, terms: Terms) -> pd.DataFrame:
    """How each trip fares under a plan. A plan that fails `check` is refused.

    Returns
    -------
    pandas.DataFrame
        A row a trip: ``trip_id``, its ``wanted`` departure, ``party``, ``by_car``, the ``alone_s`` and ``alone_m`` in a
        car of its own, whether it is ``served``, ``drives`` and is ``shared``; and if served, its ``vehicle``,
        ``wait_s``, ``ride_s``, ``ride_m``, and the ``delay_s`` by which it ends later than it would alone.
    """
    return measured(plan, trips, network, terms)[0]


def kpis(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, terms: Terms) -> dict[str, float]:
    """The key figures of a plan, as `FORMULAS` defines them. A plan that fails `check` is refused."""
    return key_figures(*measured(plan, trips, network, terms))


def measured(
    plan: pd.DataFrame, trips: pd.DataFrame, network: Network, terms: Terms
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`outcomes`, and the plan as driven: with the `leg_m` and `leg_s` to each row, and the people `carried` on it."""
    breaches, rows, wanted = inspect(plan, trips, network, terms)
    if len(breaches):
        rule, vehicle, trip, detail = breaches.iloc[0]
        raise InputError(
            f"The plan breaks the rules {len(breaches):,} time(s), first {rule} for trip {trip!r} in vehicle "
            f"{vehicle!r}: {detail}. Pass the limits that it was made with; check lists every breach."
        )
    ends = rows[rows["alights"]].assign(delay_s=rows["at_s"] - rows["alone_at_s"], served=True)
    ends = ends[["trip_id", "vehicle", "served", "drives", "shared", "wait_s", "ride_s", "ride_m", "delay_s"]]
    each = wanted.loc[wanted["alights"], ["trip_id", "wanted", "party", "by_car", "alone_s", "alone_m"]].merge(
        ends, how="left"
    )
    each[["served", "drives", "shared"]] = each[["served", "drives", "shared"]].eq(True)
    return each, rows.assign(carried=rows["aboard"] - rows["joining"])


def key_figures(each: pd.DataFrame, driven: pd.DataFrame | None = None) -> dict[str, float]:
    """`kpis` for rows of `outcomes`. They may come from several plans of carpools, but must hold whole cars.

    A fleet needs its plan as `driven` too, for its empty runs. A mean over nothing is NaN.
    """
    served, cars = each[each["served"]], each[each["by_car"]]
    driven_m = each["ride_m"][each["drives"]].sum() if driven is None else driven["leg_m"].sum()
    empty_m = 0 if driven is None else driven["leg_m"][driven["carried"] == 0].sum()
    baseline_m, refused_m = cars["alone_m"].sum(), cars["alone_m"][~cars["served"]].sum()
    # Within the plan's milliseconds, a lone driver neither waits nor makes a detour.
    wait_s, extra_s = served["wait_s"].round(2), (served["ride_s"] - served["alone_s"]).round(2)
    return {
        "trips": len(each),
        "served_share": float(each["served"].mean()),
        "shared_share": float(each["shared"].mean()),
        "vehicles": int(each["drives"].sum()) or served["vehicle"].nunique(),
        "vehicle_km": float(driven_m / 1000),
        "empty_km_share": _share(empty_m, driven_m),
        "km_saved_share": _share(round(baseline_m - refused_m - driven_m, 6), baseline_m) if baseline_m else 0.0,
        "wait_mean_s": float(wait_s.mean()),
        "wait_p95_s": float(wait_s.quantile(0.95)),
        "detour_mean_share": float((extra_s / served["alone_s"].replace(0, np.inf)).mean()),
        "occupancy": _share((served["party"] * served["ride_m"]).sum(), driven_m),
    }


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else np.nan
