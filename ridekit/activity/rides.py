"""All feasible shared rides, from a sweep over time that routes one tile of legs at a time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ridekit.activity.paths import Layers, best_paths
from ridekit.activity.sharing import Limits, Side, find_rides
from ridekit.checks import InputError
from ridekit.city import Network, Stops

TILE_SITES = 3_500
MAX_RIDES = 60_000_000
MAX_COMBINATIONS = 300_000_000
SHORTLIST_PATHS = 24
COLUMNS = {"first": np.int32, "second": np.int32, "nested": bool, "saving": np.float64}


def shortlist(legs: pd.DataFrame, trips: pd.DataFrame) -> np.ndarray:
    """Mark the trips whose rides are all stored: every trip, or where that is too many, a fixed sample of days."""
    order = np.argsort(legs["earliest_s"].to_numpy(), kind="stable")
    reach = np.searchsorted(legs["earliest_s"].to_numpy()[order], legs["latest_s"].to_numpy()[order], side="right")
    count = np.bincount(trips["leg"], minlength=len(legs))[order].astype(float)
    total = np.cumsum(count)
    if count @ (total[reach - 1] - total) <= MAX_COMBINATIONS:
        return np.ones(len(trips), bool)
    layers, listed, rng = Layers.of(trips), trips["original"].to_numpy(copy=True), np.random.default_rng(0)
    for _ in range(SHORTLIST_PATHS):
        listed[best_paths(layers, rng.random(len(trips)) - listed)] = True
    return listed


def shared_rides(
    legs: pd.DataFrame, trips: pd.DataFrame, sites: Stops, network: Network, *, carpool: bool
) -> pd.DataFrame:
    """A row for each pair of trips that can share: who boards `first` and `second`, in the best feasible order.

    `nested` is the order ABBA. `saving` is in metres when the trips have a `length_m`, and in seconds otherwise.
    """
    limits, by_length = _limits(legs, trips, carpool), "length_m" in trips
    ends = trips[["origin", "destination"]].to_numpy()
    own_cost = trips["length_m" if by_length else "direct_s"].to_numpy(copy=True)
    leg_of = trips["leg"].to_numpy()

    def sides(*both: np.ndarray, same: bool) -> list[Side]:
        used = [np.unique(ends[np.isin(leg_of, some)]) for some in both]
        made: list[Side] = []
        for some, here, there in zip(both[: 2 - same], used, used[::-1]):
            stops = sites[here], sites[there]
            cost, seconds = network.matrices(*stops) if by_length else [network.durations(*stops)] * 2
            origin, destination = (np.searchsorted(here, end) for end in ends.T)
            made.append(Side(some, origin, destination, *map(np.ascontiguousarray, (seconds, cost)), own_cost))
        return [made[0], made[-1]]

    parts, out = [pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)], np.empty((4_000_000, 4))
    for earlier, later in _tiles(limits, ends):
        same = earlier is later
        a, b = sides(earlier, later, same=same)
        count = find_rides(limits, a, b, same, out)
        if count + sum(map(len, parts)) > MAX_RIDES:
            raise InputError(
                f"Over {MAX_RIDES:,} pairs of trips can share a ride, which is more than ridekit holds. "
                "Match part of the day or of the region at a time, or lower detour_rate."
            )
        if count > len(out):
            out = np.empty((count, 4))
            find_rides(limits, a, b, same, out)
        parts.append(pd.DataFrame(out[:count], columns=list(COLUMNS), copy=True).astype(COLUMNS))
    return pd.concat(parts, ignore_index=True)


def _tiles(limits: Limits, ends: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each block of legs with itself, and with the earlier legs that are still under way when it begins."""
    order = np.argsort(limits.earliest_s, kind="stable")
    trips = limits.first[limits.groups]

    def blocks(legs: np.ndarray) -> Iterator[np.ndarray]:
        start, sites = 0, set()
        for row, leg in enumerate(legs, 1):
            sites.update(ends[trips[leg] : trips[leg + 1]].ravel().tolist())
            if len(sites) >= TILE_SITES or row == len(legs):
                yield legs[start:row]
                start, sites = row, set()

    done = 0
    for block in blocks(order):
        yield block, block
        for earlier in blocks(order[:done][limits.latest_s[order[:done]] >= limits.earliest_s[block[0]]]):
            yield earlier, block[limits.earliest_s[block] <= limits.latest_s[earlier].max()]
        done += len(block)


def _limits(legs: pd.DataFrame, trips: pd.DataFrame, carpool: bool) -> Limits:
    leg, origin = trips["leg"].to_numpy(), trips["origin"].to_numpy()
    first = np.flatnonzero(np.diff(leg, prepend=-1) | np.diff(origin, prepend=-1))
    of_legs = ["earliest_s", "latest_s", "board_by_s", "seats", "party_size"]
    return Limits(
        pd.factorize(legs["person_id"])[0],
        *(legs[column].to_numpy(float, copy=True) for column in of_legs),
        np.searchsorted(leg[first], np.arange(len(legs) + 1)),
        np.r_[first, len(trips)],
        *(trips[column].to_numpy(copy=True) for column in ("direct_s", "longest_s", "listed")),
        carpool,
    )
