"""Module 4 of the paper: the choice of places and pairs, by binary programs that are smaller than the printed one."""

import time
from collections import defaultdict
from itertools import compress
from operator import attrgetter

import numpy as np
import pandas as pd

from ridekit.activity.search import Choice, Options
from ridekit.optimize import Program, greedy_matching, maximum_matching

MAX_LEG_PAIRS = 100_000
PAIRS = attrgetter("pairs")


def most_pairs(options: Options, sampled: np.ndarray, deadline: float) -> tuple[Choice, int]:
    """The best plan found, and a bound on the pairs of any plan. The `sampled` pairs of legs may have unknown rides."""
    model = Relaxation(options, sampled)
    bound = model.largest_matching()
    best = options.improved(options.paired(options.alone(options.original)), bound, deadline)
    while best.pairs < bound and len(model.u) <= MAX_LEG_PAIRS and time.monotonic() < deadline:
        hoped, limit = model.solve(best, deadline)
        bound = int(min(limit + 1e-4, bound))
        if best.pairs < bound:
            best = max(best, options.improved(options.paired(options.suited(hoped)), bound, deadline), key=PAIRS)
            if not model.rule_out(hoped):
                break
    if best.pairs < bound and len(sampled):  # the bound rests on untried rides, so do the best with the others
        best = max(best, most_pairs(options, sampled[:0], deadline)[0], key=PAIRS)
    if (best.trip != options.original).any():  # send people back to their own places, where their partners allow it
        best = options.suited(best, 1e-3 * np.isin(options.days.head, options.days.head[options.original]))
    return best, bound


class Relaxation:
    """A program with one variable for each pair of *legs* that can share under some choice of places.

    Every link between pairs and places is a *need*: at most as many of these pairs are chosen as of these trips. The
    program starts with a few needs, so its optimum is a bound. Where that optimum pairs two trips that cannot share,
    needs that rule it out are added. A way through a chain matters only by the needs that it meets, so of the
    thousands of ways just the few undominated ones get a variable.
    """

    def __init__(self, options: Options, sampled: np.ndarray) -> None:
        self.options = options
        self.rides = np.sort(options.rides, axis=0)
        u, v = np.c_[options.leg[self.rides], np.sort(sampled).T]
        pair, keys = pd.factorize(u << 32 | v)
        self.u, self.v = np.divmod(keys, 1 << 32)
        self.pair, self.sampled = np.split(pair, [len(options.saving)])
        """The pair of legs of each ride, and the pairs that get no needs because their rides are not all known."""
        self.needs: list[np.ndarray] = []
        """The pairs of each need."""
        self.meets = np.zeros(len(options.leg), object)
        """The needs that each trip meets, as bits."""
        self.ways: dict[int, list] = {}
        """The undominated ways through each chain that has a need; an empty list must be found anew."""

    def largest_matching(self) -> int:
        """A bound: the most pairs if each could pick its own places."""
        mate = maximum_matching(np.full(self.options.legs, -1), self.u, self.v)
        return int((mate >= 0).sum()) // 2

    def _add_first_needs(self) -> None:
        """A pair needs each leg on a trip that can share with the other at all. Pairs of one leg pool their needs."""
        self.rows = pd.Series(self.pair).groupby(self.pair).indices
        first = self.options.days.first
        count = np.diff(first)
        able: dict[int, dict[int, np.ndarray]] = defaultdict(dict)
        for pair in np.setdiff1d(np.flatnonzero(count[self.u] * count[self.v] > 1), self.sampled):
            for leg, trips in zip((self.u[pair], self.v[pair]), self.rides[:, self.rows[pair]]):
                able[leg][pair] = np.bincount(trips - first[leg], minlength=count[leg]) > 0
        for leg, of_pair in able.items():
            masks = np.array(list(of_pair.values()))
            partial = masks[~masks.all(axis=1)]
            for mask in {mask.tobytes(): mask for mask in [*partial, partial.any(axis=0)]}.values():
                if mask.any() and not mask.all():
                    self._add(np.array(list(of_pair))[~masks[:, ~mask].any(axis=1)], first[leg] + np.flatnonzero(mask))

    def rule_out(self, hoped: Choice) -> bool:
        """Add needs against the pairs whose trips cannot share, and say whether there were any."""
        blameless = np.r_[self.pair[self.options.rides_of(hoped)], self.sampled]
        faulty = np.setdiff1d(np.flatnonzero(hoped.mate[self.u] == self.v), blameless)
        for pair in faulty:
            low, high = self.rides[:, self.rows[pair]]
            for mine, theirs, leg in (low, high, self.u[pair]), (high, low, self.v[pair]):
                # Either they take a trip that suits ours, or we take one that suits some other of theirs.
                suits = theirs[mine == hoped.trip[leg]]
                self._add(np.array([pair]), np.union1d(suits, mine[~np.isin(theirs, suits)]))
        return len(faulty) > 0

    def solve(self, start: Choice, deadline: float) -> tuple[Choice, float]:
        """The best solution, some of whose pairs may be unable to share, and its bound."""
        if not self.needs:
            self._add_first_needs()
        self.ways = {chain: ways or self._undominated(chain) for chain, ways in self.ways.items()}
        ways = [way for of_chain in self.ways.values() for way in of_chain]
        pairs = np.arange(len(self.u))
        columns = len(pairs) + np.arange(len(ways))
        program = Program(np.r_[np.ones(len(pairs)), np.zeros(len(ways))])
        program.add(self.options.legs, (self.u, pairs, 1), (self.v, pairs, 1), high=1)
        program.add(self.options.legs, (self.options.chain[[path[0] for _, path in ways]], columns, 1), high=1)
        asked = [(need, pair) for need, its_pairs in enumerate(self.needs) for pair in its_pairs]
        met = [(need, column) for column, (meets, _) in zip(columns, ways) for need in _set_bits(meets)]
        asks, gives = (np.array(cells, int).reshape(-1, 2).T for cells in (asked, met))
        program.add(len(self.needs), (asks[0], asks[1], 1), (gives[0], gives[1], -1), high=0)
        chosen, bound, _ = program.solve(deadline, gap=0.99)
        trip = start.trip.copy()
        for _, path in compress(ways, chosen[columns]):
            trip[self.options.leg[path]] = path
        mate = greedy_matching(np.full(len(trip), -1), self.u[chosen[pairs]], self.v[chosen[pairs]])
        return Choice(trip, mate), bound

    def _add(self, pairs: np.ndarray, trips: np.ndarray) -> None:
        self.meets[trips] |= 1 << len(self.needs)
        self.needs.append(pairs)
        self.ways |= {chain: [] for chain in np.unique(self.options.chain[trips])}

    def _undominated(self, chain: int) -> list[tuple[int, list[int]]]:
        """The ways through a chain for which no other meets the same needs and more: those needs, and the trips."""
        days = self.options.days
        trips = np.arange(*days.first[days.chains[chain : chain + 2]])
        into: dict[int, dict[int, list[int]]] = defaultdict(dict)
        best: dict[int, list] = {days.tail[trips[0]]: [(0, [])]}
        for trip, tail, head in np.column_stack([trips, days.tail[trips], days.head[trips]]).tolist():
            if tail not in best:
                best[tail] = _maximal(into[tail])
            for before, path in best[tail]:
                into[head].setdefault(before | self.meets[trip], [*path, trip])
        return _maximal(into[head])


