"""The TRIPS application layer: a fleet that answers queries, takes bookings and drives them."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_choice, check_range
from ridekit.city import Network
from ridekit.taxi.bookings import Bookings
from ridekit.taxi.fares import Tariff
from ridekit.taxi.grid import Grid
from ridekit.taxi.kernels.insertion import Taxis, Terms, arrange, best_offers, taxi_at
from ridekit.taxi.kernels.status import NODE
from ridekit.taxi.places import Places
from ridekit.taxi.preparation import RequestMaker
from ridekit.taxi.ranking import best_first
from ridekit.taxi.requests import Candidates, Offer, Request
from ridekit.taxi.searches import METHODS, Searches
from ridekit.taxi.snapshot import Snapshot, Trip, one_leg
from ridekit.taxi.traffic import TravelTimes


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
        The segments. The default is the grid of `travel_times`, or one laid over the network or the first trips.
        Trips may lie outside it.
    clusters
        The object clusters that the taxis are dealt into. It changes no answer.
    carpool
        A taxi's first trip is its driver's: seekers get in after it starts, and out before it ends.
    open_order
        Sequence 5: where the windows allow several orders of the stops, quote savings that span them all.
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
        clusters: int = 1,
        carpool: bool = False,
        open_order: bool = False,
    ) -> None:
        if not isinstance(network, Network):
            raise InputError(f"network is {network!r:.60}. Give rk.read_network(...) or rk.StraightLines().")
        kinds = {"travel_times": (travel_times, TravelTimes), "tariff": (tariff, Tariff), "grid": (grid, Grid)}
        for name, (value, kind) in kinds.items():
            if value is not None and not isinstance(value, kind):
                raise InputError(f"{name} is a {type(value).__name__}. Give an rk.taxi.{kind.__name__}, or None.")
        check_range("seats", seats, 1, 1e6, whole=True)
        check_range("clusters", clusters, 1, 1000, whole=True)
        self.network, self.seats = network, int(seats)
        self.tariff = tariff or Tariff()
        self._terms = Terms.of(self.tariff, carpool=carpool, open_order=open_order)
        self._places = Places(network, travel_times)
        self._searches = Searches(network, grid or (travel_times.grid if travel_times else None), int(clusters))
        self._maker = RequestMaker(self._places, self._searches)
        self._books = Bookings(self._places, self._searches)
        self._schedules = self._books.schedules
        self._plain_trips: list[Trip] = []
        self._leg = lru_cache(100_000)(partial(one_leg, self._places))
        if trips is not None:
            requests, checked = self._maker.many(trips, max_wait_s, max_delay_s)
            if requests:
                self._books.load(requests, checked, self.seats)

    def __repr__(self) -> str:
        return f"Fleet({len(self._books.taxi_ids):,} taxis, {len(self._searches):,} scheduled trips)"

    def search(
        self,
        origin: Any,
        destination: Any,
        *,
        time: Any,
        max_wait_s: float = 600,
        max_delay_s: float = 900,
        method: str = "ipfs",
        party_size: int = 1,
        use_acceptance: bool = True,
        depth: int = 3,
    ) -> pd.DataFrame:
        """The taxis that a seeker could share to everyone's benefit, best first.

        It is `request`, `candidates` and `rank` in one, and takes their options.

        Returns
        -------
        A row for each taxi. `saving` is what all its passengers save together at the lowest fares, and
        `seeker_saving` the seeker's part. `saving_low` and `saving_high` are the lesser and the greater of that and
        the saving at the highest fares. `acceptance` is the chance that all companions agree. `extra_m` is added to
        the taxi's route, `wait_s` and `delay_s` are the seeker's, and `sequence` is the paper's number for the order.
        """
        request = self._maker.one(None, origin, destination, time, party_size, max_wait_s, max_delay_s)
        found = self.candidates([request], method=method)
        offers = self.rank(request, found.rows, use_acceptance=use_acceptance, depth=depth)
        return pd.DataFrame(offers, columns=Offer._fields).astype(dict.fromkeys(Offer._fields[1:-1], float))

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
        direct ride at `time` would arrive, so the delay includes the wait. A trip with no id gets a number.
        """
        return self._maker.one(trip_id, origin, destination, time, party_size, max_wait_s, max_delay_s)

    def requests(self, trips: pd.DataFrame, *, max_wait_s: Any = 600, max_delay_s: Any = 900) -> list[Request]:
        """A `request` for each trip of a table, in its order. Each limit is one number, or one for each trip."""
        return self._maker.many(trips, max_wait_s, max_delay_s)[0]

    def candidates(self, requests: Sequence[Request], *, method: str = "ipfs") -> Candidates:
        """The search alone: for each request, the taxis worth ranking, and the schedule entries examined.

        `method` is ``is``, ``ds``, ``fs``, ``ipfs`` (indexed by segment and time), ``ipfs_space`` (by segment
        alone), ``ipfs_printed`` (which measures from the middle of a trip's segment, as Algorithm 2 does) or ``exact``,
        which misses no taxi that could share.
        """
        check_choice("method", method, METHODS)
        rows = [np.empty(0, np.int64)]
        ends = np.zeros(len(requests), np.int64)
        examined = np.zeros(len(requests), np.int64)
        for number, request in enumerate(requests):
            self._maker.check(request)
            taxis, examined[number] = self._searches.search(request, method)
            ends[number] = len(taxis)
            rows.append(taxis)
        return Candidates(np.concatenate(rows), ends.cumsum(), examined)

    def rank(
        self, request: Request, rows: np.ndarray | None = None, *, use_acceptance: bool = True, depth: int = 3
    ) -> list[Offer]:
        """RANK (Algorithm 3): the offers of the taxis in `rows` (default: all), best first.

        An offer's score is its interval of saving, times its acceptance if `use_acceptance`. `depth` limits the
        tree of possible orders; see `rank_intervals`.
        """
        check_range("depth", depth, 0, whole=True)
        rows = np.arange(len(self._books.taxi_ids)) if rows is None else np.sort(rows)
        if len(rows) and not 0 <= rows[0] <= rows[-1] < len(self._books.taxi_ids):
            raise InputError(f"rows runs from {rows[0]} to {rows[-1]}, beyond {self}. Take them from candidates().")
        self._maker.check(request)
        if not len(rows):
            return []
        offers = best_offers(self._taxis_for(request, rows), request.stops, self._terms, self._maker.traffic)
        if len(offers) > 1:
            weight = offers["acceptance"] if use_acceptance else 1.0
            offers = offers[best_first(offers["saving_low"] * weight, offers["saving_high"] * weight, int(depth))]
        start, _ = request.period
        arrival = start + request.duration_s
        return [
            Offer._make((self._books.taxi_ids[rows[row]], *amounts, pickup_s - start, dropoff_s - arrival, sequence))
            for *amounts, pickup_s, dropoff_s, row, sequence, _, _ in offers.tolist()
        ]

    def book(self, request: Request, taxi_id: Any, *, after: tuple[int, int] | None = None) -> None:
        """Give a request to a taxi: the ride that it offers or, if it is idle, a ride alone.

        `after` sets the order instead, whoever gains: how many of the taxi's stops come before the pickup, and how
        many before the drop-off.
        """
        self._maker.check(request)
        trip, taxi = self._books.named(request), self._books.taxi_rows.get(taxi_id)
        if taxi is None:
            raise InputError(f"The fleet has no taxi {taxi_id!r}. Take a taxi_id from search(), or add() a new one.")
        if self._schedules.taxis.all[taxi]["next"] < 0:
            self._books.hire(trip, taxi)
        else:
            self._books.join(trip, taxi, self._new_plan(request, taxi, after))

    def add(self, request: Request, *, taxi_id: Any = None, seats: int | None = None) -> None:
        """A new taxi, at a request's origin, that carries it. It holds `seats` in all, and is named after the trip."""
        self._maker.check(request)
        trip, seats = self._books.named(request), self.seats if seats is None else seats
        check_range("seats", seats, int(request.stops["boards"][0]), 1e6, whole=True)
        self._books.start(trip, trip.trip_id if taxi_id is None else taxi_id, seats)

    def add_idle(self, points: Any, *, taxi_ids: Sequence[Any] | None = None) -> None:
        """Empty taxis, waiting at `points`. By default they are named ``taxi 1``, ``taxi 2`` and so on."""
        stops, first = self.network.snap(points), len(self._books.taxi_ids) + 1
        names = [f"taxi {first + number}" for number in range(len(stops))] if taxi_ids is None else list(taxi_ids)
        if len(names) != len(stops):
            raise InputError(f"Got {len(names):,} taxi_ids for {len(stops):,} points. Give one for each.")
        self._books.add_taxis(names, self._places.add(stops) + np.arange(len(stops)), self.seats)

    def book_idle(self, request: Request) -> Any:
        """Book the idle taxi nearest as the crow flies, and return its id; None if there is none, or it is too far."""
        self._maker.check(request)
        trip = self._books.named(request)
        taxi = self._schedules.nearest_idle(request.stops[0])
        if taxi < 0:
            return None
        try:
            self._books.hire(trip, taxi)
        except InputError:
            return None
        return self._books.taxi_ids[taxi]

    def advance(self, time: Any) -> None:
        """Drive until `time`. Finished trips leave the index, and their taxis wait where they stop."""
        now = self._maker.clock.second(time)
        if now < self._schedules.now:
            raise InputError(f"{time} is {self._schedules.now - now:g} s before the fleet's clock. Advance in order.")
        for trip in self._schedules.advance(now):
            self._searches.remove(trip)

    def taxis(self) -> pd.DataFrame:
        """Each taxi's status (Definition 1): `taxi_id`, `lon`, `lat`, `time`, `seats`, `aboard` and `stops` to make.

        The position is where the taxi can next change course, and `time` is when; missing before the first `advance`.
        """
        nodes, bounds = self._schedules.status(np.arange(len(self._books.taxi_ids)))
        here = nodes[bounds[:-1]]
        lon, lat = self._places.all_points[here["place"]].T
        time = self._maker.clock.times(np.where(np.isfinite(here["time"]), here["time"], np.nan))
        load = {"seats": self._schedules.taxis.all["seats"], "aboard": here["boards"], "stops": np.diff(bounds) - 1}
        return pd.DataFrame({"taxi_id": self._books.taxi_ids, "lon": lon, "lat": lat, "time": time, **load})

    def stops(self) -> pd.DataFrame:
        """Every taxi's stops, made and planned, in order.

        The columns are `taxi_id`, `trip_id`, `kind`, `lon`, `lat`, `time`, `leg_m` (driven to get here), `aboard`
        (on leaving) and `done`. `kind` is ``pickup``, ``dropoff`` or ``turn``: where a taxi changed course.
        """
        table = self._schedules.table()
        stop, (lon, lat) = table["stop"].to_numpy(), self._places.all_points[table["place"]].T
        trip_ids = [*self._books.trip_rows, None]
        return pd.DataFrame(
            {
                "taxi_id": [self._books.taxi_ids[taxi] for taxi in table["taxi"].tolist()],
                "trip_id": pd.Series([trip_ids[trip] for trip in (stop // 2).tolist()], dtype=object),
                "kind": np.where(stop < 0, "turn", np.where(stop % 2, "dropoff", "pickup")),
                "lon": lon,
                "lat": lat,
                "time": self._maker.clock.times(table["time"].to_numpy()),
                **{name: table[name] for name in ("leg_m", "aboard", "done")},
            }
        )

    def snapshot(self) -> Snapshot:
        """The schedules as plain Python values, for a search or a ranking of your own."""
        grid = self._searches.grid
        trips = self._plain_trips
        trips += [Trip(request, grid) for request in self._books.requests[len(trips) :]]
        schedules: dict[Any, list[Trip]] = {taxi_id: [] for taxi_id in self._books.taxi_ids}
        for cluster in self._searches.clusters:
            for row, taxi in zip(cluster.rows.tolist(), self._searches.trips.taxi[cluster.rows].tolist()):
                schedules[self._books.taxi_ids[taxi]].append(trips[row])
        state = self._schedules, self._books.taxi_rows, trips, self._maker.traffic
        return Snapshot(schedules, grid, self.tariff, self._terms.open_order, self._leg, *state)

    def _taxis_for(self, request: Request, rows: np.ndarray) -> Taxis:
        nodes, bounds = self._schedules.status(rows.astype(np.int64))
        legs = self._places.between(request.stops["place"], nodes["place"])
        return Taxis(nodes, self._schedules.taxis.all["seats"][rows], legs, bounds)

    def _new_plan(self, request: Request, taxi: int, after: tuple[int, int] | None) -> np.ndarray:
        taxis = self._taxis_for(request, np.array([taxi]))
        if after is None:
            offers = best_offers(taxis, request.stops, self._terms, self._maker.traffic)
            if not len(offers):
                raise InputError(
                    f"Taxi {self._books.taxi_ids[taxi]!r} cannot take {request} in time and to everyone's benefit. "
                    "Search again: offers lapse when the fleet changes."
                )
            after = offers[["on", "off"]].item()
        on, off = after
        check_range("after[1]", off, 0, len(taxis.nodes) - 1, whole=True)
        check_range("after[0]", on, 0, off, whole=True)
        plan = np.empty(len(taxis.nodes) + 2, NODE)
        if not arrange(taxi_at(taxis, 0), request.stops, int(on), int(off), plan):
            raise InputError(f"With after={after}, {request} breaks a window or overfills the taxi. Try another order.")
        return plan
