"""A taxi's status (Definition 1), and the drive that follows from it."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ridekit.taxi.legs import Legs, Place
from ridekit.taxi.requests import Request, Stop

TINY = 1e-6  # seconds or money: less than this is rounding


def people(trips: Iterable[Request]) -> int:
    return sum(trip.party for trip in trips)


class Visit(NamedTuple):
    """A stop of a plan, with the leg that leads to it and the trips aboard on that leg."""

    start: Place
    stop: Stop
    aboard: frozenset[Request]
    leg_m: float
    time: float


class Plan(NamedTuple):
    """A taxi is at `place` at `time`, with some trips `aboard`, and has `stops` to make in this order."""

    place: Place
    time: float
    seats: int
    aboard: frozenset[Request] = frozenset()
    stops: list[Stop] = []

    def legs(self) -> Iterable[tuple[Place, Place]]:
        return pairwise([self.place, *(stop.place for stop in self.stops)])

    def including(self, request: Request, on: int, off: int) -> "Plan":
        """With the pickup after `on` of the stops, and the drop-off after `off` of them."""
        stops = self.stops
        return self._replace(stops=[*stops[:on], request.pickup, *stops[on:off], request.dropoff, *stops[off:]])

    def followed_by(self, request: Request) -> "Plan":
        return self._replace(stops=[*self.stops, request.pickup, request.dropoff])

    def drive(self, legs: Legs) -> Iterator[Visit]:
        """Each stop as early as it can be made."""
        here, time, _, aboard, stops = self
        for stop in stops:
            leg_m, leg_s = legs[here, stop.place]
            time = max(time + leg_s, stop.early)
            yield Visit(here, stop, aboard, leg_m, time)
            aboard ^= {stop.trip}
            here = stop.place

    def is_kept(self, legs: Legs) -> bool:
        """Whether the drive keeps every window, and the seats."""
        return all(one.time <= one.stop.late + TINY and people(one.aboard) <= self.seats for one in self.drive(legs))
