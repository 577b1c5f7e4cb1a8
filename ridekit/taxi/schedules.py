"""A fleet's books: each taxi's plan and trips, with the arrays that the searches read."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ridekit.checks import InputError
from ridekit.city import RoadNetwork
from ridekit.city.bounds import chord_m
from ridekit.growing import Rows
from ridekit.taxi.plans import Legs, Plan
from ridekit.taxi.requests import EARLY, LATE, XYZ, Place, Request

SEATS, DUE = 3, 4
"""The columns of a taxi's row, after `XYZ`. `DUE` is the time of its next stop, and infinite while it is idle."""
_ROUNDING_S = 1


class Schedules:
    """A taxi goes by its row. Its plan starts where it last stopped or turned."""

    def __init__(self, network: Any) -> None:
        self.now = -math.inf
        self.legs = Legs(network)
        self.ids: list[Any] = []
        self.rows: dict[Any, int] = {}
        self.plans: list[Plan] = []
        self.trips: dict[Any, list[Request]] = {}
        self.made: list[list[tuple[Any, ...]]] = []
        """For each taxi, its rows of `Fleet.stops` so far."""
        self._taxis = Rows(float, (5,))
        self._trip_rows: dict[Any, int] = {}
        self._ends = Rows(float, (2, 5))
        self._owners = Rows(int)
        self._route = lru_cache(10_000)(network.route)
        self._least_ms = network.bounds[1] if isinstance(network, RoadNetwork) else network.lookup((0, 0)).least_ms

    def add_taxi(self, name: Any, place: Place, xyz: Any, seats: int) -> int:
        if name in self.rows:
            raise InputError(f"There would be two taxis named {name!r}. Give each its own taxi_id.")
        self.rows[name] = len(self.ids)
        self.ids.append(name)
        self.plans.append(Plan(place, self.now, seats, frozenset(), []))
        self.trips[name] = []
        self.made.append([])
        return self._taxis.extend([(*xyz, seats, math.inf)])

    def check_new(self, trip: Request) -> None:
        if trip.trip_id in self._trip_rows:
            raise InputError(f"Trip {trip.trip_id!r} is booked already. Give each request its own trip_id.")

    def book(self, taxi: int, trips: list[Request], plan: Plan) -> None:
        """Give a taxi some new `trips`, and the `plan` that serves them from its `status`."""
        for trip in trips:
            self._trip_rows[trip.trip_id] = self._ends.extend([trip.ends])
            self._owners.extend([taxi])
        self.trips[self.ids[taxi]] += trips
        old = self.plans[taxi]
        if old.stops and old.stops[0] is plan.stops[0]:  # it keeps to the whole of the leg that it is on
            plan = old._replace(stops=plan.stops)
        elif old.place != plan.place:
            target = old.stops[0].place
            driven_m = self.legs[old.place, target][0] - self.legs[plan.place, target][0]
            self.made[taxi].append((None, "turn", *plan.place, plan.time, driven_m, 0))
        self._follow(taxi, plan)

    def advance(self, now: float) -> None:
        """Make every stop that is due by `now`."""
        self.now = now
        for taxi in np.flatnonzero(self._taxis.all[:, DUE] <= now).tolist():
            plan = self.plans[taxi]
            for visit, row in zip(plan.drive(self.legs), self.planned(plan)):
                if visit.time > now:
                    break
                trip = visit.stop.trip
                plan = Plan(visit.stop.place, visit.time, plan.seats, plan.aboard ^ {trip}, plan.stops[1:])
                self.made[taxi].append(row)
                if trip in visit.aboard:
                    self.trips[self.ids[taxi]].remove(trip)
                    self._ends.all[self._trip_rows[trip.trip_id], :, LATE] = -math.inf
                    self._taxis.all[taxi, XYZ] = trip.destination
            self._follow(taxi, plan)

    def planned(self, plan: Plan) -> list[tuple[Any, ...]]:
        """The rows of `Fleet.stops` for a plan. The last column counts those who get in, or below 0 out."""
        rows = []
        for _, (trip, place, *_), aboard, _, leg_m, time in plan.drive(self.legs):
            kind, boards = ("dropoff", -trip.party) if trip in aboard else ("pickup", trip.party)
            rows.append((trip.trip_id, kind, *place, time, leg_m, boards))
        return rows

    def status(self, taxi: int) -> Plan:
        """A taxi's plan from where it is now."""
        plan = self.plans[taxi]
        here = plan.place
        if plan.stops and plan.time < self.now:
            here = target = plan.stops[0].place
            leg_m, leg_s = self.legs[plan.place, target]
            driven_s = self.now - plan.time
            if driven_s < leg_s:
                route = self._route(plan.place, target)
                here = tuple(route.at(along_s=driven_s).tolist())
                self.legs[here, target] = leg_m - np.interp(driven_s, route.along_s, route.along_m), leg_s - driven_s
        return plan._replace(place=here, time=self.now)

    def nearest_idle(self, request: Request) -> int | None:
        """As the crow flies, among those with seats enough."""
        taxis = self._taxis.all
        free = (taxis[:, DUE] == math.inf) & (taxis[:, SEATS] >= request.party)
        # On a sphere, the nearest point has the greatest dot product.
        return int(np.where(free, taxis[:, XYZ] @ request.origin, -math.inf).argmax()) if free.any() else None

    def under_way(self, request: Request) -> tuple[np.ndarray, np.ndarray]:
        """The ends and the taxis of the trips that overlap a request in time."""
        ends, (early, late) = self._ends.all, request.duration
        rows = np.flatnonzero((ends[:, 0, EARLY] <= late) & (ends[:, 1, LATE] >= early))
        return ends[rows], self._owners.all[rows]

    def within_radius(self, request: Request) -> np.ndarray:
        """The taxis with a trip that starts near the request's origin, and one that ends near its destination."""
        ends, taxis = self.under_way(request)
        near = chord_m(ends[..., XYZ], request.ends[:, XYZ]) <= request.radius
        return np.intersect1d(taxis[near[:, 0]], taxis[near[:, 1]])

    def could_share(self, request: Request) -> np.ndarray:
        """The taxis that might be in time at the network's top speed, which are all that can make an offer.

        When two trips share, the later pickup lies on the way of the other trip, and so does the earlier drop-off.
        """
        ends, taxis = self.under_way(request)
        seeker = request.ends[None]
        return np.unique(taxis[(self._on_the_way(seeker, ends) | self._on_the_way(ends, seeker)).all(axis=1)])

    def _on_the_way(self, stops: np.ndarray, trips: np.ndarray) -> np.ndarray:
        origin, destination = trips[:, :1], trips[:, 1:]
        there_s, onward_s = (
            self._least_ms.least(chord_m(stops[..., XYZ], end[..., XYZ])) / 1000 for end in (origin, destination)
        )
        reached = np.maximum(origin[..., EARLY] + there_s, stops[..., EARLY])
        return reached <= np.minimum(stops[..., LATE], destination[..., LATE] - onward_s) + _ROUNDING_S

    def _follow(self, taxi: int, plan: Plan) -> None:
        self.plans[taxi] = plan
        self._taxis.all[taxi, DUE] = next(plan.drive(self.legs)).time if plan.stops else math.inf
