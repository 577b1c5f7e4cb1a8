"""Where a `Query` gets its lengths, in millimetres: searches on the roads, or a table. Drivers are numbered."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ridekit.checks import InputError
from ridekit.city.bounds import Bound, chord_m
from ridekit.sharek.kernels.grid import within
from ridekit.sharek.kernels.searches import SETTLED, Expansion, Search, bidirectional, expand
from ridekit.sharek.table import DriverTable

KNOWN = ["straight_pickup", "straight_return", "driver_trip"]


class Searched:
    """Every length by road is a search of its own. The expansion counts as one search, however far it goes."""

    def __init__(self, bound: Bound, workspace: list[Search], table: DriverTable, rider: np.ndarray) -> None:
        self.bound, self.table = bound, table
        self.out, self.back, self.spreading = workspace
        self.origin, self.destination = rider
        self.settled = 0

    def within(self, radius_mm: int) -> np.ndarray:
        return np.sort(within(self.table.grid, self.table.rows, self.origin["xyz"], self.bound.radius_m(radius_mm))[0])

    def known(self, drivers: np.ndarray) -> np.ndarray:
        """The lengths that take no search, in the order of `KNOWN`."""
        rows = self.table.rows
        pickups = chord_m(rows["here"]["xyz"][drivers], self.origin["xyz"])
        returns = chord_m(rows["goal"]["xyz"][drivers], self.destination["xyz"])
        return np.array([self.bound.least(pickups), self.bound.least(returns), rows["trip_mm"][drivers]], np.int64)

    def rider_trip(self) -> int:
        return self._search(self.origin, self.destination)

    def by_road(self, leg: str, driver: int) -> int:
        row = self.table.rows[driver]
        return (
            self._search(row["here"], self.origin) if leg == "pickup" else self._search(self.destination, row["goal"])
        )

    def nearest_first(self, drivers: np.ndarray) -> Iterator[tuple[int, int]]:
        """The position in `drivers` of each in turn, with the pickup."""
        expansion = Expansion.begin(self.spreading, self.origin, self.table.rows["here"][drivers])
        for _ in drivers:
            position, pickup = expand(self.spreading, expansion)
            self.settled += int(self.spreading.state[SETTLED])
            self.spreading.state[SETTLED] = 0
            yield position, pickup

    def _search(self, start: Any, end: Any) -> int:
        length, settled = bidirectional(self.out, self.back, start, end)
        self.settled += settled
        return length


class Given:
    """The lengths of `KNOWN`, ``pickup`` and ``return``, by driver. The last two may be NaN where never needed."""

    settled = 0

    def __init__(self, lengths: Mapping[str, np.ndarray], trip: int, present: Any = True) -> None:
        self.lengths, self.trip, self.present = lengths, trip, present

    def within(self, radius_mm: int) -> np.ndarray:
        return np.flatnonzero(self.present & (self.lengths["straight_pickup"] <= radius_mm))

    def known(self, drivers: np.ndarray) -> np.ndarray:
        return np.array([self.lengths[name][drivers] for name in KNOWN], np.int64)

    def rider_trip(self) -> int:
        return self.trip

    def by_road(self, leg: str, driver: int) -> int:
        if np.isnan(self.lengths[leg][driver]):
            raise InputError(f"The query needs the {leg} of the driver in row {driver}, which is missing. Fill it in.")
        return int(self.lengths[leg][driver])

    def nearest_first(self, drivers: np.ndarray) -> Iterator[tuple[int, int]]:
        for position in np.argsort(self.lengths["pickup"][drivers], kind="stable"):
            yield position, self.by_road("pickup", drivers[position])
