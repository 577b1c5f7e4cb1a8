"""What differs between drivers on roads and drivers on straight lines: placing, moving and matching them."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ridekit.city import Network, RoadNetwork, Stops, StraightLines
from ridekit.city.dijkstra import LOWER_HALF, SHIFT
from ridekit.city.snapping import RoadStops
from ridekit.sharek import fast, moving, phases
from ridekit.sharek.bounds import ROUNDING, Bound, chord_m, in_space
from ridekit.sharek.distances import GivenDistances, SearchedDistances
from ridekit.sharek.grid import within
from ridekit.sharek.searches import Search
from ridekit.sharek.shortcuts import Shortcuts, Tree
from ridekit.sharek.streets import Spot, Streets
from ridekit.sharek.table import FIELDS, DriverTable


class Prepared(NamedTuple):
    """All that depends on the road network alone."""

    streets: Streets
    graph: Shortcuts
    arc_step: np.ndarray
    bounds: dict[int, Bound]
    """By the shift of their weight in a packed cost."""


_PREPARED: WeakKeyDictionary[RoadNetwork, Prepared] = WeakKeyDictionary()


def prepare(network: RoadNetwork) -> Prepared:
    """Prepare a network once, for all the driver tables on it."""
    if network not in _PREPARED:
        streets, arcs, nodes = Streets.of(network), network.forward, len(network.node_points)
        tail, head = np.repeat(np.arange(nodes), np.diff(arcs.first)), arcs.neighbour
        segment = np.searchsorted(streets.ends @ (nodes, 1), np.minimum(tail, head) * nodes + np.maximum(tail, head))
        straight_m = chord_m(streets.xyz[tail], streets.xyz[head])
        bounds = {shift: Bound.fit(straight_m, arcs.cost >> shift & LOWER_HALF) for shift in (0, SHIFT)}
        _PREPARED[network] = Prepared(streets, Shortcuts.of(network), 2 * segment + (tail > head), bounds)
    return _PREPARED[network]


class RoadTraffic:
    """Waits are in millimetres at one speed, or without a speed in the network's milliseconds."""

    dtype = np.dtype(
        [*FIELDS, ("segment", "i8"), ("fraction", "f8"), ("goal_segment", "i8"), ("goal_fraction", "f8")]
        + [("goal_number", "i8"), ("step", "i8"), ("stop", "i8"), ("left", "i8"), ("into", "f8")],
        align=True,
    )

    def __init__(self, network: RoadNetwork, speed_kph: float | None) -> None:
        self.network = network
        self.streets, self.graph, self.arc_step, bounds = prepare(network)
        length = SHIFT if network.weight == "length" else 0
        wait = length if speed_kph else SHIFT - length
        self.units_a_second = speed_kph / 0.0036 if speed_kph else 1000
        self.length_bound, self.wait_bound = bounds[length], bounds[wait]
        self.length, self.wait = fast.Measure(length, *bounds[length]), fast.Measure(wait, *bounds[wait])
        nodes = len(network.node_points)
        self.tree, self.seen, self.label_size = Tree.of(nodes), np.zeros(nodes, np.int64), self.graph.height
        self.steps, self.used = np.empty(0, np.int32), 0
        self.workspace: list[Search] = []
        self.room = -1

    def new_rows(self, origins: RoadStops, destinations: RoadStops) -> tuple[np.ndarray, np.ndarray]:
        rows, labels = np.zeros(len(origins), self.dtype), np.zeros((len(origins), self.label_size), np.int64)
        rows["segment"], rows["fraction"] = origins.segment, origins.fraction
        rows["goal_segment"], rows["goal_fraction"] = destinations.segment, destinations.fraction
        moving.measure_trips(self.streets, self.graph, self.tree, self.length.shift, rows, labels)
        return rows, labels

    def stops(self, rows: np.ndarray, prefix: str = "") -> RoadStops:
        return self.network.segments.at(rows[f"{prefix}segment"], rows[f"{prefix}fraction"])

    def drive(self, rows: np.ndarray, seconds: float) -> np.ndarray:
        roads = self.streets, self.graph, self.tree, self.network.forward, self.arc_step, self.seen
        self.steps, self.used = moving.find_routes(*roads, self.wait.shift, rows, self.steps, self.used)
        amount = float(seconds * self.units_a_second)
        return moving.drive(self.streets, self.length.shift, self.wait.shift, rows, self.steps, amount)

    def skyline(
        self, table: DriverTable, origins: RoadStops, destinations: RoadStops, rider: int, max_wait: int, max_price: int
    ) -> np.ndarray:
        origin, destination = _spot(origins, rider), _spot(destinations, rider)
        roads, drivers = (self.streets, self.graph, self.tree), (table.rows, table.labels, table.grid)
        limits = self.wait_bound.radius_m(max_wait), max_wait, max_price
        return fast.skyline(*roads, self.length, self.wait, *drivers, origin, destination, *limits)

    def distances(self, table: DriverTable, origin: RoadStops, destination: RoadStops) -> SearchedDistances:
        if len(table.rows) > self.room:
            self.room = 2 * len(table.rows)
            ways = True, False, False  # the two sides of a bidirectional search, and the expansion
            self.workspace = [Search.of(self.network, self.graph.rank, forward=way, drivers=self.room) for way in ways]
        roads = self.streets, self.length_bound, self.workspace
        return SearchedDistances(*roads, table, _spot(origin, 0), _spot(destination, 0))


