"""The TRIPS application layer: a fleet that answers queries, takes bookings and drives them."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning, InputError, check_choice, check_range, check_type
from ridekit.city import Network, Trips, as_points, check_network
from ridekit.taxi.fares import Tariff
from ridekit.taxi.grid import Grid
from ridekit.taxi.legs import Legs, Place
from ridekit.taxi.offers import Offer, Pricing
from ridekit.taxi.plans import Plan, people
from ridekit.taxi.requests import Desk, Request
from ridekit.taxi.schedules import Schedules
from ridekit.taxi.taxis import Taxis
from ridekit.taxi.traffic import TravelTimes

_MOST_LEGS = 300_000  # remembered, at about 300 bytes each


class Candidates(NamedTuple):
    """What a search found, before any ranking."""

    rows: np.ndarray
    """The taxis, by their row in `Fleet.taxis`, one request after another."""
    examined: np.ndarray
    """For each request, the trips under way at its time, to which the search measured distances."""


class Snapshot(NamedTuple):
    """A fleet as plain values. It measures, but decides nothing, and lapses when the fleet changes."""

    schedules: dict[Any, list[Request]]
    """The trips of every taxi, by id."""
    plan: Callable[[Any], Plan]
    """A taxi's status, by id."""
    leg: Callable[[Place, Place], tuple[float, float]]
    """Metres and seconds."""
    spread_s: Callable[[Request, Place, Place], float]
    """The seconds that a trip is charged for on a leg, in the worst traffic."""
    grid: Grid | None
    tariff: Tariff

    def query(self, request: Request) -> Request:
        """A request as a trip of the schedules, which it already is."""
        return request


