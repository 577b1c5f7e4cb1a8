"""Trips and their limits as the search reads them: in whole millimetres and milliseconds, so that ties are exact."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning
from ridekit.city import Legs, Network, RoadNetwork, Stops, Trips

FAR: Any = np.int64(1 << 60)
"""No limit, or no route. A few add without overflow."""
MAX_TABLE_STOPS = 1000


class Limits(NamedTuple):
    """What travellers accept; see `Paths`."""

    seats: int
    max_detour: float | None
    max_rider_detour: float | None
    max_wait_s: float | None
    max_delay_s: float | None


class Problem(NamedTuple):
    """Trips are numbered by first appearance, and trip `t` owns the stops ``first[t]:first[t + 1]``.

    A quickest path is not always a shortest one, so a further stop can shorten a route, or speed it up. The better of
    `legs` and `other`, the *relaxed* leg, does obey the triangle inequality. Every bound is taken from those.
    """

    legs: Legs
    other: Legs
    """The legs that are best by the other weight. Where that plays no part, `legs` again, and `metric` is true."""
    metric: bool
    by_time: bool
    timed: bool
    # For each stop:
    earliest: np.ndarray
    latest: np.ndarray
    step: np.ndarray
    """The length to its trip's next stop."""
    to_end: np.ndarray
    """The relaxed length through the rest of its trip."""
    # For each trip:
    first: np.ndarray
    own: np.ndarray
    longest_drive: np.ndarray
    longest_ride: np.ndarray
    last_call: np.ndarray
    """A driver takes nobody who sets out after this."""
    party: np.ndarray
    seats: np.ndarray
    person: np.ndarray
    drives: np.ndarray
    rides: np.ndarray


def thousandths(values: Any) -> np.ndarray:
    """Metres or seconds, rounded as the kernels round a leg."""
    return np.ceil(np.asarray(values) * 1000 - 1e-4).astype(np.int64)


def prepare(trips: Trips, network: Network, stops: Any, limits: Limits) -> Problem:
    rows = np.arange(len(stops))
    following = np.minimum(rows + 1, trips.last[trips.trip])
    legs = other = _legs(network, stops)
    step, step_ms = thousandths(legs.pairs(rows, following))
    earliest, latest, last_call, late = _windows(trips, step_ms, limits)
    timed = bool((latest < FAR).any())
    by_time = network.weight == "time"
    if isinstance(network, RoadNetwork) and (timed or by_time):
        roads = network.by_other_weight
        other = _legs(roads, roads.segments.at(stops.segment, stops.fraction))
    least = np.minimum(step, thousandths(other.pairs(rows, following)[0]))
    before = np.cumsum(least) - least
    own = np.add.reduceat(step, trips.first)

    def longest(max_detour: float | None) -> np.ndarray:
        cap = trips.own_limit("max_detour", np.inf if max_detour is None else max_detour)
        return _whole(own + np.floor(own * np.where(np.isinf(cap), np.nan, cap)), FAR)

    return Problem(
        legs=legs,
        other=other,
        metric=other is legs,
        by_time=by_time,
        timed=timed,
        earliest=earliest,
        latest=latest,
        step=step,
        to_end=before[trips.last[trips.trip]] - before,
        first=np.append(trips.first, len(stops)),
        own=own,
        longest_drive=longest(limits.max_detour),
        longest_ride=longest(limits.max_rider_detour),
        last_call=last_call,
        party=trips.party_size(least=0),
        seats=trips.seats(limits.seats),
        person=trips.person,
        drives=(trips.role != "rider") & trips.by_car & ~late,
        rides=(trips.role != "driver") & ~late,
    )


def _legs(network: Network, stops: Stops) -> Legs:
    legs = network.lookup(stops)
    return legs.tabulated() if len(stops) <= MAX_TABLE_STOPS else legs


def _windows(trips: Trips, step_ms: np.ndarray, limits: Limits) -> tuple[np.ndarray, ...]:
    """Each stop's earliest and latest moment; each trip's last call, and whether it is late even when driven alone."""
    in_seconds = limits.max_wait_s is not None or limits.max_delay_s is not None
    if in_seconds:
        trips.check_departures("time")
    # Where nothing can be too late, time plays no part.
    given = trips.given_times() if in_seconds or "latest" in trips.table else {}
    epoch = min((times.min() for times in given.values()), default=None)
    ms = pd.DataFrame({name: (times - epoch) / pd.Timedelta(milliseconds=1) for name, times in given.items()})
    time, earliest, latest = np.array(ms.reindex(trips.table.index, columns=["time", "earliest", "latest"]), float).T
    wait_ms, delay_ms = 1000 * np.array([limits.max_wait_s, limits.max_delay_s], float)

    first = trips.first
    earliest[first] = np.where(np.isnan(earliest[first]), time[first], earliest[first])
    alone = earliest.copy()
    for position in range(1, trips.sizes.max(initial=0)):
        rows = first[trips.sizes > position] + position
        alone[rows] = np.fmax(earliest[rows], alone[rows - 1] + step_ms[rows - 1])
    as_wanted = alone + np.fmax(time - earliest, 0)[first][trips.trip]
    latest[first] = np.fmin(latest[first], time[first] + wait_ms)
    latest = np.fmin(latest, as_wanted + delay_ms)
    late = np.bincount(trips.trip, alone > latest, len(trips)) > 0
    if late.any():
        warnings.warn(
            f"{late.sum():,} of {len(trips):,} trips, such as {trips.ids[late.argmax()]!r}, miss a time window even "
            "when driven alone. They stay alone; widen their windows to let them share.",
            DataWarning,
            stacklevel=4,
        )
    return _whole(np.ceil(earliest), -FAR), _whole(latest, FAR), _whole(as_wanted[trips.last] + wait_ms, FAR), late


def _whole(values: Any, missing: int) -> np.ndarray:
    return np.nan_to_num(np.array(values), nan=missing).clip(-FAR, FAR).astype(np.int64)
