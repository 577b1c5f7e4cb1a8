"""`best_plan`: the day planned with hindsight, by ruin and recreate under simulated annealing."""

import math
import time
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ridekit.checks import check_range
from ridekit.city import Network
from ridekit.compiled import leaf
from ridekit.dispatch import driving, insertion
from ridekit.dispatch.day import Day
from ridekit.dispatch.insertion import CHEAPEST, find_offers
from ridekit.dispatch.schedules import BOARD, NEVER_MS, NONE, Fleet, begin, change_ms, end, insert, remove
from ridekit.dispatch.simulation import drain_log, events, new_fleet

ROUNDS_A_REQUEST, LEAST_ROUNDS = 500, 50_000
ROUNDS_A_COOLING = 300
"""For each request. A small day gains more from several coolings than from one slow one."""
BATCH = 200
"""Rounds between two looks at the clock."""
MOST_REMOVED, NEIGHBOURS = 15, 60
"""A round takes out up to so many of a drawn request's nearest."""
HOT, COLD = 0.3, 0.01
"""The first and last temperature, as shares of the mean drive for a request."""
REFUSAL = 1000
"""The price of refusing a request, in the same unit: more than any driving that it could save."""


class BestPlan(NamedTuple):
    plan: pd.DataFrame
    rounds: int
    """How many rounds of ruin and recreate were made."""


def best_plan(
    trips: pd.DataFrame,
    network: Network,
    *,
    vehicles: int | pd.DataFrame = 300,
    time_limit_s: float | None = 60,
    rounds: int | None = None,
    seed: int = 0,
    **terms: Any,
) -> BestPlan:
    """Serve the most requests, and then drive the least, knowing them all from the start.

    It is a search, and proves nothing. Its plan is never worse than that of `simulate` with the same arguments.

    Parameters
    ----------
    trips, network, vehicles, seed, terms
        As for `simulate`: the terms are `capacity`, `max_wait_s`, `max_detour` and `stop_s`.
    time_limit_s
        When the search stops, by the clock. With None, the result repeats from its seed.
    rounds
        The most rounds, each of which takes out some related requests and puts them back. None is 500 a request,
        and at least 50,000.
    """
    started = time.monotonic()
    if time_limit_s is not None:
        check_range("time_limit_s", time_limit_s, 0)
    if rounds is not None:
        check_range("rounds", rounds, 0, whole=True)
    day = Day(trips, network, vehicles=vehicles, seed=seed, **terms)
    online = events(day, "insertion", True)
    rounds = max(ROUNDS_A_REQUEST * len(day.asked_ms), LEAST_ROUNDS) if rounds is None else int(rounds)
    if not len(day.asked_ms):
        return BestPlan(day.plan(online), 0)

    fleet = new_fleet(day)
    visits = fleet.visits
    visits["asked_ms"] = -NEVER_MS  # so no vehicle moves until `finish`
    visits["is_paid"] = True  # the way home too
    insertion.serve(fleet, 0, len(day.asked_ms), CHEAPEST)
    pickups = visits[: len(day.visits) : 2]
    refused = pickups["vehicle"] == NONE
    mean_ms = 1 + visits["cost_ms"].sum() / max((~refused).sum(), 1)
    refusal_ms = int(REFUSAL * mean_ms)
    pickups["cost_ms"][refused] = refusal_ms

    related, draws = _related(day), np.random.default_rng(seed)
    best, done, searching = visits.copy(), 0, time.monotonic()
    coolings = max(rounds // (ROUNDS_A_COOLING * len(related)), 1)
    deadline = math.inf if time_limit_s is None else started + time_limit_s
    while done < rounds and (now := time.monotonic()) < deadline:
        progress = max(done / rounds, (now - searching) / (deadline - searching))
        # In order of time, each round looks at the schedules near where the last one did.
        batch = np.sort(draws.integers(len(related), size=min(BATCH, rounds - done)))
        heat_ms = mean_ms * HOT * (COLD / HOT) ** (progress * coolings % 1)
        anneal(fleet, related[batch], heat_ms, refusal_ms, draws.integers(1 << 31))
        done += len(batch)
        if visits["cost_ms"].sum() < best["cost_ms"].sum():
            best[:] = visits
    visits[:] = best
    fleet.vehicles["goal"] = fleet.vehicles["tail"]  # so that each takes aim afresh
    driving.finish(fleet, -NEVER_MS)
    return BestPlan(day.plan(min(drain_log(fleet), online, key=lambda log: _score(day, log))), done)


def _related(day: Day) -> np.ndarray:
    """For each request, the pickups of those that start and end nearest to it, in place and time."""
    ends_s = day.city.legs.stops["xyz"][day.visits["place"]].reshape(-1, 6) / day.speed_m_s
    points = np.column_stack([ends_s, day.visits["opens_ms"][::2] / 1000])
    return 2 * KDTree(points).query(points, range(1, min(NEIGHBOURS, len(points)) + 1))[1]


def _score(day: Day, log: np.ndarray) -> tuple[int, float]:
    """Minus the requests served, and the metres driven."""
    at = [shift.place for shift in day.shifts]
    starts = []
    for vehicle, _, place, _ in log.tolist():
        starts.append(at[vehicle])
        at[vehicle] = place
    return -(log[:, 1] == BOARD).sum(), day.city.legs.pairs(starts, log[:, 2])[0].sum()


@leaf
def anneal(fleet: Fleet, related: np.ndarray, heat_ms: float, refusal_ms: int, seed: int) -> None:
    """A round for each row of related pickups. One that makes the plan worse is kept by chance, less so as it cools."""
    np.random.seed(seed)
    for pool in related:
        mark = begin(fleet)
        size = min(np.random.randint(2, MOST_REMOVED + 1), len(pool))
        reach = np.random.randint(size, len(pool) + 1)
        allowed = True
        for turn in range(size):  # a drawn few of the nearest move to the front of the pool
            other = np.random.randint(turn, reach)
            pool[turn], pool[other] = pool[other], pool[turn]
            if allowed and fleet.visits[pool[turn]].vehicle != NONE:
                allowed = remove(fleet, pool[turn], refusal_ms)
        for board in pool[:size]:
            if allowed and find_offers(fleet, board, CHEAPEST):
                insert(fleet, board, fleet.offers[0, 2], fleet.offers[0, 3])
        end(fleet, mark, allowed and change_ms(fleet, mark) < heat_ms * np.random.exponential())
