"""The choices that a solver has, and a local search among them. Its random draws are fixed."""

import time
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ridekit.compiled import kernel
from ridekit.optimize import maximum_matching

SWEEPS = 20
PATIENCE = 12


class Choice(NamedTuple):
    trip: np.ndarray
    """For each leg, the trip that is taken."""
    mate: np.ndarray
    """For each leg, the leg that it shares with, or -1."""

    @property
    def pairs(self) -> int:
        return int((self.mate >= 0).sum()) // 2


class Options:
    """The trips to choose from, none of them a dead end, and the rides between them."""

    def __init__(self, legs: pd.DataFrame, trips: pd.DataFrame, rides: pd.DataFrame) -> None:
        self.arcs = trips[["leg", "tail", "head"]].to_numpy().T.copy()
        self.leg, self.tail, self.head = self.arcs
        self.chains = np.flatnonzero(np.diff(legs["chain"].to_numpy()[self.leg], prepend=-1, append=-1))
        """The trips of chain `n` are ``chains[n]:chains[n + 1]``."""
        self.rides = rides[["first", "second"]].to_numpy().T
        self.ends = self.leg[self.rides]
        """The two legs of each ride."""
        self.planned = Choice(np.flatnonzero(trips["original"]), np.full(len(legs), -1))
        self.partners = self._graph(self.rides)
        self.random = np.random.default_rng(0).random

    def open_rides(self, trip: np.ndarray) -> np.ndarray:
        """The rides between the given trips."""
        taken = np.zeros(len(self.leg), bool)
        taken[trip] = True
        return np.flatnonzero(taken[self.rides].all(axis=0))

    def rides_of(self, choice: Choice) -> np.ndarray:
        rides = self.open_rides(choice.trip)
        u, v = self.ends[:, rides]
        return rides[choice.mate[u] == v]

    def improved(self, choice: Choice, goal: int, deadline: float) -> Choice:
        """Search until the pairs reach `goal`, `PATIENCE` rounds add none, or the `deadline` passes."""
        best = choice = self._paired(choice)
        idle = 0
        while best.pairs < goal and idle < PATIENCE and time.monotonic() < deadline:
            choice = self._paired(self._swept(choice, self.partners))
            idle += 1
            if choice.pairs > best.pairs:
                best, idle = choice, 0
        return best

    def suited(self, hoped: Choice, score: np.ndarray | float = 0) -> Choice:
        """Places that suit as many of the `hoped` pairs as can be, and then have a high `score`, if that is tiny."""
        u, v = self.ends
        return self._swept(hoped, self._graph(self.rides[:, hoped.mate[u] == v]), score)

    def _paired(self, choice: Choice) -> Choice:
        """The most pairs among a choice's trips, grown from its own."""
        return Choice(choice.trip, maximum_matching(choice.mate, *self.ends[:, self.open_rides(choice.trip)]))

    def _graph(self, rides: np.ndarray) -> sparse.csr_array:
        both_ways = np.c_[rides, rides[::-1]]
        return sparse.csr_array((np.ones(rides.size, bool), tuple(both_ways)), (len(self.leg),) * 2)

    def _swept(self, choice: Choice, partners: sparse.csr_array, score: np.ndarray | float = 0) -> Choice:
        trip, mate = np.array(choice)
        for _ in range(SWEEPS):
            scores = score + 1e-6 * self.random(len(self.leg))  # breaks ties
            luck = 0.2 * self.random(len(trip))
            sweep(self.chains, self.arcs, partners.indptr, partners.indices, scores, luck, trip, mate)
        return Choice(trip, mate)


@kernel
def sweep(
    chains: np.ndarray,
    arcs: np.ndarray,
    first: np.ndarray,
    partners: np.ndarray,
    score: np.ndarray,
    luck: np.ndarray,
    trip: np.ndarray,
    mate: np.ndarray,
) -> None:
    """Each chain in turn leaves its partners, and takes the path with the highest `score` plus appeal.

    Trip `n` appeals if one of ``partners[first[n]:first[n + 1]]`` is taken. A free leg gains a pair. Taking someone
    else's gains none, but moves the vacancy to where it may fill, and so has only the appeal of that leg's `luck`.
    """
    leg, tail, head = arcs[0], arcs[1], arcs[2]
    wanted = np.full(len(leg), -1)
    reached = np.zeros(head[-1] + 1 if len(head) else 0)
    best_into = np.full(len(reached), -1)
    for low, high in zip(chains, chains[1:]):
        for own in range(leg[low], leg[high - 1] + 1):
            if mate[own] >= 0:
                mate[mate[own]] = mate[own] = -1
        for option in range(low, high):
            appeal = 0.0
            for partner in partners[first[option] : first[option + 1]]:
                other = leg[partner]
                if trip[other] == partner:
                    worth = luck[other] + (mate[other] < 0)
                    if worth > appeal:
                        appeal, wanted[option] = worth, other
            node, total = head[option], reached[tail[option]] + score[option] + appeal
            if best_into[node] < 0 or total > reached[node]:
                best_into[node], reached[node] = option, total
        option = best_into[head[high - 1]]
        while option >= 0:
            own, other = leg[option], wanted[option]
            trip[own] = option
            if other >= 0:
                if mate[other] >= 0:
                    mate[mate[other]] = -1
                mate[own], mate[other] = other, own
            option = best_into[tail[option]]
