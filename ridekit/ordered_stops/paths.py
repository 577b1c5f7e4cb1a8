"""Trips on a network, prepared once for many questions."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_range
from ridekit.city import Network, Trips
from ridekit.optimize import pack
from ridekit.ordered_stops import clusters
from ridekit.ordered_stops.assignment import Assignment
from ridekit.ordered_stops.dag import build_dag, check_size
from ridekit.ordered_stops.groups import best_group, generate_groups
from ridekit.ordered_stops.kernels.problem import FAR, MM, MS
from ridekit.ordered_stops.kernels.routes import shared_visits
from ridekit.ordered_stops.kernels.vectors import detour_vectors
from ridekit.ordered_stops.limits import Limits, time_windows
from ridekit.ordered_stops.prepare import own_steps, prepare_legs, prepare_problem, prepare_roads, thousandths
from ridekit.ordered_stops.prototypes import draw_prototypes

if TYPE_CHECKING:
    import networkx as nx

MAX_PASSENGERS = 10
MAX_SUBSETS = 200_000_000
COLUMNS = ["trip_id", "passengers", "route", "length_m", "detour_m", "saving_m"]


class Paths:
    """Trips matched to the streets, with the limits that their travellers set.

    Parameters
    ----------
    trips
        A row a stop. `role`, `seats` (spare) and `party_size` are read from a trip's first stop. A stop is served
        between its `earliest` and `latest`, and a car that is early waits. A first stop with no `earliest` is not left
        before its `time`. With no window and no limit in seconds, time plays no part, as in the paper.
    network
        Each leg follows its best path. Shared paths are the shortest in metres, whatever the network's weight.
    seats
        The spare seats of a trip that gives none. They limit who is on board at once.
    max_detour, max_rider_detour
        The longest detour of a driver, and of a passenger while on board, as a share of their own path's length.
    max_wait_s
        Everyone leaves their first stop within this of their `time`. Nor does a driver wait for someone who sets out
        more than this after the driver would have arrived alone.
    max_delay_s
        Everyone reaches each of their stops within this of when they would alone.

    Attributes
    ----------
    length_m
        Each trip's own length (equation 2), by `trip_id` in order of first appearance.
    """

    def __init__(
        self,
        trips: pd.DataFrame,
        network: Network,
        *,
        seats: int = 4,
        max_detour: float | None = None,
        max_rider_detour: float | None = None,
        max_wait_s: float | None = None,
        max_delay_s: float | None = None,
    ) -> None:
        self._trips = Trips.of(trips)
        if not isinstance(network, Network):
            raise InputError(f"network is {network!r:.60}. Give one from rk.read_network, or rk.StraightLines().")
        limits = Limits(seats, max_detour, max_rider_detour, max_wait_s, max_delay_s)
        table = self._trips.table
        self._number_of = {trip: number for number, trip in enumerate(self._trips.ids)}
        self._names = list(zip(table["trip_id"].tolist(), table["stop"].tolist()))
        self._has_car = self._trips.role != "rider"
        self._network = network
        self._stops = network.snap(table)
        legs = prepare_legs(network, self._stops)
        self._steps = own_steps(self._trips, legs)
        windows = time_windows(self._trips, self._steps[:, MS], limits)
        self._epoch = windows.epoch
        self._roads = prepare_roads(network, self._stops, legs, windows)
        self._problem = prepare_problem(self._trips, self._roads, self._steps, windows, limits)
        self.length_m = pd.Series(self._problem.own / 1000, pd.Index(self._trips.starts["trip_id"]), name="length_m")

    def __len__(self) -> int:
        return len(self._trips.ids)

    def __repr__(self) -> str:
        return f"Paths({len(self):,} trips, {len(self._trips.table):,} stops)"

    def share(self, groups: Iterable[Sequence[Any]]) -> pd.DataFrame:
        """The shortest shared path of each group of trip ids, the driver's first (equations 6 and 7).

        The columns are those of `recommend`. A group that the limits forbid has an empty route and missing lengths.
        """
        numbered = [self._numbers(group) for group in groups]
        return self._rides(numbered, [self._visits(group) for group in numbered])

    def dag(self, group: Sequence[Any]) -> "nx.DiGraph":
        """Appendix A's graph for a group of trip ids, the driver's first. It knows no limits.

        A node is ``(whose stop came last, stops done by each traveller)``, so the paper's X(2,1) is ``(0, (2, 1))``
        and its Y(2,1) is ``(1, (2, 1))``. Edges have `length_m`, and the graph has a `source` and a `sink`.
        """
        numbers = self._numbers(group)
        stops = np.concatenate([np.flatnonzero(self._trips.trip == trip) for trip in numbers])
        metres, _ = self._roads.legs.matrices(stops, stops)
        return build_dag(self._trips.sizes[numbers].tolist(), thousandths(metres) / 1000)

    def prototypes(self, count: int = 10, *, seed: int = 0) -> pd.DataFrame:
        """Prototype paths among these trips' stops, as a trips table: 2 to 5 stops, 200 m to 4 km, in each quarter."""
        return draw_prototypes(self._stops, self._network, count=count, seed=seed)

    def vectors(self, prototypes: pd.DataFrame) -> pd.DataFrame:
        """Each trip's detour in metres with each prototype as its passenger, without limits (subroutine 2.1)."""
        fakes = Trips.of(prototypes)
        stops = self._network.snap(fakes.table)
        out = thousandths(self._network.distances(self._stops, stops))
        back = thousandths(self._network.distances(stops, self._stops))
        among = thousandths(self._network.distances(stops, stops))
        first_fake = np.append(fakes.first, len(stops))
        detours = detour_vectors(self._problem.first, self._steps[:, MM].copy(), first_fake, out, back, among)
        return pd.DataFrame(detours / 1000, self.length_m.index, fakes.ids)

    def recommend(
        self, *, passengers: int = 1, pool_size: int | None = None, pools: Any = None, seed: int = 0
    ) -> pd.DataFrame:
        """As `ridekit.ordered_stops.recommend`.

        In place of `pool_size`, `pools` may give the candidates of each trip as row numbers of `length_m`.
        """
        self._check_passengers(passengers)
        if pool_size is not None:
            check_range("pool_size", pool_size, passengers, whole=True)
            if pools is not None:
                raise InputError(f"pool_size is {pool_size}, and pools are given too. Give one or the other.")
            pools = clusters.pools(self.vectors(self.prototypes(seed=seed)), pool_size) if len(self) else []
        among = [np.arange(len(self))] * len(self) if pools is None else self._check_pools(pools)
        groups = [
            best_group(self._problem, self._roads, driver, among[driver], int(passengers))
            if self._problem.drives[driver]
            else np.array([driver])
            for driver in np.flatnonzero(self._has_car).tolist()
        ]
        return self._rides(groups, [self._visits(group) for group in groups])

    def assign(self, *, passengers: int = 4, candidates: int | None = 10) -> Assignment:
        """As `ridekit.ordered_stops.assign`."""
        self._check_passengers(passengers)
        passengers = int(passengers)
        others = max(len(self) - 1, 1)
        if candidates is not None:
            check_range("candidates", candidates, 1, whole=True)
        tried = int(min(candidates or others, others))
        subsets = len(self) * sum(math.comb(tried, size) for size in range(1, passengers + 1))
        if subsets > MAX_SUBSETS:
            raise InputError(
                f"{len(self):,} trips with {tried:,} candidates each and up to {passengers} passengers make "
                f"{subsets:,} groups, and the limit is {MAX_SUBSETS:,}. Lower candidates or passengers."
            )
        groups, savings = generate_groups(self._problem, self._roads, passengers, tried)
        chosen, bound = pack(groups, savings, len(self))
        alone = ~np.isin(np.arange(len(self)), groups[chosen])
        cars = [np.array([row[0], *np.sort(row[1:][row[1:] >= 0])], np.int64) for row in groups[chosen]]
        cars = sorted([*cars, *np.flatnonzero(alone & self._has_car)[:, None]], key=lambda group: group[0])
        visits = [self._visits(group) for group in cars]
        total = int(self._problem.own.sum())
        return Assignment(
            cars=self._rides(cars, visits),
            visits=self._timetable(cars, visits),
            unserved=[self._trips.ids[trip] for trip in np.flatnonzero(alone & ~self._has_car)],
            alone_m=total / 1000,
            length_m=(total - int(savings[chosen].sum())) / 1000,
            bound_m=(total - bound) / 1000,
            groups=len(groups),
            gap_is_global=tried == others,
        )

    def _numbers(self, group: Sequence[Any]) -> np.ndarray:
        is_list = isinstance(group, Iterable) and not isinstance(group, str)
        numbers = np.array([self._number_of.get(trip, -1) for trip in (group if is_list else [])], np.int64)
        if not len(numbers) or numbers.min() < 0 or len(set(numbers)) < len(numbers):
            raise InputError(
                f"The group is {group!r}. Give a list of distinct trip ids, such as {self._trips.ids[:2]}."
            )
        check_size(self._trips.sizes[numbers].tolist())
        return numbers

    def _check_passengers(self, passengers: int) -> None:
        """Refuse before any search if the trips with the most stops could make too large a group."""
        check_range("passengers", passengers, 1, MAX_PASSENGERS, whole=True)
        order = np.argsort(-self._trips.sizes, kind="stable")
        riders = order[self._problem.rides[order]][: int(passengers) + 1]
        for driver in order[self._problem.drives[order]][: int(passengers) + 1]:
            check_size(self._trips.sizes[[driver, *riders[riders != driver][: int(passengers)]]].tolist())

    def _check_pools(self, pools: Any) -> list[np.ndarray]:
        among = [np.unique(np.asarray(pool, np.int64)) for pool in pools]
        if len(among) != len(self) or any(len(pool) and not 0 <= pool[0] <= pool[-1] < len(self) for pool in among):
            raise InputError(
                f"pools has {len(among):,} rows for {len(self):,} trips, or a number out of range. Give each trip a "
                f"list of row numbers from 0 to {len(self) - 1:,}, as rk.ordered_stops.pools does."
            )
        return among

    def _visits(self, group: np.ndarray) -> np.ndarray:
        problem = self._problem
        if len(group) > 1:
            allowed = problem.drives[group[0]] and problem.rides[group[1:]].all()
            in_time = problem.earliest[problem.first[group[1:]]].max() <= problem.last_call[group[0]]
            return shared_visits(problem, self._roads, group) if allowed and in_time else np.empty((0, 3), np.int64)
        stops = np.arange(problem.first[group[0]], problem.first[group[0] + 1])
        mm, ms = (np.cumsum(self._steps[stops], axis=0) - self._steps[stops]).T
        return np.column_stack([stops, mm, ms + np.maximum.accumulate(problem.earliest[stops] - ms)])

    def _rides(self, groups: list[np.ndarray], visits: list[np.ndarray]) -> pd.DataFrame:
        rows = []
        own = self._problem.own
        for group, route in zip(groups, visits):
            driver, *riders = (self._trips.ids[trip] for trip in group)
            mm = route[-1, 1] if len(route) else np.nan
            figures = mm / 1000, (mm - own[group[0]]) / 1000, (own[group].sum() - mm) / 1000
            rows.append((driver, tuple(riders), tuple(self._names[stop] for stop in route[:, 0]), *figures))
        return pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[3:], float))

    def _timetable(self, groups: list[np.ndarray], visits: list[np.ndarray]) -> pd.DataFrame:
        sizes = [len(route) for route in visits]
        stops, mm, clock = np.concatenate([np.empty((0, 3), np.int64), *visits]).T
        table = self._trips.table.iloc[stops][["trip_id", "stop", "lon", "lat"]].reset_index(drop=True)
        table.insert(0, "driver", self.length_m.index[np.repeat([group[0] for group in groups], sizes).astype(int)])
        table["along_m"] = mm / 1000
        if self._epoch is not None:
            known = clock > -FAR // 2
            table["time"] = pd.Series(self._epoch + pd.to_timedelta(clock * known, unit="ms")).where(known)
        return table
