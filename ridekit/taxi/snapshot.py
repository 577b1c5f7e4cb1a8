"""A fleet at one moment, as plain Python values: what the notebook's own searches and ranking read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ridekit.city import StraightLines
from ridekit.city.coords import great_circle_m
from ridekit.taxi.fares import Tariff
from ridekit.taxi.grid import Grid
from ridekit.taxi.kernels.searches import POINT
from ridekit.taxi.kernels.traffic import Traffic, spread_s
from ridekit.taxi.places import Places
from ridekit.taxi.requests import Request
from ridekit.taxi.schedules import Schedules


class Stop(NamedTuple):
    """Where and when a trip's party gets in or out. `place` is a number for `Snapshot.leg`."""

    trip: "Trip"
    place: int
    early: float
    late: float


class Trip:
    """A query or a scheduled trip (Definitions 1 and 2).

    Points are metres from the grid's middle, segments are (column, row), and windows are seconds. `radius` is the
    trip's length as a straight line.
    """

    def __init__(self, request: Request, grid: Grid) -> None:
        self.trip_id = request.trip_id
        self.party = int(request.stops["boards"][0])
        self.radius = request.radius_m
        self.spread_s_per_m = float(request.stops["spread"][0])
        self.origin, self.destination = map(tuple, request.ends[:, POINT].tolist())
        self.origin_segment = grid.segment_at(self.origin)
        self.destination_segment = grid.segment_at(self.destination)
        self.pickup, self.dropoff = (Stop(self, *stop) for stop in request.stops[["place", "early", "late"]].tolist())
        self.duration = request.period
        self.pickup_window, self.dropoff_window = request.stop_periods

    def __repr__(self) -> str:
        return f"Trip({self.trip_id!r})"


class Plan(NamedTuple):
    """A taxi's status: it is at `place` at `time`, with some trips `aboard`, and has `stops` to make in this order."""

    place: int
    time: float
    seats: int
    aboard: frozenset[Trip]
    stops: list[Stop]


@dataclass
class Snapshot:
    """What `Fleet.snapshot` returns. It measures, but decides nothing, and lapses when the fleet changes.

    `schedules` gives the trips of every taxi, by id. `leg` gives the metres and seconds between two places.
    """

    schedules: dict[Any, list[Trip]]
    grid: Grid
    tariff: Tariff
    open_order: bool
    leg: Callable[[int, int], tuple[float, float]]
    _state: Schedules
    _rows: dict[Any, int]
    _trips: list[Trip]
    _traffic: Traffic

    def query(self, request: Request) -> Trip:
        """A request of this fleet, in plain values."""
        return Trip(request, self.grid)

    def plan(self, taxi_id: Any) -> Plan:
        """A taxi's status."""
        row = self._rows[taxi_id]
        nodes, _ = self._state.status(np.array([row]))
        trips = [self._trips[stop // 2] for stop in nodes["stop"][1:].tolist()]
        stops = [trip.dropoff if stop % 2 else trip.pickup for trip, stop in zip(trips, nodes["stop"][1:].tolist())]
        aboard = frozenset(trip for trip in trips if trips.count(trip) == 1)
        seats = int(self._state.taxis.all["seats"][row])
        return Plan(int(nodes["place"][0]), float(nodes["time"][0]), seats, aboard, stops)

    def spread_s(self, trip: Trip, start: int, end: int) -> float:
        """The seconds that `trip` is charged for on a leg in the worst traffic; see `Tariff.waiting_on`."""
        length_m, _ = self.leg(start, end)
        if self.tariff.waiting_on == "ride":
            return trip.spread_s_per_m * length_m
        segments = self._state.places.rows.all["segment"]
        return spread_s(self._traffic, segments[start], segments[end], length_m)


def one_leg(places: Places, start: int, end: int) -> tuple[float, float]:
    """Metres and seconds between two places. Straight lines skip the network's checks, which are slow for one leg."""
    network = places.network
    if not isinstance(network, StraightLines):
        length_m, duration_s = network.legs(places[[start]], places[[end]])
        return length_m.item(), duration_s.item()
    metres = network.circuity * great_circle_m(places.all_points[start], places.all_points[end])
    return metres, metres / (network.speed_kph / 3.6)
