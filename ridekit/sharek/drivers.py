"""`Drivers`: register, move and remove drivers, and ask them for a rider's skyline."""

import warnings
from collections.abc import Hashable
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ridekit.checks import DataWarning, InputError, check_range
from ridekit.city import Network, RoadNetwork, Stops, StraightLines, Trips
from ridekit.sharek.distances import Given, Searched
from ridekit.sharek.query import Query
from ridekit.sharek.table import DriverTable
from ridekit.sharek.tariff import Tariff
from ridekit.sharek.traffic import RoadTraffic, StraightTraffic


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
        self._traffic: Any
        if isinstance(network, RoadNetwork):
            self._traffic = RoadTraffic(network, speed_kph)
        elif isinstance(network, StraightLines):
            self._traffic = StraightTraffic(network, speed_kph)
        else:
            raise InputError(f"network is {network!r:.80}. Give one from rk.read_network, or rk.StraightLines().")
        self.network, self.speed_kph, self.price_per_km = network, speed_kph, price_per_km
        self._tariff = Tariff(self._traffic.units_a_second, price_per_km)
        self._table = DriverTable()
        if trips is not None:
            self.add(trips)

    def __len__(self) -> int:
        return len(self._table.row_of)

    def __contains__(self, trip_id: Hashable) -> bool:
        return trip_id in self._table.row_of

    def __repr__(self) -> str:
        return f"Drivers({len(self):,} on {self.network!r})"

    def add(self, trips: pd.DataFrame) -> None:
        """Register each trip at its first stop, heading for its last.

        Trips whose `role` is ``rider`` and stops on the way are left out, with a warning that counts them.
        """
        checked = Trips.of(trips)
        drives = checked.role != "rider"
        if riders := (~drives).sum():
            warnings.warn(f"{riders:,} trips with the role 'rider' were not registered.", DataWarning, 2)
        if longer := (checked.sizes[drives] > 2).sum():
            warnings.warn(f"{longer:,} trips have stops on the way, which SHAREK ignores.", DataWarning, 2)
        origins, destinations = self._snap(checked.points[checked.first[drives]], checked.points[checked.last[drives]])
        self._table.append(list(compress(checked.ids, drives)), self._traffic.new_rows(origins, destinations))

    def register(self, trip_id: Hashable, origin: Any, destination: Any) -> None:
        """`add` for one driver, without the cost of a table. Points are (lon, lat), or from `network.snap`."""
        self._table.append([trip_id], self._traffic.new_rows(*self._snap_one(origin, destination)))

    def remove(self, trip_id: Hashable) -> None:
        """Unregister a driver, such as one who has taken a rider."""
        self._table.drop([self._table.find(trip_id)])

    def advance(self, seconds: float) -> list[Hashable]:
        """Let every driver drive on for `seconds`. Those who arrive are unregistered, and their ids returned."""
        check_range("seconds", seconds, 0)
        if not seconds:
            return []
        rows = np.flatnonzero(self._traffic.drive(self._table.rows, seconds)).tolist()
        arrived = [self._table.ids[row] for row in rows]
        self._table.drop(rows)
        self._table.moved()
        return arrived

    def locate(self, trip_id: Hashable) -> Stops:
        """Where a driver is now, as a stop that the network's calls take; `.points[0]` is its (lon, lat)."""
        row = self._table.find(trip_id)
        return self._traffic.stops(self._table.rows["here"][row : row + 1])

    def table(self) -> pd.DataFrame:
        """The driver table now: trip_id, lon, lat, destination_lon, destination_lat and remaining_m."""
        rows = self._table.rows[self._table.rows["registered"]]
        points = np.hstack([rows["here"]["point"], rows["goal"]["point"]])
        columns = dict(zip(["lon", "lat", "destination_lon", "destination_lat"], points.T))
        return pd.DataFrame({"trip_id": list(self._table.row_of), **columns, "remaining_m": rows["trip_mm"] / 1000})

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
        rider = self._rider(origin, destination)
        found = self._traffic.skyline(self._table, rider, *self._tariff.limits(max_wait_s, max_price))
        return self._tariff.offers(found, self._table.ids)

    def match_many(
        self, origins: Any, destinations: Any, *, max_wait_s: ArrayLike = 300, max_price: ArrayLike = 5
    ) -> pd.DataFrame:
        """`match` for many riders, who all see the same drivers. Each limit is one number, or one for each rider.

        The first column, `rider`, is the position in `origins`. A rider whom nobody can serve has no row.
        """
        riders = np.column_stack([self.network.records(stops) for stops in self._snap(origins, destinations)])
        waits = _each("max_wait_s", max_wait_s, len(riders))
        prices = _each("max_price", max_price, len(riders))
        found = [
            self._traffic.skyline(self._table, rider, *self._tariff.limits(wait_s, price)).copy()
            for rider, wait_s, price in zip(riders, waits, prices)
        ]
        offers = self._tariff.offers(np.concatenate([np.empty((0, 3), np.int64), *found]), self._table.ids)
        offers.insert(0, "rider", np.repeat(np.arange(len(found)), [len(skyline) for skyline in found]))
        return offers

    def query(self, origin: Any, destination: Any, *, max_wait_s: float = 300, max_price: float = 5) -> Query:
        """One rider's request, for an algorithm of your own to answer, as the notebook's does.

        It is valid until the drivers change. It needs the paper's model, in which waits follow lengths: one
        `speed_kph`, and a network whose weight is ``length``.
        """
        return Query(self._distances(origin, destination), self._table.ids, *self._tariff.limits(max_wait_s, max_price))

    def count_candidates(
        self, origin: Any, destination: Any, *, max_wait_s: float = 300, max_price: float = 5
    ) -> tuple[int, int]:
        """How many drivers the paper's phase I leaves, and its phase II, without the cost of phase III."""
        source = self._distances(origin, destination)
        max_pickup_mm, max_price_mm = self._tariff.limits(max_wait_s, max_price)
        pickup, onward, driver_trip = source.known(source.within(max_pickup_mm))
        rider_trip = round(1000 * self.network.leg_lengths(origin, destination).item())
        return len(pickup), int((pickup + 2 * rider_trip + onward - driver_trip <= max_price_mm).sum())

    def _distances(self, origin: Any, destination: Any) -> Searched | Given:
        if isinstance(self.network, RoadNetwork) and (self.network.weight != "length" or self.speed_kph is None):
            raise InputError(
                f"The network's weight is {self.network.weight!r} and speed_kph is {self.speed_kph}, but the paper's "
                "algorithm needs waits that follow shortest lengths. Use weight='length' and a speed, or call match."
            )
        return self._traffic.distances(self._table, self._rider(origin, destination))

    def _rider(self, origin: Any, destination: Any) -> np.ndarray:
        """The two ends, as the records that kernels take."""
        return self._traffic.rider(*self._snap_one(origin, destination))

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
