"""The booked trips as arrays, and the searches that read them."""

import math
from typing import Any

import numpy as np

from ridekit.checks import InputError
from ridekit.city import Network
from ridekit.city.bounds import chord_m
from ridekit.growing import Rows
from ridekit.taxi.requests import Request

XYZ, EARLY, LATE, TAXI = slice(3), 3, 4, 5
"""What is held of each end of a trip. A taxi goes by its row."""
_ROUNDING_S = 1


class Schedules:
    def __init__(self, network: Network) -> None:
        self._row_of: dict[Any, int] = {}
        self._trips = Rows(float, (2, 6))
        self._least_ms = network.lookup([]).least_ms

    def check_new(self, trip: Request) -> None:
        if trip.trip_id in self._row_of:
            raise InputError(f"Trip {trip.trip_id!r} is booked already. Give each request its own trip_id.")

    def add(self, trip: Request, taxi: int) -> None:
        self._row_of[trip.trip_id] = self._trips.extend(_ends(trip, taxi))

    def finish(self, trip: Request) -> None:
        self._trips.all[self._row_of[trip.trip_id], :, LATE] = -math.inf

    def under_way(self, request: Request) -> np.ndarray:
        """The trips that overlap a request in time."""
        trips, (early, late) = self._trips.all, request.duration
        return trips[(trips[:, 0, EARLY] <= late) & (trips[:, 1, LATE] >= early)]

    def within_radius(self, request: Request) -> set[int]:
        """The taxis with a trip that starts near the request's origin, and one that ends near its destination."""
        trips = self.under_way(request)
        near = chord_m(trips[..., XYZ], _ends(request)[..., XYZ]) <= request.radius
        return _taxis(trips[near[:, 0]]) & _taxis(trips[near[:, 1]])

    def could_share(self, request: Request) -> set[int]:
        """The taxis that might be in time at the network's top speed, which are all that can make an offer.

        When two trips share, the later pickup lies on the way of the other trip, and so does the earlier drop-off.
        """
        trips, seeker = self.under_way(request), _ends(request)
        return _taxis(trips[(self._on_the_way(seeker, trips) | self._on_the_way(trips, seeker)).all(axis=1)])

    def _on_the_way(self, stops: np.ndarray, trips: np.ndarray) -> np.ndarray:
        origin, destination = trips[:, :1], trips[:, 1:]
        there_s, onward_s = (
            self._least_ms.least(chord_m(stops[..., XYZ], end[..., XYZ])) / 1000 for end in (origin, destination)
        )
        reached = np.maximum(origin[..., EARLY] + there_s, stops[..., EARLY])
        return reached <= np.minimum(stops[..., LATE], destination[..., LATE] - onward_s) + _ROUNDING_S


def _ends(trip: Request, taxi: int = -1) -> np.ndarray:
    return np.array([[(*trip.origin, *trip.pickup_window, taxi), (*trip.destination, *trip.dropoff_window, taxi)]])


def _taxis(trips: np.ndarray) -> set[int]:
    return set(trips[:, 0, TAXI].astype(int).tolist())
