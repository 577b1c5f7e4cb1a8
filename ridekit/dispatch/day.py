"""`Day`: the requests, the vehicles and the map, in the whole numbers that a dispatcher works with."""

import warnings
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ridekit import plans
from ridekit.checks import DataWarning, InputError, check_range
from ridekit.city import Network, haversine_m, lonlat
from ridekit.dispatch import turning
from ridekit.dispatch.schedules import ACTIONS, ALIGHT, BOARD, NEVER_MS, START, VISIT
from ridekit.dispatch.turning import ANYWHERE, Map
from ridekit.plans.wanted import seconds_since

MAX_VEHICLES = 100_000


class Stop(NamedTuple):
    """A visit that a vehicle owes. The `action` is board or alight."""

    action: str
    request: int
    place: int
    opens_ms: int
    closes_ms: int
    party: int
    longest_ride_ms: int


class Request(NamedTuple):
    trip_id: Hashable
    asked_ms: int
    board: Stop
    alight: Stop


class Shift(NamedTuple):
    """A vehicle's day. It starts at `place`, and by `end_ms` must be done and at `home`, which may be anywhere."""

    capacity: int
    place: int
    start_ms: int
    home: int
    end_ms: int


class Offer(NamedTuple):
    """One way for one vehicle to serve a request within all limits. Offers sort by the driving time that they add."""

    added_ms: int
    vehicle: int
    on: int
    """How many of the vehicle's present stops come before the pickup."""
    off: int
    """And how many before the drop-off."""
    pickup_ms: int
    start: int
    """The place from which the vehicle would drive to `stops`, its new schedule."""
    stops: tuple[Stop, ...]

    @property
    def free(self) -> bool:
        """Whether the request would have the vehicle to itself."""
        later = [stop.action for stop in self.stops[self.on + 2 :]]
        return self.on == self.off and later.count("board") == later.count("alight")


