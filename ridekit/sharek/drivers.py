"""`Drivers`: register, move and remove drivers, and ask them for a rider's skyline."""

import warnings
from collections.abc import Hashable
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ridekit.checks import DataWarning, InputError, check_range
from ridekit.city import Legs, Network, RoadNetwork, Stops, Trips, check_network
from ridekit.city.legs import STOP
from ridekit.sharek.distances import Given, Searched
from ridekit.sharek.grid import Grid
from ridekit.sharek.kernels.moving import PROGRESS, Roads, drive
from ridekit.sharek.kernels.searches import Search
from ridekit.sharek.kernels.skyline import Limits, skyline
from ridekit.sharek.query import MM_A_KM, Query, whole_limit

DRIVER = np.dtype([("here", STOP), ("goal", STOP), ("trip_mm", "i8"), *PROGRESS], align=True)
"""A row of the driver table (section II-E)."""


class Drivers:
    """The drivers who are on the road now, each on the best path to a destination of their own.

    A rider's price is the rider's own trip plus the driver's detour (equation 1): pickup + 2 x rider's trip + return
    - driver's remaining trip, all as lengths along the network's best paths.

    Parameters
    ----------
    trips
        A trips table, or None to start empty. Every trip registers now at its first stop, whatever its `time`.
    network
        A `RoadNetwork` of either weight, or `StraightLines`. A road network is prepared once, on first use.
    speed_kph
        The one speed at which everyone drives, as in the paper. None takes the network's own travel times.
    price_per_km
        In any currency; `max_price` and `price` are in the same.
    """

    def __init__(
        self, trips: pd.DataFrame | None, network: Network, *, speed_kph: float | None = 40, price_per_km: float = 1
    ) -> None:
        if speed_kph is not None:
            check_range("speed_kph", speed_kph, 0, 1000, above=True)
        check_range("price_per_km", price_per_km, 0, 1e9, above=True)
        check_network(network)
        self.network: Any = network
        self.speed_kph, self.price_per_km = speed_kph, price_per_km
        self._on_roads = isinstance(network, RoadNetwork)
        # A wait is held in millimetres at one speed or, when timed, in the network's milliseconds.
        self._timed = self._on_roads and speed_kph is None
        self._units_a_second = 1000 if self._timed else (speed_kph or vars(network)["speed_kph"]) / 0.0036
        self._ids: list[Hashable] = []
        self._rows = np.zeros(0, DRIVER)
        self._grid: Grid | None = None
        if trips is not None:
            self.add(trips)

    def __len__(self) -> int:
        return len(self._ids)

    def __contains__(self, trip_id: Hashable) -> bool:
        return trip_id in self._ids

    def __repr__(self) -> str:
        return f"Drivers({len(self):,} on {self.network!r})"

    def add(self, trips: pd.DataFrame) -> None:
        """Register each trip at its first stop, heading for its last.

        Trips whose `role` is ``rider`` and stops on the way are left out, with a warning that counts them.
        """
        checked = Trips(trips)
        drives = checked.role != "rider"
        if riders := (~drives).sum():
            warnings.warn(f"{riders:,} trips with the role 'rider' were not registered.", DataWarning, 2)
        if longer := (checked.sizes[drives] > 2).sum():
            warnings.warn(f"{longer:,} trips have stops on the way, which SHAREK ignores.", DataWarning, 2)
        origins, destinations = checked.points[checked.first[drives]], checked.points[checked.last[drives]]
        self._append(list(compress(checked.ids, drives)), *self._snap(origins, destinations))

    def register(self, trip_id: Hashable, origin: Any, destination: Any) -> None:
        """`add` for one driver, without the cost of a table. Points are (lon, lat), or from `network.snap`."""
        self._append([trip_id], *self._snap_one(origin, destination))

    def remove(self, trip_id: Hashable) -> None:
        """Unregister a driver, such as one who has taken a rider."""
        self._keep(np.arange(len(self)) != self._row(trip_id))

    def advance(self, seconds: float) -> list[Hashable]:
        """Let every driver drive on for `seconds`. Those who arrive are unregistered, and their ids returned."""
        check_range("seconds", seconds, 0)
        if not seconds:
            return []
        rows, amount = self._rows, float(seconds * self._units_a_second)
        if self._on_roads:
            arrived = np.zeros(len(rows), bool)
            drive(self._roads, self.network.hierarchy, rows, amount, arrived)
        else:
            share = np.minimum(amount / np.maximum(rows["trip_mm"], 1e-9), 1)
            here, goal = rows["here"]["point"], rows["goal"]["point"]
            rows["here"] = self.network.records(here + share[:, None] * (goal - here))
            rows["trip_mm"] = self._millimetres(rows["here"]["point"], goal)
            arrived = share == 1
        gone = [self._ids[row] for row in np.flatnonzero(arrived)]
        self._keep(~arrived)
        return gone

    def locate(self, trip_id: Hashable) -> Stops:
        """Where a driver is now, as a stop that the network's calls take; `.points[0]` is its (lon, lat)."""
        here = self._rows["here"][[self._row(trip_id)]]
        if self._on_roads:
            return self.network.segments.at(here["segment"], here["fraction"])
        return self.network.snap(here["point"])

    def table(self) -> pd.DataFrame:
        """The driver table now: trip_id, lon, lat, destination_lon, destination_lat and remaining_m."""
        points = np.hstack([self._rows["here"]["point"], self._rows["goal"]["point"]])
        columns = dict(zip(["lon", "lat", "destination_lon", "destination_lat"], points.T))
        return pd.DataFrame({"trip_id": self._ids, **columns, "remaining_m": self._rows["trip_mm"] / 1000})

    def match(self, origin: Any, destination: Any, *, max_wait_s: float = 300, max_price: float = 5) -> pd.DataFrame:
        """The skyline of the drivers who can serve one rider (definition 1). Nobody is booked.

        Parameters
        ----------
        origin, destination
            Each a (lon, lat) pair, or one stop from `network.snap`, which saves the snapping.
        max_wait_s, max_price
            Both limits are inclusive, and may be infinite.

        Returns
        -------
        pandas.DataFrame
            trip_id, wait_s and price, by wait: the drivers whom no other beats in one respect without losing in the
            other. Drivers who are equal in both all stay, in order of registration.
        """
        return self._offers(skyline(self._rider(origin, destination), self._rows, self._limits(max_wait_s, max_price)))

    def match_many(
        self, origins: Any, destinations: Any, *, max_wait_s: ArrayLike = 300, max_price: ArrayLike = 5
    ) -> pd.DataFrame:
        """`match` for many riders, who all see the same drivers. Each limit is one number, or one for each rider.

        The first column, `rider`, is the position in `origins`. A rider whom nobody can serve has no row.
        """
        origins, destinations = self._snap(origins, destinations)
        waits = _each("max_wait_s", max_wait_s, len(origins))
        prices = _each("max_price", max_price, len(origins))
        found = [
            skyline(self._rider(origins[rider], destinations[rider]), self._rows, limits)
            for rider, limits in enumerate(map(self._limits, waits, prices))
        ]
        offers = self._offers(np.concatenate([np.empty((0, 3), int), *found]))
        offers.insert(0, "rider", np.repeat(np.arange(len(found)), [len(rows) for rows in found]))
        return offers

    def query(self, origin: Any, destination: Any, *, max_wait_s: float = 300, max_price: float = 5) -> Query:
        """One rider's request, for an algorithm of your own to answer, as the notebook's does.

        It is valid until the drivers change. It needs the paper's model, in which waits follow lengths: one
        `speed_kph`, and a network whose weight is ``length``.
        """
        max_pickup_mm, max_price_mm, _ = self._limits(max_wait_s, max_price)
        return Query(self._distances(origin, destination), self._ids, max_pickup_mm, max_price_mm)

    def count_candidates(
        self, origin: Any, destination: Any, *, max_wait_s: float = 300, max_price: float = 5
    ) -> tuple[int, int]:
        """How many drivers the paper's phase I leaves, and its phase II, without the cost of phase III."""
        max_pickup_mm, max_price_mm, _ = self._limits(max_wait_s, max_price)
        _, pickup, onward, driver_trip = self._distances(origin, destination).near(max_pickup_mm)
        prices = pickup + 2 * self._millimetres(origin, destination) + onward - driver_trip
        return len(prices), int((prices <= max_price_mm).sum())

    def _distances(self, origin: Any, destination: Any) -> Searched | Given:
        if self._timed or self.network.weight != "length":
            raise InputError(
                f"The network's weight is {self.network.weight!r} and speed_kph is {self.speed_kph}, but the paper's "
                "algorithm needs waits that follow shortest lengths. Use weight='length' and a speed, or call match."
            )
        rider, rows = self._rider(origin, destination), self._rows
        if self._on_roads:
            self._grid = self._grid or Grid(rows["here"]["xyz"])
            return Searched(rider, rows, self._grid, self._searches)
        lengths = {
            "pickup": np.rint(1000 * self.network.distances(rows["here"]["point"], origin)[:, 0]),
            "return": np.rint(1000 * self.network.distances(destination, rows["goal"]["point"])[0]),
            "driver_trip": rows["trip_mm"],
        }
        for leg in "pickup", "return":  # circuity stands for the bends of a road, which the pruning does not know
            lengths[f"straight_{leg}"] = lengths[leg] // self.network.circuity
        return Given(lengths, self._millimetres(origin, destination).item())

    @cached_property
    def _searches(self) -> list[Search]:
        """The two sides of a bidirectional search, and the expansion."""
        return [Search.of(self.network, forward=forward) for forward in (True, False, False)]

    @cached_property
    def _roads(self) -> Roads:
        return Roads.of(self.network, timed=self._timed)

    def _set_table(self, ids: list[Hashable], rows: np.ndarray) -> None:
        self._ids, self._rows, self._grid = ids, rows, None

    def _append(self, ids: list[Hashable], origins: Stops, destinations: Stops) -> None:
        for trip_id in set(ids).intersection(self._ids):
            raise InputError(f"Driver {trip_id!r} is already registered. Remove it first, or use another trip_id.")
        rows = np.zeros(len(ids), DRIVER)
        rows["here"] = self.network.records(origins)
        rows["goal"] = self.network.records(destinations)
        rows["trip_mm"] = self._millimetres(origins, destinations)
        self._set_table(self._ids + ids, np.concatenate([self._rows, rows]))

    def _keep(self, kept: np.ndarray) -> None:
        self._set_table(list(compress(self._ids, kept.tolist())), self._rows.compress(kept))

    def _row(self, trip_id: Hashable) -> int:
        if trip_id not in self:
            raise InputError(
                f"No driver {trip_id!r} is registered: it has arrived, was removed, or has an id of another type. "
                "Test with `trip_id in drivers` first."
            )
        return self._ids.index(trip_id)

    def _limits(self, max_wait_s: float, max_price: float) -> Limits:
        max_wait = whole_limit("max_wait_s", max_wait_s, self._units_a_second)
        return Limits(max_wait, whole_limit("max_price", max_price, MM_A_KM / self.price_per_km), self._timed)

    def _offers(self, found: np.ndarray) -> pd.DataFrame:
        """The user's table, in seconds and money."""
        waits, prices, rows = found.T
        columns = {
            "trip_id": [self._ids[row] for row in rows] or np.empty(0, object),
            "wait_s": waits / self._units_a_second,
            "price": prices * self.price_per_km / MM_A_KM,
        }
        return pd.DataFrame(columns, copy=False)

    def _millimetres(self, origins: Any, destinations: Any) -> np.ndarray:
        return np.rint(1000 * self.network.legs(origins, destinations)[0]).astype(int)

    def _rider(self, origin: Any, destination: Any) -> Legs:
        origins, destinations = self._snap_one(origin, destination)
        return self.network.lookup(origins + destinations)

    def _snap(self, origins: Any, destinations: Any) -> tuple[Stops, Stops]:
        origins, destinations = self.network.snap(origins), self.network.snap(destinations)
        if len(origins) != len(destinations):
            raise InputError(
                f"Got {len(origins):,} origins and {len(destinations):,} destinations. Give them in pairs."
            )
        return origins, destinations

    def _snap_one(self, origin: Any, destination: Any) -> tuple[Stops, Stops]:
        origins, destinations = self._snap(origin, destination)
        if len(origins) != 1:
            raise InputError(f"Got {len(origins):,} origins. Give one (lon, lat) pair, or use match_many or add.")
        return origins, destinations


def _each(name: str, limit: Any, riders: int) -> list[Any]:
    limits = np.asarray(limit).tolist() if np.ndim(limit) else [limit] * riders
    if len(limits) != riders:
        raise InputError(f"{name} has {len(limits):,} values for {riders:,} riders. Give one, or one for each rider.")
    return limits
