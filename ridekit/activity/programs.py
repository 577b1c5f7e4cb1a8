"""Module 4 of the paper: the choice of places and pairs, by binary programs that are smaller than the printed one."""

import time
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import compress, pairwise

import numpy as np
import pandas as pd
from scipy import sparse

from ridekit.activity.search import Choice, Options
from ridekit.optimize import Program, greedy_matching, maximum_matching

MAX_LEG_PAIRS = 100_000

Need = tuple[np.ndarray, np.ndarray]
"""Some pairs of legs and some trips: at most as many of those pairs may be chosen as of those trips."""
Way = tuple[int, list[int]]
"""A way through a chain: the needs that it meets, as bits, and its trips."""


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
    optimum pairs two trips that cannot share, needs that rule it out are added. A way through a chain matters only by
    the needs that it meets, so of the thousands of ways just the few undominated ones get a variable.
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
        meets = np.zeros(len(self.options.leg), object)
        for need, (_, trips) in enumerate(self.needs):
            meets[trips] |= 1 << need
        chains = [range(low, high) for low, high in pairwise(self.options.chains) if meets[low:high].any()]
        ways = [(chain, *way) for chain, trips in enumerate(chains) for way in self._undominated(trips, meets)]
        y, x = np.arange(len(self.u)), len(self.u) + np.arange(len(ways))
        program = Program(np.repeat([1, 0], [len(y), len(x)]))
        program.add(len(start.trip), (self.u, y, 1), (self.v, y, 1), high=1)
        program.add(len(chains), ([chain for chain, *_ in ways], x, 1), high=1)
        for need, (pairs, _) in enumerate(self.needs):
            meeting = x[[bool(met >> need & 1) for _, met, _ in ways]]
            program.add(1, (0 * pairs, pairs, 1), (0 * meeting, meeting, -1), high=0)
        chosen, bound, _ = program.solve(deadline, gap=0.99)
        trip = start.trip.copy()
        for *_, path in compress(ways, chosen[x]):
            trip[self.options.leg[path]] = path
        return Choice(trip, greedy_matching(self.options.planned.mate, self.u[chosen[y]], self.v[chosen[y]])), bound

    def _undominated(self, trips: range, meets: np.ndarray) -> list[Way]:
        """The ways through one chain's `trips` for which no other meets the same needs and more."""
        into: dict[int, dict[int, list[int]]] = defaultdict(dict, {self.options.tail[trips[0]]: {0: []}})
        best = cache(lambda node: _maximal(into[node]))
        for trip, tail, head in zip(trips, self.options.tail[trips].tolist(), self.options.head[trips].tolist()):
            for before, path in best(tail):
                into[head].setdefault(before | meets[trip], [*path, trip])
        return best(head)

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


def _maximal(ways: dict[int, list[int]]) -> list[Way]:
    kept: list[Way] = []
    for met in sorted(ways, key=int.bit_count, reverse=True):
        if all(met & ~other for other, _ in kept):
            kept.append((met, ways[met]))
    return kept


def least_distance(
    options: Options, length_m: np.ndarray, saving_m: np.ndarray, deadline: float, like: Choice | None
) -> tuple[Choice, float, bool]:
    """The best plan found, a bound on its metres, and whether it meets it; with `like`, among plans with its pairs.

    What a pair saves depends on its places, so here each ride has its own variable, as in the paper.
    """
    rides = np.flatnonzero(saving_m > (-np.inf if like else 0))
    program = Program(np.r_[-length_m, saving_m[rides]])
    x, u = np.arange(len(length_m)), len(length_m) + np.arange(len(rides))
    inner = np.isin(options.tail, options.head)
    first, second = options.rides[:, rides]
    program.add(options.leg[-1] + 1, (options.leg, x, 1), low=1, high=1)  # 6a
    program.add(options.head[-1] + 1, (options.tail[inner], x[inner], 1), (options.head, x, -1), high=0)  # 6b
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
