"""An object cluster (Definition 5): some taxis' scheduled trips, with their indexes, and the searches over them."""

import numpy as np

from ridekit.taxi.grid import Grid
from ridekit.taxi.index import SegmentIndex, Shape, exact_search, indexed_search
from ridekit.taxi.rows import Rows
from ridekit.taxi.scans import TRIP, Found, fixed_search, stepwise_search

METHODS = ["is", "ds", "fs", "ipfs", "ipfs_space", "exact"]
SLOTS = 48
BLOCK = 4  # a slot holds few trips, so its lists join 4 x 4 segments: fewer rows to visit


class Cluster:
    """An index is built by the first search that needs it, and kept up to date from then on."""

    def __init__(self, grid: Grid) -> None:
        self.frame = (*grid.extent_m, int(grid.size))
        self.trips, self.row_of = Rows(TRIP), dict[int, int]()
        self.indexes: dict[bool, SegmentIndex] = {}
        self.spans = np.empty((2, 0))  # the trips' durations again, packed tightly for the scans

    def add(self, trips: np.ndarray) -> None:
        first = self.trips.extend(trips)
        self.row_of.update(zip(trips["trip"].tolist(), range(first, len(self.trips))))
        if self.spans.shape[1] < len(self.trips):
            self.spans = np.pad(self.spans, ((0, 0), (0, len(self.trips))))
        self.spans[:, first : len(self.trips)] = trips["early"], trips["late"]
        for index in self.indexes.values():
            index.add(trips)

    def remove(self, trip: int) -> None:
        trips, last = self.trips.all, len(self.trips) - 1
        row = self.row_of[int(trips[last]["trip"])] = self.row_of[trip]
        del self.row_of[trip]
        for index in self.indexes.values():
            index.remove(trips, row)
        trips[row], self.spans[:, row] = trips[last], self.spans[:, last]
        self.trips.all = trips[:last]

    def search(self, queries: np.ndarray, method: str, taxis: int, pace: float) -> Found:
        if method == "fs":
            return fixed_search(self.trips.all, self.spans, queries, taxis)
        if method in ("is", "ds"):
            return stepwise_search(self.trips.all, self.spans, queries, taxis, self.frame, method == "is")
        index = self._index(by_time=method != "ipfs_space")
        if method == "exact":
            return exact_search(index.entries, index.starts, index.shape, queries, taxis, pace)
        return indexed_search(index.entries, index.starts, index.shape, queries, taxis)

    def _index(self, *, by_time: bool) -> SegmentIndex:
        if by_time not in self.indexes:
            width, height, size = self.frame
            shape = Shape(width, height, -(-size // BLOCK), SLOTS) if by_time else Shape(width, height, size, 1)
            self.indexes[by_time] = SegmentIndex(self.trips.all, shape)
        return self.indexes[by_time]
