"""The choices that a solver has, and a local search among them. Its random draws are fixed."""

import time
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ridekit.compiled import kernel
from ridekit.optimize import greedy_matching, maximum_matching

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


class Days(NamedTuple):
    """The trips as arcs between nodes, each a site at one activity. A choice of places is a path through each chain."""

    chains: np.ndarray
    """The legs of chain `n` are ``chains[n]:chains[n + 1]``."""
    first: np.ndarray
    """The trips of leg `n` are ``first[n]:first[n + 1]``."""
    tail: np.ndarray
    head: np.ndarray


class Graph(NamedTuple):
    """The neighbours of node `n` are ``other[first[n]:first[n + 1]]``, ascending."""

    first: np.ndarray
    other: np.ndarray


def graph(nodes: int, u: np.ndarray, v: np.ndarray) -> Graph:
    matrix = sparse.csr_array((np.ones(2 * len(u), bool), (np.r_[u, v], np.r_[v, u])), (nodes, nodes))
    return Graph(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))


class Options:
    """The trips to choose from, and the rides between them."""

    def __init__(self, legs: pd.DataFrame, trips: pd.DataFrame, rides: pd.DataFrame) -> None:
        self.legs = len(legs)
        self.leg = trips["leg"].to_numpy()
        self.chain = pd.factorize(legs["chain"])[0][self.leg]
        self.original = np.flatnonzero(trips["original"])
        self.rides = rides[["first", "second"]].to_numpy().T
        self.saving = rides["saving"].to_numpy()
        activity = self.leg + self.chain  # two chains have no node in common
        ends = [activity << 32 | trips["origin"], activity + 1 << 32 | trips["destination"]]
        tail, head = np.unique(ends, return_inverse=True)[1].reshape(2, -1)
        chains = np.append(np.flatnonzero(~legs["chain"].duplicated()), self.legs)
        self.days = Days(chains, np.searchsorted(self.leg, np.arange(self.legs + 1)), tail, head)
        self.partners = graph(len(trips), *self.rides)
        self.neighbours = graph(self.legs, *self.leg[self.rides])
        self.random = np.random.default_rng(0).random

    def open_rides(self, trip: np.ndarray) -> np.ndarray:
        """The rides between the given trips, with the largest saving first."""
        taken = np.zeros(len(self.leg), bool)
        taken[trip] = True
        rides = np.flatnonzero(taken[self.rides[0]] & taken[self.rides[1]])
        return rides[np.argsort(-self.saving[rides], kind="stable")]

    def rides_of(self, choice: Choice) -> np.ndarray:
        rides = self.open_rides(choice.trip)
        u, v = self.leg[self.rides[:, rides]]
        return rides[choice.mate[u] == v]

    def sharing(self, trip: np.ndarray, rides: np.ndarray) -> Choice:
        """The given trips, with each of the `rides` in turn whose legs are both still free."""
        return Choice(trip, greedy_matching(np.full(self.legs, -1), *self.leg[self.rides[:, rides]]))

    def alone(self, trip: np.ndarray) -> Choice:
        return Choice(trip, np.full(self.legs, -1))

    def paired(self, choice: Choice) -> Choice:
        """The most pairs among a choice's trips, grown from its own."""
        return Choice(
            choice.trip, maximum_matching(choice.mate, *self.leg[self.rides[:, self.open_rides(choice.trip)]])
        )

    def improved(self, best: Choice, goal: int, deadline: float) -> Choice:
        """Search until the pairs reach `goal`, `PATIENCE` rounds add none, or the `deadline` passes."""
        choice, idle = best, 0
        while best.pairs < goal and idle < PATIENCE and time.monotonic() < deadline:
            choice = self.paired(self._swept(choice, self.neighbours))
            idle += 1
            if choice.pairs > best.pairs:
                best, idle = choice, 0
        return best

    def suited(self, hoped: Choice, score: np.ndarray | None = None) -> Choice:
        """Places that suit as many of the `hoped` pairs as can be, and then have a high `score`, if that is tiny."""
        legs = np.flatnonzero(hoped.mate >= 0)
        return self._swept(self.alone(hoped.trip), graph(self.legs, legs, hoped.mate[legs]), score)

    def _swept(self, choice: Choice, neighbours: Graph, score: np.ndarray | None = None) -> Choice:
        choice = Choice(choice.trip.copy(), choice.mate.copy())
        for _ in range(SWEEPS if score is None else 3):
            scores = 0.05 * self.random(len(self.leg)) if score is None else score
            sweep(self.days, neighbours, self.partners, scores, 0.2 * self.random(len(neighbours.other)), *choice)
        return choice


@kernel
def sweep(
    days: Days,
    neighbours: Graph,
    partners: Graph,
    score: np.ndarray,
    luck: np.ndarray,
    trip: np.ndarray,
    mate: np.ndarray,
) -> None:
    """Each chain in turn leaves its partners, and takes the path with the highest `score` plus appeal.

    A trip appeals if it can share with a neighbour's. A free neighbour gains a pair. Taking someone else's gains none,
    but moves the vacancy to where it may fill, and so has only the appeal of its `luck`.
    """
    appeal, wanted = np.zeros(len(score)), np.full(len(score), -1)
    reached, best_into = np.zeros(2 * len(score)), np.full(2 * len(score), -1)
    for chain in range(len(days.chains) - 1):
        low, high = days.chains[chain], days.chains[chain + 1]
        for leg in range(low, high):
            if mate[leg] >= 0:
                mate[mate[leg]] = mate[leg] = -1
        for leg in range(low, high):
            for edge in range(neighbours.first[leg], neighbours.first[leg + 1]):
                other = neighbours.other[edge]
                worth = luck[edge] + (mate[other] < 0)
                suiting = partners.other[partners.first[trip[other]] : partners.first[trip[other] + 1]]
                for option in suiting[np.searchsorted(suiting, days.first[leg]) :]:
                    if option >= days.first[leg + 1]:
                        break
                    if worth > appeal[option]:
                        appeal[option], wanted[option] = worth, other
        for option in range(days.first[low], days.first[high]):
            node, total = days.head[option], reached[days.tail[option]] + score[option] + appeal[option]
            if best_into[node] < 0 or total > reached[node]:
                best_into[node], reached[node] = option, total
        node = days.head[days.first[high] - 1]
        for leg in range(high - 1, low - 1, -1):
            trip[leg] = best_into[node]
            node, other = days.tail[trip[leg]], wanted[trip[leg]]
            if other >= 0:
                if mate[other] >= 0:
                    mate[mate[other]] = -1
                mate[leg], mate[other] = other, leg
