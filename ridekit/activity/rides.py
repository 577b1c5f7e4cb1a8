"""Which trips can share a vehicle (section 3.3), from a sweep over time that routes one tile of legs at a time.

A is the rider who boards first. The orders ABAB and ABBA, with either rider as A, are the paper's four.
"""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ridekit.activity.alternatives import TOLERANCE_S
from ridekit.checks import InputError
from ridekit.city import Network, Stops

TILE_SITES = 3_000
AT_ONCE = 30_000
MAX_TRIES = 60_000_000
MAX_TRIES_A_PAIR = 1_000_000
"""Pairs of trips to try, for all legs and for any two. Beyond that, the legs with most trips try a sample of them."""
MAX_RIDES = 60_000_000


class Riders(NamedTuple):
    """What sharing asks of each trip. `cost` is its metres or seconds, and the two ends are rows of a matrix."""

    origin: np.ndarray
    destination: np.ndarray
    cost: np.ndarray
    direct_s: np.ndarray
    longest_s: np.ndarray
    earliest_s: np.ndarray
    latest_s: np.ndarray
    board_by_s: np.ndarray
    seats: np.ndarray
    party_size: np.ndarray

    def take(self, rows: np.ndarray) -> "Riders":
        return Riders(*(column[rows] for column in self))

    def numbered(self, rows: np.ndarray) -> tuple["Riders", np.ndarray]:
        """The same riders with their ends numbered among the sites of some `rows`, and those sites."""
        used = np.union1d(self.origin[rows], self.destination[rows])
        origin, destination = np.searchsorted(used, self[:2])
        return self._replace(origin=origin, destination=destination), used


