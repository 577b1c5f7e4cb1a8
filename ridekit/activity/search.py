"""A local search for many pairs: people change places without losing their partners, then all are matched anew."""

import time

import numpy as np
from numba import njit

from ridekit.activity.options import Choice, Options
from ridekit.activity.paths import Layers, choose_run

PATIENCE = 10
KEEP = 1e6  # outweighs every other score, so that no move breaks a pair


def improve(options: Options, choice: Choice, bound: float, deadline: float) -> Choice:
    """Search until the pairs reach `bound`, or `PATIENCE` rounds add none. The first round ignores the `deadline`."""
    rng, idle = np.random.default_rng(0), 0
    while choice.pairs < bound and idle < PATIENCE:
        trip, mate = choice.trip.copy(), choice.mate.copy()
        _move(options.layers, *options.partners, trip, mate, rng.random(len(options.original)), rng.random(len(mate)))
        before, choice = choice.pairs, options.paired(trip, mate)
        idle = 0 if choice.pairs > before else idle + 1
        if time.monotonic() > deadline:
            break
    return choice


def settle(options: Options, choice: Choice) -> Choice:
    """Send people back to the places in their diaries wherever that costs no pair."""
    trip, home = choice.trip.copy(), np.bincount(options.layers.head, options.original)[options.layers.head]
    for _ in range(3):
        _move(options.layers, *options.partners, trip, choice.mate, home.copy(), np.zeros(options.legs))
    return Choice(trip, choice.mate)


@njit(cache=True)
def _move(
    layers: Layers,
    first: np.ndarray,
    partner: np.ndarray,
    trip: np.ndarray,
    mate: np.ndarray,
    score: np.ndarray,
    appeal: np.ndarray,
) -> None:
    """Choose each run's places again, by `score` plus the `appeal` of the legs that each trip could share with."""
    best_into = np.empty(len(score), np.int64)
    for run in range(len(layers.runs) - 1):
        low, high = layers.runs[run], layers.runs[run + 1]
        if high - low == 1:
            continue
        for option in range(layers.first[low], layers.first[high]):
            own_mate, pull = mate[layers.leg[option]], 0.0
            for other in partner[first[option] : first[option + 1]]:
                leg = layers.leg[other]
                if trip[leg] != other:
                    pull = max(pull, appeal[leg] * (mate[leg] < 0 and own_mate < 0))
                elif leg == own_mate:
                    score[option] += KEEP
                else:
                    score[option] += appeal[leg] * (4 if mate[leg] < 0 else 1)
            score[option] += 2 * pull
        choose_run(layers, run, score, best_into, trip)
