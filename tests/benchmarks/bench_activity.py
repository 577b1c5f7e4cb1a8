"""ABRA on the Yarra Ranges diaries, against the notebook's printed program. HiGHS solves both models."""

import warnings

import numpy as np
import pulp

import ridekit as rk
from ridekit.activity import check, draw_population, match, prepare
from ridekit.data import yarra
from tests.benchmarks.harness import Growth, Result, peak_memory_gb, timed
from tests.oracles.activity import named_trips, paper

PRINTED_LIMIT_S, LIMIT_S, SAMPLES = 15, 15, 3


def benchmarks():
    network = rk.data.paper_network("yarra", weight="time")
    with warnings.catch_warnings(action="ignore", category=rk.DataWarning):
        survey, places = yarra.diaries(network).drop(columns="mode"), yarra.places(network)
    match(draw_population(survey, network, 50, seed=1), places, network)  # compiles
    yield _hundred_people(draw_population(survey, network, 714), places, network)
    survey["flexible_place"] &= survey["in_shire"]
    small, large = (_matched(draw_population(survey, network, people), places, network) for people in (714, 2142))
    yield Growth("ABRA, diaries to plan", *small, *large, peak_memory_gb())


def _hundred_people(people, places, network):
    rng, ids = np.random.default_rng(0), people["person_id"].unique()
    ours_s, printed_s, timeouts = 0, 0, 0
    for _ in range(SAMPLES):
        sample = prepare(people[people["person_id"].isin(rng.choice(ids, 100, replace=False))], places, network)
        ours, seconds = timed(sample.solve, 1)
        pairs, slow_s = timed(lambda sample=sample: _printed(sample), 1)
        assert ours.optimal and not check(ours) and pairs in (None, len(ours.pairs))
        ours_s += seconds
        printed_s += min(slow_s, PRINTED_LIMIT_S)
        timeouts += pairs is None
    baseline = (
        f"the printed program; {timeouts} of {SAMPLES} stopped unproven, and none counts over {PRINTED_LIMIT_S} s"
    )
    return Result(f"ABRA, {SAMPLES} samples of 100 people, to a proven optimum", ours_s, baseline, printed_s, 50)


def _printed(problem):
    """The most pairs among the same trips and rides, or None if the time ran out."""
    trips = named_trips(problem)
    model, _ = paper.program(trips, [(trips[a], trips[b]) for a, b in problem.rides[["first", "second"]].to_numpy()])
    model.solve(pulp.HiGHS(msg=False, gapRel=0, timeLimit=PRINTED_LIMIT_S))
    proven = model.solverModel.getModelStatus().name == "kOptimal"  # PuLP 3.3 calls a time-out "Optimal"
    return round(model.objective.value()) if proven else None


def _matched(people, places, network):
    plan, seconds = timed(lambda: match(people, places, network, time_limit_s=LIMIT_S), 1)
    assert not check(plan)
    return f"{people['person_id'].nunique():,} people ({len(plan.pairs):,} pairs, bound {plan.bound:,})", seconds
