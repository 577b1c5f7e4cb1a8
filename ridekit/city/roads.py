"""A directed road network with lengths and times."""

import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ridekit.checks import InputError, check_choice, check_range
from ridekit.city import graph
from ridekit.city.bounds import Bound, chord_m, in_space
from ridekit.city.coords import as_points, haversine_m
from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT, Adjacency
from ridekit.city.hierarchy import Hierarchy
from ridekit.city.legs import BY_LENGTH, BY_TIME, Legs, direct_cost
from ridekit.city.network import Network, Route, Stops
from ridekit.city.routes import Router
from ridekit.city.snapping import RoadStops, Segments

USUAL_DETOUR = 1.6  # few routes cost more than this many times their straight line
MOST = LOWER_HALF // 1000  # metres or seconds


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
    node_ids
        What the source calls the first nodes; the others are bends. The attribute follows `node_points`, with None
        for a node that has no id.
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
        node_ids: Any = None,
        stop_only: Any = (),
    ) -> None:
        check_choice("weight", weight, ["length", "time"])
        check_range("max_snap_m", max_snap_m, 0)
        self.weight, self.max_snap_m = weight, max_snap_m
        points = as_points(node_points, "node_points")
        tail, head = (_per_arc("tail or head", rows, tail, len(points) - 1).astype(int) for rows in (tail, head))
        length_m = haversine_m(points[tail], points[head]) if length_m is None else length_m
        length_m = _per_arc("length_m", length_m, tail, MOST)
        time_s = length_m / (30 / 3.6) if time_s is None else _per_arc("time_s", time_s, tail, MOST)

        entries = np.unique(stop_only).astype(int)
        source = np.r_[: len(points), entries]
        exits = np.arange(len(points))
        exits[entries] = np.arange(len(points), len(source))
        tail, head = np.r_[exits[tail], entries], np.r_[head, exits[entries]]
        cost = np.r_[self._pack(length_m, time_s), np.full(len(entries), NEVER)]

        kept = graph.largest_strong_part(len(source), tail, head)
        arcs = graph.best_arcs(tail, head, cost)
        arcs = arcs[kept[tail[arcs]] & kept[head[arcs]]]
        row = np.cumsum(kept) - 1
        self.node_points, self.tail, self.head = points[source[kept]], row[tail[arcs]], row[head[arcs]]
        self.node_ids = None
        if node_ids is not None:
            self.node_ids = np.array([*node_ids] + [None] * (len(kept) - len(node_ids)), object)[kept]
        self.closed = cost[arcs] == NEVER
        self._set_costs(cost[arcs])
        self.notes: list[str] = []
        if lost := (~kept[: len(points)]).sum():
            self.notes.append(
                f"{lost:,} of {len(points):,} nodes ({lost / len(points):.1%}) lie outside "
                "the largest part in which every node reaches every other, and were left out."
            )
        if np.ptp(self.node_points[:, 0]) > 180:  # stops are put on streets in a plane, which is torn there
            raise InputError(
                "The roads cross the 180th meridian, where distances would be wrong. "
                "Cut the network to one side, or move it and the trips west by the same longitude."
            )

    def __repr__(self) -> str:
        return f"RoadNetwork({len(self.node_points):,} nodes, {len(self.tail):,} arcs, weight={self.weight!r})"

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle leaves out the cached properties, which rest on the costs."""
        return {name: value for name, value in vars(self).items() if name not in vars(RoadNetwork)}

    def with_speed(self, factor: float) -> "RoadNetwork":
        check_range("The speed factor", factor, 0, above=True)
        if factor == 1:
            return self
        network = copy.copy(self)
        network._set_costs(self._pack(self.length_m, _per_arc("time_s", self.time_s / factor, self.tail, MOST)))
        return network

    @cached_property
    def segments(self) -> Segments:
        """The street segments, with their spatial index. Stops lie only where all reach each other by open arcs."""
        arcs = np.array([self.tail, self.head])
        open_streets = len(self.node_points), self.tail[~self.closed], self.head[~self.closed]
        centre = graph.largest_strong_part(*open_streets).argmax()
        outward, inward = np.isfinite(graph.out_and_back(graph.as_matrix(*open_streets), centre))
        return Segments(self.node_points, arcs, self.cost, outward[self.tail] & inward[self.head])

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """The contraction hierarchy, prepared on first use."""
        return Hierarchy.of(self.node_points, self.tail, self.head, self.cost)

    @cached_property
    def by_other_weight(self) -> "RoadNetwork":
        """The same streets with the quickest paths in place of the shortest, or the reverse, and none closed."""
        arcs, weight = (self.node_points, self.tail, self.head), "time" if self.weight == "length" else "length"
        return RoadNetwork(*arcs, length_m=self.length_m, time_s=self.time_s, weight=weight, max_snap_m=np.inf)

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
        if far := (stops.gap_m > limit).sum():
            lon, lat = points[stops.gap_m.argmax()]
            raise InputError(
                f"{far:,} of {len(points):,} points lie more than {limit:g} m from any street; "
                f"({lon:.6f}, {lat:.6f}) is {stops.gap_m.max():,.0f} m away. Check for lon and lat swapped, "
                "use a network that covers them, leave them out, or raise max_snap_m."
            )
        return stops

    def records(self, points: Any) -> np.ndarray:
        stops = self.snap(points)
        records = self.segments.records(stops.segment % len(self.segments), stops.fraction)
        if (records["point"] != stops.points).any():  # they were snapped to other streets
            return self.records(stops.points)
        return records

    def lookup(self, points: Any) -> Legs:
        kind = BY_LENGTH if self.weight == "length" else BY_TIME
        return Legs(kind, self.records(points), *self.bounds, self.hierarchy)

    def unpack(self, cost: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from packed costs (see `ridekit.city.costs`)."""
        first, second = (cost >> SHIFT) / 1000, (cost & LOWER_HALF) / 1000
        return (first, second) if self.weight == "length" else (second, first)

    def _route(self, start: Any, end: Any) -> Route:
        guess = USUAL_DETOUR * self._usual_rate * (chord_m(start["xyz"], end["xyz"]) + 200)
        nodes, costs = self._router.path(start, end, guess)
        if (direct := direct_cost(start, end)) <= costs[-1]:
            nodes, costs = nodes[:0], np.array([direct])
        points = np.vstack([start["point"], self.node_points[nodes], end["point"]])
        return Route(points, *self.unpack(np.append(0, costs)))

    @cached_property
    def _router(self) -> Router:
        return Router(len(self.node_points), self.tail, self.head, self.cost)

    def _pack(self, length_m: np.ndarray, time_s: np.ndarray) -> np.ndarray:
        mm, ms = np.rint([1000 * length_m, 1000 * time_s]).astype(np.int64)
        return mm << SHIFT | ms if self.weight == "length" else ms << SHIFT | mm

    def _set_costs(self, cost: np.ndarray) -> None:
        """A closed arc has no length and takes no time, so bounds that use those hold for a car that stops there."""
        self.cost = np.where(self.closed, NEVER, cost)
        cost = np.where(self.closed, 0, cost)
        self.length_m, self.time_s = self.unpack(cost)
        self._usual_rate = (cost >> SHIFT).sum() / (self.length_m.sum() + 1)
        # Every path must fit in its half of a packed cost, and none is longer than one by way of the first node.
        for values, unit in (self.length_m, "m"), (self.time_s, "s"):
            matrix = graph.as_matrix(len(self.node_points), self.tail, self.head, values)
            if (across := graph.out_and_back(matrix, 0).max(axis=1).sum()) > MOST:
                raise InputError(
                    f"Crossing the network takes up to {across:,.0f} {unit}, and the limit is {MOST:,}. "
                    "Check that lengths are in metres and times in seconds, or cut the network to one region."
                )


def _per_arc(name: str, values: ArrayLike, tail: ArrayLike, most: float) -> np.ndarray:
    values = np.asarray(values, float)
    if values.shape != np.shape(tail) or not ((values >= 0) & (values <= most)).all():
        raise InputError(f"{name} is {values}. Give one number for each arc, from 0 to {most:,}.")
    return values
