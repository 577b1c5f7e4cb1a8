"""Trips on a network, prepared once for many questions."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_range
from ridekit.city import Network, Trips, check_network
from ridekit.ordered_stops import clusters
from ridekit.ordered_stops.groups import best_group, may_take
from ridekit.ordered_stops.problem import FAR, Limits, prepare, thousandths
from ridekit.ordered_stops.prototypes import detours_with, draw_prototypes
from ridekit.ordered_stops.routes import best_route

MAX_NODES = 4_000_000
LENGTHS = ["length_m", "detour_m", "saving_m"]


def recommend(
    trips: pd.DataFrame,
    network: Network,
    *,
    passengers: int = 1,
    pool_size: int | None = None,
    seed: int = 0,
    **limits: Any,
) -> pd.DataFrame:
    """For each driver, the passengers who cost the least detour, and the order of everyone's stops.

    One passenger may be offered to many drivers. `ridekit.compare.best_plan` makes a plan that can be driven.

    Parameters
    ----------
    trips, network, **limits
        See `Paths`.
    passengers
        How many other trips to take (the paper's R). A driver gets fewer only when the limits, or the number of trips,
        allow no group of that size.
    pool_size
        How many similar trips to choose from (the paper's S). None searches all of them, exactly.
    seed
        Draws the prototype paths behind the pools.

    Returns
    -------
    One row for each trip that may drive: `trip_id`, `passengers` (ids), `route` ((trip_id, stop) pairs), `length_m`,
    `detour_m` and `saving_m` (against all of them driving alone; it may be negative). Of equally good single
    passengers, the one who comes first in `trips` is taken.
    """
    return Paths(trips, network, **limits).recommend(passengers=passengers, pool_size=pool_size, seed=seed)


class Paths:
    """Trips matched to the streets, with the limits that their travellers set.

    Parameters
    ----------
    trips
        A row a stop. `role`, `seats` (spare), `party_size`, `person_id`, `mode` and `max_detour` are read from a trip's
        first stop. A stop is served between its `earliest` and `latest`, and a car that is early waits. A first stop
        with no `earliest` is not left before its `time`. With no `latest` and no limit in seconds, time plays no part,
        as in the paper.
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
        check_network(network)
        limits = Limits(seats, max_detour, max_rider_detour, max_wait_s, max_delay_s)
        for name, limit in limits._asdict().items():
            if limit is not None:
                check_range(name, limit, 0, whole=name == "seats")
        self._trips = Trips(trips)
        table = self._trips.table
        self._names = list(zip(table["trip_id"].tolist(), table["stop"].tolist()))
        self._network = network
        self._stops = network.snap(table)
        self._problem = prepare(self._trips, network, self._stops, limits)
        self.length_m = pd.Series(self._problem.own / 1000, pd.Index(self._trips.starts["trip_id"]), name="length_m")

    def __len__(self) -> int:
        return len(self._trips)

    def share(self, groups: Iterable[Sequence[Any]]) -> pd.DataFrame:
        """The shortest shared path of each group of trip ids, the driver's first (equations 6 and 7).

        The columns are those of `recommend`. A group that the limits forbid has an empty route and missing lengths.
        """
        found = []
        for ids in groups:
            group = self.length_m.index.get_indexer(ids if pd.api.types.is_list_like(ids) else [])
            if not len(group) or group.min() < 0 or len(set(group)) < len(group):
                raise InputError(f"The group is {ids!r}. Give distinct trip ids, such as {self._trips.ids[:2]}.")
            _check_size(self._trips.sizes[group])
            allowed = may_take(self._problem, group[0], group[1:]).all()
            allowed &= len(set(self._problem.person[group])) == len(group)
            found.append((FAR - 1 if allowed else -1, group))
        return self._rides(found)

    def prototypes(self, count: int = 10, *, seed: int = 0) -> pd.DataFrame:
        """Prototype paths among these trips' stops, as a trips table: 2 to 5 stops, 200 m to 4 km, in each quarter."""
        return draw_prototypes(self._stops, self._network, count=count, seed=seed)

    def vectors(self, prototypes: pd.DataFrame) -> pd.DataFrame:
        """Each trip's detour in metres with each prototype as its passenger, without limits (subroutine 2.1)."""
        fakes = Trips(prototypes)
        stops = self._network.snap(fakes.table)
        there = thousandths(self._network.distances(self._stops, stops)).T
        back = thousandths(self._network.distances(stops, self._stops))
        onward = thousandths(self._network.distances(stops, stops)).diagonal(1)
        detours = [
            detours_with(self._trips, self._problem.step, there[a : b + 1], back[a : b + 1], onward[a:b])
            for a, b in zip(fakes.first, fakes.last)
        ]
        return pd.DataFrame(np.transpose(detours) / 1000, self.length_m.index, fakes.ids)

    def recommend(
        self, *, passengers: int = 1, pool_size: int | None = None, pools: Any = None, seed: int = 0
    ) -> pd.DataFrame:
        """As `ridekit.ordered_stops.recommend`.

        In place of `pool_size`, `pools` may give the candidates of each trip as row numbers of `length_m`.
        """
        check_range("passengers", passengers, 1, 10, whole=True)
        passengers = int(passengers)
        _check_size(np.sort(self._trips.sizes)[-passengers - 1 :])
        if pool_size is not None:
            check_range("pool_size", pool_size, passengers, whole=True)
            if pools is not None:
                raise InputError(f"pool_size is {pool_size}, and pools are given too. Give one or the other.")
            pools = clusters.pools(self.vectors(self.prototypes(seed=seed)), pool_size) if len(self) else []
        among = [np.arange(len(self))] * len(self) if pools is None else self._checked(pools)
        drivers = np.flatnonzero((self._trips.role != "rider") & self._trips.by_car).tolist()
        return self._rides(best_group(self._problem, driver, among[driver], passengers) for driver in drivers)

    def _checked(self, pools: Any) -> list[np.ndarray]:
        among = [sorted(set(pool)) for pool in pools]
        if len(among) != len(self) or any(pool and not 0 <= pool[0] <= pool[-1] < len(self) for pool in among):
            raise InputError(
                f"pools has {len(among):,} rows for {len(self):,} trips, or a number out of range. Give each trip a "
                f"list of row numbers from 0 to {len(self) - 1:,}, as rk.ordered_stops.pools does."
            )
        return [np.array(pool, np.int64) for pool in among]

    def _rides(self, groups: Iterable[tuple[int, np.ndarray]]) -> pd.DataFrame:
        """Each group comes after the most that its route may measure, which speeds up the search for it."""
        problem, rows = self._problem, []
        car_mm = problem.own * self._trips.by_car
        for most, group in groups:
            driver, *riders = (self._trips.ids[trip] for trip in group)
            own = problem.own[group[0]]
            if riders:
                mm, route = best_route(problem, group, most + 1, False)
            else:
                mm, route = own, range(*problem.first[group[0] : group[0] + 2])
            lengths = (mm, mm - own, car_mm[group].sum() - mm) if mm < FAR else (np.nan,) * 3
            rows.append((driver, tuple(riders), tuple(self._names[stop] for stop in route), *lengths))
        rides = pd.DataFrame(rows, columns=["trip_id", "passengers", "route", *LENGTHS])
        rides[LENGTHS] = rides[LENGTHS].astype(float) / 1000
        return rides


def _check_size(stops: np.ndarray) -> None:
    nodes = len(stops) * math.prod((stops + 1).tolist())
    if nodes > MAX_NODES:
        raise InputError(
            f"Trips of {stops.tolist()} stops make a DAG of up to {nodes:,} nodes, and the limit is {MAX_NODES:,}. "
            "Take fewer passengers, or leave out the trips with the most stops."
        )
