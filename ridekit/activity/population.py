"""A synthetic population from survey diaries (module 1, section 4.2)."""

import numpy as np
import pandas as pd

from ridekit.activity.days import direct_times, timed_visits
from ridekit.checks import InputError, check_range
from ridekit.city import METRES_PER_DEGREE, Network, lonlat

ATTEMPTS = 20


def draw_population(
    diaries: pd.DataFrame, network: Network, people: int, *, radius_m: float = 500, shift_s: float = 300, seed: int = 0
) -> pd.DataFrame:
    """Diaries for any number of people: `copy_people`, and then the random times of Algorithm 2.

    Each arrival and each duration shifts by its own δ, uniform between ``-shift_s`` and `shift_s`.
    """
    check_range("shift_s", shift_s, 0, 86_400)
    check_range("seed", seed, 0, whole=True)
    rng = np.random.default_rng(seed)
    visits = copy_people(diaries, network, people, radius_m=radius_m, seed=rng)
    delta = rng.uniform(-shift_s, shift_s, (len(visits), 2))
    arrive, depart, direct = visits[["arrive_s", "depart_s", "direct_s"]].to_numpy(copy=True).T
    stay = np.maximum(depart - arrive + delta[:, 1], 0)
    for first, *later in visits.groupby("person_id").indices.values():
        depart[first] = max(depart[first] + delta[first, 0], arrive[first])
        delay = 0.0
        for row in later:
            possible = depart[row - 1] + direct[row - 1]
            wanted = possible if row == first + 1 else arrive[row] + delay + delta[row, 0]
            arrive[row] = max(wanted, possible)
            delay += arrive[row] - wanted
            depart[row] = arrive[row] + stay[row]
    return visits.drop(columns="direct_s").assign(arrive_s=arrive, depart_s=depart)


def copy_people(
    diaries: pd.DataFrame,
    network: Network,
    people: int,
    *,
    radius_m: float = 500,
    all_modes: bool = False,
    seed: int | np.random.Generator = 0,
) -> pd.DataFrame:
    """Diaries for any number of people, at the surveyed times, with `direct_s` of the leg that leaves each activity.

    Each surveyed person is used once, in random order, before anyone is used again. Copy `n` of person `p` has the id
    ``p#n``, and each of its places moves to a random point within `radius_m` that the network still reaches. A place
    that the day visits twice, such as home, moves as one. `all_modes` is as for `prepare`.
    """
    check_range("people", people, 1, whole=True)
    check_range("radius_m", radius_m, 0, 100_000)
    survey = timed_visits(diaries, network, all_modes=all_modes)
    if survey.empty:
        raise InputError("The diaries are empty, so there is no one to draw. Give at least one person's day.")
    rng = np.random.default_rng(seed)
    days = np.split(survey.index.to_numpy(), np.flatnonzero(survey["first"])[1:])
    drawn = np.concatenate([rng.permutation(len(days)) for _ in range(0, int(people), len(days))])[: int(people)]
    visits = survey.iloc[np.concatenate([days[day] for day in drawn])].reset_index(drop=True)
    copy = (visits["first"].cumsum() - 1) // len(days)
    visits["person_id"] = visits["person_id"].astype(str) + ("#" + (copy + 1).astype(str)).where(copy > 0, "")
    place = visits[copy > 0].groupby(["person_id", "lon", "lat"], sort=False)
    if place.ngroups:
        visits.loc[copy > 0, ["lon", "lat"]] = _moved(lonlat(place.head(1)), network, radius_m, rng)[place.ngroup()]
    return visits.assign(direct_s=direct_times(visits, network)).drop(columns=["first", "last", "driven"])


def _moved(points: np.ndarray, network: Network, radius_m: float, rng: np.random.Generator) -> np.ndarray:
    """Uniform over each disc. A draw that is off the network is repeated; after many misses the point stays."""
    todo = np.arange(len(points))
    points = points.copy()
    for _ in range(ATTEMPTS):
        reach = radius_m * np.sqrt(rng.random(len(todo))) / METRES_PER_DEGREE
        angle = rng.uniform(0, 2 * np.pi, len(todo))
        east = reach * np.cos(angle) / np.cos(np.radians(points[todo, 1]))
        tried = points[todo] + np.column_stack([east, reach * np.sin(angle)])
        fits = network.snap(tried, max_snap_m=np.inf).gap_m <= network.max_snap_m
        points[todo[fits]] = tried[fits]
        todo = todo[~fits]
        if not len(todo):
            break
    return points
