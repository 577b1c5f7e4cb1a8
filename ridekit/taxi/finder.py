"""The distribution layer: a query goes to every cluster of taxis, and their answers are merged (section 4)."""

import math
from typing import Any

import numpy as np

from ridekit.checks import check_choice
from ridekit.city import Network, RoadNetwork, StraightLines
from ridekit.taxi.cluster import METHODS, Cluster
from ridekit.taxi.grid import Grid
from ridekit.taxi.places import least_pace
from ridekit.taxi.requests import Candidates
from ridekit.taxi.scans import QUERY, TRIP

_SHARED = [name for name in QUERY.names or () if name in (TRIP.names or ())]


class Finder:
    """Queries travel as the bytes of `QUERY` rows, which join many times faster than record arrays do."""

    def __init__(self, network: Network, grid: Grid | None, clusters: int) -> None:
        self.grid = grid or (Grid.around(network.node_points) if isinstance(network, RoadNetwork) else None)
        self.circuity = float(network.circuity) if isinstance(network, StraightLines) else 1.0
        self.count, self.clusters = clusters, list[Cluster]()
        self.pace = self._true_pace = least_pace(network)

    def __len__(self) -> int:
        return sum(len(cluster.trips) for cluster in self.clusters)

    def queries(self, points: np.ndarray, windows: np.ndarray, length_m: np.ndarray) -> list[bytes]:
        """A query for each two points. Its radius is Theorem 3.1's, as a straight line."""
        self.grid = self.grid or Grid.around(points, margin_m=100 if len(points) > 100 else 10_000)
        self.clusters = self.clusters or [Cluster(self.grid) for _ in range(self.count)]
        # Nearer a pole than the grid's middle, its plane overstates distances; the exact search must allow for that.
        shrink = math.cos(math.radians(np.abs(points[:, 1]).max())) / math.cos(math.radians(self.grid.plane.lat))
        self.pace = min(self.pace, self._true_pace * 0.995 * min(shrink, 1))
        rows = np.zeros(len(windows), QUERY)
        rows["from_x"], rows["from_y"], rows["to_x"], rows["to_y"] = self.grid.plane.to_xy(points).reshape(-1, 4).T
        rows["early"], rows["last_pickup"], rows["first_dropoff"], rows["late"] = windows.reshape(-1, 4).T
        rows["radius"] = length_m / self.circuity
        return rows.view(f"V{QUERY.itemsize}").tolist()

    def add(self, queries: bytes, taxis: Any, first_trip: int) -> None:
        rows = np.frombuffer(queries, QUERY)
        trips = np.empty(len(rows), TRIP)
        for name in _SHARED:
            trips[name] = rows[name]
        trips["taxi"], trips["trip"] = taxis, np.arange(first_trip, first_trip + len(rows))
        for number, cluster in enumerate(self.clusters):
            cluster.add(trips if self.count == 1 else trips[trips["taxi"] % self.count == number])

    def remove(self, taxi: int, trip: int) -> None:
        self.clusters[taxi % self.count].remove(taxi, trip)

    def search(self, queries: bytes, method: str, taxis: int) -> Candidates:
        check_choice("method", method, METHODS)
        rows = np.frombuffer(queries, QUERY)
        if not len(rows):
            return Candidates(*np.zeros((3, 0), int))
        answers = [cluster.search(rows, method, taxis, self.pace) for cluster in self.clusters]
        if self.count == 1:
            return Candidates(*answers[0][:3])
        # IS and DS keep only the nearest taxis, so a cluster's answer stands only if no other found nearer ones.
        nearest = np.min([rings for _, _, _, rings in answers], axis=0)
        found, owner = [], []
        for some, ends, _, rings in answers:
            query = np.repeat(np.arange(len(rows)), np.diff(ends, prepend=0))
            stands = (rings == nearest)[query]
            found.append(some[stands])
            owner.append(query[stands])
        query = np.concatenate(owner)
        ends = np.bincount(query, minlength=len(rows)).cumsum()
        examined = np.sum([examined for _, _, examined, _ in answers], axis=0)
        return Candidates(np.concatenate(found)[np.argsort(query, kind="stable")], ends, examined)
