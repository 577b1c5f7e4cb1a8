"""ABRA: as many pairs as possible, with the common limits in place of its time budgets."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ridekit.activity import match
from ridekit.checks import DataWarning
from ridekit.city import lonlat
from ridekit.compare.demand import Car, Demand
from ridekit.compare.yardsticks import matched
from ridekit.optimize import maximum_matching

TIME_LIMIT_S = 60


def share(demand: Demand) -> list[Car]:
    """With every destination fixed, ABRA's program is a largest matching. It grows from the pairs that save most."""
    pairs = demand.pairs[np.isfinite(demand.pairs["saving_m"])]
    pairs = pairs.round().sort_values("saving_m", ascending=False, kind="stable")
    return matched(demand, maximum_matching(np.full(len(demand), -1), pairs["driver"], pairs["rider"]))


def plan_with_places(demand: Demand) -> pd.DataFrame:
    """The plan of ABRA's pairs, with the flexible activities at the places that it picks."""
    terms, diaries = demand.terms, _diaries(demand)
    limits: dict[str, Any] = {"max_wait_s": terms.max_wait_s, "detour_rate": terms.max_detour, "carpool": True}
    found = match(
        diaries, terms.places, demand.network, place_kinds=terms.place_kinds, time_limit_s=TIME_LIMIT_S, **limits
    )
    if not found.optimal:
        message = f"ABRA stopped at {len(found.pairs):,} pairs, of at most {found.bound:,}. Another run may differ."
        warnings.warn(message, DataWarning, stacklevel=3)
    rows, chosen = demand.rows.copy(), lonlat(diaries[["person_id", "stop"]].merge(found.visits))
    for column in "leaves", "arrives":
        stops = diaries[column].to_numpy()
        rows.loc[stops[stops >= 0], ["lon", "lat"]] = chosen[stops >= 0]
    # ABRA does not see a trip's own limits, so a day that no longer fits goes back to its own places.
    moved = demand.replaced(rows)
    late = np.isinf([moved.length_m(moved.alone(trip)) for trip in range(len(demand))])
    moved = demand.replaced(rows.mask(rows["person"].isin(demand.trips["person"][late]), demand.rows, axis=0))
    cars = map(moved.car, demand.trip[found.pairs[["stop", "other_stop"]].to_numpy(int)])
    return moved.plan([car for car in cars if car])


def _diaries(demand: Demand) -> pd.DataFrame:
    """A day for each run of a person's trips that follow on from one another, which is often one trip.

    `leaves` and `arrives` are the rows of the trips' stops at each activity, or -1.
    """
    trips = demand.trips["person"].argsort(kind="stable")
    first, last = demand.first[trips], demand.last[trips]
    origins, ends = (demand.rows.iloc[rows].reset_index(drop=True) for rows in (first, last))
    before, place = ends.shift(), ["person", "lon", "lat"]
    follows = (origins[place] == before[place]).all(axis=1) & (before["alone_at_s"] <= origins["alone_at_s"])
    driven = origins["by_car"] & before["by_car"].eq(True)  # whoever has no car keeps their places
    day = (~follows).cumsum()
    origins = origins[["lon", "lat", "activity"]].assign(
        person_id=day,
        stop=first,
        leaves=first,
        arrives=np.where(follows, np.roll(last, 1), -1),
        depart_s=origins["leaves_s"],
        role=origins["role"].where(origins["may_ride"], "driver"),
        seats=origins["spare_seats"] * origins["may_drive"],
        party_size=origins["party"],
        flexible_place=origins["flexible_place"].eq(True) & follows & driven,
    )
    ends = ends[["lon", "lat", "activity"]].assign(
        person_id=day, stop=last, leaves=-1, arrives=last, flexible_place=False
    )
    days = pd.concat([origins, ends[~follows.shift(-1, fill_value=False)]], ignore_index=True)
    return days.assign(arrive_s=np.nan, flexible_time=True)
