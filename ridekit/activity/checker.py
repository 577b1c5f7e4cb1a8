"""A check of a plan that uses no solver, and none of the alternative trips or rides that the solver saw."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ridekit.activity.plan import TIMES, Plan
from ridekit.city import lonlat

SLACK_S = 0.01  # networks round each path to a millisecond
KEY = ["person_id", "stop"]

Faults = Iterator[tuple[str, np.ndarray]]
"""What is wrong, and the rows of the visits that it is wrong with."""


def check(plan: Plan) -> list[str]:
    """What is wrong with a plan; nothing, for a valid one.

    Each day must be whole, in order and on time, at places that serve its activities. Each shared ride must be
    drivable on the network, and keep the windows of both its riders.
    """
    keys = plan.problem.visits[KEY].values.tolist()
    if plan.visits[KEY].values.tolist() != keys:
        return ["The visits are not those of the diaries, in their order."]
    faults = [*_activity_faults(plan), *_travel_faults(plan)]
    return ["Person {!r}, stop {}: {}.".format(*keys[row], fault) for fault, rows in faults for row in rows]


def _activity_faults(plan: Plan) -> Faults:
    visits, planned = plan.visits, plan.problem.visits
    moved = (lonlat(visits) != lonlat(planned)).any(axis=1)
    offered = pd.MultiIndex.from_frame(plan.problem.offers[["errand", "lon", "lat"]])
    served = pd.MultiIndex.from_frame(visits[["activity", "lon", "lat"]]).isin(offered)
    yield "a fixed place has moved", np.flatnonzero(moved & ~planned["flexible_place"])
    yield "the new place does not serve the activity", np.flatnonzero(moved & ~served)
    yield "the activity ends before it begins", np.flatnonzero(~(visits["arrive_s"] <= visits["depart_s"] + SLACK_S))
    if plan.problem.max_wait_s is None:
        late, early = visits["arrive_s"] - planned["arrive_s"], planned["depart_s"] - visits["depart_s"]
        yield "a hard time is missed", np.flatnonzero(~planned["flexible_time"] & (np.maximum(late, early) > SLACK_S))
        yield "the activity is cut short", np.flatnonzero((planned["splitter"] == "") & (late + early > SLACK_S))


def _travel_faults(plan: Plan) -> Faults:
    legs, points = plan.problem.legs, lonlat(plan.visits)
    depart, arrive = plan.visits[["depart_s", "arrive_s"]].to_numpy().T

    def hurried(here: np.ndarray, there: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        return seconds < plan.problem.network.legs(points[here], points[there])[1] - SLACK_S

    rows = legs["visit"].to_numpy()
    board, alight = depart[rows], arrive[rows + 1]
    yield "the trip starts before its window", rows[board < legs["earliest_s"] - SLACK_S]
    yield "the trip starts too late", rows[board > legs["board_by_s"] + SLACK_S]
    yield "the trip ends after its window", rows[alight > legs["latest_s"] + SLACK_S]
    yield "the trip is over its budget", rows[alight - board > legs["budget_s"] + SLACK_S]

    leaves = dict(zip(zip(legs["person_id"], legs["stop"]), rows))
    pairs = plan.pairs
    a = np.array([leaves.get(key, -1) for key in zip(pairs["person_id"], pairs["stop"])], int)
    b = np.array([leaves.get(key, -1) for key in zip(pairs["other_id"], pairs["other_stop"])], int)
    if len(unknown := np.maximum(a, b)[(a < 0) | (b < 0)]):
        yield "a ride names a trip that no one makes", unknown
        return
    yield (
        "the trip is faster than the network allows",
        rows[hurried(rows, rows + 1, alight - board) & ~np.isin(rows, [a, b])],
    )
    yield "the trip is in two rides", np.flatnonzero(np.bincount(np.r_[a, b]) > 1)
    yield "the person shares with themself", a[pairs["person_id"] == pairs["other_id"]]
    c, d = np.where(pairs["order"] == "ABBA", [b, a], [a, b]) + 1
    too_fast = hurried(a, b, depart[b] - depart[a]) | hurried(b, c, arrive[c] - depart[b])
    yield "the shared ride is faster than the network allows", a[too_fast | hurried(c, d, arrive[d] - arrive[c])]
    differs = np.abs(pairs[TIMES].to_numpy().T - [depart[a], depart[b], arrive[a + 1], arrive[b + 1]]) > SLACK_S
    yield "the ride's times are not its riders'", a[differs.any(axis=0)]
