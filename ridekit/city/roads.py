"""A directed road network with lengths and times."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from ridekit.checks import InputError, check_choice, check_range
from ridekit.city import dijkstra
from ridekit.city.bounds import Bound, chord_m, in_space
from ridekit.city.coords import as_points, haversine_m
from ridekit.city.dijkstra import LOWER_HALF, NEVER, SHIFT, Adjacency
from ridekit.city.hierarchy import MAX_TABLE_NODES, Hierarchy
from ridekit.city.legs import BY_LENGTH, BY_TIME, Legs
from ridekit.city.network import Network, Route, Stops, check_matrix_size, check_paired
from ridekit.city.snapping import RoadStops, Segments

# Preparing a hierarchy takes about as long as 200 full searches. Work of under four million nodes is quick anyway.
HIERARCHY_SEARCHES = 200
HIERARCHY_WORK = 4_000_000


class RoadNetwork(Network):
    """Straight, directed arcs between nodes, of which the largest strongly connected part is kept.

    Most come from `rk.read_network`. Loops are dropped, and of parallel arcs only the best stays. Weights are held in
    whole millimetres and milliseconds, so sums are exact. A car may turn round at a stop; there are no turn costs.

    Parameters
    ----------
    node_points
        The nodes as (lon, lat). A bend in a street is a node too.
    tail, head
        For each arc, the row of the node that it leaves, and of the one that it enters.
    length_m, time_s
        For each arc. Lengths default to the geometry's, and times to driving at 30 km/h.
    weight
        ``"length"`` or ``"time"``: what the best path minimises. The other breaks ties.
    max_snap_m
        How far from a street a point may lie.
    notes
        What a reader filled in or left out. `notes` gains a line for the nodes that are dropped here.
    node_ids
        What the source calls each node, None for a bend. The attribute holds those of the nodes that are kept, as
        text, in the order of `node_points`; it is None if none were given.
    """

    def __init__(
        self,
        node_points: Any,
        tail: ArrayLike,
        head: ArrayLike,
        *,
        length_m: ArrayLike | None = None,
        time_s: ArrayLike | None = None,
        weight: str = "length",
        max_snap_m: float = 500,
        notes: Sequence[str] = (),
        node_ids: ArrayLike | None = None,
    ) -> None:
        check_choice("weight", weight, ["length", "time"])
        check_range("max_snap_m", max_snap_m, 0)
        self.weight, self.max_snap_m, self.notes = weight, max_snap_m, list(notes)
        points = as_points(node_points, "node_points")
        tail, head = (_node_rows(ends, len(points)) for ends in (tail, head))
        length_m = haversine_m(points[tail], points[head]) if length_m is None else np.asarray(length_m, float)
        time_s = length_m / (30 / 3.6) if time_s is None else np.asarray(time_s, float)
        mm, ms = _thousandths("length_m", length_m, len(tail)), _thousandths("time_s", time_s, len(tail))
        cost = mm << SHIFT | ms if weight == "length" else ms << SHIFT | mm

        kept = _largest_strong_part(len(points), tail, head)
        self.dropped_nodes = int((~kept).sum())
        if self.dropped_nodes:
            self.notes.append(
                f"{self.dropped_nodes:,} of {len(points):,} nodes ({self.dropped_nodes / len(points):.1%}) lie outside "
                "the largest part in which every node reaches every other, and were left out."
            )
        arcs = _best_arcs(tail, head, cost)
        arcs = arcs[kept[tail[arcs]] & kept[head[arcs]]]
        row = np.cumsum(kept) - 1
        self.node_points, self.tail, self.head, self.cost = points[kept], row[tail[arcs]], row[head[arcs]], cost[arcs]
        self.node_ids = None if node_ids is None else _text_ids(node_ids, len(points))[kept]
        self.length_m, self.time_s = self.unpack(self.cost)
        self._check_meridian()
        self._check_extent()
        self.forward = Adjacency.of(len(self.node_points), self.tail, self.head, self.cost)
        self.backward = Adjacency.of(len(self.node_points), self.head, self.tail, self.cost)

    def __repr__(self) -> str:
        return f"RoadNetwork({len(self.node_points):,} nodes, {len(self.tail):,} arcs, weight={self.weight!r})"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "hierarchy"}  # large, and soon made again

    @cached_property
    def segments(self) -> Segments:
        """The street segments, with their spatial index."""
        return Segments(self.node_points, self.tail, self.head, self.cost)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """The contraction hierarchy, prepared on first use."""
        return Hierarchy.of(self.node_points, self.tail, self.head, self.cost)

    @cached_property
    def bounds(self) -> tuple[Bound, Bound]:
        """What a straight metre costs at the least: in millimetres, and in milliseconds."""
        xyz = in_space(self.node_points)
        straight_m = chord_m(xyz[self.tail], xyz[self.head])
        return Bound.fit(straight_m, np.rint(1000 * self.length_m)), Bound.fit(straight_m, np.rint(1000 * self.time_s))

    def with_speed(self, factor: float) -> "RoadNetwork":
        check_range("The speed factor", factor, 0, above=True)
        if factor == 1:
            return self
        network = RoadNetwork(
            self.node_points,
            self.tail,
            self.head,
            length_m=self.length_m,
            time_s=self.time_s / factor,
            weight=self.weight,
            max_snap_m=self.max_snap_m,
            notes=self.notes,
            node_ids=self.node_ids,
        )
        network.credit, network.dropped_nodes = self.credit, self.dropped_nodes
        return network

    def lookup(self, points: Any) -> Legs:
        kind = BY_LENGTH if self.weight == "length" else BY_TIME
        return Legs(kind, self.records(points), *self.bounds, self.hierarchy)

    def records(self, points: Any) -> np.ndarray:
        stops = self.snap(points)
        return self.segments.records(stops.segment, stops.fraction)

    def snap(self, points: Any, *, max_snap_m: float | None = None) -> RoadStops:
        if isinstance(points, RoadStops):
            return points
        points = points.points if isinstance(points, Stops) else as_points(points)
        limit = self.max_snap_m if max_snap_m is None else max_snap_m
        stops = self.segments.snap(points)
        if (stops.gap_m > limit).any():
            raise InputError(self._explain_gaps(points, stops.gap_m, limit))
        return stops

    def matrices(self, origins: Any, destinations: Any, *, limit: float = math.inf) -> tuple[np.ndarray, np.ndarray]:
        a, b = self.snap(origins), self.snap(destinations)
        check_matrix_size(a, b)
        check_range("limit", limit, 0)
        if limit == math.inf and self._hierarchy_pays(min(len(a), len(b)), max(len(a), len(b))):
            return self.lookup(a + b).matrices(np.arange(len(a)), len(a) + np.arange(len(b)))
        most = NEVER - 1 if limit * 1000 >= LOWER_HALF else int(limit * 1000 + 1e-6) << SHIFT | LOWER_HALF
        if len(a) <= len(b):
            cost = dijkstra.cost_matrix(self.forward, a.nodes, a.out_cost, b.nodes, b.in_cost, most)
        else:
            cost = dijkstra.cost_matrix(self.backward, b.nodes, b.in_cost, a.nodes, a.out_cost, most).T
        rows, columns = np.nonzero(a.segment[:, None] == b.segment)
        cost[rows, columns] = np.minimum(cost[rows, columns], self.segments.direct_cost(a[rows], b[columns]))
        metres, seconds = self.unpack(cost)
        beyond = cost > most
        metres[beyond] = seconds[beyond] = np.inf
        return metres, seconds

    def legs(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        a, b = self.snap(origins), self.snap(destinations)
        check_paired(a, b)
        if self._hierarchy_pays(len(a), 1):
            return self.lookup(a + b).pairs(np.arange(len(a)), len(a) + np.arange(len(b)))
        order = np.lexsort((a.fraction, a.segment))
        cost = np.empty(len(a), np.int64)
        cost[order] = dijkstra.cost_pairs(
            self.forward, a.nodes[order], a.out_cost[order], b.nodes[order], b.in_cost[order]
        )
        return self.unpack(np.minimum(cost, self.segments.direct_cost(a, b)))

    def route(self, origin: Any, destination: Any) -> Route:
        a, b = self.snap(origin), self.snap(destination)
        check_paired(a, b, 1)
        nodes, costs, total = dijkstra.best_path(self.forward, a.nodes[0], a.out_cost[0], b.nodes[0], b.in_cost[0])
        direct = self.segments.direct_cost(a, b)[0]
        if direct <= total:
            nodes, costs, total = nodes[:0], costs[:0], direct
        points = np.concatenate([a.points, self.node_points[nodes], b.points])
        return Route(points, *self.unpack(np.concatenate([[0], costs, [total]])))

    def unpack(self, cost: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from packed costs (see `ridekit.city.dijkstra`)."""
        first, second = (cost >> SHIFT) / 1000, (cost & LOWER_HALF) / 1000
        return (first, second) if self.weight == "length" else (second, first)

    def _hierarchy_pays(self, searches: int, legs_a_search: int) -> bool:
        """Whether to look the legs up. Without a table, that costs about as much as a search spends on two nodes."""
        nodes = len(self.node_points)
        worth_preparing = searches >= HIERARCHY_SEARCHES and searches * nodes >= HIERARCHY_WORK
        quicker = nodes <= MAX_TABLE_NODES or 2 * legs_a_search < nodes
        return quicker and (worth_preparing or "hierarchy" in vars(self))

    def _explain_gaps(self, points: np.ndarray, gap_m: np.ndarray, limit: float) -> str:
        worst = int(np.argmax(gap_m))
        problem = (
            f"{(gap_m > limit).sum():,} of {len(points):,} points lie more than {limit:g} m from any street; "
            f"({points[worst, 0]:.6f}, {points[worst, 1]:.6f}) is {gap_m[worst]:,.0f} m away."
        )
        if np.median(self.segments.snap(points[:100, ::-1]).gap_m) <= limit:
            return f"{problem} They fit with lon and lat swapped: give points as (lon, lat)."
        return f"{problem} Use a network that covers them, leave them out, or raise max_snap_m."

    def _check_meridian(self) -> None:
        """Stops are put on streets in a plane of longitudes, which is torn at 180 degrees."""
        lon = self.node_points[:, 0]
        across = np.flatnonzero(np.abs(lon[self.tail] - lon[self.head]) > 180)
        if len(across):
            start, end = lon[self.tail[across[0]]], lon[self.head[across[0]]]
            raise InputError(
                f"A road runs from longitude {start:.8g} to {end:.8g}, across the 180th meridian, where distances "
                "would be wrong. Cut the network to one side, or move it and the trips west by the same longitude."
            )

    def _check_extent(self) -> None:
        """Every path must fit in its half of a packed cost; none is longer than one by way of the centre."""
        centre = int(np.argmin(haversine_m(self.node_points, np.median(self.node_points, axis=0))))
        for values, unit in (self.length_m, "m"), (self.time_s, "s"):
            graph = sparse.csr_array((values + 1e-9, (self.tail, self.head)))
            across = sum(csgraph.dijkstra(way, indices=centre).max() for way in (graph, graph.T))
            if across * 1000 >= LOWER_HALF:
                raise InputError(
                    f"Crossing the network takes up to {across:,.0f} {unit}, and the limit is {LOWER_HALF // 1000:,}. "
                    "Check that lengths are in metres and times in seconds, or cut the network to one region."
                )


