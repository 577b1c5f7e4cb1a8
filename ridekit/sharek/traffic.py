"""What differs between drivers on roads and drivers on straight lines: how they move, and how the paper measures."""

from functools import cached_property
from typing import Any

import numpy as np

from ridekit.city import RoadNetwork, Stops, StraightLines
from ridekit.city.snapping import RoadStops
from ridekit.sharek.distances import Given, Searched
from ridekit.sharek.kernels import moving
from ridekit.sharek.kernels.searches import Search
from ridekit.sharek.kernels.skyline import Limits, measure_trips, skyline
from ridekit.sharek.table import DRIVER, DriverTable


class Traffic:
    """Waits are in millimetres at one speed or, when `timed`, in the network's milliseconds."""

    def __init__(self, network: Any, speed_kph: float | None) -> None:
        self.network = network
        self.timed = speed_kph is None
        self.units_a_second = 1000 if speed_kph is None else speed_kph / 0.0036
        self.legs = network.lookup([])

    def new_rows(self, origins: Stops, destinations: Stops) -> np.ndarray:
        rows = np.zeros(len(origins), DRIVER)
        rows["registered"] = True
        rows["here"] = self.network.records(origins)
        rows["goal"] = self.network.records(destinations)
        measure_trips(self.legs, rows)
        return rows

    def skyline(self, table: DriverTable, rider: np.ndarray, max_wait: int, max_price: int) -> np.ndarray:
        bound = self.legs.least_ms if self.timed else self.legs.least_mm
        limits = Limits(max_wait, max_price, self.timed, bound.radius_m(max_wait))
        return skyline(self.legs, table.rows, table.grid, rider, limits)


class RoadTraffic(Traffic):
    def __init__(self, network: RoadNetwork, speed_kph: float | None) -> None:
        super().__init__(network, speed_kph)
        self._speed_kph = speed_kph
        self._room = -1

    def __reduce__(self) -> tuple[Any, ...]:
        return RoadTraffic, (self.network, self._speed_kph)  # the look-up is large, and soon made again

    @cached_property
    def roads(self) -> moving.Roads:
        return moving.Roads.of(self.network, timed=self.timed)

    def rider(self, origin: RoadStops, destination: RoadStops) -> np.ndarray:
        segments = np.concatenate([origin.segment, destination.segment])
        return self.network.segments.records(segments, np.concatenate([origin.fraction, destination.fraction]))

    def stops(self, records: np.ndarray) -> RoadStops:
        return self.network.segments.at(records["segment"], records["fraction"])

    def drive(self, rows: np.ndarray, seconds: float) -> np.ndarray:
        """Move the drivers, and say of each whether it has arrived."""
        arrived = np.zeros(len(rows), bool)
        moving.drive(self.roads, rows, float(seconds * self.units_a_second), arrived)
        return arrived

    def distances(self, table: DriverTable, rider: np.ndarray) -> Searched:
        if len(table.rows) > self._room:
            self._room = 2 * len(table.rows)
            ways = True, False, False  # the two sides of a bidirectional search, and the expansion
            self._searches = [Search.of(self.network, forward=way, drivers=self._room) for way in ways]
        return Searched(self.legs.least_mm, self._searches, table, rider)


class StraightTraffic(Traffic):
    def __init__(self, network: StraightLines, speed_kph: float | None) -> None:
        super().__init__(network, speed_kph or network.speed_kph)

    def rider(self, origin: Stops, destination: Stops) -> np.ndarray:
        return self.network.records(origin + destination)

    def stops(self, records: np.ndarray) -> Stops:
        return Stops(records["point"].copy(), np.zeros(len(records)))

    def drive(self, rows: np.ndarray, seconds: float) -> np.ndarray:
        share = np.minimum(seconds * self.units_a_second / np.maximum(rows["trip_mm"], 1e-9), 1)
        here, goal = rows["here"]["point"], rows["goal"]["point"]
        rows["here"] = self.network.records(here + share[:, None] * (goal - here))
        measure_trips(self.legs, rows)
        return rows["registered"] & (share == 1)

    def distances(self, table: DriverTable, rider: np.ndarray) -> Given:
        """The pruning takes `circuity` for the unknown bends of a road, and bounds lengths without it."""
        rows = table.rows
        origin, destination = rider["point"]
        pickups = self._millimetres(rows["here"]["point"], origin)
        returns = self._millimetres(destination, rows["goal"]["point"])
        lengths = {"pickup": pickups, "return": returns, "driver_trip": rows["trip_mm"]}
        lengths |= {f"straight_{leg}": lengths[leg] // self.network.circuity for leg in ("pickup", "return")}
        return Given(lengths, self._millimetres(origin, destination).item(), rows["registered"].copy())

    def _millimetres(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        return np.rint(1000 * self.network.distances(origins, destinations)).astype(np.int64).ravel()
