"""The TRIPS application layer: a fleet that answers queries, takes bookings and drives them."""

import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning, InputError, check_choice, check_range
from ridekit.city import Network, Trips, as_points
from ridekit.city.bounds import in_space
from ridekit.taxi.fares import Tariff
from ridekit.taxi.grid import Grid
from ridekit.taxi.offers import Offer, Pricing
from ridekit.taxi.plans import Plan
from ridekit.taxi.requests import Desk, Place, Request
from ridekit.taxi.schedules import Schedules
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
        if not isinstance(network, Network):
            raise InputError(f"network is {network!r:.60}. Give rk.read_network(...) or rk.StraightLines().")
        for value, kind in (travel_times, TravelTimes), (tariff, Tariff), (grid, Grid):
            if not isinstance(value, kind | None):
                raise InputError(f"Got a {type(value).__name__} in place of an rk.taxi.{kind.__name__}, or None.")
        check_range("seats", seats, 1, 1e6, whole=True)
        self.network = network
        self.seats = int(seats)
        self.tariff = tariff or Tariff()
        self._numbers = count(1)
        self._desk = desk = Desk(network, travel_times, grid)
        self._books = Schedules(network)
        leg_spread_s = lru_cache(10_000)(lambda start, end: desk.spread_s(start, end).item())
        self._pricing = Pricing(self.tariff, self._books.legs, leg_spread_s, carpool, open_order)
        if trips is not None:
            self._load(*desk.from_table(trips, max_wait_s, max_delay_s))

    def __repr__(self) -> str:
        return f"Fleet({len(self._books.ids):,} taxis, {sum(map(len, self._books.trips.values())):,} scheduled trips)"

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
        points = np.concatenate([as_points(origin, "origin"), as_points(destination, "destination")])
        if len(points) != 2:
            raise InputError(f"Got {len(points)} points for an origin and a destination. For many, use requests().")
        early, late = np.full((2, 1, 2), np.nan)
        early[0, 0] = self._desk.clock.second(time)
        who = [f"request {next(self._numbers)}" if trip_id is None else trip_id], [None], [party_size]
        return self._desk.requests(who, points, early, late, max_wait_s, max_delay_s)[0]

    def requests(self, trips: pd.DataFrame, *, max_wait_s: Any = 600, max_delay_s: Any = 900) -> list[Request]:
        """A `request` for each trip of a table, in its order. Each limit is one number, or one for each trip."""
        return self._desk.from_table(trips, max_wait_s, max_delay_s)[0]

    def candidates(self, requests: Sequence[Request], *, method: str = "ipfs") -> Candidates:
        """The search alone: the taxis worth ranking.

        `method` is ``ipfs`` or ``fs``, which both keep those within Theorem 3.1's radius, or ``exact``, which misses no
        taxi that could share.
        """
        check_choice("method", method, ["ipfs", "fs", "exact"])
        for request in requests:
            self._desk.check(request)
        search = self._books.could_share if method == "exact" else self._books.within_radius
        rows = np.concatenate([np.empty(0, int), *map(search, requests)])
        return Candidates(rows, np.array([len(self._books.under_way(request)[1]) for request in requests]))

    def rank(self, request: Request, rows: np.ndarray | None = None, *, use_acceptance: bool = True) -> list[Offer]:
        """RANK (Algorithm 3): the offers of the taxis in `rows` (default: all), the likeliest to be accepted first.

        Ties, or all without `use_acceptance`, go by the middle of the interval of saving.
        """
        self._desk.check(request)
        taxis = self._books.could_share(request)
        offers = self._offers(request, taxis if rows is None else np.intersect1d(taxis, rows))
        offers.sort(key=lambda offer: -round(offer.saving_low + offer.saving_high, 6))
        return sorted(offers, key=lambda offer: -round(offer.acceptance, 9)) if use_acceptance else offers

    def book(self, request: Request, taxi_id: Any, *, after: tuple[int, int] | None = None) -> None:
        """Give a request to a taxi: the ride that it offers or, if it is idle, a ride alone.

        `after` sets the order instead, whoever gains: how many of the taxi's stops come before the pickup, and how
        many before the drop-off.
        """
        self._check_new(request)
        if taxi_id not in self._books.rows:
            raise InputError(f"The fleet has no taxi {taxi_id!r}. Take a taxi_id from search(), or add() a new one.")
        taxi = self._books.rows[taxi_id]
        plan = self._books.status(taxi)
        if after is None and plan.stops:
            offers = self._offers(request, [taxi])
            if not offers:
                raise InputError(
                    f"Taxi {taxi_id!r} cannot take {request} in time and to everyone's benefit. "
                    "Search again: offers lapse when the fleet changes."
                )
            after = offers[0].after
        on, off = after or (0, 0)
        check_range("after[1]", off, 0, len(plan.stops), whole=True)
        check_range("after[0]", on, 0, off, whole=True)
        if not self._try(request, taxi, plan.including(request, int(on), int(off))):
            raise InputError(
                f"In taxi {taxi_id!r}, {request} breaks a window or lacks seats. Try another taxi or order."
            )

    def book_idle(self, request: Request) -> Any:
        """Book the idle taxi nearest as the crow flies, and return its id; None if there is none, or it is too far."""
        self._check_new(request)
        taxi = self._books.nearest_idle(request)
        if taxi is not None and self._try(request, taxi, self._books.status(taxi).followed_by(request)):
            return self._books.ids[taxi]
        return None

    def add(self, request: Request, *, taxi_id: Any = None, seats: int | None = None) -> None:
        """A new taxi, at a request's origin, that carries it. It holds `seats` in all, and is named after the trip."""
        self._check_new(request)
        seats = self.seats if seats is None else seats
        check_range("seats", seats, request.party, 1e6, whole=True)
        plan = Plan(request.pickup.place, self._books.now, seats, frozenset(), [request.pickup, request.dropoff])
        if not plan.kept(self._books.legs):
            raise InputError(f"Even a new taxi would be late for {request}. Allow a longer wait and delay.")
        name = request.trip_id if taxi_id is None else taxi_id
        self._books.book(self._books.add_taxi(name, plan.place, request.origin, seats), [request], plan)

    def add_idle(self, points: Any) -> None:
        """Empty taxis, waiting at `points`. They are named ``taxi 1``, ``taxi 2`` and so on."""
        places = self.network.snap(points).points
        for place, xyz in zip(places.tolist(), in_space(places).tolist()):
            self._books.add_taxi(f"taxi {len(self._books.ids) + 1}", tuple(place), xyz, self.seats)

    def advance(self, time: Any) -> None:
        """Drive until `time`. Finished trips leave the schedules, and their taxis wait where they stop."""
        now = self._desk.clock.second(time)
        if now < self._books.now:
            raise InputError(f"{time} is {self._books.now - now:g} s before the fleet's clock. Advance in order.")
        self._books.advance(now)

    def taxis(self) -> pd.DataFrame:
        """Each taxi's status (Definition 1): `taxi_id`, `lon`, `lat`, `seats`, people `aboard` and `stops` to make."""
        rows = []
        for taxi, name in enumerate(self._books.ids):
            plan = self._books.status(taxi)
            rows.append((name, *plan.place, plan.seats, sum(trip.party for trip in plan.aboard), len(plan.stops)))
        return pd.DataFrame(rows, columns=["taxi_id", "lon", "lat", "seats", "aboard", "stops"])

    def stops(self) -> pd.DataFrame:
        """Every taxi's stops, made and planned, in order.

        The columns are `taxi_id`, `trip_id`, `kind`, `lon`, `lat`, `time`, `leg_m` (driven to get here), `aboard`
        (on leaving) and `done`. `kind` is ``pickup``, ``dropoff`` or ``turn``: where a taxi changed course.
        """
        rows = []
        for name, made, plan in zip(self._books.ids, self._books.made, self._books.plans):
            rows += [(name, *row, True) for row in made] + [(name, *row, False) for row in self._books.planned(plan)]
        columns = ["taxi_id", "trip_id", "kind", "lon", "lat", "time", "leg_m", "aboard", "done"]
        table = pd.DataFrame(rows, columns=columns)
        table["trip_id"] = pd.Series([row[1] for row in rows], dtype=object)  # so that a turn leaves ids as they are
        return table.assign(time=self._desk.clock.times(table["time"].to_numpy(float)), aboard=table["aboard"].cumsum())

    def snapshot(self) -> Snapshot:
        """The schedules as plain Python values, for a search or a ranking of your own."""
        books = self._books
        measures = lambda name: books.status(books.rows[name]), lambda *ends: books.legs[ends], self._pricing.spread_s
        return Snapshot(books.trips, *measures, self._desk.grid, self.tariff)

    def _check_new(self, request: Request) -> None:
        self._desk.check(request)
        self._books.check_new(request)

    def _try(self, request: Request, taxi: int, plan: Plan) -> bool:
        self._books.legs.measure(plan.legs())
        kept = bool(plan.kept(self._books.legs))
        if kept:
            self._books.book(taxi, [request], plan)
        return kept

    def _offers(self, request: Request, taxis: Any) -> list[Offer]:
        if len(self._books.legs) > _MOST_LEGS:
            self._books.legs.clear()
        plans = {self._books.ids[taxi]: self._books.status(taxi) for taxi in taxis}
        orders = {name: self._pricing.orders(request, plan) for name, plan in plans.items()}
        tried = (one for name, plan in plans.items() for one in [plan.followed_by(request), *orders[name].values()])
        self._books.legs.measure({leg for plan in tried for leg in plan.legs()})
        return list(filter(None, (self._pricing.best(request, name, plans[name], orders[name]) for name in plans)))

    def _load(self, requests: list[Request], trips: Trips) -> None:
        named = trips.starts.reindex(columns=["taxi_id"])["taxi_id"].to_numpy(object, na_value=None)
        seats = trips.party_size() + trips.seats(np.maximum(self.seats - trips.party_size(), 0))
        seats_for = dict(zip(requests, seats.tolist()))
        schedules: dict[Any, list[Request]] = {}
        for name, trip in zip(named, requests):
            schedules.setdefault(trip.trip_id if name is None else name, []).append(trip)
        plans = []
        for own in schedules.values():
            stops = sorted((stop for trip in own for stop in (trip.pickup, trip.dropoff)), key=lambda stop: stop.early)
            plans.append(
                Plan(stops[0].place, self._books.now, max(seats_for[trip] for trip in own), frozenset(), stops)
            )
        self._books.legs.measure(leg for plan in plans for leg in plan.legs())
        for (name, own), plan in zip(schedules.items(), plans):
            self._books.book(self._books.add_taxi(name, plan.place, own[0].origin, plan.seats), own, plan)
        if broken := sum(not plan.kept(self._books.legs) for plan in plans):
            warnings.warn(
                f"{broken:,} of {len(plans):,} taxis cannot keep to their trips' windows or seats. "
                "They take no seeker until that stop is behind them.",
                DataWarning,
                stacklevel=3,
            )