def _node_rows(values: ArrayLike, nodes: int) -> np.ndarray:
    rows = np.asarray(values, dtype=np.int64)
    outside = rows[(rows < 0) | (rows >= nodes)]
    if len(outside):
        raise InputError(f"An arc ends at node {outside[0]}, but tail and head must be rows from 0 to {nodes - 1}.")
    return rows


def _text_ids(ids: Any, nodes: int) -> np.ndarray:
    if len(ids) != nodes:
        raise InputError(f"node_ids has {len(ids):,} values for {nodes:,} nodes. Give one for each node.")
    return np.array([None if one is None else str(one) for one in ids], dtype=object)


def _thousandths(name: str, values: np.ndarray, arcs: int) -> np.ndarray:
    if values.shape != (arcs,):
        raise InputError(f"{name} has {values.size:,} values for {arcs:,} arcs. Give one for each arc.")
    valid = (values >= 0) & (values * 1000 < LOWER_HALF)
    if not valid.all():
        arc = int(np.argmin(valid))
        raise InputError(f"{name} of arc {arc} is {values[arc]}. Give a number from 0 to {LOWER_HALF // 1000:,}.")
    return np.rint(values * 1000).astype(np.int64)


def _largest_strong_part(nodes: int, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    graph = sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(nodes, nodes))
    part = csgraph.connected_components(graph, connection="strong")[1]
    size = np.bincount(part)[part]
    if size.max(initial=0) < 2:
        raise InputError(
            f"No two of the network's {nodes:,} nodes reach each other over its {len(tail):,} arcs. "
            "Arcs are directed: give a two-way street as one arc each way."
        )
    return part == part[np.argmax(size)]


def _best_arcs(tail: np.ndarray, head: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """The rows of the arcs that are neither loops nor the worse of parallel ones."""
    order = np.lexsort((cost, head, tail))
    tail, head = tail[order], head[order]
    first = np.concatenate([[True], (np.diff(tail) != 0) | (np.diff(head) != 0)])
    return order[first & (tail != head)]
