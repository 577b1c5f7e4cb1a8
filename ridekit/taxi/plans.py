"""A taxi's status (Definition 1), and the drive that follows from it."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ridekit.city import Network
from ridekit.taxi.requests import Place, Request, Stop

TINY = 1e-6  # seconds or money: less than this is rounding


class Legs(dict[tuple[Place, Place], tuple[float, float]]):
    """Metres and seconds, by the places at a leg's two ends. One that is missing is measured on the way."""

    def __init__(self, network: Network) -> None:
        self.network = network

    def __missing__(self, leg: tuple[Place, Place]) -> tuple[float, float]:
        self.measure([leg])
        return self[leg]

    def measure(self, legs: Iterable[tuple[Place, Place]]) -> None:
        """Many legs in one call to the network, which is far quicker than one at a time."""
        if new := [leg for leg in legs if leg not in self]:
            rows: dict[Place, int] = {}
            ends = np.array([rows.setdefault(place, len(rows)) for leg in new for place in leg])
            stops = self.network.snap(list(rows))
            metres, seconds = self.network.legs(stops[ends[::2]], stops[ends[1::2]])
            self.update(zip(new, zip(metres.tolist(), seconds.tolist())))


class Visit(NamedTuple):
    """A stop of a plan, with the leg that leads to it and the trips aboard on that leg."""

    start: Place
    stop: Stop
    aboard: frozenset[Request]
    people: int
    leg_m: float
    time: float


class Plan(NamedTuple):
    """A taxi is at `place` at `time`, with some trips `aboard`, and has `stops` to make in this order."""

    place: Place
    time: float
    seats: int
    aboard: frozenset[Request]
    stops: list[Stop]

    def legs(self) -> Iterable[tuple[Place, Place]]:
        return pairwise([self.place, *(stop.place for stop in self.stops)])

    def including(self, request: Request, on: int, off: int) -> "Plan":
        """With the pickup after `on` of the stops, and the drop-off after `off` of them."""
        stops = self.stops
        return self._replace(stops=[*stops[:on], request.pickup, *stops[on:off], request.dropoff, *stops[off:]])

    def followed_by(self, request: Request) -> "Plan":
        return self.including(request, len(self.stops), len(self.stops))

    def drive(self, legs: Legs) -> Iterator[Visit]:
        """Each stop as early as it can be made."""
        here, time, _, aboard, stops = self
        people = sum(trip.party for trip in aboard)
        for stop in stops:
            leg_m, leg_s = legs[here, stop.place]
            time = max(time + leg_s, stop.early)
            yield Visit(here, stop, aboard, people, leg_m, time)
            people += -stop.trip.party if stop.trip in aboard else stop.trip.party
            aboard ^= {stop.trip}
            here = stop.place

    def kept(self, legs: Legs) -> list[Visit]:
        """The drive, if it keeps every window and the seats. Otherwise nothing."""
        visits = []
        for visit in self.drive(legs):
            if visit.time > visit.stop.late + TINY or visit.people > self.seats:
                return []
            visits.append(visit)
        return visits
