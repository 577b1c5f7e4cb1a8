"""Where a `Query` gets its lengths, in millimetres: searches on the roads, or a table. Drivers go by their row."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ridekit.checks import InputError
from ridekit.city import Legs
from ridekit.city.bounds import chord_m
from ridekit.sharek.grid import Grid
from ridekit.sharek.kernels.searches import Search, begin, bidirectional, expand

KNOWN = ["straight_pickup", "straight_return", "driver_trip"]


class Searched:
    """Every length by road is a search of its own. `legs` has the rider's two stops."""

    def __init__(self, legs: Legs, rows: np.ndarray, grid: Grid, searches: list[Search]) -> None:
        self.bound, self.rows, self.grid = legs.least_mm, rows, grid
        self.origin, self.destination = legs.stops
        self.out, self.back, self.spreading = searches
        self.settled = 0

    def near(self, radius_mm: int) -> np.ndarray:
        """The rows of the drivers within a straight radius, and then each of their lengths in `KNOWN`: 4 x n."""
        rows = self.grid.within(self.origin["xyz"], self.bound.radius_m(radius_mm))
        pickups = self.bound.least(chord_m(self.grid.xyz[rows], self.origin["xyz"]))
        returns = self.bound.least(chord_m(self.rows["goal"]["xyz"][rows], self.destination["xyz"]))
        return np.array([rows, pickups, returns, self.rows["trip_mm"][rows]], int)

    def rider_trip(self) -> int:
        return self._search(self.origin, self.destination)

    def by_road(self, leg: str, driver: int) -> int:
        if leg == "pickup":
            return self._search(self.rows[driver]["here"], self.origin)
        return self._search(self.destination, self.rows[driver]["goal"])

    def nearest_first(self, drivers: np.ndarray) -> Iterator[tuple[int, int]]:
        """The position in `drivers` of each in turn, with the pickup."""
        search, stops = self.spreading, self.rows["here"][drivers]
        met = np.zeros(len(drivers), bool)
        doors = np.zeros(len(search.number), bool)
        doors[search.number[stops["nodes"]]] = True
        begin(search, self.origin["nodes"], self.origin["in_cost"])
        for _ in drivers:
            position, pickup, settled = expand(search, self.origin, stops, met, doors)
            met[position] = True
            self.settled += settled
            yield position, pickup

    def _search(self, start: Any, end: Any) -> int:
        length, settled = bidirectional(self.out, self.back, start, end)
        self.settled += settled
        return length


class Given:
    """The lengths of `KNOWN`, ``pickup`` and ``return``, by driver. The last two may be NaN where never needed."""

    settled = 0

    def __init__(self, lengths: Mapping[str, np.ndarray], trip: int) -> None:
        self.lengths, self.trip = lengths, trip

    def near(self, radius_mm: int) -> np.ndarray:
        rows = np.flatnonzero(self.lengths["straight_pickup"] <= radius_mm)
        return np.array([rows, *(self.lengths[name][rows] for name in KNOWN)], int)

    def rider_trip(self) -> int:
        return self.trip

    def by_road(self, leg: str, driver: int) -> int:
        if np.isnan(self.lengths[leg][driver]):
            raise InputError(f"The query needs the {leg} of the driver in row {driver}, which is missing. Fill it in.")
        return int(self.lengths[leg][driver])

    def nearest_first(self, drivers: np.ndarray) -> Iterator[tuple[int, int]]:
        for position in np.argsort(self.lengths["pickup"][drivers], kind="stable"):
            yield position, self.by_road("pickup", drivers[position])
