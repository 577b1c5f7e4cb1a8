"""The taxis of a fleet: the plan of each, and how it is driven."""

import math
from collections import defaultdict
from functools import lru_cache
from typing import Any

import numpy as np

from ridekit.checks import InputError
from ridekit.city.bounds import in_space
from ridekit.growing import Rows
from ridekit.taxi.legs import Legs, Place
from ridekit.taxi.plans import Plan, Visit, people
from ridekit.taxi.requests import Request

XYZ, SEATS, DUE = slice(3), 3, 4
"""The columns of a taxi's row. `DUE` is the time of its next stop, and infinite while it is idle."""


class Taxis:
    """Everything is by a taxi's id. Its plan starts where it last stopped or turned."""

    def __init__(self, legs: Legs) -> None:
        self.legs = legs
        self.now = -math.inf
        self.ids: list[Any] = []
        self.row_of: dict[Any, int] = {}
        self.plans: dict[Any, Plan] = {}
        self.trips: dict[Any, list[Request]] = {}
        self._made: dict[Any, list[Any]] = defaultdict(list)
        self._table = Rows(float, (5,))
        self._route = lru_cache(10_000)(legs.network.route)

    def add(self, taxi: Any, place: Place, seats: int) -> None:
        if taxi in self.plans:
            raise InputError(f"There would be two taxis named {taxi!r}. Give each its own taxi_id.")
        self.ids.append(taxi)
        self.row_of[taxi] = self._table.extend([0])
        self._follow(taxi, Plan(place, self.now, seats))

    def book(self, taxi: Any, plan: Plan) -> None:
        """Give a taxi a new `plan`, which starts from its `status`."""
        old = self.plans[taxi]
        if old.stops and old.stops[0] is plan.stops[0]:  # it keeps to the whole of the leg that it is on
            plan = old._replace(stops=plan.stops)
        elif old.place != plan.place:
            target = old.stops[0].place
            driven_m = self.legs[old.place, target][0] - self.legs[plan.place, target][0]
            self._made[taxi].append((None, "turn", *plan.place, plan.time, driven_m, people(plan.aboard)))
        self._follow(taxi, plan)

    def advance(self, now: float) -> list[Request]:
        """Make every stop that is due by `now`, and return the trips that end."""
        self.now = now
        finished: list[Request] = []
        for row in np.flatnonzero(self._table.all[:, DUE] <= now):
            taxi = self.ids[row]
            plan = self.plans[taxi]
            for visit in plan.drive(self.legs):
                if visit.time > now:
                    break
                plan = Plan(visit.stop.place, visit.time, plan.seats, plan.aboard ^ {visit.stop.trip}, plan.stops[1:])
                self._made[taxi].append(_row(visit))
                finished += visit.aboard - plan.aboard
            self._follow(taxi, plan)
        return finished

    def status(self, taxi: Any) -> Plan:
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

    def nearest_idle(self, request: Request) -> Any:
        """As the crow flies, among those with seats enough. On a sphere, that has the greatest dot product."""
        table = self._table.all
        free = (table[:, DUE] == math.inf) & (table[:, SEATS] >= request.party)
        return self.ids[np.where(free, table[:, XYZ] @ request.origin, -math.inf).argmax()] if free.any() else None

    def stops(self) -> list[Any]:
        """The rows of `Fleet.stops`."""
        rows = []
        for taxi, plan in self.plans.items():
            rows += [(taxi, *row, True) for row in self._made[taxi]]
            rows += [(taxi, *_row(visit), False) for visit in plan.drive(self.legs)]
        return rows

    def _follow(self, taxi: Any, plan: Plan) -> None:
        self.plans[taxi] = plan
        self.trips[taxi] = [stop.trip for stop in plan.stops if stop is stop.trip.dropoff]
        due = next(plan.drive(self.legs)).time if plan.stops else math.inf
        self._table.all[self.row_of[taxi]] = *in_space(np.array(plan.place))[0], plan.seats, due


def _row(visit: Visit) -> tuple[Any, ...]:
    trip = visit.stop.trip
    kind = "dropoff" if trip in visit.aboard else "pickup"
    return trip.trip_id, kind, *visit.stop.place, visit.time, visit.leg_m, people(visit.aboard ^ {trip})
