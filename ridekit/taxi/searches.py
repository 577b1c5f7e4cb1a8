"""The searches: which taxis are worth ranking for a request (Algorithms 1, 2, 5 and 6, and two of our own)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ridekit.checks import InputError
from ridekit.city import Network, RoadNetwork, StraightLines
from ridekit.city.bounds import Bound
from ridekit.growing import Rows
from ridekit.taxi.grid import Grid
from ridekit.taxi.kernels.index import SegmentIndex, listed_near
from ridekit.taxi.kernels.searches import (
    CENTRE,
    DESTINATION,
    EARLY,
    ORIGIN,
    POINT,
    SEGMENT,
    TripTable,
    taxis_near_both,
    taxis_that_could_share,
)
from ridekit.taxi.requests import Request

METHODS = ["is", "ds", "fs", "ipfs", "ipfs_space", "ipfs_printed", "exact"]
_BY_TIME = {"slots": 48, "block": 4}  # half an hour holds few trips, so its cells are larger
_BY_SPACE = {"slots": 1, "block": 1}
_ROUNDING_S = 1.0

Found = tuple[np.ndarray, int]
"""Taxis, and how many schedule entries were read to find them."""


class Cluster:
    """An object cluster (Definition 5): the rows of some taxis' scheduled trips, and their indexes.

    An index is built by the first search that needs it. Newer trips are read one by one, until so much has changed that
    it pays to build it again.
    """

    def __init__(self) -> None:
        self.rows = np.empty(0, np.int64)
        self._newer = self.rows
        self._changes = 0
        self._indexes: dict[tuple[int, bool], SegmentIndex] = {}

    def add(self, rows: np.ndarray) -> None:
        self.rows = np.concatenate([self.rows, rows])
        self._newer = np.concatenate([self._newer, rows])
        self._count_changes(len(rows))

    def remove(self, row: int) -> None:
        self.rows = self.rows[self.rows != row]
        self._newer = self._newer[self._newer != row]
        self._count_changes(1)

    def near(
        self, trips: TripTable, grid: Grid, request: Request, *, end: int, radius_m: float, by_time: bool
    ) -> np.ndarray:
        """The rows of all the trips whose `end` is within a radius of a request's, and of some others."""
        if (end, by_time) not in self._indexes:
            older = self.rows[: len(self.rows) - len(self._newer)]
            layout = _BY_TIME if by_time else _BY_SPACE
            self._indexes[end, by_time] = SegmentIndex.of(trips, older, grid, end=end, **layout)
        return listed_near(self._indexes[end, by_time], request.ends[end, POINT], radius_m, request.period, self._newer)

    def _count_changes(self, count: int) -> None:
        self._changes += count
        if self._changes > math.sqrt(len(self.rows)):
            self._indexes.clear()
            self._newer = self.rows[:0]
            self._changes = 0


