"""`plan`: one method's answer to the common question."""

from importlib import import_module

import numpy as np
import pandas as pd

from ridekit.checks import check_choice
from ridekit.city import Network
from ridekit.compare.demand import Car, Demand, prepare
from ridekit.compare.inputs import Limits, PlaceKinds, check_inputs
from ridekit.compare.timetable import drive

METHODS = ("alone", "best_pairs", "cubes", "taxi", "ordered_stops", "sharek", "activity")
"""The two yardsticks, then the five papers."""


def plan(
    trips: pd.DataFrame,
    network: Network,
    *,
    method: str = "sharek",
    max_wait_s: float = 300,
    max_detour: float = 0.5,
    seats: int = 4,
    places: pd.DataFrame | None = None,
    place_kinds: PlaceKinds = None,
) -> pd.DataFrame:
    """Plan carpools with one method. Every trip has a car, and a driver stays in it from its first stop to its last.

    Parameters
    ----------
    trips
        A trips table with a `time` on each first stop. Its `role`, `party_size`, `seats` (spare), `earliest` and
        `latest` are honoured. A rider whom nobody takes counts as driving alone.
    network
        A road network, or `rk.StraightLines`.
    method
        One of `METHODS`.
    max_wait_s
        Nobody, rider or driver, leaves earlier than they want to, or more than this much later.
    max_detour
        Nobody spends more than ``1 + max_detour`` times as long in the car as they would alone.
    seats
        In each car, the driver's included, unless the trip gives its own spare `seats`.
    places, place_kinds
        With trips from `diary_trips`, these let ``activity`` move flexible activities to other places.
        `place_kinds` maps an activity to the kinds of place that serve it; others are matched by name.

    Returns
    -------
    pandas.DataFrame
        A row for each stop of each trip: ``vehicle`` (its driver's trip), ``order`` (within the vehicle, from 0),
        ``trip_id``, ``stop``, ``action`` (board, visit or alight), ``lon``, ``lat`` and ``time``.
    """
    check_choice("method", method, METHODS)
    limits = Limits(max_wait_s, max_detour, seats)
    check_inputs(trips, network, places)
    demand = prepare(trips, network, limits)
    if method == "alone":
        return _as_table(demand, [])
    adapter = import_module(f"ridekit.compare.methods.{method}")
    if method == "activity" and places is not None:
        return _as_table(*adapter.share_and_move(demand, places, place_kinds))
    return _as_table(demand, adapter.share(demand))


def _as_table(demand: Demand, cars: list[Car]) -> pd.DataFrame:
    """Every stop, in its shared car or else in its own."""
    driver, at_s = demand.trip.copy(), demand.alone_at_s.copy()
    rows = np.arange(len(driver))
    order = rows - demand.first[driver]
    for car, times in zip(cars, drive(demand, cars)[1]):
        driver[car], order[car], at_s[car] = demand.trip[car[0]], np.arange(len(car)), times
    action = np.select([np.isin(rows, demand.first), np.isin(rows, demand.last)], ["board", "alight"], "visit")
    vehicle = demand.table["trip_id"].array[demand.first[driver]]
    table = demand.table.assign(vehicle=vehicle, order=order, action=action, time=demand.timestamps(at_s))
    columns = ["vehicle", "order", "trip_id", "stop", "action", "lon", "lat", "time"]
    return table[columns].iloc[np.lexsort((order, driver))].reset_index(drop=True)
