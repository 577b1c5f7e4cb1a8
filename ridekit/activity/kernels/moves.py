"""The moves of the local search: one run of legs at a time picks its places, and with them its partners."""

from typing import NamedTuple

import numpy as np

from ridekit.activity.kernels.paths import Layers, choose_run
from ridekit.compiled import kernel


class Adjacency(NamedTuple):
    """The neighbours of node `n` are ``neighbour[first[n]:first[n + 1]]``."""

    first: np.ndarray
    neighbour: np.ndarray


@kernel
def adjacency(count: int, u: np.ndarray, v: np.ndarray) -> Adjacency:
    """The undirected edges by node, in the order given."""
    first = np.zeros(count + 2, np.int64)
    for edge in range(len(u)):
        first[u[edge] + 2] += 1
        first[v[edge] + 2] += 1
    first = np.cumsum(first)
    neighbour = np.empty(2 * len(u), np.int32)
    for edge in range(len(u)):
        for here, there in (u[edge], v[edge]), (v[edge], u[edge]):
            neighbour[first[here + 1]] = there
            first[here + 1] += 1
    return Adjacency(first[:-1], neighbour)


@kernel
def in_order(graph: Adjacency) -> Adjacency:
    """The same graph with each node's neighbours ascending, which transposing it achieves without a sort."""
    free, neighbour = graph.first.copy(), np.empty_like(graph.neighbour)
    for node in range(len(graph.first) - 1):
        for other in graph.neighbour[graph.first[node] : graph.first[node + 1]]:
            neighbour[free[other]] = node
            free[other] += 1
    return Adjacency(graph.first, neighbour)


@kernel(inline="always")
def _suiting(layers: Layers, partners: Adjacency, leg: int, other: int) -> np.ndarray:
    """The trips of `leg` that can share with the trip `other`."""
    trips = partners.neighbour[partners.first[other] : partners.first[other + 1]]
    return trips[np.searchsorted(trips, layers.first[leg]) : np.searchsorted(trips, layers.first[leg + 1])]


@kernel
def sweep(
    layers: Layers,
    neighbours: Adjacency,
    partners: Adjacency,
    trip: np.ndarray,
    mate: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """A free partner gains a pair. Taking someone else's gains none, but moves the vacancy to where it may fill."""
    score, best_into = 0.05 * rng.random(len(layers.leg)), np.empty(len(layers.leg), np.int64)
    appeal, wanted = np.zeros(len(score)), np.full(len(score), -1)
    for run in range(len(layers.runs) - 1):
        legs = range(layers.runs[run], layers.runs[run + 1])
        for leg in legs:
            _part(mate, leg)
        for leg in legs:
            for other in neighbours.neighbour[neighbours.first[leg] : neighbours.first[leg + 1]]:
                worth = 0.2 * rng.random() + (mate[other] < 0)
                for option in _suiting(layers, partners, leg, trip[other]):
                    if worth > appeal[option]:
                        score[option] += worth - appeal[option]
                        appeal[option], wanted[option] = worth, other
        choose_run(layers, run, score, best_into, trip)
        for leg in legs:
            other = wanted[trip[leg]]
            if other >= 0:
                _part(mate, other)
                mate[leg], mate[other] = other, leg


@kernel(inline="always")
def _part(mate: np.ndarray, leg: int) -> None:
    if mate[leg] >= 0:
        mate[mate[leg]] = -1
        mate[leg] = -1


@kernel
def suit_mates(layers: Layers, partners: Adjacency, trip: np.ndarray, mate: np.ndarray, score: np.ndarray) -> None:
    """Choose each run's places to suit as many of its mates as can be, and then by `score`, from 0 to 1 a trip."""
    best_into = np.empty(len(score), np.int64)
    for run in range(len(layers.runs) - 1):
        low, high = layers.runs[run], layers.runs[run + 1]
        for leg in range(low, high):
            if mate[leg] >= 0:
                for option in _suiting(layers, partners, leg, trip[mate[leg]]):
                    score[option] += high - low + 1
        choose_run(layers, run, score, best_into, trip)
