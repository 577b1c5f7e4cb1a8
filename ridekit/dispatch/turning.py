"""The map as a fleet sees it: the time between two places, a bound on it, and where a vehicle can change course."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ridekit.city import EARTH_RADIUS_M, Network, RoadNetwork, Stops
from ridekit.city.bounds import chord_m
from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT, Adjacency
from ridekit.city.legs import BY_TIME, LINES, Legs, direct_cost, road_cost, whole_leg
from ridekit.city.paths import ARRIVED, NO_NODE, Walk, cost_to_stop, next_arc
from ridekit.compiled import inlined, leaf

ANYWHERE = -1
"""The place at which a vehicle that need not return ends its day. It is no distance from any other."""
MARKS = 16
LARGEST_MARK = 1 << 29
ROUNDING_MS = 5


class Map(NamedTuple):
    """Places are rows of ``legs.stops``. On roads the first of them are the nodes."""

    legs: Legs
    walk: Walk
    is_junction: np.ndarray
    marks: np.ndarray
    """For each place, some numbers of which none grows by more than one for each millisecond of driving."""
    axes: np.ndarray
    """On straight lines, the directions along which the marks are measured."""

    @classmethod
    def of(cls, network: Network, stops: Stops) -> "Map":
        if isinstance(network, RoadNetwork):
            legs = network.lookup(network.segments.at_nodes() + network.snap(stops))
            marks = _landmark_times(network, legs.stops)
            return cls(legs, Walk.of(network.forward), _junctions(network), marks, np.zeros((0, 3)))
        legs = network.lookup(stops)
        xyz = legs.stops["xyz"]
        # Level directions, evenly spread: no line is shorter than its shadow on any of them.
        angle = np.linspace(0, 2 * np.pi, MARKS, endpoint=False)
        axes = legs.least_ms.rate * np.column_stack([np.cos(angle), np.sin(angle)]) @ np.linalg.svd(xyz[:1])[2][1:]
        none = np.zeros(0, int)
        return cls(legs, Walk.of(Adjacency(none, none, none)), none.astype(bool), xyz @ axes.T, axes)

    def with_room(self, places: int) -> "Map":
        """The map as kernels take it: with rows for so many places, and a last one for `ANYWHERE`."""
        marks = np.resize(self.marks, (places + 1, MARKS)).clip(-LARGEST_MARK, LARGEST_MARK).astype(np.int32)
        marks[ANYWHERE] = -LARGEST_MARK
        return self._replace(legs=self.legs._replace(stops=np.resize(self.legs.stops, places)), marks=marks)


def _junctions(network: RoadNetwork) -> np.ndarray:
    """A plan names a junction by its point, so of two at one point only the one that is found there will do."""
    is_junction = np.bincount(network.segments.nodes.ravel()) != 2
    nodes = np.flatnonzero(is_junction)
    found = network.records(network.node_points[nodes])
    is_junction[nodes] = ((found["nodes"] == nodes[:, None]) & (found["fraction"][:, None] == (0, 1))).any(axis=1)
    return is_junction


def _landmark_times(network: RoadNetwork, stops: np.ndarray) -> np.ndarray:
    """The least milliseconds from some far-flung nodes to each stop, and minus those back (Goldberg and Harrelson)."""
    xyz = stops["xyz"][: len(network.node_points)]
    landmarks = []
    away_m = chord_m(xyz, xyz.mean(axis=0))
    for _ in range(MARKS // 2):
        landmarks.append(away_m.argmax())
        away_m = np.minimum(away_m, chord_m(xyz, xyz[landmarks[-1]]))
    graph = sparse.csr_array((1000 * network.time_s + 1e-9, (network.tail, network.head)))
    halves = []
    for way, doors, sign in (graph, stops["in_cost"], 1), (graph.T, stops["out_cost"], -1):
        node_ms = csgraph.dijkstra(way, indices=landmarks).T[stops["nodes"]]
        door_ms = np.where(doors == NEVER, np.inf, 1000 * network.unpack(doors)[1])
        halves.append(sign * (node_ms + door_ms[..., None]).min(axis=1))
    return np.hstack(halves)


@leaf
def leg_ms(legs: Legs, start: int, end: int) -> int:
    return 0 if end == ANYWHERE else whole_leg(legs, start, end)[1]


@inlined
def least_ms(marks: np.ndarray, start: int, end: int) -> int:
    """No way from `start` to `end` takes less, whatever stops it makes."""
    before, after = marks[start], marks[end]
    most = np.int32(ROUNDING_MS)
    for column in range(len(before)):  # in 32 bits and of no fixed length, this loop becomes vector instructions
        most = max(most, np.int32(after[column] - before[column]))
    return int(most) - ROUNDING_MS


@leaf
def turning_point(city: Map, start: int, end: int, elapsed_ms: int, spare: int) -> tuple[int, int]:
    """The place, and the time from `start` to it. On straight lines it may be a new one, written to the row `spare`."""
    if city.legs.kind != LINES:
        return _next_junction(city, start, end, elapsed_ms)
    total_ms = leg_ms(city.legs, start, end)
    if elapsed_ms >= total_ms:
        return end, total_ms
    # On the great circle, since a straight line in degrees would be metres off.
    a, b, new = city.legs.stops[start], city.legs.stops[end], city.legs.stops[spare]
    angle_a_ms = city.legs.speed_m_s / city.legs.circuity / EARTH_RADIUS_M / 1000
    for axis in range(3):
        weighted = math.sin(angle_a_ms * (total_ms - elapsed_ms)) * a.xyz[axis]
        weighted += math.sin(angle_a_ms * elapsed_ms) * b.xyz[axis]
        new.xyz[axis] = weighted / math.sin(angle_a_ms * total_ms)
    x, y, z = new.xyz
    new.point[0] = math.degrees(math.atan2(y, x))
    new.point[1] = math.degrees(math.atan2(z, math.hypot(x, y)))
    for column in range(MARKS):
        mark = city.axes[column, 0] * x + city.axes[column, 1] * y + city.axes[column, 2] * z
        city.marks[spare, column] = min(max(mark, -LARGEST_MARK), LARGEST_MARK)
    return spare, elapsed_ms


@leaf
def _next_junction(city: Map, start: int, end: int, elapsed_ms: int) -> tuple[int, int]:
    """Follow the best path. Each turn depends on the node and `end` alone, so a walk can resume at any junction."""
    legs = city.legs
    first, last = legs.stops[start], legs.stops[end]
    total = road_cost(legs.hierarchy, first, last)
    if first.fraction == 0 or first.fraction == 1:
        door = int(first.fraction)
    elif direct_cost(first, last) == total:
        return end, _ms(legs, total)
    else:
        door = int(first.out_cost[0] + cost_to_stop(legs.hierarchy, first.nodes[0], last) != total)
    node, left = first.nodes[door], total - first.out_cost[door]
    behind = np.int64(NO_NODE)
    while not (city.is_junction[node] and _ms(legs, total - left) >= elapsed_ms):
        arc, leaves = next_arc(legs.hierarchy, city.walk, behind, node, last, left)
        if leaves != node:  # by streets of no length, perhaps to a junction
            node = leaves
        elif arc == ARRIVED:
            return end, _ms(legs, total)
        else:
            behind = node
            node = city.walk.arcs.neighbour[arc]
            left -= city.walk.arcs.cost[arc]
    return node, _ms(legs, total - left)


@inlined
def _ms(legs: Legs, cost: int) -> int:
    return cost >> SHIFT if legs.kind == BY_TIME else cost & LOWER_HALF