def _maximal(ways: dict[int, list[int]]) -> list[tuple[int, list[int]]]:
    kept: list[int] = []
    for meets in sorted(ways, key=int.bit_count, reverse=True):
        if not any(meets & other == meets for other in kept):
            kept.append(meets)
    return [(meets, ways[meets]) for meets in kept]


def _set_bits(bits: int) -> list[int]:
    return [place for place, digit in enumerate(reversed(f"{bits:b}")) if digit == "1"]


def least_distance(
    options: Options, length_m: np.ndarray, deadline: float, like: Choice | None
) -> tuple[Choice, float, bool]:
    """The best plan found, a bound on its metres, and whether it meets it; with `like`, among plans with its pairs.

    What a pair saves depends on its places, so here each ride has its own variable, as in the paper.
    """
    if not options.legs:
        return options.alone(options.original), 0.0, True
    rides = np.flatnonzero(options.saving > (-np.inf if like else 0))
    x = np.arange(len(length_m))
    u = len(x) + np.arange(len(rides))
    program = Program(np.r_[-length_m, options.saving[rides]])
    tail, head = options.days.tail, options.days.head
    opens = np.isin(options.leg, options.days.chains)
    goes_on = ~np.isin(options.leg + 1, options.days.chains)
    program.add(options.chain[-1] + 1, (options.chain[opens], x[opens], 1), low=1, high=1)  # 6a
    program.add(head.max() + 1, (head[goes_on], x[goes_on], 1), (tail[~opens], x[~opens], -1), low=0, high=0)  # 6b
    first, second = options.rides[:, rides]
    program.add(len(x), (first, u, 1), (second, u, 1), (x, x, -1), high=0)  # 6c to 6e
    if like:
        program.add(1, (0 * u, u, -1), high=-like.pairs)

    def as_variables(choice: Choice) -> np.ndarray:
        return np.r_[np.isin(x, choice.trip), np.isin(rides, options.rides_of(choice))]

    shortest = options.suited(options.alone(options.original), -length_m).trip
    starts = (
        [like] if like else [options.sharing(trip, options.open_rides(trip)) for trip in (options.original, shortest)]
    )
    start = max(map(as_variables, starts), key=program.gain.dot)
    chosen, bound, optimal = program.solve_by_pricing(deadline, start=start, core=x)
    return options.sharing(x[chosen[x]], rides[chosen[u]]), max(-bound, 0.0), optimal
