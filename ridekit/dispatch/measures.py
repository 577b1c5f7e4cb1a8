"""The checker and the key figures of `ridekit.plans`, on a fleet's terms, and the hours that its vehicles work."""

from typing import Any

import numpy as np
import pandas as pd

from ridekit import plans
from ridekit.city import Network
from ridekit.plans.measures import measured

OFF_DUTY_S = 3600
FORMULAS = plans.FORMULAS | {
    "vehicle_hours": "Σ time from each vehicle's first move to its last, less any standstill of over an hour",
}
"""The definition of each key figure, in the order in which `kpis` gives them."""


def check(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, **terms: Any) -> pd.DataFrame:
    """Every way in which a fleet's plan breaks the rules, as rows of ``rule, vehicle, trip_id, detail``.

    The plan may come from anywhere. The `terms` are `simulate`'s `capacity`, `max_wait_s`, `max_detour` and `stop_s`,
    and its table of `vehicles` if it had one, to whose starts, capacities and shifts the plan is then held.
    """
    return plans.check(plan, trips, network, plans.Terms(**terms))


def outcomes(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, **terms: Any) -> pd.DataFrame:
    """How each trip fares: see `ridekit.plans.outcomes`. It takes the arguments of `check`, and refuses a breach."""
    return plans.outcomes(plan, trips, network, plans.Terms(**terms))


def kpis(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, **terms: Any) -> dict[str, float]:
    """The key figures, as `FORMULAS` defines them. It takes the arguments of `check`, and refuses a breach."""
    each, driven = measured(plan, trips, network, plans.Terms(**terms))
    start_s, end_s = _duties(driven)
    return plans.key_figures(each, driven) | {"vehicle_hours": float((end_s - start_s).sum() / 3600)}


def hours(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, **terms: Any) -> pd.DataFrame:
    """The day by the hour. It takes the arguments of `check`, and refuses a breach.

    Returns
    -------
    pandas.DataFrame
        A row for each date and hour in which anything happens. Of the trips that want to leave in it: ``requests``,
        ``served`` and ``wait_mean_s``. Of the fleet: the ``vehicles`` that work in it, and their ``vehicle_hours``.
    """
    each, driven = measured(plan, trips, network, plans.Terms(**terms))
    first = each["wanted"].min()
    first -= first.tz_localize(None) - first.tz_localize(None).floor("h")  # safe in the hour that autumn repeats
    hour = pd.Timedelta(1, "h")
    by_hour = each.groupby((each["wanted"] - first) // hour)
    table = by_hour.agg(requests=("served", "size"), served=("served", "sum"), wait_mean_s=("wait_s", "mean"))

    start, end = ((seconds - driven["at_s"]) / 3600 + (driven["time"] - first) / hour for seconds in _duties(driven))
    spans = pd.DataFrame({"car": driven["car"], "start": start, "end": end}).round(6).query("end > start")
    spans = spans.assign(hour=list(map(np.arange, np.floor(spans["start"]), spans["end"]))).explode("hour")
    spans["hour"] = spans["hour"].astype(int)
    spans["length"] = spans["end"].clip(upper=spans["hour"] + 1) - spans["start"].clip(lower=spans["hour"])
    at_work = spans.groupby("hour").agg(vehicles=("car", "nunique"), vehicle_hours=("length", "sum"))
    table = table.join(at_work, how="outer").fillna({"requests": 0, "served": 0, "vehicles": 0, "vehicle_hours": 0})
    table.index = pd.Index(first + hour * table.index, name="hour")
    return table.astype({"requests": int, "served": int, "vehicles": int})


def _duties(driven: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The span of work that each row adds: the drive to it, its stop, and a short standstill before them."""
    works = (driven["leg_s"] > 0) | driven["trip_id"].notna()
    end_s = (driven["at_s"] + driven["halt_s"]).where(works)
    sets_off_s = (driven["at_s"] - driven["leg_s"]).where(works)
    done_s = end_s.groupby(driven["car"]).ffill().groupby(driven["car"]).shift()
    return done_s.where((sets_off_s - done_s <= OFF_DUTY_S) | (driven["carried"] > 0), sets_off_s), end_s
