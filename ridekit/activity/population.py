"""A synthetic population from survey diaries (module 1, section 4.2)."""

import numpy as np
import pandas as pd

from ridekit.activity.days import timed_visits
from ridekit.checks import InputError, check_range
from ridekit.city import METRES_PER_DEGREE, Network, lonlat

ATTEMPTS = 20


def draw_population(
    diaries: pd.DataFrame, network: Network, people: int, *, radius_m: float = 500, shift_s: float = 300, seed: int = 0
) -> pd.DataFrame:
    """Diaries for any number of people, with the randomness of Algorithm 2.

    Each surveyed person is used once, in random order, before anyone is used again. Copy `n` of person `p` has the id
    ``p#n``.

    Parameters
    ----------
    radius_m
        Each place of a copy moves to a random point within this distance that the network still reaches. A place that
        the day visits twice, such as home, moves as one. The first use of a person keeps the diary's places.
    shift_s
        Each arrival and each duration shifts by its own δ, uniform between ``-shift_s`` and `shift_s`.
    """
    check_range("people", people, 1, whole=True)
    check_range("radius_m", radius_m, 0, 100_000)
    check_range("shift_s", shift_s, 0, 86_400)
    check_range("seed", seed, 0, whole=True)
    survey, rng = timed_visits(diaries, network), np.random.default_rng(seed)
    if survey.empty:
        raise InputError("The diaries are empty, so there is no one to draw. Give at least one person's day.")
    days = np.split(survey.index.to_numpy(), np.flatnonzero(survey["first"])[1:])
    drawn = np.concatenate([rng.permutation(len(days)) for _ in range(0, int(people), len(days))])[: int(people)]
    visits = survey.iloc[np.concatenate([days[day] for day in drawn])].reset_index(drop=True)
    copy = (visits["first"].cumsum() - 1) // len(days)
    visits["person_id"] = visits["person_id"].astype(str) + ("#" + (copy + 1).astype(str)).where(copy > 0, "")

    place = visits[copy > 0].groupby(["person_id", "lon", "lat"], sort=False)
    if place.ngroups and radius_m:
        visits.loc[copy > 0, ["lon", "lat"]] = _moved(lonlat(place.head(1)), network, radius_m, rng)[place.ngroup()]
        ends, stops = np.flatnonzero(~visits["first"] & (copy > 0)), network.snap(lonlat(visits))
        visits.loc[ends, "direct_s"] = network.legs(stops[ends - 1], stops[ends])[1]
    visits["arrive_s"], visits["depart_s"] = _shifted(visits, rng.uniform(-shift_s, shift_s, (len(visits), 2)))
    return visits.drop(columns=["first", "last", "direct_s"])


def _moved(points: np.ndarray, network: Network, radius_m: float, rng: np.random.Generator) -> np.ndarray:
    """Uniform over each disc. A draw that is off the network is repeated, on a smaller disc after many misses."""
    moved, todo = points.copy(), np.arange(len(points))
    metres_a_degree = METRES_PER_DEGREE * np.column_stack([np.cos(np.radians(points[:, 1])), np.ones(len(points))])
    for attempt in range(2 * ATTEMPTS):
        reach = radius_m * 0.5 ** max(attempt - ATTEMPTS, 0) * np.sqrt(rng.random((len(todo), 1)))
        angle = rng.uniform(0, 2 * np.pi, len(todo))
        tried = points[todo] + reach * np.column_stack([np.cos(angle), np.sin(angle)]) / metres_a_degree[todo]
        fits = network.snap(tried, max_snap_m=np.inf).gap_m <= network.max_snap_m
        moved[todo[fits]], todo = tried[fits], todo[~fits]
        if not len(todo):
            break
    return moved


def _shifted(visits: pd.DataFrame, delta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Algorithm 2, with the trip's travel time added in line 7, without which a trip could take no time."""
    planned_arrive, planned_depart, direct = visits[["arrive_s", "depart_s", "direct_s"]].to_numpy().T
    arrive, depart, first = planned_arrive.copy(), planned_depart.copy(), visits["first"].to_numpy()
    stay, delay = np.maximum(planned_depart - planned_arrive + delta[:, 1], 0), 0.0
    for row in range(len(visits)):
        if first[row]:
            depart[row], delay = max(planned_depart[row] + delta[row, 0], arrive[row]), 0.0
            continue
        possible = depart[row - 1] + direct[row]
        wanted = possible if first[row - 1] else planned_arrive[row] + delay + delta[row, 0]
        arrive[row], delay = max(wanted, possible), delay + max(possible - wanted, 0)
        depart[row] = arrive[row] + stay[row]
    return arrive, depart
