"""What a taxi can offer a seeker: the order of stops that benefits everyone and saves most."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ridekit.taxi.fares import Tariff
from ridekit.taxi.legs import Legs, Place
from ridekit.taxi.plans import TINY, Plan, people
from ridekit.taxi.requests import Request, Stop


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


@dataclass
class Pricing:
    tariff: Tariff
    legs: Legs
    leg_spread_s: Callable[[Place, Place], float]
    """The highest travel time less the lowest."""
    carpool: bool
    open_order: bool

    def offers(self, request: Request, plans: dict[Any, Plan]) -> list[Offer]:
        """The best offer of each taxi that can make one."""
        orders = {taxi: self._orders(request, plan) for taxi, plan in plans.items()}
        self.legs.measure(leg for own in orders.values() for plan in own.values() for leg in plan.legs())
        return [offer for taxi in plans if (offer := self._best(request, taxi, plans[taxi], orders[taxi]))]

    def _orders(self, request: Request, plan: Plan) -> dict[tuple[int, int], Plan]:
        """The plans to try, by how many of the old stops precede the pickup and the drop-off."""
        first, last = (not plan.aboard, len(plan.stops) - 1) if self.carpool else (0, len(plan.stops))
        return {
            (on, off): plan.including(request, on, off)
            for on in _slots(plan, request.pickup)
            for off in _slots(plan, request.dropoff)
            if first <= on <= off <= last
        }

    def _best(self, request: Request, taxi_id: Any, plan: Plan, orders: dict[tuple[int, int], Plan]) -> Offer | None:
        """A saving is measured against the plan with the seeker's trip added at its end."""
        orders = {after: shared for after, shared in orders.items() if shared.is_kept(self.legs)}
        if not orders:
            return None
        apart = plan.followed_by(request)
        alone = self.fares(apart)
        lowest, welcome = {}, {}
        for after, shared in orders.items():
            together = {trip for visit in shared.drive(self.legs) if request in visit.aboard for trip in visit.aboard}
            companions = [trip for trip in alone if trip in together - {request}]
            if companions and all(trip.person != request.person for trip in companions):
                paid = lowest[after] = self.fares(shared)
                if all(alone[trip] - paid[trip] > TINY for trip in together):
                    welcome[after] = companions
        if not welcome:
            return None

        on, off = after = max(welcome, key=lambda after: round(_saved(alone, [lowest[after]]), 6))
        paid, visits = lowest[after], list(orders[after].drive(self.legs))
        quoted = list(lowest) if self.open_order else [after]
        highest = [self.fares(orders[one], traffic=True) for one in quoted]
        saving = _saved(alone, [paid])
        bounds = (
            saving,
            _saved(alone, [lowest[one] for one in quoted]),
            _saved(self.fares(apart, traffic=True), highest, max),
        )
        return Offer(
            taxi_id,
            min(bounds),
            max(bounds),
            acceptance=math.prod(self.tariff.acceptance(alone[trip], paid[trip]) for trip in welcome[after]),
            saving=saving,
            seeker_saving=alone[request] - paid[request],
            extra_m=sum(visit.leg_m for visit in visits) - sum(visit.leg_m for visit in plan.drive(self.legs)),
            wait_s=visits[on].time - request.pickup.early,
            delay_s=visits[off + 1].time - request.pickup.early - request.duration_s,
            sequence=5 if len(quoted) > 1 else _sequence(plan, welcome[after], on, off),
            after=after,
        )

    def fares(self, plan: Plan, *, traffic: bool = False) -> dict[Request, float]:
        """What each trip pays, at the least or in the worst traffic."""
        paid = {stop.trip: self.tariff.per_party for stop in plan.stops}
        for start, stop, aboard, leg_m, _ in plan.drive(self.legs):
            for trip in aboard:
                spread_s = self.spread_s(trip, start, stop.place) if traffic else 0
                paid[trip] += self.tariff.leg_cost(leg_m, spread_s) * trip.party / people(aboard)
        return paid

    def spread_s(self, trip: Request, start: Place, end: Place) -> float:
        """The seconds that `trip` is charged for on a leg in the worst traffic; see `Tariff.waiting_on`."""
        if self.tariff.waiting_on == "every_leg":
            return self.leg_spread_s(start, end)
        own_s = self.leg_spread_s(trip.pickup.place, trip.dropoff.place)
        return own_s / max(trip.length_m, 1) * self.legs[start, end][0]


def _slots(plan: Plan, new: Stop) -> range:
    """After how many of a plan's stops a `new` one can come, going by the windows alone."""
    first = max((number for number, stop in enumerate(plan.stops, 1) if stop.late + TINY < new.early), default=0)
    last = next((number for number, stop in enumerate(plan.stops) if stop.early > new.late + TINY), len(plan.stops))
    return range(first, last + 1)


def _saved(alone: dict[Request, float], orders: list[dict[Request, float]], pick: Any = min) -> float:
    """What all save together, if each pays the least of their fares in these orders, or else the `pick` of them."""
    return sum(fare - pick(paid[trip] for paid in orders) for trip, fare in alone.items())


def _sequence(plan: Plan, companions: list[Request], on: int, off: int) -> int:
    """The paper's number for the order of the seeker and the first companion to get out."""
    first = min(companions, key=lambda trip: plan.stops.index(trip.dropoff))
    if first in plan.aboard:
        return 6
    seeker_in_first = plan.stops.index(first.pickup) >= on
    seeker_out_last = plan.stops.index(first.dropoff) < off
    return 1 + 2 * seeker_in_first + seeker_out_last
