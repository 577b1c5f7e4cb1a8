"""Which trips can share a vehicle (section 3.3): each leg's trips, against those whose windows open during its own.

A is the rider who boards first. The orders ABAB and ABBA, with either rider as A, are the paper's four.
"""

from typing import Any

import numpy as np
import pandas as pd

from ridekit.activity.alternatives import TOLERANCE_S
from ridekit.checks import InputError
from ridekit.city import Legs

AT_ONCE = 200_000
MAX_TRIES = 60_000_000
MAX_TRIES_A_PAIR = 1_000_000
"""Pairs of trips to try, for all legs and for any two. Beyond that, the later leg tries a sample of its trips."""
MAX_RIDES = 60_000_000
LIMITS = ["person", "earliest_s", "latest_s", "board_by_s", "seats", "party_size"]
RIDE = [("first", "i4"), ("second", "i4"), ("nested", bool), ("saving", float)]


def shared_rides(
    legs: pd.DataFrame, trips: pd.DataFrame, roads: Legs, *, carpool: bool, clocks: bool, lengths: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each pair of trips that can share, and one for each pair of legs that tried only a sample of them.

    `first` boards before `second`, and `nested` is the order ABBA. Of the feasible orders, it saves the most metres.
    """
    table = trips.join(legs[LIMITS], on="leg").sample(frac=1, random_state=0)
    table = table.sort_values(["earliest_s", "leg", "original"], ascending=[True, True, False])
    rank = table.groupby("leg").cumcount().to_numpy()  # a sample is the lowest ranks, so it holds the original trip
    riders = table.assign(rank=rank).rename_axis("trip").to_records()
    starts = np.flatnonzero(rank == 0)
    stops = np.append(starts[1:], len(rank))
    reaches = np.searchsorted(riders.earliest_s, riders.latest_s[starts], side="right")
    spans = list(zip(starts, stops, reaches))

    most = MAX_TRIES_A_PAIR
    while most > 100 and _tries(rank, spans, most) > MAX_TRIES:
        most //= 2
    kept = RIDE if lengths else RIDE[:-1]
    rides = [np.zeros(0, kept)]
    sampled = []
    count = 0
    for start, stop, reach in spans:
        mine, later = riders[start:stop], riders[stop:reach]
        size = max(most // len(mine), 1)
        others = later.person != mine.person[0]
        sampled += [(mine.leg[0], leg) for leg in later.leg[others & (later.rank == size)]]
        theirs = later[others & (later.rank < size)]
        for some in np.array_split(mine, min(len(mine) * len(theirs) // AT_ONCE + 1, len(mine))):
            rides.append(np.rec.fromarrays(_rides_between(some, theirs, roads, carpool, clocks)[: len(kept)], kept))
            count += len(rides[-1])
        if count > MAX_RIDES:
            raise InputError(
                f"Over {MAX_RIDES:,} pairs of trips can share a ride, which is more than ridekit holds. "
                "Match part of the day or of the region at a time, or lower detour_rate."
            )
    return pd.DataFrame(np.concatenate(rides)), pd.DataFrame(sampled, columns=["first", "second"], dtype=int)


def _tries(rank: np.ndarray, spans: list, most: int) -> int:
    """How many pairs of trips there are to try, at `most` for a pair of legs."""
    return sum((stop - start) * (rank[stop:reach] < most // (stop - start)).sum() for start, stop, reach in spans)


def _rides_between(mine: Any, theirs: Any, roads: Legs, carpool: bool, clocks: bool) -> list[np.ndarray]:
    """The columns of `RIDE`, for every two trips that can share. In the matrices, `mine` are the rows."""
    one, here = _numbered(mine[:, None])
    two, there = _numbered(theirs)
    out, back = roads.matrices(here, there), roads.matrices(there, here)
    metres, nested = _ride(one, two, out, back, carpool, clocks)
    other_metres, other_nested = _ride(two, one, back, out, carpool, clocks)
    saving = one.length_m + two.length_m - np.minimum(metres, other_metres)
    leads = metres <= other_metres
    ride = [np.where(leads, *ways) for ways in [(one.trip, two.trip), (two.trip, one.trip), (nested, other_nested)]]
    feasible = np.isfinite(saving)
    return [column[feasible] for column in [*ride, saving]]


def _numbered(riders: np.recarray) -> tuple[np.recarray, np.ndarray]:
    """The riders with their ends numbered among the sites that they use, and those sites."""
    riders = riders.copy()
    sites, (riders.origin, riders.destination) = np.unique([riders.origin, riders.destination], return_inverse=True)
    return riders, sites


def _ride(a: np.recarray, b: np.recarray, out: tuple, back: tuple, carpool: bool, clocks: bool) -> tuple:
    """The metres of the shorter order in which A boards first, or infinity; and whether that order is ABBA.

    `out` holds the metres and the seconds from A's sites to B's, and `back` those from B's to A's.
    """
    fetch_m, fetch_s = (matrix[a.origin, b.origin] for matrix in out)
    onward_m, onward_s = (matrix[b.origin, a.destination] for matrix in back)
    a_to_b_m, a_to_b_s = (matrix[a.destination, b.destination] for matrix in out)
    b_to_a_m, b_to_a_s = (matrix[b.destination, a.destination] for matrix in back)
    b_boards = np.maximum(a.earliest_s + fetch_s, b.earliest_s if clocks else -np.inf)
    a_boards = np.minimum(b_boards - fetch_s, a.board_by_s)
    a_left = np.minimum(a.latest_s, a_boards + a.longest_s) - b_boards + TOLERANCE_S
    b_left = np.minimum(b.latest_s - b_boards if clocks else np.inf, b.longest_s) + TOLERANCE_S

    allowed = (b.party_size <= a.seats) & ((b_boards <= b.board_by_s + TOLERANCE_S) | (not clocks))
    allowed &= (onward_s > 0) & (a.direct_s > 0) & (b.direct_s > 0)  # or they would ride no way together
    nests = (b.direct_s <= b_left) & (b.direct_s + b_to_a_s <= a_left)
    crosses = (onward_s <= a_left) & (onward_s + a_to_b_s <= b_left) & (not carpool)
    nested_m = np.where(allowed & nests, b.length_m + b_to_a_m, np.inf)
    crossed_m = np.where(allowed & crosses, onward_m + a_to_b_m, np.inf)
    return fetch_m + np.minimum(nested_m, crossed_m), nested_m <= crossed_m
