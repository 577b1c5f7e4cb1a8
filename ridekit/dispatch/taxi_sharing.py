"""TRIPS (Zhang et al.) as a rule for a fleet: its search radius, its fares, and passengers who may say no."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from ridekit.city.bounds import chord_m
from ridekit.dispatch.day import Day, Offer, Request, Stop
from ridekit.taxi import Tariff


class TaxiSharing:
    """The method ``trips``: a function of a request and its offers, for one `Day`.

    It finds the booked taxis with a pickup within the request's own length of its origin, and a drop-off as near its
    destination (Algorithm 1). Each leg's fare is split among those aboard, and everyone who shares must gain. Taxis are
    asked in order of the chance that all accept (equation 20), and each answer is drawn. If all say no, the request
    rides alone. Fares are the lowest ones, since travel times here are certain.
    """

    def __init__(self, day: Day, *, tariff: Tariff | None = None, seed: int = 0) -> None:
        self.day, self.tariff = day, tariff or Tariff()
        self.draws = np.random.default_rng([seed, 1])

    def __call__(self, request: Request, offers: list[Offer]) -> Offer | None:
        shared = self._within_radius(request, [offer for offer in offers if not offer.free])
        asked = set()
        for minus_chance, offer in sorted((-round(self.chance(request, offer), 9), offer) for offer in shared):
            if minus_chance and offer.vehicle not in asked:
                asked.add(offer.vehicle)
                if self.draws.random() < -minus_chance:
                    return offer
        return min((offer for offer in offers if offer.free), default=None)

    def chance(self, request: Request, offer: Offer) -> float:
        """That all who would ride with the request accept. It is 0 if there are none, or if anyone would not gain."""
        seeker = request.board.request
        without = [stop for stop in offer.stops if stop.request != seeker]
        got_out = {stop.request for stop in without[: offer.on] if stop.action == "alight"}
        get_in_later = {stop.request for stop in without[offer.off :] if stop.action == "board"}
        companions = sorted({stop.request for stop in without} - got_out - get_in_later)
        if not companions:
            return 0.0
        before = self.fares(offer.start, without) | self.fares(offer.start, [request.board, request.alight])
        after = self.fares(offer.start, offer.stops)
        if any(after[who] >= before[who] - 1e-9 for who in [seeker, *companions]):
            return 0.0
        return math.prod(self.tariff.acceptance(before[who], after[who]) for who in companions)

    def fares(self, start: int, stops: Sequence[Stop]) -> dict[Hashable, float]:
        """What each request pays from `start` on: the flag fall, and its share of each leg that it rides."""
        boarding = {stop.request for stop in stops if stop.action == "board"}
        aboard = [stop._replace(place=start) for stop in stops if stop.request not in boarding]
        calls = [*aboard[:1], *stops]  # all who are aboard get in at `start`, which is one stop
        places = [stop.place for stop in calls]
        return self.tariff.shares(
            [stop.request for stop in calls],
            self.day.city.legs.pairs(places[:-1], places[1:])[0].tolist(),
            party_sizes={stop.request: stop.party for stop in stops},
            aboard=[stop.request for stop in aboard[1:]],
        )

    def _within_radius(self, request: Request, offers: list[Offer]) -> list[Offer]:
        """Those aboard count as picked up where the taxi is, as in the paper's sixth sequence."""
        xyz = self.day.city.legs.stops["xyz"]
        origin, destination = xyz[[request.board.place, request.alight.place]].tolist()
        radius_m, passes = float(chord_m(xyz[request.board.place], xyz[request.alight.place])), {}
        for offer in offers:
            if offer.vehicle not in passes:
                others = [stop for stop in offer.stops if stop.request != request.board.request]
                pickups = [stop.place for stop in others if stop.action == "board"]
                dropoffs = [stop.place for stop in others if stop.action == "alight"]
                if len(dropoffs) > len(pickups):
                    pickups.append(offer.start)
                starts_near = any(math.dist(xyz[place], origin) <= radius_m for place in pickups)
                ends_near = any(math.dist(xyz[place], destination) <= radius_m for place in dropoffs)
                passes[offer.vehicle] = starts_near and ends_near
        return [offer for offer in offers if passes[offer.vehicle]]