class Searches:
    """The scheduled trips of a fleet, dealt into clusters. A query goes to each, and their answers are merged."""

    def __init__(self, network: Network, grid: Grid | None, clusters: int) -> None:
        self._grid = grid or (Grid.around(network.node_points) if isinstance(network, RoadNetwork) else None)
        self.circuity = float(network.circuity) if isinstance(network, StraightLines) else 1.0
        self.clusters = [Cluster() for _ in range(clusters)]
        self._least_ms = _least_time(network)
        self._plane_error = 1.0
        self._taxi = Rows(np.int64)
        self._windows = Rows(float, (2, 2))
        self._ends = Rows(float, (2, 3, 2))
        self.trips = TripTable(0, self._taxi.all, self._windows.all, self._ends.all)

    def __len__(self) -> int:
        return sum(len(cluster.rows) for cluster in self.clusters)

    @property
    def grid(self) -> Grid:
        if self._grid is None:
            raise InputError("The fleet has no grid yet. Give it one, or make a request first.")
        return self._grid

    def locate(self, points: np.ndarray) -> np.ndarray:
        """Each (lon, lat) point in the three ways of `TripTable.ends`. The first points lay the grid, if none did."""
        self._grid = self._grid or Grid.around(points, margin_m=100 if len(points) > 100 else 10_000)
        grid = self._grid
        # Nearer a pole than the grid's middle, its plane overstates distances; the exact search must allow for that.
        shrink = math.cos(math.radians(np.abs(points[:, 1]).max())) / math.cos(math.radians(grid.plane.lat))
        self._plane_error = min(self._plane_error, 0.995 * min(shrink, 1))
        xy = grid.plane.to_xy(points)
        segments = np.clip(xy * (grid.size / np.array(grid.extent_m)) + grid.size / 2, 0, grid.size - 1).astype(int)
        return np.stack([xy, np.column_stack(grid.centre(segments.T)), segments], axis=1)

    def add(self, requests: Sequence[Request], taxis: np.ndarray) -> None:
        rows = self._taxi.extend(taxis) + np.arange(len(taxis))
        self._windows.extend([request.windows for request in requests])
        self._ends.extend([request.ends for request in requests])
        count = max(self.trips.taxis, int(taxis.max()) + 1)
        self.trips = TripTable(count, self._taxi.all, self._windows.all, self._ends.all)
        for number, cluster in enumerate(self.clusters):
            cluster.add(rows[taxis % len(self.clusters) == number])

    def remove(self, row: int) -> None:
        self.trips.windows[row, ORIGIN, EARLY] = np.inf
        self.clusters[self.trips.taxi[row] % len(self.clusters)].remove(row)

    def search(self, request: Request, method: str) -> Found:
        if method == "is":
            return self._incremental(request)
        if method == "ds":
            return self._decremental(request)
        if method == "exact":
            return self._exact(request)
        if method == "ipfs":
            return self._indexed(request, by_time=True)
        if method == "ipfs_space":
            return self._indexed(request, by_time=False)
        measure = POINT if method == "fs" else CENTRE
        return self._scan(request, np.array([request.period] * 2), measure, request.radius_m), len(self)

    def _scan(self, request: Request, periods: np.ndarray, measure: int, radius: float) -> np.ndarray:
        ends = request.ends[:, measure if measure == SEGMENT else POINT]
        found = [taxis_near_both(self.trips, (c.rows, c.rows), ends, periods, measure, radius) for c in self.clusters]
        return np.concatenate(found)

    def _within_rings(self, request: Request, rings: int) -> np.ndarray:
        return self._scan(request, np.array(request.stop_periods), SEGMENT, float(rings))

    def _incremental(self, request: Request) -> Found:
        for rings in range(self.grid.size):
            taxis = self._within_rings(request, rings)
            if len(taxis):
                break
        return taxis, (rings + 1) * len(self)

    def _decremental(self, request: Request) -> Found:
        widest = min(math.ceil(request.radius_m / min(self.grid.segment_m)), self.grid.size - 1)
        taxis = np.empty(0, np.int64)
        for rings in range(widest, -1, -1):
            nearer = self._within_rings(request, rings)
            if not len(nearer):
                break
            taxis = nearer
        return taxis, (widest - rings + 1) * len(self)

    def _indexed(self, request: Request, *, by_time: bool) -> Found:
        periods, radius_m = np.array([request.period] * 2), request.radius_m
        found, read = [], 0
        for cluster in self.clusters:
            pickups = cluster.near(self.trips, self.grid, request, end=ORIGIN, radius_m=radius_m, by_time=by_time)
            dropoffs = cluster.near(self.trips, self.grid, request, end=DESTINATION, radius_m=radius_m, by_time=by_time)
            found.append(
                taxis_near_both(self.trips, (pickups, dropoffs), request.ends[:, POINT], periods, POINT, radius_m)
            )
            read += len(pickups) + len(dropoffs)
        return np.concatenate(found), read

    def _exact(self, request: Request) -> Found:
        """Every taxi that could carry the seeker together with one of its trips, at the network's top speed."""
        anywhere: dict[str, Any] = {"end": ORIGIN, "radius_m": math.inf, "by_time": True}
        rows = np.concatenate([cluster.near(self.trips, self.grid, request, **anywhere) for cluster in self.clusters])
        pace = self._least_ms.rate / 1000 * self._plane_error
        slack_s = _ROUNDING_S + 3 * self._least_ms.slack / 1000  # a shared ride has three legs
        taxis = taxis_that_could_share(self.trips, rows, request.ends[:, POINT], request.windows, pace, slack_s)
        return np.sort(taxis), len(rows)


def _least_time(network: Network) -> Bound:
    """The milliseconds that a straight metre takes at the very least; 0 where the network promises nothing."""
    if isinstance(network, RoadNetwork):
        return network.bounds[1]
    if isinstance(network, StraightLines):
        return Bound(3600 * network.circuity / network.speed_kph, 0)
    return Bound(0, 0)
