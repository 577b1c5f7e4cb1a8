"""Queries (Definition 2), and how points, times and tables become them."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning, InputError, check_range
from ridekit.city import Trips
from ridekit.city.bounds import in_space
from ridekit.taxi.clock import Clock
from ridekit.taxi.grid import Grid
from ridekit.taxi.legs import Legs, Place

LONGEST_S = 7 * 86_400

Row = dict[str, Any]
"""A row of a trips table, without its empty cells."""


class Stop(NamedTuple):
    """Where and when a trip's party gets in or out."""

    trip: "Request"
    place: Place
    early: float
    late: float


class Request:
    """A query, and once booked a scheduled trip. It is of use only to the fleet that made it.

    `origin` and `destination` are metres from the centre of the Earth, so that `math.dist` measures between them.
    `radius` is Theorem 3.1's: the trip's length, as a straight line. Segments are (column, row), and windows are
    seconds. `duration` spans both windows. A trip with no `person_id` is a `person` of its own.
    """

    def __init__(self, desk: "Desk", start: Row, end: Row, places: Any, max_wait_s: float, max_delay_s: float) -> None:
        check_range("max_wait_s", max_wait_s, 0, LONGEST_S)
        check_range("max_delay_s", max_delay_s, 0, LONGEST_S)
        self.desk, self.trip_id, self.party = desk, start["trip_id"], start["party_size"]
        self.person = start.get("person_id", self)
        self.taxi_id = start.get("taxi_id", self.trip_id)
        self.length_m, self.duration_s = desk.legs[places]
        self.radius = self.length_m / getattr(desk.legs.network, "circuity", 1)
        self.origin, self.destination = map(tuple, in_space(places).tolist())
        self.origin_segment, self.destination_segment = desk.grid.nearest_segments(places)

        def given(stop: Row, bound: str, default: float) -> float:
            return desk.clock.second(stop[bound]) if bound in stop else default

        leaves = desk.clock.second(start.get("earliest", start.get("time")))
        arrives = leaves + self.duration_s
        due = given(end, "latest", arrives + max_delay_s)
        if "max_ride_s" in start or "max_detour" in start:
            longest_s = start.get("max_ride_s", self.duration_s * (1 + start.get("max_detour", 0)))
            due = min(due, max(leaves + longest_s, arrives))
        self.pickup_window = leaves, given(start, "latest", leaves + max_wait_s)
        self.dropoff_window = given(end, "earliest", min(arrives, due)), due
        self.duration = leaves, due
        if any(early > late for early, late in (self.pickup_window, self.dropoff_window, self.duration)):
            raise InputError(f"Trip {self.trip_id!r} has a window that closes before it opens. Check its times.")
        self.pickup = Stop(self, places[0], *self.pickup_window)
        self.dropoff = Stop(self, places[1], *self.dropoff_window)

    def __repr__(self) -> str:
        return f"Request({self.trip_id!r})"


class Desk:
    """Makes a fleet's requests, on one clock and one grid. With no grid given, the first requests lay it."""

    def __init__(self, legs: Legs, grid: Any) -> None:
        self.legs, self.grid, self.clock = legs, grid, Clock()

    def from_table(self, trips: Trips, max_wait_s: float, max_delay_s: float) -> list[Request]:
        if longer := (trips.sizes > 2).sum():
            message = f"{longer:,} of {len(trips):,} trips have stops on the way. A taxi takes them from first to last."
            warnings.warn(message, DataWarning, stacklevel=3)
        trips.check_departures("time", "earliest")
        starts, ends = _rows(trips.starts.assign(party_size=trips.party_size())), _rows(trips.table.iloc[trips.last])
        places = self.places(trips.points[trips.first], trips.points[trips.last])
        return [Request(self, *trip, max_wait_s, max_delay_s) for trip in zip(starts, ends, places)]

    def places(self, origins: np.ndarray, destinations: np.ndarray) -> list[tuple[Place, Place]]:
        """The two ends of each trip, on the network."""
        points = self.legs.network.snap(np.vstack([origins, destinations])).points
        if len(points) and not self.grid:
            self.grid = Grid.around(points, margin_m=100 if len(points) > 100 else 10_000)
        ends: list[Any] = list(map(tuple, points.tolist()))
        legs = list(zip(ends, ends[len(origins) :]))
        self.legs.measure(legs)
        return legs

    def check(self, request: Request) -> None:
        if getattr(request, "desk", None) is not self:
            raise InputError(f"{request!r:.60} is not a request of this fleet. Make one with its request().")


def _rows(table: pd.DataFrame) -> list[Row]:
    return [{name: cell for name, cell in row.items() if pd.notna(cell)} for row in table.to_dict("records")]