class Day:
    """All that a dispatcher needs, and no decision. It takes the arguments of `simulate`, but for the rules.

    Places, requests and vehicles go by number, and times are whole milliseconds.
    """

    def __init__(
        self, trips: pd.DataFrame, network: Network, *, vehicles: Any = 300, seed: int = 0, **terms: Any
    ) -> None:
        check_range("seed", seed, 0, whole=True)
        limits = plans.Terms(**terms)
        rows, stops, self._epoch = plans.wanted_stops(trips, network, limits)
        self.stop_ms = int(np.ceil(1000 * limits.stop_s))
        fleet = _fleet(vehicles, lonlat(rows[rows["boards"]]), network, limits.capacity, seed)
        self._vehicle_ids = fleet["vehicle_id"].array

        winding = rows["number"][~rows["boards"] & ~rows["alights"]].unique()
        if len(winding):
            message = f"{len(winding):,} trips have stops on the way, and are refused. Give each leg as its own trip."
            warnings.warn(message, DataWarning, 3)
        self._rows = rows[~rows["number"].isin(winding)].sort_values("asked_s", kind="stable")
        self._given = np.vstack([lonlat(self._rows), lonlat(fleet)])
        self.city = Map.of(network, stops[self._rows.index] + network.snap(fleet))
        self._first = len(self.city.is_junction)
        self.places = self._used = self._first + len(self._given)
        self.city = self.city.with_room(self.places + len(fleet) + len(self._rows) // 2)

        self.shifts = self._shifts(fleet, rows["asked_s"])
        self.visits = self._visits()
        self.asked_ms = self.visits["asked_ms"][::2].copy()
        """When each request is made, in order."""
        self.speed_m_s = _speed_m_s(network)
        self._known_ms: dict[tuple[int, int], int] = {}

    @cached_property
    def requests(self) -> list[Request]:
        limits = self.visits[["action", "place", "opens_ms", "closes_ms", "boards", "longest_ride_ms"]].tolist()
        stops = [
            Stop(ACTIONS[action], row // 2, place, opens_ms, closes_ms, abs(boards), longest_ride_ms)
            for row, (action, place, opens_ms, closes_ms, boards, longest_ride_ms) in enumerate(limits)
        ]
        return list(map(Request, self._rows["trip_id"][::2], self.asked_ms.tolist(), stops[::2], stops[1::2]))

    def leg_ms(self, start: int, end: int) -> int:
        """The time to drive from one place to another, or to a shift's `home`."""
        if (start, end) not in self._known_ms:
            if not (0 <= start < self._used and ANYWHERE <= end < self._used):
                raise InputError(f"There is no leg from place {start} to {end}. Take places from stops and offers.")
            self._known_ms[start, end] = turning.leg_ms(self.city.legs, start, end)
        return self._known_ms[start, end]

    def turning_point(self, start: int, end: int, elapsed_ms: int) -> tuple[int, int]:
        """Where a vehicle that left `start` for `end` so long ago can first change course, and how long after leaving.

        That is the next junction on roads, and where it is on straight lines. It is `end` if that comes first.
        """
        self.leg_ms(start, end)
        if self._used == len(self.city.legs.stops):
            self.city = self.city.with_room(2 * self._used)
        place, after_ms = turning.turning_point(self.city, start, end, elapsed_ms, self._used)
        self._used += place == self._used
        return place, after_ms

    def plan(self, events: Iterable[Any]) -> pd.DataFrame:
        """The plan table, from rows of vehicle, action, place and time. Each vehicle's start is added."""
        if not isinstance(events, np.ndarray):
            events = [(vehicle, ACTIONS.index(action), place, at_ms) for vehicle, action, place, at_ms in events]
        starts = [(vehicle, START, shift.place, shift.start_ms) for vehicle, shift in enumerate(self.shifts)]
        rows = np.vstack([np.array(starts), np.array(events, int).reshape(-1, 4)])
        vehicle, action, place, at_ms = rows[np.argsort(rows[:, 0], kind="stable")].T

        points = self.city.legs.stops["point"].copy()
        points[self._first : self.places] = self._given  # as the user gave them, before snapping
        stops = self._rows[["trip_id", "stop"]].astype({"trip_id": object, "stop": "Int64"}).reset_index(drop=True)
        served = stops.reindex(np.where(np.isin(action, [BOARD, ALIGHT]), place - self._first, -1))
        columns = {
            "vehicle": self._vehicle_ids[vehicle],
            "order": np.arange(len(vehicle)) - np.searchsorted(vehicle, vehicle),
            "trip_id": served["trip_id"].array,
            "stop": served["stop"].array,
            "action": np.array(ACTIONS)[action],
            "lon": points[place, 0],
            "lat": points[place, 1],
            "time": self._epoch + pd.to_timedelta(at_ms, unit="ms"),
        }
        return pd.DataFrame(columns)

    def _shifts(self, fleet: pd.DataFrame, asked_s: pd.Series) -> list[Shift]:
        times = fleet[["shift_start", "shift_end"]]
        if np.ptp(asked_s) > 86_400 and times.select_dtypes("timedelta").notna().any(axis=None):
            raise InputError("The shifts are times of day, but the trips span more than one day. Give shifts a date.")
        start_s, end_s = (seconds_since(times[name], self._epoch, name) for name in times)
        if (backwards := start_s > end_s).any():
            vehicle = fleet["vehicle_id"][backwards].tolist()[0]
            raise InputError(
                f"The shift of vehicle {vehicle!r} ends before it starts. Check shift_start and shift_end."
            )
        end_s = np.fmin(end_s, np.inf)
        start_s = np.where(np.isnan(start_s), np.minimum(asked_s.min(), end_s), start_s)
        place = np.arange(self.places - len(fleet), self.places)
        columns = fleet["capacity"], place, _ms(start_s), np.where(fleet["returns"], place, ANYWHERE), _ms(end_s)
        return [Shift(*row) for row in np.column_stack(columns).tolist()]

    def _visits(self) -> np.ndarray:
        rows = self._rows
        visits = np.zeros(len(rows), VISIT)
        visits["place"] = self._first + np.arange(len(rows))
        visits["action"] = np.where(rows["boards"], BOARD, ALIGHT)
        visits["boards"] = rows["joining"]
        visits["stop_ms"] = self.stop_ms
        visits["asked_ms"] = _ms(rows["asked_s"])
        visits["opens_ms"] = _ms(np.maximum(rows["earliest_s"], rows["asked_s"]))
        visits["longest_ride_ms"] = _ms(rows["max_ride_s"])
        visits["closes_ms"] = _ms(rows["latest_s"])
        board, alight = visits[::2], visits[1::2]
        board["closes_ms"] = np.minimum(board["closes_ms"], _ms(rows["leaves_s"] + rows["max_wait_s"])[::2])
        # Each window narrows the other, which spares the search many tries.
        longest_ms = self.stop_ms + board["longest_ride_ms"]
        alight["closes_ms"] = np.minimum(alight["closes_ms"], board["closes_ms"] + longest_ms)
        board["opens_ms"] = np.maximum(board["opens_ms"], alight["opens_ms"] - longest_ms)
        visits["at_ms"] = visits["opens_ms"]
        return visits


def _ms(seconds: ArrayLike) -> np.ndarray:
    """Rounded up as legs are, so that a ride with no detour keeps a limit of none."""
    return np.minimum(np.ceil(1000 * np.asarray(seconds) - 1e-4), NEVER_MS).astype(int)


def _speed_m_s(network: Any) -> float:
    if hasattr(network, "time_s"):
        return network.length_m.sum() / max(network.time_s.sum(), 1)
    return network.speed_kph / 3.6 / network.circuity


def _fleet(vehicles: Any, origins: np.ndarray, network: Network, capacity: int, seed: int) -> pd.DataFrame:
    """A count starts at the origins, taken in a drawn order, so a smaller fleet is the first part of a larger one."""
    if isinstance(vehicles, int | float | np.number):
        check_range("vehicles", vehicles, 1, MAX_VEHICLES, whole=True)
        lon, lat = np.resize(np.random.default_rng(seed).permutation(origins), (int(vehicles), 2)).T
        vehicles = pd.DataFrame({"vehicle_id": np.arange(len(lon)) + 1, "lon": lon, "lat": lat})
    fleet = plans.vehicle_table(vehicles, network, capacity)
    points, centre = lonlat(fleet), np.median(origins, axis=0)
    away_m = haversine_m(points, centre)
    if (swapped := away_m > 100_000 + 10 * haversine_m(points[:, ::-1], centre)).any():
        raise InputError(
            f"Vehicle {fleet['vehicle_id'][swapped].tolist()[0]!r} starts {away_m[swapped][0] / 1000:,.0f} km from the "
            "trips, but among them with lon and lat swapped. Check the headings of those columns."
        )
    return fleet
