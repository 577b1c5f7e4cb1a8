"""Module 4 of the paper: the choice of places and pairs, by binary programs that are smaller than the printed one."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse

from ridekit.activity.search import Choice, Options
from ridekit.optimize import Program, greedy_matching, maximum_matching

MAX_LEG_PAIRS = 100_000

Need = tuple[np.ndarray, np.ndarray]
"""Some pairs of legs and some trips: at most as many of those pairs may be chosen as of those trips."""


def most_pairs(options: Options, sampled: np.ndarray, deadline: float) -> tuple[Choice, int]:
    """The best plan found, and a bound on the pairs of any plan. The `sampled` pairs of legs may have unknown rides."""
    model = Relaxation(options, sampled)
    bound = Choice(options.planned.trip, maximum_matching(options.planned.mate, model.u, model.v)).pairs
    best = options.improved(options.planned, bound, deadline)
    while best.pairs < bound and len(model.u) <= MAX_LEG_PAIRS and time.monotonic() < deadline:
        hoped, limit = model.solve(best, deadline)
        bound = int(min(limit + 1e-4, bound))
        if best.pairs < bound:
            best = _better(best, options.improved(options.suited(hoped), bound, deadline))
            if not model.rule_out(hoped):
                break
    if best.pairs < bound and len(sampled):  # the bound rests on untried rides, so do the best with the others
        best = _better(best, most_pairs(options, sampled[:0], deadline)[0])
    at_own_place = np.isin(options.head, options.head[options.planned.trip])
    return options.suited(best, 1e-3 * at_own_place), bound  # nobody moves who gains no ride by it


def _better(one: Choice, other: Choice) -> Choice:
    return other if other.pairs > one.pairs else one


class Relaxation:
    """A program with one variable for each pair of *legs* that can share under some choice of places.

    Only needs link the pairs to the places. The program starts with a few, so its optimum is a bound. Where that
    optimum pairs two trips that cannot share, needs that rule it out are added.
    """

    def __init__(self, options: Options, sampled: np.ndarray) -> None:
        self.options = options
        u, v = np.sort(np.c_[options.ends, sampled.T], axis=0)
        pair, keys = pd.factorize(u << 32 | v)
        self.u, self.v = np.divmod(keys, 1 << 32)
        self.pair, self.sampled = np.split(pair, [options.rides.shape[1]])
        """The pair of legs of each ride, and the pairs that get no needs because their rides are not all known."""
        self.needs: list[Need] = []

    def solve(self, start: Choice, deadline: float) -> tuple[Choice, float]:
        """The best solution, some of whose pairs may be unable to share, and its bound."""
        self.needs = self.needs or list(self._first_needs())
        program, y = _with_whole_days(self.options, np.zeros(len(self.options.leg)), np.ones(len(self.u)))
        program.add(len(start.trip), (self.u, y, 1), (self.v, y, 1), high=1)
        for pairs, trips in self.needs:
            program.add(1, (0 * pairs, y[pairs], 1), (0 * trips, trips, -1), high=0)
        known = np.r_[np.isin(np.arange(y[0]), start.trip), start.mate[self.u] == self.v]
        chosen, bound, _ = program.solve(deadline, start=known, gap=0.99)
        mate = greedy_matching(self.options.planned.mate, self.u[chosen[y]], self.v[chosen[y]])
        return Choice(np.flatnonzero(chosen[: y[0]]), mate), bound

    def _first_needs(self) -> Iterator[Need]:
        """A pair needs each leg on a trip that can share with the other at all. Pairs of one leg pool their needs."""
        known = ~np.isin(self.pair, self.sampled)
        cells = self.options.rides[:, known].ravel(), np.tile(self.pair[known], 2)
        able = sparse.csr_array((np.ones(len(cells[0]), bool), cells), (len(self.options.leg), len(self.u)))
        for trips in pd.Series(self.options.leg).groupby(self.options.leg).indices.values():
            if len(trips) > 1:
                pairs = np.unique(able[trips].indices)
                masks = able[trips][:, pairs].toarray().T
                partial = masks[~masks.all(axis=1)]
                for mask in {mask.tobytes(): mask for mask in [*partial, partial.any(axis=0)]}.values():
                    if mask.any() and not mask.all():
                        yield pairs[~masks[:, ~mask].any(axis=1)], trips[mask]

    def rule_out(self, hoped: Choice) -> bool:
        """Add needs against the pairs whose trips cannot share, and say whether there were any."""
        blameless = np.r_[self.pair[self.options.rides_of(hoped)], self.sampled]
        faulty = np.setdiff1d(np.flatnonzero(hoped.mate[self.u] == self.v), blameless)
        for pair in faulty:
            rides = np.sort(self.options.rides[:, self.pair == pair], axis=0)
            for mine, theirs in rides, rides[::-1]:
                # Either they take a trip that suits ours, or we take one that suits some other of theirs.
                suits = theirs[np.isin(mine, hoped.trip)]
                self.needs.append((np.array([pair]), np.union1d(suits, mine[~np.isin(theirs, suits)])))
        return len(faulty) > 0


def least_distance(
    options: Options, length_m: np.ndarray, saving_m: np.ndarray, deadline: float, like: Choice | None
) -> tuple[Choice, float, bool]:
    """The best plan found, a bound on its metres, and whether it meets it; with `like`, among plans with its pairs.

    What a pair saves depends on its places, so here each ride has its own variable, as in the paper.
    """
    rides = np.flatnonzero(saving_m > (-np.inf if like else 0))
    program, u = _with_whole_days(options, -length_m, saving_m[rides])
    x = np.arange(len(length_m))
    first, second = options.rides[:, rides]
    program.add(len(x), (first, u, 1), (second, u, 1), (x, x, -1), high=0)  # 6c to 6e

    def sharing(trip: np.ndarray, rides: np.ndarray) -> Choice:
        """The trips, with each of the `rides` whose legs are both still free, from the largest saving down."""
        by_saving = rides[np.argsort(-saving_m[rides], kind="stable")]
        return Choice(trip, greedy_matching(options.planned.mate, *options.ends[:, by_saving]))

    def as_variables(choice: Choice) -> np.ndarray:
        return np.r_[np.isin(x, choice.trip), np.isin(rides, options.rides_of(choice))]

    if like:
        program.add(1, (0 * u, u, -1), high=-like.pairs)
        starts = [like]
    else:
        shortest = options.suited(options.planned, -length_m)
        starts = [sharing(trip, options.open_rides(trip)) for trip in (options.planned.trip, shortest.trip)]
    start = max(map(as_variables, starts), key=program.gain.dot)
    chosen, bound, optimal = program.solve_by_pricing(deadline, start=start, core=x)
    return sharing(x[chosen[x]], rides[chosen[u]]), max(-bound, 0.0), optimal


def _with_whole_days(options: Options, trip_gain: np.ndarray, pair_gain: np.ndarray) -> tuple[Program, np.ndarray]:
    """A program in which the trips that are taken form whole days, and its columns for pairs, which come last."""
    program = Program(np.r_[trip_gain, pair_gain])
    x = np.arange(len(trip_gain))
    inner = np.isin(options.tail, options.head)
    program.add(options.leg[-1] + 1, (options.leg, x, 1), low=1, high=1)  # 6a
    program.add(options.head[-1] + 1, (options.tail[inner], x[inner], 1), (options.head, x, -1), high=0)  # 6b
    return program, len(x) + np.arange(len(pair_gain))