class StraightTraffic:
    """Waits are in millimetres. A real distance costs no more than its bound, so only the grid prunes."""

    dtype = np.dtype([*FIELDS, ("point", "f8", 2), ("goal_point", "f8", 2)], align=True)
    label_size = 0

    def __init__(self, network: StraightLines, speed_kph: float | None) -> None:
        self.network = network
        self.units_a_second = (speed_kph or network.speed_kph) / 0.0036
        self.wait_bound = Bound(1000 * network.circuity, ROUNDING)

    def new_rows(self, origins: Stops, destinations: Stops) -> tuple[np.ndarray, np.ndarray]:
        rows = np.zeros(len(origins), self.dtype)
        rows["goal_point"], rows["goal_xyz"] = destinations.points, in_space(destinations.points)
        self._place(rows, origins.points)
        return rows, np.empty((len(rows), 0), np.int64)

    def stops(self, rows: np.ndarray, prefix: str = "") -> Stops:
        return Stops(rows[f"{prefix}point"].copy(), np.zeros(len(rows)))

    def drive(self, rows: np.ndarray, seconds: float) -> np.ndarray:
        share = np.minimum(seconds * self.units_a_second / np.maximum(rows["trip_mm"], 1e-9), 1)
        self._place(rows, rows["point"] + share[:, None] * (rows["goal_point"] - rows["point"]))
        return rows["registered"] & (share == 1)

    def skyline(
        self, table: DriverTable, origins: Stops, destinations: Stops, rider: int, max_wait: int, max_price: int
    ) -> np.ndarray:
        origin, destination = origins[rider], destinations[rider]
        centre = tuple(in_space(origin.points)[0])
        near = np.sort(within(table.grid, table.rows, centre, self.wait_bound.radius_m(max_wait))[0])
        rows = table.rows[near]
        pickup = millimetres(self.network, self.stops(rows), origin)
        onward = millimetres(self.network, destination, self.stops(rows, "goal_"))
        price = phases.price(pickup, millimetres(self.network, origin, destination)[0], onward, rows["trip_mm"])
        offers = np.column_stack([pickup, price, near])[(pickup <= max_wait) & (price <= max_price)]
        return phases.pareto(offers)

    def distances(self, table: DriverTable, origin: Stops, destination: Stops) -> GivenDistances:
        """The pruning takes `circuity` for the unknown bends of a road, and bounds lengths without it."""
        rows, network = table.rows, self.network
        pickups = millimetres(network, self.stops(rows), origin)
        returns = millimetres(network, destination, self.stops(rows, "goal_"))
        straight = pickups // network.circuity, returns // network.circuity
        trip = int(millimetres(network, origin, destination)[0])
        return GivenDistances(*straight, pickups, returns, rows["trip_mm"], trip, rows["registered"].copy())

    def _place(self, rows: np.ndarray, points: np.ndarray) -> None:
        rows["point"], rows["xyz"] = points, in_space(points)
        rows["trip_mm"] = np.rint(1000 * self.network.leg_lengths(points, rows["goal_point"]))


def _spot(stops: RoadStops, row: int) -> Spot:
    return stops.segment.item(row), stops.fraction.item(row)


def millimetres(network: Network, origins: Stops, destinations: Stops) -> np.ndarray:
    """From one stop to many, or from many to one."""
    return np.rint(1000 * network.distances(origins, destinations)).astype(np.int64).ravel()
