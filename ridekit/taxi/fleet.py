"""The TRIPS application layer: a fleet that answers queries, takes bookings and drives them."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning, InputError, check_range
from ridekit.city import Network, as_points, lonlat
from ridekit.taxi.clock import Clock
from ridekit.taxi.fares import Tariff
from ridekit.taxi.finder import Finder
from ridekit.taxi.grid import Grid
from ridekit.taxi.insertion import Terms, arrange, best_offers
from ridekit.taxi.places import Places
from ridekit.taxi.ranking import best_first
from ridekit.taxi.requests import Candidates, Offer, Request, counts, read_demand, refuse
from ridekit.taxi.schedules import NODE, Schedules
from ridekit.taxi.traffic import NO_TRAFFIC, TravelTimes, spreads_per_m

LONGEST_S = 7 * 86_400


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
        check_range("seats", seats, 1, 1e6, whole=True)
        check_range("clusters", clusters, 1, 1000, whole=True)
        self.network, self.seats, self.tariff = network, int(seats), tariff or Tariff()
        self._clock, self._places = Clock(), Places(network, travel_times)
        self._schedules = Schedules(self._places)
        self._finder = Finder(network, grid or (travel_times.grid if travel_times else None), int(clusters))
        self._traffic = travel_times.arrays(self._finder.circuity) if travel_times else NO_TRAFFIC
        rates = self.tariff.per_km / 1000, float(self.tariff.per_wait_s), float(self.tariff.acceptance_slope)
        by_leg = self.tariff.waiting_on == "every_leg"
        self._terms = Terms(self.tariff.per_party, self.tariff.per_leg, *rates, by_leg, bool(carpool), bool(open_order))
        self._taxi_ids: list[Any] = []
        self._taxi_rows: dict[Any, int] = {}
        self._trip_rows: dict[Any, int] = {}
        self._priced: tuple[Any, ...] | None = None  # the last ranking's work, which a booking can reuse
        if trips is not None:
            self._load(*self._requests(trips, max_wait_s, max_delay_s))

    def __repr__(self) -> str:
        return f"Fleet({len(self._taxi_ids):,} taxis, {len(self._finder):,} scheduled trips)"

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
        limits = {"max_wait_s": max_wait_s, "max_delay_s": max_delay_s}
        request = self.request(origin, destination, time=time, party_size=party_size, trip_id=None, **limits)
        offers = self.rank(
            request, self.candidates([request], method=method).rows, use_acceptance=use_acceptance, depth=depth
        )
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
        check_range("party_size", party_size, 1, 1e6, whole=True)
        points = np.concatenate([as_points(origin, "origin"), as_points(destination, "destination")])
        if len(points) != 2:
            raise InputError(f"Got {len(points)} points for an origin and a destination. For many, use requests().")
        windows = np.array([[[self._clock.second(time), np.nan], [np.nan, np.nan]]])
        return self._prepare([trip_id], points, windows, np.array([party_size]), max_wait_s, max_delay_s)[0]

    def requests(self, trips: pd.DataFrame, *, max_wait_s: Any = 600, max_delay_s: Any = 900) -> list[Request]:
        """A `request` for each trip of a table, in its order. Each limit is one number, or one for each trip."""
        return self._requests(trips, max_wait_s, max_delay_s)[0]

    def candidates(self, requests: Sequence[Request], *, method: str = "ipfs") -> Candidates:
        """The search alone: for each request, the taxis worth ranking, and the schedule entries examined.

        `method` is ``is``, ``ds``, ``fs``, ``ipfs`` (indexed by segment and time), ``ipfs_space`` (by segment alone,
        as in the paper) or ``exact``, which misses no taxi that could share.
        """
        queries = [request.query for request in requests if type(request) is Request and request.fleet is self]
        if len(queries) < len(requests):
            for request in requests:
                self._check(request)
        return self._finder.search(b"".join(queries), method, len(self._taxi_ids))

    def rank(
        self, request: Request, rows: np.ndarray | None = None, *, use_acceptance: bool = True, depth: int = 3
    ) -> list[Offer]:
        """RANK (Algorithm 3): the offers of the taxis in `rows` (default: all), best first.

        An offer's score is its interval of saving, times its acceptance if `use_acceptance`. `depth` limits the
        tree of possible orders; see `rank_intervals`.
        """
        check_range("depth", depth, 0, whole=True)
        rows = np.arange(len(self._taxi_ids)) if rows is None else np.sort(rows)
        if len(rows) and not 0 <= rows[0] <= rows[-1] < len(self._taxi_ids):
            raise InputError(f"rows runs from {rows[0]} to {rows[-1]}, beyond {self}. Take them from candidates().")
        offers = self._price(request, rows.astype(np.int64))
        if not len(offers):
            return []
        weight = offers["acceptance"] if use_acceptance else 1.0
        order = best_first(offers["saving_low"] * weight, offers["saving_high"] * weight, int(depth))
        start = float(request.stops["early"][0])
        arrival, taxis = start + request.duration_s, rows.tolist()
        return [
            Offer(self._taxi_ids[taxis[row]], low, high, chance, saving, own, extra, on - start, off - arrival, number)
            for low, high, chance, saving, own, extra, on, off, row, number, _, _ in offers[order].tolist()
        ]

    def book(self, request: Request, taxi_id: Any) -> None:
        """Give a request to a taxi: the ride that it offers or, if it is idle, a ride alone."""
        self._check(request, new=True)
        if taxi_id not in self._taxi_rows:
            raise InputError(f"The fleet has no taxi {taxi_id!r}. Take a taxi_id from search(), or add() a new one.")
        taxi = self._taxi_rows[taxi_id]
        if self._schedules.taxis.all[taxi]["next"] < 0:
            self._hire(request, taxi)
            return
        if not self._priced or self._priced[0] is not request or taxi not in self._priced[1]:
            self._price(request, np.array([taxi]))
        assert self._priced
        _, rows, nodes, bounds, between, offers = self._priced
        row = int(np.searchsorted(rows, taxi))
        chosen = offers[offers["row"] == row]
        if not len(chosen):
            raise InputError(
                f"Taxi {taxi_id!r} cannot take {request} in time and to everyone's benefit. "
                "Search again: offers lapse when the fleet changes."
            )
        own, on, off = slice(bounds[row], bounds[row + 1]), int(chosen["on"][0]), int(chosen["off"][0])
        seeker, plan = request.stops.copy(), np.empty(own.stop - own.start + 2, NODE)
        seeker["stop"] = self._enter([request], [taxi]) + np.arange(2)
        arrange(nodes[own], seeker, between[..., own], on, off, self._schedules.taxis.all[taxi]["seats"], plan)
        if on == 0:
            self._schedules.turn(taxi, plan[0])
        else:  # the taxi keeps to the leg that it is on
            leg = self._schedules.stops.all[plan[1]["stop"]]
            plan[1]["leg_m"], plan[1]["leg_s"] = leg["leg_m"], leg["leg_s"]
        self._schedules.plan(taxi, *(plan[name][1:].copy() for name in ("stop", "leg_m", "leg_s")))

    def add(self, request: Request, *, taxi_id: Any = None, seats: int | None = None) -> None:
        """A new taxi, at a request's origin, that carries it. It holds `seats` in all, and is named after the trip."""
        self._check(request, new=True)
        seats = self.seats if seats is None else seats
        check_range("seats", seats, int(request.stops["boards"][0]), 1e6, whole=True)
        self._check_in_time(request, self._schedules.now, "A new taxi")
        name = self._trip_name(request) if taxi_id is None else taxi_id
        self._start(request, self._add_taxis([name], request.stops["place"][:1], seats), 0.0, 0.0)

    def add_idle(self, points: Any, *, taxi_ids: Sequence[Any] | None = None) -> None:
        """Empty taxis, waiting at `points`. By default they are named ``taxi 1``, ``taxi 2`` and so on."""
        stops, first = self.network.snap(points), len(self._taxi_ids) + 1
        names = [f"taxi {first + number}" for number in range(len(stops))] if taxi_ids is None else list(taxi_ids)
        if len(names) != len(stops):
            raise InputError(f"Got {len(names):,} taxi_ids for {len(stops):,} points. Give one for each.")
        self._add_taxis(names, self._places.add(stops) + np.arange(len(stops)), self.seats)

    def book_idle(self, request: Request) -> Any:
        """Book the idle taxi nearest as the crow flies, and return its id; None if there is none, or it is too far."""
        self._check(request, new=True)
        taxi = self._schedules.nearest_idle(request.stops[0])
        if taxi < 0:
            return None
        try:
            self._hire(request, taxi)
        except InputError:
            return None
        return self._taxi_ids[taxi]

    def advance(self, time: Any) -> None:
        """Drive until `time`. Finished trips leave the index, and their taxis wait where they stop."""
        now = self._clock.second(time)
        if now < self._schedules.now:
            raise InputError(f"{time} is {self._schedules.now - now:g} s before the fleet's clock. Advance in order.")
        self._priced = None
        for taxi, trip in self._schedules.advance(now):
            self._finder.remove(taxi, trip)

    def stops(self) -> pd.DataFrame:
        """Every taxi's stops, made and planned, in order.

        The columns are `taxi_id`, `trip_id`, `kind`, `lon`, `lat`, `time`, `leg_m` (driven to get here), `aboard`
        (on leaving) and `done`. `kind` is ``pickup``, ``dropoff`` or ``turn``: where a taxi left its route for a seeker.
        """
        table = self._schedules.table()
        stop, (lon, lat) = table["stop"].to_numpy(), self._places.all_points[table["place"]].T
        trip_ids = [*self._trip_rows, None]
        return pd.DataFrame(
            {
                "taxi_id": [self._taxi_ids[taxi] for taxi in table["taxi"].tolist()],
                "trip_id": pd.Series([trip_ids[trip] for trip in (stop // 2).tolist()], dtype=object),
                "kind": np.where(stop < 0, "turn", np.where(stop % 2, "dropoff", "pickup")),
                "lon": lon,
                "lat": lat,
                "time": self._clock.times(table["time"].to_numpy()),
                **{name: table[name] for name in ("leg_m", "aboard", "done")},
            }
        )

    def _requests(self, trips: pd.DataFrame, max_wait_s: Any, max_delay_s: Any) -> tuple[list[Request], pd.DataFrame]:
        ends, windows = read_demand(trips, self._clock)
        points = np.stack([lonlat(ends, "origin"), lonlat(ends, "destination")], axis=1).reshape(-1, 2)
        party = counts(ends, "party_size", 1, 1)
        return self._prepare(ends["trip_id"].tolist(), points, windows, party, max_wait_s, max_delay_s), ends

    def _prepare(
        self, ids: list[Any], points: np.ndarray, windows: np.ndarray, party: np.ndarray, *limits: Any
    ) -> list[Request]:
        for name, limit in zip(("max_wait_s", "max_delay_s"), limits):
            if np.ndim(limit) and np.shape(limit) != (len(ids),):
                raise InputError(f"{name} has {np.size(limit):,} values for {len(ids):,} trips. Give one, or one each.")
            for value in np.unique(limit).tolist() if np.ndim(limit) else [limit]:
                check_range(name, value, 0, LONGEST_S)
        if not ids:
            return []
        snapped = self.network.snap(points)
        length_m, duration_s = self.network.legs(snapped[::2], snapped[1::2])
        start = windows[:, 0, 0]
        usual = np.column_stack([start, start + limits[0], start + duration_s, start + duration_s + limits[1]])
        windows = np.where(np.isnan(windows), usual.reshape(-1, 2, 2), windows)
        windows[:, 1, 0] = np.where(windows[:, 1, 0] == usual[:, 2], windows[:, 1].min(axis=1), windows[:, 1, 0])
        backwards = (windows[..., 0] > windows[..., 1]).any(axis=1) | (windows[:, 1, 1] < start)
        refuse(ids, backwards, "has a window that closes before it opens. Check its time, earliest and latest")
        stops = np.zeros((len(ids), 2), NODE)
        stops["place"] = self._places.add(snapped) + np.arange(len(points)).reshape(-1, 2)
        stops["segment"] = self._places.rows.all["segment"][stops["place"]]
        stops["boards"], stops["early"], stops["late"] = np.outer(party, (1, -1)), windows[..., 0], windows[..., 1]
        stops["leg_m"][:, 1], stops["leg_s"][:, 1] = length_m, duration_s
        stops["spread"] = spreads_per_m(self._traffic, stops["segment"].copy(), length_m)[:, None]
        queries = self._finder.queries(snapped.points, windows, length_m)
        return [Request(*parts, self) for parts in zip(ids, length_m.tolist(), duration_s.tolist(), stops, queries)]

    def _load(self, requests: list[Request], ends: pd.DataFrame) -> None:
        if not requests:
            return
        named = ends["taxi_id"].astype(object) if "taxi_id" in ends else ends["trip_id"]
        taxi, names = pd.factorize(named.where(named.notna(), ends["trip_id"]), use_na_sentinel=False)
        stops = np.frombuffer(b"".join([request.stops.tobytes() for request in requests]), NODE)
        party, owner = stops["boards"][::2], np.repeat(taxi, 2)
        seats = pd.Series(party + counts(ends, "seats", np.maximum(self.seats - party, 0), 0)).groupby(taxi).max()
        order = np.lexsort((stops["early"], owner))
        firsts = np.flatnonzero(np.diff(owner[order], prepend=-1))
        places = stops["place"][order]
        self._add_taxis(names.tolist(), places[firsts], seats.to_numpy())
        self._enter(requests, taxi)
        leg_m, leg_s = stops["leg_m"][order], stops["leg_s"][order]
        unknown = (np.diff(order, prepend=-2) != 1) | (order % 2 == 0)
        unknown[firsts] = False
        if unknown.any():
            legs = self.network.legs(self._places[places[np.roll(unknown, -1)]], self._places[places[unknown]])
            leg_m[unknown], leg_s[unknown] = legs
        for row, (first, end) in enumerate(zip(firsts.tolist(), [*firsts[1:].tolist(), len(order)])):
            self._schedules.plan(row, order[first:end].astype(np.int32), leg_m[first:end], leg_s[first:end])
        planned = self._schedules.stops.all[order]
        broken = (planned["time"] > planned["late"] + 1e-6) | (
            planned["boards"].cumsum() > seats.to_numpy()[owner[order]]
        )
        if broken.any():
            warnings.warn(
                f"{len(np.unique(owner[order][broken])):,} of {len(names):,} taxis cannot keep to their trips' windows "
                "or seats. They take no seeker until that stop is behind them.",
                DataWarning,
                stacklevel=3,
            )

    def _price(self, request: Request, rows: np.ndarray) -> np.ndarray:
        self._check(request)
        if not len(rows):
            return rows
        nodes, bounds = self._schedules.status(rows)
        between = self._places.between(request.stops["place"], nodes["place"])
        seats = self._schedules.taxis.all["seats"][rows]
        offers = best_offers(nodes, bounds, seats, request.stops, between, self._terms, self._traffic)
        self._priced = request, rows, nodes, bounds, between, offers
        return offers

    def _hire(self, request: Request, taxi: int) -> None:
        state, name = self._schedules.taxis.all[taxi], f"Taxi {self._taxi_ids[taxi]!r}"
        if state["seats"] < request.stops["boards"][0]:
            raise InputError(f"{name} has {state['seats']} seats, too few for {request}. Book a larger one.")
        leg_m, leg_s = self.network.legs(self._places[[state["place"]]], self._places[request.stops["place"][:1]])
        start = max(state["time"], self._schedules.now)
        self._check_in_time(request, start + leg_s[0], name)
        state["time"] = start
        self._start(request, taxi, leg_m[0], leg_s[0])

    def _start(self, request: Request, taxi: int, leg_m: float, leg_s: float) -> None:
        stops = self._enter([request], [taxi]) + np.arange(2, dtype=np.int32)
        self._schedules.plan(taxi, stops, np.array([leg_m, request.length_m]), np.array([leg_s, request.duration_s]))

    def _enter(self, requests: list[Request], taxis: Any) -> int:
        """Put trips on the books and in the index, and return the number of their first stop."""
        first, self._priced = len(self._trip_rows), None
        for request in requests:
            self._trip_rows[self._trip_name(request)] = len(self._trip_rows)
        self._finder.add(b"".join([request.query for request in requests]), taxis, first)
        return self._schedules.add_stops(np.frombuffer(b"".join([r.stops.tobytes() for r in requests]), NODE))

    def _add_taxis(self, names: list[Any], places: np.ndarray, seats: Any) -> int:
        first = len(self._taxi_ids)
        rows = dict(zip(names, range(first, first + len(names))))
        for row, name in enumerate(names, first):
            if name in self._taxi_rows or rows[name] != row:
                raise InputError(f"There would be two taxis named {name!r}. Give each its own taxi_id.")
        self._taxi_ids += names
        self._taxi_rows |= rows
        return self._schedules.add_taxis(places, seats)

    def _trip_name(self, request: Request) -> Any:
        if request.trip_id is not None:
            return request.trip_id
        number = len(self._trip_rows)
        while number in self._trip_rows or number in self._taxi_rows:
            number += 1
        return number

    def _check(self, request: Request, *, new: bool = False) -> None:
        if not isinstance(request, Request) or request.fleet is not self:
            raise InputError(f"{request!r:.60} is not a request of this fleet. Make one with its request().")
        if new and request.trip_id in self._trip_rows:
            raise InputError(f"Trip {request.trip_id!r} is booked already. Give each request its own trip_id.")

    def _check_in_time(self, request: Request, arrival: float, who: str) -> None:
        early, late = request.stops["early"][0], request.stops["late"]
        overdue = max(arrival - late[0], max(arrival, early) + request.duration_s - late[1])
        if overdue > 1e-6:
            raise InputError(f"{who} would be {overdue:,.0f} s late for {request}. Allow a longer wait and delay.")