def shared_rides(
    legs: pd.DataFrame, trips: pd.DataFrame, sites: Stops, network: Network, *, carpool: bool, clocks: bool
) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each pair of trips that can share, and the pairs of legs that tried only a sample of their trips.

    `first` boards before `second`, and `nested` is the order ABBA: the best order that is feasible. `saving` is in
    metres when the trips have a `length_m`, and in seconds otherwise.
    """
    in_metres = "length_m" in trips
    table = trips.join(legs[legs.columns.difference(trips.columns)], on="leg")
    table = table.assign(cost=trips["length_m" if in_metres else "direct_s"])
    riders = Riders._make(table[column].to_numpy() for column in Riders._fields)
    leg = trips["leg"].to_numpy()
    person = pd.factorize(legs["person_id"])[0]
    order = np.argsort(legs["earliest_s"].to_numpy(), kind="stable")
    reach = np.searchsorted(legs["earliest_s"][order], legs["latest_s"][order], side="right")
    blocks = list(pairwise(_cuts(riders, leg, order)))
    columns = {"first": "i4", "second": "i4", "nested": bool, "saving": float}
    found, sampled = [[np.zeros(0, kind) for kind in columns.values()]], [np.zeros((0, 2), int)]
    for block, later in combinations_with_replacement(blocks, 2):
        rank = np.arange(*block)
        row, other = _ranges(np.maximum(rank + 1, later[0]), np.minimum(reach[rank], later[1]))
        pairs = order[np.column_stack([rank[row], other])]
        pairs = pairs[person[pairs[:, 0]] != person[pairs[:, 1]]]
        if not len(pairs):
            continue
        sides = [pairs, pairs] if block == later else pairs.T
        (a, here), (b, there) = (riders.numbered(np.isin(leg, side)) for side in sides)
        out = network.matrices(sites[here], sites[there])
        back = out if block == later else network.matrices(sites[there], sites[here])
        out, back = ((metres if in_metres else seconds, seconds) for metres, seconds in (out, back))
        count = np.bincount(leg)[pairs]
        tried = _sample_sizes(count, MAX_TRIES / len(blocks))
        sampled.append(pairs[(tried < count).any(axis=1)])
        for i, j in _combinations(trips, pairs, tried):
            near = _can_fetch(a, b, i, j, out) | _can_fetch(b, a, j, i, back)
            i, j = i[near], j[near]
            one, two = a.take(i), b.take(j)
            cost, nested = _ride(one, two, out, back, carpool, clocks)
            other_cost, other_nested = _ride(two, one, back, out, carpool, clocks)
            saving = one.cost + two.cost - np.minimum(cost, other_cost)
            ride = np.where(cost <= other_cost, [i, j, nested], [j, i, other_nested])
            found.append([part[saving > -np.inf].astype(kind) for part, kind in zip([*ride, saving], columns.values())])
        if sum(len(part[0]) for part in found) > MAX_RIDES:
            raise InputError(
                f"Over {MAX_RIDES:,} pairs of trips can share a ride, which is more than ridekit holds. "
                "Match part of the day or of the region at a time, or lower detour_rate."
            )
    return pd.DataFrame(dict(zip(columns, map(np.concatenate, zip(*found))))), np.concatenate(sampled)


def _can_fetch(a: Riders, b: Riders, i: np.ndarray, j: np.ndarray, out: tuple) -> np.ndarray:
    """A quick test that rules out most pairs: A must at least reach B in time."""
    return out[1][a.origin[i], b.origin[j]] <= a.longest_s[i] + TOLERANCE_S


def _ride(a: Riders, b: Riders, out: tuple, back: tuple, carpool: bool, clocks: bool) -> tuple[np.ndarray, np.ndarray]:
    """The cost of the better order in which A boards first, or infinity; and whether that order is ABBA.

    `out` holds the cost and the seconds from A's sites to B's, and `back` those from B's to A's.
    """
    fetch, fetch_s = (matrix[a.origin, b.origin] for matrix in out)
    onward, onward_s = (matrix[b.origin, a.destination] for matrix in back)
    a_to_b, a_to_b_s = (matrix[a.destination, b.destination] for matrix in out)
    b_to_a, b_to_a_s = (matrix[b.destination, a.destination] for matrix in back)
    b_boards = np.maximum(a.earliest_s + fetch_s, b.earliest_s if clocks else -np.inf)
    a_boards = np.minimum(b_boards - fetch_s, a.board_by_s)
    a_left = np.minimum(a.latest_s, a_boards + a.longest_s) - b_boards + TOLERANCE_S
    b_left = np.minimum(b.latest_s - b_boards if clocks else np.inf, b.longest_s) + TOLERANCE_S

    allowed = (b.party_size <= a.seats) & ((b_boards <= b.board_by_s + TOLERANCE_S) | (not clocks))
    allowed &= (onward_s > 0) & (a.direct_s > 0) & (b.direct_s > 0)  # or they would ride no way together
    nested = np.where((b.direct_s <= b_left) & (b.direct_s + b_to_a_s <= a_left), b.cost + b_to_a, np.inf)
    crossed = np.where((onward_s <= a_left) & (onward_s + a_to_b_s <= b_left) & (not carpool), onward + a_to_b, np.inf)
    return np.where(allowed, fetch + np.minimum(nested, crossed), np.inf), nested <= crossed


def _cuts(riders: Riders, leg: np.ndarray, order: np.ndarray) -> Iterator[int]:
    """Where to cut the legs, taken in `order`, into blocks of about `TILE_SITES` sites."""
    ends = np.split(np.column_stack(riders[:2]), np.flatnonzero(np.diff(leg)) + 1)
    seen: set[int] = set()
    yield 0
    for rank, number in enumerate(order, 1):
        seen.update(ends[number].flat)
        if len(seen) >= TILE_SITES or rank == len(order):
            seen.clear()
            yield rank


def _sample_sizes(count: np.ndarray, tries: float) -> np.ndarray:
    """How many of their `count` trips each pair of legs should try, so that all pairs together have about `tries`."""
    combinations = count.prod(axis=1)
    most = MAX_TRIES_A_PAIR
    while most > 64 and np.minimum(combinations, most).sum() > tries:
        most //= 2
    return np.minimum(count, np.maximum(math.isqrt(most), most // count[:, ::-1]))


def _combinations(trips: pd.DataFrame, pairs: np.ndarray, tried: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Every two trips of the `pairs` of legs, in batches. A sample starts with the original trip."""
    shuffled = np.lexsort((np.random.default_rng(0).random(len(trips)), ~trips["original"], trips["leg"]))
    start = np.searchsorted(trips["leg"], pairs).T
    stop = start + tried.T
    pair, i = _ranges(start[0], stop[0])
    batch = np.cumsum(tried[pair, 1]) // AT_ONCE
    for rows in np.split(np.arange(len(pair)), np.flatnonzero(np.diff(batch)) + 1):
        row, j = _ranges(start[1, pair[rows]], stop[1, pair[rows]])
        yield shuffled[i[rows]][row], shuffled[j]


def _ranges(start: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Many ranges end to end: the number of the range that each value belongs to, and the values."""
    size = np.maximum(stop - start, 0)
    number = np.repeat(np.arange(len(size)), size)
    return number, np.arange(len(number)) + (stop - np.cumsum(size))[number]