class Fleet:
    """Taxis with their schedules.

    Until the first `advance` no taxi has set out, so every request counts as booked ahead. Times are dates and
    times, or plain seconds, one kind throughout.

    Parameters
    ----------
    trips
        The trips booked so far, or None. Those with one `taxi_id` make one taxi's schedule, in order of time; any
        other gets a taxi named after it. `earliest` and `latest` set a stop's window, `party_size` the seats that
        a trip takes, and `seats` those left beside it.
    network
        Gives every length, and the timetable.
    travel_times
        Gives the upper bound of each fare. Without it, both bounds are the fare for the distance.
    seats
        Passengers that a taxi holds.
    max_wait_s, max_delay_s
        The windows of those `trips` that state none; see `request`.
    tariff
        The fares, and the constant of equation 20.
    grid
        The segments, which only a `snapshot` needs. The default is the grid of `travel_times`, or one laid over the
        first trips. The outermost segments take what lies beyond it.
    carpool
        A taxi's first trip is its driver's: seekers get in after it starts, and out before it ends.
    open_order
        Sequence 5: where the windows allow several orders of the stops, quote by equations 12 to 15.
    """

    def __init__(
        self,
        trips: pd.DataFrame | None,
        network: Network,
        *,
        travel_times: TravelTimes | None = None,
        seats: int = 4,
        max_wait_s: float = 600,
        max_delay_s: float = 900,
        tariff: Tariff | None = None,
        grid: Grid | None = None,
        carpool: bool = False,
        open_order: bool = False,
    ) -> None:
        check_network(network)
        for name, value, kind in (
            ("travel_times", travel_times, TravelTimes),
            ("tariff", tariff, Tariff),
            ("grid", grid, Grid),
        ):
            check_type(name, value, kind | None, f"an rk.taxi.{kind.__name__}, or None")
        check_range("seats", seats, 1, 1e6, whole=True)
        self.seats, self.tariff = seats, tariff or Tariff()
        self._numbers = count(1)
        self._legs = legs = Legs(network)
        self._desk = Desk(legs, grid or (travel_times and travel_times.grid))
        self._taxis = Taxis(legs)
        self._schedules = Schedules(network)
        spread_s = lru_cache(100_000)(lambda *ends: np.ptp(travel_times.between(*ends)).item() if travel_times else 0)
        self._pricing = Pricing(self.tariff, legs, spread_s, carpool, open_order)
        if trips is not None:
            self._load(Trips(trips), max_wait_s, max_delay_s)

    def __repr__(self) -> str:
        return f"Fleet({len(self._taxis.ids):,} taxis, {sum(map(len, self._taxis.trips.values())):,} scheduled trips)"

    def search(
        self, origin: Any, destination: Any, *, method: str = "ipfs", use_acceptance: bool = True, **query: Any
    ) -> pd.DataFrame:
        """The taxis that a seeker could share to everyone's benefit, best first.

        It is `request`, `candidates` and `rank` in one, and takes their options, of which `time` is required.

        Returns
        -------
        A row for each taxi. `saving` is what all its passengers save together at the lowest fares, and
        `seeker_saving` the seeker's part. `saving_low` and `saving_high` are the lesser and the greater of that and
        the saving at the highest fares. `acceptance` is the chance that all companions agree. `extra_m` is added to
        the taxi's route, `wait_s` and `delay_s` are the seeker's, and `sequence` is the paper's number for the order.
        """
        request = self.request(origin, destination, **query)
        offers = self.rank(request, self.candidates([request], method=method).rows, use_acceptance=use_acceptance)
        table = pd.DataFrame([offer[:-1] for offer in offers], columns=Offer._fields[:-1])
        return table if offers else table.astype(float)

    def request(
        self,
        origin: Any,
        destination: Any,
        *,
        time: Any,
        max_wait_s: float = 600,
        max_delay_s: float = 900,
        party_size: int = 1,
        trip_id: Any = None,
    ) -> Request:
        """A query (Definition 2).

        The pickup window runs for `max_wait_s` from `time`. The drop-off window runs for `max_delay_s` from when a
        direct ride at `time` would arrive, so the delay includes the wait. A trip with no id gets one.
        """
        check_range("party_size", party_size, 1, 1e6, whole=True)
        ends = as_points(origin, "origin"), as_points(destination, "destination")
        if list(map(len, ends)) != [1, 1]:
            raise InputError(
                f"Got {sum(map(len, ends))} points for an origin and a destination. For many, use requests()."
            )
        trip_id = f"request {next(self._numbers)}" if trip_id is None else trip_id
        start = {"trip_id": trip_id, "time": time, "party_size": party_size}
        return Request(self._desk, start, {}, self._desk.places(*ends)[0], max_wait_s, max_delay_s)

    def requests(self, trips: pd.DataFrame, *, max_wait_s: float = 600, max_delay_s: float = 900) -> list[Request]:
        """A `request` for each trip of a table, in its order."""
        return self._desk.from_table(Trips(trips), max_wait_s, max_delay_s)

    def candidates(self, requests: Sequence[Request], *, method: str = "ipfs") -> Candidates:
        """The search alone: the taxis worth ranking.

        `method` is ``ipfs`` or ``fs``, which both keep those within Theorem 3.1's radius, or ``exact``, which misses no
        taxi that could share.
        """
        check_choice("method", method, ["ipfs", "fs", "exact"])
        search = self._schedules.could_share if method == "exact" else self._schedules.within_radius
        rows = np.array([row for request in requests for row in sorted(search(request))], int)
        return Candidates(rows, np.array([len(self._schedules.under_way(request)) for request in requests]))

    def rank(self, request: Request, rows: np.ndarray | None = None, *, use_acceptance: bool = True) -> list[Offer]:
        """RANK (Algorithm 3): the offers of the taxis in `rows` (default: all), the likeliest to be accepted first.

        Ties, or all without `use_acceptance`, go by the middle of the interval of saving.
        """
        self._desk.check(request)
        near = self._schedules.could_share(request)
        asked = near if rows is None else near.intersection(rows)
        offers = self._offers(request, [self._taxis.ids[row] for row in sorted(asked)])
        offers.sort(key=lambda offer: -round(offer.saving_low + offer.saving_high, 6))
        return sorted(offers, key=lambda offer: -round(offer.acceptance, 9)) if use_acceptance else offers

    def book(self, request: Request, taxi_id: Any, *, after: tuple[int, int] | None = None) -> None:
        """Give a request to a taxi: the ride that it offers or, if it is idle, a ride alone.

        `after` sets the order instead, whoever gains: how many of the taxi's stops come before the pickup, and how
        many before the drop-off.
        """
        self._check_new(request)
        if taxi_id not in self._taxis.plans:
            raise InputError(f"The fleet has no taxi {taxi_id!r}. Take a taxi_id from search(), or add() a new one.")
        plan = self._taxis.status(taxi_id)
        if after is None and plan.stops:
            offers = self._offers(request, [taxi_id])
            if not offers:
                raise InputError(
                    f"Taxi {taxi_id!r} cannot take {request} in time and to everyone's benefit. "
                    "Search again: offers lapse when the fleet changes."
                )
            after = offers[0].after
        on, off = after or (0, 0)
        check_range("after[1]", off, 0, len(plan.stops), whole=True)
        check_range("after[0]", on, 0, off, whole=True)
        if not self._try(request, taxi_id, plan.including(request, on, off)):
            raise InputError(
                f"In taxi {taxi_id!r}, {request} breaks a window or lacks seats. Try another taxi or order."
            )

    def book_idle(self, request: Request) -> Any:
        """Book the idle taxi nearest as the crow flies, and return its id; None if there is none, or it is too far."""
        self._check_new(request)
        taxi = self._taxis.nearest_idle(request)
        if taxi is not None and self._try(request, taxi, self._taxis.status(taxi).followed_by(request)):
            return taxi
        return None

    def add(self, request: Request, *, taxi_id: Any = None) -> None:
        """A new taxi, at a request's origin, that carries it. By default it is named after the trip."""
        self._check_new(request)
        plan = Plan(request.pickup.place, self._taxis.now, self.seats).followed_by(request)
        if not plan.is_kept(self._legs):
            raise InputError(f"Even a new taxi would be late for {request}, or lack seats. Allow more of either.")
        self._add(request.trip_id if taxi_id is None else taxi_id, [request], plan)

    def add_idle(self, points: Any) -> None:
        """Empty taxis, waiting at `points`. They are named ``taxi 1``, ``taxi 2`` and so on."""
        for place in self._legs.network.snap(points).points.tolist():
            self._taxis.add(f"taxi {len(self._taxis.ids) + 1}", tuple(place), self.seats)

    def advance(self, time: Any) -> None:
        """Drive until `time`. Finished trips leave the schedules, and their taxis wait where they stop."""
        now = self._desk.clock.second(time)
        if now < self._taxis.now:
            raise InputError(f"{time} is {self._taxis.now - now:g} s before the fleet's clock. Advance in order.")
        for trip in self._taxis.advance(now):
            self._schedules.finish(trip)

    def taxis(self) -> pd.DataFrame:
        """Each taxi's status (Definition 1): `taxi_id`, `lon`, `lat`, `seats`, people `aboard` and `stops` to make."""
        plans = zip(self._taxis.ids, map(self._taxis.status, self._taxis.ids))
        rows = [(taxi, *plan.place, plan.seats, people(plan.aboard), len(plan.stops)) for taxi, plan in plans]
        return pd.DataFrame(rows, columns=["taxi_id", "lon", "lat", "seats", "aboard", "stops"])

    def stops(self) -> pd.DataFrame:
        """Every taxi's stops, made and planned, in order.

        The columns are `taxi_id`, `trip_id`, `kind`, `lon`, `lat`, `time`, `leg_m` (driven to get here), `aboard`
        (on leaving) and `done`. `kind` is ``pickup``, ``dropoff`` or ``turn``: where a taxi changed course.
        """
        columns = ["taxi_id", "trip_id", "kind", "lon", "lat", "time", "leg_m", "aboard", "done"]
        table = pd.DataFrame(self._taxis.stops(), columns=columns, dtype=object)
        table[columns[2:]] = table[columns[2:]].infer_objects()  # a turn has no trip, and must leave ids as they are
        return table.assign(time=self._desk.clock.times(table["time"]))

    def snapshot(self) -> Snapshot:
        """The schedules as plain Python values, for a search or a ranking of your own."""
        measures = self._taxis.status, lambda *ends: self._legs[ends], self._pricing.spread_s
        return Snapshot(self._taxis.trips, *measures, self._desk.grid, self.tariff)

    def _check_new(self, request: Request) -> None:
        self._desk.check(request)
        self._schedules.check_new(request)

    def _try(self, request: Request, taxi: Any, plan: Plan) -> bool:
        if kept := plan.is_kept(self._legs):
            self._book(taxi, [request], plan)
        return kept

    def _add(self, taxi: Any, trips: list[Request], plan: Plan) -> None:
        self._taxis.add(taxi, plan.place, plan.seats)
        self._book(taxi, trips, plan)

    def _book(self, taxi: Any, trips: list[Request], plan: Plan) -> None:
        self._taxis.book(taxi, plan)
        for trip in trips:
            self._schedules.add(trip, self._taxis.row_of[taxi])

    def _offers(self, request: Request, taxis: list[Any]) -> list[Offer]:
        if len(self._legs) > _MOST_LEGS:
            self._legs.clear()
        return self._pricing.offers(request, {taxi: self._taxis.status(taxi) for taxi in taxis})

    def _load(self, trips: Trips, max_wait_s: float, max_delay_s: float) -> None:
        spare = trips.seats(np.maximum(self.seats - trips.party_size(), 0))
        spare_beside = dict(zip(self._desk.from_table(trips, max_wait_s, max_delay_s), spare.tolist()))
        schedules = defaultdict(list)
        for trip in spare_beside:
            schedules[trip.taxi_id].append(trip)
        for taxi, own in schedules.items():
            stops = sorted((stop for trip in own for stop in (trip.pickup, trip.dropoff)), key=lambda stop: stop.early)
            seats = max(trip.party + spare_beside[trip] for trip in own)
            self._add(taxi, own, Plan(stops[0].place, self._taxis.now, seats, stops=stops))
        if broken := sum(not plan.is_kept(self._legs) for plan in self._taxis.plans.values()):
            warnings.warn(
                f"{broken:,} of {len(schedules):,} taxis cannot keep to their trips' windows or seats. "
                "They take no seeker until that stop is behind them.",
                DataWarning,
                stacklevel=3,
            )
