"""The map as the fleet's kernels see it: legs, junctions, and marks that bound the time between any two places."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ridekit.city import Network, RoadNetwork
from ridekit.city.bounds import chord_m
from ridekit.city.dijkstra import NEVER, Adjacency
from ridekit.city.paths import Walk
from ridekit.dispatch.kernels.turning import LARGEST_MARK, MARKS, Map


def fleet_map(network: Network, points: np.ndarray) -> Map:
    """The places are the `points`, which on roads come after the nodes."""
    if isinstance(network, RoadNetwork):
        legs = network.lookup(network.segments.at_nodes() + network.snap(points))
        marks = _landmark_times(network, legs.stops)
        return Map(legs, Walk.of(network.forward), _junctions(network), _whole(marks), np.zeros((0, 3)))
    legs, none = network.lookup(points), np.zeros(0, np.int64)
    axes = legs.least_ms.rate * _compass(legs.stops["xyz"][0])
    no_streets = Walk.of(Adjacency(none, none, none))
    return Map(legs, no_streets, none.astype(bool), _whole(legs.stops["xyz"] @ axes.T), axes)


def _junctions(network: RoadNetwork) -> np.ndarray:
    """A plan names a junction by its point, so of two at one point only the one that is found there will do."""
    is_junction = np.bincount(network.segments.nodes.ravel()) != 2
    nodes = np.flatnonzero(is_junction)
    found = network.snap(network.node_points[nodes])
    is_junction[nodes] = ((found.nodes == nodes[:, None]) & (found.fraction[:, None] == (0, 1))).any(axis=1)
    return is_junction


def _compass(xyz: np.ndarray) -> np.ndarray:
    """Level directions at a point, evenly spread. No line is shorter than its shadow on any of them."""
    across = np.linalg.svd(xyz[None])[2][1:]
    angle = 2 * np.pi * np.arange(MARKS) / MARKS
    return np.column_stack([np.cos(angle), np.sin(angle)]) @ across


def _landmark_times(network: RoadNetwork, stops: np.ndarray) -> np.ndarray:
    """The least milliseconds from some far-flung nodes to each stop, and minus those back (Goldberg and Harrelson)."""
    xyz = stops["xyz"][: len(network.node_points)]
    landmarks, away_m = [], chord_m(xyz, xyz.mean(axis=0))
    for _ in range(MARKS // 2):
        landmarks.append(int(away_m.argmax()))
        away_m = np.minimum(away_m, chord_m(xyz, xyz[landmarks[-1]]))
    graph = sparse.csr_array((1000 * network.time_s + 1e-9, (network.tail, network.head)))
    halves = []
    for way, doors, sign in (graph, stops["in_cost"], 1), (graph.T, stops["out_cost"], -1):
        node_ms = csgraph.dijkstra(way, indices=landmarks).T
        door_ms = np.where(doors == NEVER, np.inf, 1000 * network.unpack(doors)[1])
        by_door = [node_ms[stops["nodes"][:, door]] + door_ms[:, [door]] for door in (0, 1)]
        halves.append(sign * np.minimum(*by_door))
    return np.hstack(halves)


def _whole(marks: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(marks.clip(-LARGEST_MARK, LARGEST_MARK), np.int32)
