"""What a taxi can offer a seeker: the order of stops that benefits everyone and saves most."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ridekit.taxi.fares import Tariff
from ridekit.taxi.plans import TINY, Legs, Plan, Visit
from ridekit.taxi.requests import Place, Request, Stop


class Offer(NamedTuple):
    """A shared ride from which everyone gains. All but `after` are the columns of `Fleet.search`."""

    taxi_id: Any
    saving_low: float
    saving_high: float
    acceptance: float
    saving: float
    seeker_saving: float
    extra_m: float
    wait_s: float
    delay_s: float
    sequence: int
    after: tuple[int, int]


def slots(plan: Plan, new: Stop) -> range:
    """After how many of a plan's stops a `new` one can come, going by the windows alone."""
    first = max((number for number, stop in enumerate(plan.stops, 1) if stop.late + TINY < new.early), default=0)
    last = next((number for number, stop in enumerate(plan.stops) if stop.early > new.late + TINY), len(plan.stops))
    return range(first, last + 1)


@dataclass
class Pricing:
    tariff: Tariff
    legs: Legs
    leg_spread_s: Callable[[Place, Place], float]
    carpool: bool
    open_order: bool

    def orders(self, request: Request, plan: Plan) -> dict[tuple[int, int], Plan]:
        """The plans to try, by how many of the old stops precede the pickup and the drop-off."""
        first, last = (not plan.aboard, len(plan.stops) - 1) if self.carpool else (0, len(plan.stops))
        pickups, dropoffs = slots(plan, request.pickup), slots(plan, request.dropoff)
        return {
            (on, off): plan.including(request, on, off)
            for on in pickups
            for off in dropoffs
            if first <= on <= off <= last
        }

    def best(self, request: Request, taxi_id: Any, plan: Plan, orders: dict[tuple[int, int], Plan]) -> Offer | None:
        """A saving is measured against the plan with the seeker's trip added at its end."""
        possible = {}
        for after, shared in orders.items():
            visits = shared.kept(self.legs)
            companions = {trip for visit in visits if request in visit.aboard for trip in visit.aboard} - {request}
            if companions and all(trip.person != request.person for trip in companions):
                possible[after] = visits, companions, self.fares(visits)
        if not possible:
            return None
        apart = list(plan.followed_by(request).drive(self.legs))
        alone = self.fares(apart)
        savings = {
            after: sum(alone.values()) - sum(paid.values())
            for after, (_, companions, paid) in possible.items()
            if all(alone[trip] - paid[trip] > TINY for trip in (request, *companions))
        }
        if not savings:
            return None

        after = max(savings, key=lambda after: round(savings[after], 6))
        visits, companions, paid = possible[after]
        quoted = list(possible.values()) if self.open_order else [possible[after]]
        highest = [self.fares(visits, traffic=True) for visits, *_ in quoted]
        bounds = (
            savings[after],
            sum(fare - min(lowest[trip] for *_, lowest in quoted) for trip, fare in alone.items()),
            sum(fare - max(high[trip] for high in highest) for trip, fare in self.fares(apart, traffic=True).items()),
        )
        on, off = after
        return Offer(
            taxi_id,
            min(bounds),
            max(bounds),
            acceptance=math.prod(
                self.tariff.acceptance(alone[trip], paid[trip]) for trip in paid if trip in companions
            ),
            saving=savings[after],
            seeker_saving=alone[request] - paid[request],
            extra_m=sum(visit.leg_m for visit in visits) - sum(visit.leg_m for visit in apart[:-2]),
            wait_s=visits[on].time - request.pickup.early,
            delay_s=visits[off + 1].time - request.pickup.early - request.duration_s,
            sequence=5 if len(quoted) > 1 else _sequence(plan, companions, on, off),
            after=after,
        )

    def fares(self, visits: list[Visit], *, traffic: bool = False) -> dict[Request, float]:
        """What each trip pays, at the least or in the worst traffic."""
        paid = {visit.stop.trip: self.tariff.per_party for visit in visits}
        for start, stop, aboard, people, leg_m, _ in visits:
            for trip in aboard:
                waiting = self.tariff.per_wait_s * self.spread_s(trip, start, stop.place) if traffic else 0
                paid[trip] += (self.tariff.per_leg + self.tariff.per_km * leg_m / 1000 + waiting) * trip.party / people
        return paid

    def spread_s(self, trip: Request, start: Place, end: Place) -> float:
        """The seconds that `trip` is charged for on a leg in the worst traffic; see `Tariff.waiting_on`."""
        if self.tariff.waiting_on == "ride":
            return trip.spread_s_per_m * self.legs[start, end][0]
        return self.leg_spread_s(start, end)


def _sequence(plan: Plan, companions: set[Request], on: int, off: int) -> int:
    """The paper's number for the order of the seeker and the first companion to get out."""
    first = min(companions, key=lambda trip: plan.stops.index(trip.dropoff))
    if first in plan.aboard:
        return 6
    seeker_in_first = plan.stops.index(first.pickup) >= on
    seeker_out_last = plan.stops.index(first.dropoff) < off
    return 1 + 2 * seeker_in_first + seeker_out_last
