"""`Query`: one rider's request and the distances that it needs, for an algorithm written in plain Python."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_range
from ridekit.sharek.distances import KNOWN, Given, Searched

MM_A_KM = 1e6
NO_LIMIT = 2**60
ROUNDING = 1e-4  # so that an offer's own wait and price, given as limits, admit it


def whole_limit(name: str, limit: float, units: float) -> int:
    """A wait or a price in whole `units`, in which equal waits and equal prices are exactly equal."""
    check_range(name, limit, 0)
    return int(min(float(limit) * units + ROUNDING, NO_LIMIT))


class Driver(NamedTuple):
    """A row of the paper's matching table, in kilometres: what is known of a driver without any search."""

    row: int
    trip_id: Hashable
    straight_pickup: float
    straight_return: float
    trip: float


class Query:
    """From `Drivers.query` or `Query.given`. Waits and prices are lengths in kilometres, as in section II-D.

    Each length by road is a search of its own, by bidirectional Dijkstra, and `work` counts them.
    """

    def __init__(
        self, source: Searched | Given, ids: Sequence[Hashable], max_pickup_mm: int, max_price_mm: int
    ) -> None:
        self._source, self._ids = source, ids
        self._searches = 0
        self.max_pickup = max_pickup_mm / MM_A_KM
        self.max_price = max_price_mm / MM_A_KM

    @classmethod
    def given(cls, lengths: pd.DataFrame, *, rider_trip: float, max_pickup: float, max_price: float) -> "Query":
        """A query on a table with a row a driver: straight_pickup, straight_return, pickup, return and driver_trip."""
        names = [*KNOWN, "pickup", "return"]
        if missing := [name for name in names if name not in lengths or (name in KNOWN and lengths[name].hasnans)]:
            raise InputError(f"lengths lacks {', '.join(missing)}. Give the columns {', '.join(names)}.")
        check_range("rider_trip", rider_trip, 0, 1e9)
        too_long = (lengths["straight_pickup"] > lengths["pickup"]) | (lengths["straight_return"] > lengths["return"])
        if too_long.any():
            raise InputError(
                f"Driver {too_long.idxmax()!r} has a straight line longer than the way by road, so the pruning would "
                "be wrong. Check that the columns are not swapped."
            )
        millimetres = {name: np.rint(MM_A_KM * lengths[name].to_numpy(float)) for name in names}
        limits = whole_limit("max_pickup", max_pickup, MM_A_KM), whole_limit("max_price", max_price, MM_A_KM)
        return cls(Given(millimetres, round(MM_A_KM * rider_trip)), lengths.index.tolist(), *limits)

    def everyone(self) -> list[Driver]:
        """All the drivers, in order of registration."""
        return self.near(NO_LIMIT / MM_A_KM)

    def near(self, radius: float) -> list[Driver]:
        """The drivers within a straight `radius` of the rider: a range query on the grid of 32 x 32 cells."""
        found = self._source.near(round(radius * MM_A_KM))
        lengths = (found[1:] / MM_A_KM).tolist()
        return [Driver(row, self._ids[row], *km) for row, *km in zip(found[0].tolist(), *lengths)]

    @cached_property
    def rider_trip(self) -> float:
        """The rider's own way by road, which is searched for once."""
        return self._searched(self._source.rider_trip())

    def pickup(self, driver: Driver) -> float:
        """By road from the driver to the rider."""
        return self._searched(self._source.by_road("pickup", driver.row))

    def onward(self, driver: Driver) -> float:
        """The return: by road from the rider's destination to the driver's."""
        return self._searched(self._source.by_road("return", driver.row))

    def nearest_first(self, table: list[Driver]) -> Iterator[tuple[Driver, float]]:
        """Each driver and their pickup, as one search that spreads out from the rider meets them.

        The caller may remove drivers from `table` meanwhile. Those are passed over, and the search ends with the last.
        """
        if not (listed := list(table)):
            return
        self._searches += 1
        for position, pickup_mm in self._source.nearest_first(np.array([driver.row for driver in listed])):
            if listed[position] in table:
                yield listed[position], pickup_mm / MM_A_KM
            if not table:
                return

    def work(self) -> dict[str, int]:
        """The shortest-path `searches` so far, and the nodes that they `settled`."""
        return {"searches": self._searches, "settled": self._source.settled}

    def _searched(self, length_mm: int) -> float:
        self._searches += 1
        return length_mm / MM_A_KM
