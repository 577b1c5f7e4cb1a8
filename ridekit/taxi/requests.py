"""Queries (Definition 2), and how points, times and tables become them."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning, InputError, check_range
from ridekit.city import Network, Trips, check_table
from ridekit.city.bounds import in_space
from ridekit.taxi.clock import Clock
from ridekit.taxi.grid import Grid
from ridekit.taxi.traffic import TravelTimes

LONGEST_S = 7 * 86_400
XYZ, EARLY, LATE = slice(3), 3, 4
"""The columns of `Request.ends`."""

Place = tuple[float, float]
"""A (lon, lat) on the network."""


class Stop(NamedTuple):
    """Where and when a trip's party gets in or out."""

    trip: "Request"
    place: Place
    early: float
    late: float


@dataclass(eq=False)
class Request:
    """A query, and once booked a scheduled trip. It is of use only to the fleet that made it.

    `origin` and `destination` are metres from the centre of the Earth, so that `math.dist` measures between them.
    Segments are (column, row), and windows are seconds. `duration` spans both windows.
    """

    desk: "Desk"
    trip_id: Any
    person: Any
    """The trip's `person_id`. A trip that has none is a person of its own."""
    party: int
    length_m: float
    duration_s: float
    radius: float
    """Theorem 3.1's: the trip's length, as a straight line."""
    spread_s_per_m: float
    ends: np.ndarray
    """A row for the origin, and one for the destination."""
    points: list[Any]
    segments: list[Any]

    def __post_init__(self) -> None:
        self.person = self if self.person is None else self.person
        self.origin, self.destination = map(tuple, self.ends[:, XYZ].tolist())
        self.origin_segment, self.destination_segment = map(tuple, self.segments)
        self.pickup_window, self.dropoff_window = self.ends[:, EARLY:].tolist()
        self.pickup = Stop(self, tuple(self.points[0]), *self.pickup_window)
        self.dropoff = Stop(self, tuple(self.points[1]), *self.dropoff_window)
        self.duration = self.pickup.early, self.dropoff.late

    def __repr__(self) -> str:
        return f"Request({self.trip_id!r})"


class Desk:
    """Makes a fleet's requests, on one clock and one grid. With no grid given, the first requests lay it."""

    def __init__(self, network: Network, travel_times: TravelTimes | None, grid: Grid | None) -> None:
        self.network = network
        self.travel_times = travel_times
        self.grid = grid or (travel_times.grid if travel_times else None)
        self.clock = Clock()

    def from_table(self, table: pd.DataFrame, max_wait_s: Any, max_delay_s: Any) -> tuple[list[Request], Trips]:
        """The requests of a trips table, and that table in its checked form."""
        check_table(table, "trips", also=() if "earliest" in getattr(table, "columns", ()) else ("time",))
        trips = Trips.of(table)
        if longer := (trips.sizes > 2).sum():
            message = f"{longer:,} of {len(trips):,} trips have stops on the way. A taxi takes them from first to last."
            warnings.warn(message, DataWarning, stacklevel=3)
        trips.check_departures("time", "earliest")
        if not len(trips):
            return [], trips
        rows = np.column_stack([trips.first, trips.last]).ravel()
        times = trips.table.iloc[rows].reindex(columns=["time", "earliest", "latest"])
        time, early, late = (self.clock.seconds(times[name]).reshape(-1, 2).copy() for name in times)
        early[:, 0] = _first_known(early[:, 0], time[:, 0])
        own = trips.starts.reindex(columns=["person_id", "max_ride_s", "max_detour"])
        who = trips.ids, own.pop("person_id").to_numpy(object, na_value=None), trips.party_size().tolist()
        limits = max_wait_s, max_delay_s, *own.to_numpy(float).T
        return self.requests(who, trips.points[rows], early, late, *limits), trips

    def requests(
        self,
        who: tuple[Any, Any, Any],
        points: np.ndarray,
        early: np.ndarray,
        late: np.ndarray,
        max_wait_s: Any,
        max_delay_s: Any,
        max_ride_s: Any = np.nan,
        max_detour: Any = np.nan,
    ) -> list[Request]:
        """`who` has the ids, persons and parties. `early` and `late` are trip x end, and NaN where a limit decides."""
        for name, limit in ("max_wait_s", max_wait_s), ("max_delay_s", max_delay_s):
            if np.shape(limit) not in ((), (len(early),)):
                raise InputError(
                    f"{name} has {np.size(limit):,} values for {len(early):,} trips. Give one, or one each."
                )
            for value in set(np.ravel(limit).tolist()):
                check_range(name, value, 0, LONGEST_S)
        points = self.network.snap(points).points
        stops = self.network.snap(points)  # again, as every later leg will, so that all agree to the last digit
        length_m, duration_s = self.network.legs(stops[::2], stops[1::2])
        start = early[:, 0]
        late[:, 0] = _first_known(late[:, 0], start + max_wait_s)
        late[:, 1] = _first_known(late[:, 1], start + duration_s + max_delay_s)
        longest_ride_s = np.maximum(_first_known(max_ride_s, duration_s * (1 + max_detour)), duration_s)
        late[:, 1] = np.fmin(late[:, 1], start + longest_ride_s)
        early[:, 1] = _first_known(early[:, 1], np.minimum(start + duration_s, late[:, 1]))
        for trip in np.flatnonzero((early > late).any(axis=1) | (late[:, 1] < start)):
            raise InputError(f"Trip {who[0][trip]!r} has a window that closes before it opens. Check its times.")

        self.grid = self.grid or Grid.around(points, margin_m=100 if len(points) > 100 else 10_000)
        segments = self.grid.columns_and_rows(points).clip(0, self.grid.size - 1).astype(int).T
        radius_m = length_m / getattr(self.network, "circuity", 1)
        spread = self.spread_s(points[::2], points[1::2]) / np.maximum(length_m, 1)
        ends = np.column_stack([in_space(points), early.ravel(), late.ravel()]).reshape(-1, 2, 5)
        amounts = np.array([length_m, duration_s, radius_m, spread]).tolist()
        pairs = points.reshape(-1, 2, 2).tolist(), segments.reshape(-1, 2, 2).tolist()
        return [Request(self, *fields) for fields in zip(*who, *amounts, ends, *pairs)]

    def spread_s(self, origins: Any, destinations: Any) -> np.ndarray:
        """The highest travel time less the lowest: what equation 21 charges for."""
        if not self.travel_times:
            return np.zeros(1)
        low, high = self.travel_times.between(origins, destinations)
        return high - low

    def check(self, request: Request) -> None:
        if getattr(request, "desk", None) is not self:
            raise InputError(f"{request!r:.60} is not a request of this fleet. Make one with its request().")


def _first_known(value: Any, otherwise: Any) -> np.ndarray:
    return np.where(np.isnan(value), otherwise, value)
