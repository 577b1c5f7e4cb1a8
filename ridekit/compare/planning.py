"""`plan`: one method's answer to the common question."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ridekit.checks import InputError, check_choice, check_range
from ridekit.city import Network, Trips, check_table
from ridekit.compare import methods, own
from ridekit.compare.best import best_plan
from ridekit.compare.crowds import warn_of_parts
from ridekit.compare.demand import Demand
from ridekit.compare.scoring import carpool_terms

METHODS = ("alone", *methods.NAMES[:6])
"""The two yardsticks, then the five papers."""
ALL_METHODS = ("alone", "best_plan", *methods.NAMES)
"""`METHODS`, with the ceiling and the two baselines."""
ONLINE = ("taxi", "sharek", "first_come")
"""The methods that decide each request as it comes. The others see the whole day."""


def plan(
    trips: pd.DataFrame,
    network: Network,
    *,
    method: str | own.OwnMethod = "sharek",
    max_wait_s: float = 300,
    max_detour: float = 0.5,
    seats: int = 4,
    other_modes: bool = False,
    places: pd.DataFrame | None = None,
    place_kinds: Mapping[str, str | Sequence[str]] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Plan carpools with one method. Every trip has a car, and a driver stays in it from its first stop to its last.

    Parameters
    ----------
    trips
        A trips table with a `time` on each first stop. Its `role`, `party_size`, `seats` (spare), `person_id` and own
        limits are honoured. A rider whom nobody takes counts as driving alone.
    network
        A road network, or `rk.StraightLines`.
    method
        One of `ALL_METHODS`, a function of your own, or its name as ``module:function``. The function gets a
        `Carpools`, and returns groups of trip ids, each with its driver first.
    max_wait_s
        Nobody, rider or driver, leaves earlier than they want to, or more than this much later.
    max_detour
        Nobody spends more than ``1 + max_detour`` times as long in the car as they would alone.
    seats
        In each car, the driver's included, unless the trip gives its own spare `seats`.
    other_modes
        Whether trips whose `mode` is not ``car`` may ride. The methods then count a lift as worth its own length,
        though it saves no car distance. Those that get no lift are not in the plan.
    places, place_kinds
        With trips from `diary_trips`, these let ``activity`` move flexible activities to other places.
        `place_kinds` maps an activity to the kinds of place that serve it; others are matched by name.
    seed
        For ``random_pairs``.

    Returns
    -------
    pandas.DataFrame
        A row for each stop of each trip: ``vehicle`` (its driver's trip), ``order`` (within the vehicle, from 0),
        ``trip_id``, ``stop``, ``action`` (board, visit or alight), ``lon``, ``lat`` and ``time``.
    """
    if isinstance(method, str) and ":" in method:
        method = own.find_method(method)
    if not callable(method):
        check_choice("method", method, ALL_METHODS)
    check_range("seed", seed, 0, whole=True)
    limits: dict[str, Any] = {"max_wait_s": max_wait_s, "max_detour": max_detour, "seats": seats}
    if method == "best_plan":
        return best_plan(trips, network, **limits, other_modes=other_modes, time_limit_s=None).plan
    terms = carpool_terms(**limits, places=places, place_kinds=place_kinds)
    demand = Demand.of(trips, network, terms, other_modes)
    Trips(trips).check_departures("time", "earliest")
    if places is not None:
        check_table(places, "places")
        if not {"person_id", "activity", "flexible_place"} <= set(trips):
            raise InputError("places needs trips that come from diaries. Make them with rk.compare.diary_trips.")
    if callable(method):
        return demand.plan(own.share(demand, trips, method))
    if method == "alone":
        return demand.plan([])
    if method == "activity" and places is not None:
        from ridekit.compare.methods.activity import plan_with_places

        return plan_with_places(demand)
    warn_of_parts(demand)
    return demand.plan(methods.share(demand, method, int(seed)))
