"""The traffic layer: the lowest and highest travel time between every two segments (sections 4 and 5.1.1)."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ridekit.checks import InputError, check_range, check_type
from ridekit.city import as_points, haversine_m
from ridekit.taxi.logs import Logs

LONGEST_S = 65_535  # times are held in 16 bits
_CHUNK = 200_000
_CLEANED = "cleaned ones, from rk.taxi.Logs(tracks, grid)"


class TravelTimes:
    """The index of travel times, from every pair of records in each run, or all, of a taxi's log.

    A pair counts as a trip unless both records lie in one segment. Pairs are folded into the index as they are
    formed, so its memory depends on the grid alone: 133 MB at 76 x 76.

    Parameters
    ----------
    logs
        Cleaned taxi logs.
    max_trip_s
        Records farther apart than this make no trip.
    pairs
        ``"runs"``, or ``"trajectory"`` to pair a taxi's records across its stops, as section 5.1.1 does.

    Attributes
    ----------
    low_s, high_s
        Whole seconds, by origin and destination segment. `high_s` is 0 for a pair never seen.
    fallback_s_per_m
        What stands in for such a pair: the median, over the pairs seen, of the lowest and of the highest time for a
        metre between the segments' centres.
    """

    def __init__(self, logs: Logs, *, max_trip_s: float = 3600, pairs: str = "runs") -> None:
        check_type("logs", logs, Logs, _CLEANED)
        check_range("max_trip_s", max_trip_s, 1, LONGEST_S)
        self.grid = logs.grid
        self.low_s = np.full((self.grid.size**2,) * 2, LONGEST_S, np.uint16)
        self.high_s = np.zeros_like(self.low_s)
        for cells, seconds in _trips(logs, pairs, max_trip_s):
            whole_s = np.maximum(seconds.round(), 1).astype(np.uint16)
            np.minimum.at(self.low_s.ravel(), cells, whole_s)
            np.maximum.at(self.high_s.ravel(), cells, whole_s)
        if not self.high_s.any():
            raise InputError(
                f"No taxi moves between two segments within {max_trip_s:g} s, so there are no travel times. "
                "Check that the area covers the logs, or give a finer grid or a longer max_trip_s."
            )
        self.fallback_s_per_m = self._typical_paces()

    def between(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and highest seconds from the i-th origin to the i-th destination, with the fallback filled in."""
        origins, destinations = np.broadcast_arrays(as_points(origins), as_points(destinations))
        start, end = self.grid.segments(origins), self.grid.segments(destinations)
        seen = (start >= 0) & (end >= 0) & (self.high_s[start, end] > 0)
        crow_m = haversine_m(origins, destinations)
        low_pace, high_pace = self.fallback_s_per_m
        low = np.where(seen, self.low_s[start, end], low_pace * crow_m)
        high = np.where(seen, self.high_s[start, end], high_pace * crow_m)
        return low, high

    def _typical_paces(self) -> tuple[float, float]:
        seen = np.flatnonzero(self.high_s)
        start, end = np.divmod(seen[:: len(seen) // 500_000 + 1], len(self.high_s))  # an even sample is plenty
        crow_m = haversine_m(self.grid.centres[start], self.grid.centres[end])
        return float(np.median(self.low_s[start, end] / crow_m)), float(np.median(self.high_s[start, end] / crow_m))


class Permutations(NamedTuple):
    """What `permutations` finds."""

    pairs: int
    """Pairs of a record and a later one."""
    seen: np.ndarray
    """By origin and destination segment, whether any trip joins them."""


def permutations(logs: Logs, *, pairs: str = "trajectory", cluster: int = 0, clusters: int = 1) -> Permutations:
    """Section 5.1.1's permutations with no limit on their duration, and the pairs of segments that they join.

    `pairs` is as for `TravelTimes`. The taxis are dealt into `clusters`, of which one is counted.
    """
    check_type("logs", logs, Logs, _CLEANED)
    check_range("cluster", cluster, 0, clusters - 1, whole=True)
    rows, group = logs.paired(pairs)
    ours = logs.taxi[rows] % clusters == cluster
    seen = np.zeros((logs.grid.size**2,) * 2, bool)
    count = 0
    for visits in np.split(logs.segment[rows[ours]], np.flatnonzero(np.diff(group[ours])) + 1):
        count += math.comb(len(visits), 2)
        # They are too many to form. A trip joins two segments if the first visit to one precedes the last to the other.
        visited, first = np.unique(visits, return_index=True)
        last = len(visits) - 1 - np.unique(visits[::-1], return_index=True)[1]
        seen[visited[:, None], visited] |= first[:, None] < last
    np.fill_diagonal(seen, False)
    return Permutations(count, seen)


def _trips(logs: Logs, pairs: str, max_s: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Batches of trips, as cells of the index and seconds: from each record to the next, the next but one, and on."""
    rows, group = logs.paired(pairs)
    seconds, segment = logs.seconds[rows], logs.segment[rows]
    group_end = np.searchsorted(group, group, "right")
    for origin in np.array_split(np.arange(len(rows)), len(rows) // _CHUNK + 1):
        destination = origin
        while len(origin):
            destination = destination + 1
            elapsed = seconds.take(destination, mode="clip") - seconds[origin]
            paired = (destination < group_end[origin]) & (elapsed <= max_s)
            origin, destination = origin[paired], destination[paired]
            start, end = segment[origin], segment[destination]
            moved = start != end
            yield (start * logs.grid.size**2 + end)[moved], elapsed[paired][moved]
