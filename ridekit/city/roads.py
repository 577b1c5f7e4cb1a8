"""A directed road network with lengths and times."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ridekit.checks import InputError, check_choice, check_range
from ridekit.city import graph
from ridekit.city.bounds import Bound, chord_m, in_space
from ridekit.city.coords import as_points, haversine_m
from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT, Adjacency
from ridekit.city.hierarchy import Hierarchy, ranking
from ridekit.city.legs import BY_LENGTH, BY_TIME, Legs, direct_cost
from ridekit.city.network import Network, Route, Stops
from ridekit.city.routes import Router
from ridekit.city.snapping import RoadStops, Segments

USUAL_DETOUR = 1.6  # few routes cost more than this many times their straight line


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
    stop_only
        The rows of the nodes where a path may begin or end, and that none passes through. Each becomes two nodes,
        an entry and an exit, and the arc between them is `closed`.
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
        node_ids: Any = None,
        stop_only: ArrayLike = (),
    ) -> None:
        check_choice("weight", weight, ["length", "time"])
        check_range("max_snap_m", max_snap_m, 0)
        self.weight, self.max_snap_m, self.notes = weight, max_snap_m, list(notes)
        points = as_points(node_points, "node_points")
        nodes = len(points)
        tail, head, entries = (graph.node_rows(rows, nodes) for rows in (tail, head, np.unique(stop_only)))
        length_m = haversine_m(points[tail], points[head]) if length_m is None else np.asarray(length_m, float)
        cost = self._pack(length_m, length_m / (30 / 3.6) if time_s is None else np.asarray(time_s, float), len(tail))

        source = np.r_[:nodes, entries]
        exits = np.arange(nodes)
        exits[entries] = np.arange(nodes, len(source))
        tail, head = np.r_[exits[tail], entries], np.r_[head, exits[entries]]
        cost = np.r_[cost, np.full(len(entries), NEVER)]

        kept = graph.largest_strong_part(len(source), tail, head)
        self.dropped_nodes = int((~kept[:nodes]).sum())
        if self.dropped_nodes:
            self.notes.append(
                f"{self.dropped_nodes:,} of {nodes:,} nodes ({self.dropped_nodes / nodes:.1%}) lie outside "
                "the largest part in which every node reaches every other, and were left out."
            )
        arcs = graph.best_arcs(tail, head, cost)
        arcs = arcs[kept[tail[arcs]] & kept[head[arcs]]]
        row = np.cumsum(kept) - 1
        self.node_points, self.tail, self.head = points[source[kept]], row[tail[arcs]], row[head[arcs]]
        self.node_ids = None if node_ids is None else _text_ids(node_ids, nodes, len(entries))[kept]
        self.closed = cost[arcs] == NEVER
        graph.check_meridian(self.node_points[:, 0], self.tail, self.head)
        self._set_costs(cost[arcs])

    def __repr__(self) -> str:
        return f"RoadNetwork({len(self.node_points):,} nodes, {len(self.tail):,} arcs, weight={self.weight!r})"

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle makes again what rests on the costs."""
        made = "segments", "hierarchy", "bounds", "forward", "_router"
        return {name: value for name, value in vars(self).items() if name not in made}

    def with_speed(self, factor: float) -> "RoadNetwork":
        check_range("The speed factor", factor, 0, above=True)
        if factor == 1:
            return self
        network = copy.copy(self)
        network._set_costs(self._pack(self.length_m, self.time_s / factor, len(self.tail)))
        return network

    @cached_property
    def segments(self) -> Segments:
        """The street segments, with their spatial index."""
        can_stop = graph.can_stop_on(len(self.node_points), self.tail, self.head, self.closed)
        return Segments(self.node_points, self.tail, self.head, self.cost, can_stop)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """The contraction hierarchy, prepared on first use."""
        return Hierarchy.of(self._ranking, self.tail, self.head, self.cost)

    @cached_property
    def forward(self) -> Adjacency:
        return Adjacency.of(len(self.node_points), self.tail, self.head, self.cost)

    @cached_property
    def bounds(self) -> tuple[Bound, Bound]:
        """What a straight metre costs at the least: in millimetres, and in milliseconds."""
        xyz = in_space(self.node_points)
        straight_m = chord_m(xyz[self.tail], xyz[self.head])
        return Bound.fit(straight_m, np.rint(1000 * self.length_m)), Bound.fit(straight_m, np.rint(1000 * self.time_s))

    def snap(self, points: Any, *, max_snap_m: float | None = None) -> RoadStops:
        if isinstance(points, RoadStops):
            return points
        points = points.points if isinstance(points, Stops) else as_points(points)
        limit = self.max_snap_m if max_snap_m is None else max_snap_m
        stops = self.segments.snap(points)
        if (stops.gap_m > limit).any():
            raise InputError(self._explain_gaps(points, stops.gap_m, limit))
        return stops

    def records(self, points: Any) -> np.ndarray:
        stops = self.snap(points)
        records = self.segments.records(stops.segment % len(self.segments), stops.fraction)
        if (records["point"] != stops.points).any():  # they were snapped to other streets
            return self.records(stops.points)
        return records

    def unpack(self, cost: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from packed costs (see `ridekit.city.costs`)."""
        first, second = (cost >> SHIFT) / 1000, (cost & LOWER_HALF) / 1000
        return (first, second) if self.weight == "length" else (second, first)

    def _legs(self, records: np.ndarray) -> Legs:
        return Legs(BY_LENGTH if self.weight == "length" else BY_TIME, records, *self.bounds, self.hierarchy)

    def _route(self, start: Any, end: Any) -> Route:
        guess = USUAL_DETOUR * self._usual_rate * (chord_m(start["xyz"], end["xyz"]) + 200)
        nodes, costs = self._router.path(start, end, guess)
        if (direct := direct_cost(start, end)) <= costs[-1]:
            nodes, costs = nodes[:0], np.array([direct])
        points = np.vstack([start["point"], self.node_points[nodes], end["point"]])
        return Route(points, *self.unpack(np.append(0, costs)))

    @cached_property
    def _ranking(self) -> np.ndarray:
        return ranking(self.node_points, self.tail, self.head)

    @cached_property
    def _router(self) -> Router:
        return Router(self.forward)

    def _pack(self, length_m: np.ndarray, time_s: np.ndarray, arcs: int) -> np.ndarray:
        mm, ms = _thousandths("length_m", length_m, arcs), _thousandths("time_s", time_s, arcs)
        return mm << SHIFT | ms if self.weight == "length" else ms << SHIFT | mm

    def _set_costs(self, cost: np.ndarray) -> None:
        """A closed arc has no length and takes no time, so bounds that use those hold for a car that stops there."""
        self.cost = np.where(self.closed, NEVER, cost)
        self.length_m, self.time_s = self.unpack(np.where(self.closed, 0, cost))
        self._usual_rate = 1000 if self.weight == "length" else 1000 * self.time_s.sum() / (self.length_m.sum() + 1)
        for values, unit in (self.length_m, "m"), (self.time_s, "s"):
            graph.check_extent(self.node_points, self.tail, self.head, values, unit)

    def _explain_gaps(self, points: np.ndarray, gap_m: np.ndarray, limit: float) -> str:
        worst = int(np.argmax(gap_m))
        problem = (
            f"{(gap_m > limit).sum():,} of {len(points):,} points lie more than {limit:g} m from any street; "
            f"({points[worst, 0]:.6f}, {points[worst, 1]:.6f}) is {gap_m[worst]:,.0f} m away."
        )
        if np.median(self.segments.snap(points[:100, ::-1]).gap_m) <= limit:
            return f"{problem} They fit with lon and lat swapped: give points as (lon, lat)."
        return f"{problem} Use a network that covers them, leave them out, or raise max_snap_m."


def _text_ids(ids: Any, nodes: int, exits: int) -> np.ndarray:
    if len(ids) != nodes:
        raise InputError(f"node_ids has {len(ids):,} values for {nodes:,} nodes. Give one for each node.")
    return np.array([None if one is None else str(one) for one in ids] + [None] * exits, dtype=object)


def _thousandths(name: str, values: np.ndarray, arcs: int) -> np.ndarray:
    if values.shape != (arcs,):
        raise InputError(f"{name} has {values.size:,} values for {arcs:,} arcs. Give one for each arc.")
    valid = (values >= 0) & (values * 1000 < LOWER_HALF)
    if not valid.all():
        arc = int(np.argmin(valid))
        raise InputError(f"{name} of arc {arc} is {values[arc]}. Give a number from 0 to {LOWER_HALF // 1000:,}.")
    return np.rint(values * 1000).astype(np.int64)
