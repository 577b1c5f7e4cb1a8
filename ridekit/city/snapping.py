"""Putting points on the nearest street segment."""

from dataclasses import dataclass

import numpy as np
import shapely

from ridekit.city.bounds import in_space
from ridekit.city.coords import Plane, haversine_m
from ridekit.city.costs import NEVER
from ridekit.city.legs import STOP
from ridekit.city.network import Stops
from ridekit.city.streets import Streets, place_all

AT_NODE_M = 1e-4


@dataclass(frozen=True)
class RoadStops(Stops):
    """Stops on a road network."""

    segment: np.ndarray
    fraction: np.ndarray
    """The share of the segment that lies between its first node and the stop."""
    nodes: np.ndarray
    """The segment's two nodes, n x 2."""


class Segments:
    """The straight pieces of street. The two directions of a street are one segment, so a stop lies on both."""

    def __init__(
        self, node_points: np.ndarray, tail: np.ndarray, head: np.ndarray, cost: np.ndarray, can_stop: np.ndarray
    ) -> None:
        self.plane = Plane.around(node_points)
        size = len(node_points)
        keys, of_arc = np.unique(np.minimum(tail, head) * size + np.maximum(tail, head), return_inverse=True)
        self.nodes = np.column_stack(np.divmod(keys, size))
        # Column 0 drives from the first node to the second, column 1 back.
        self.cost = np.full(self.nodes.shape, NEVER)
        self.cost[of_arc, (tail > head).astype(int)] = cost
        self.xy = self.plane.to_xy(node_points)[self.nodes]
        self.streets = Streets(self.nodes, self.cost, np.ascontiguousarray(node_points), in_space(node_points))
        self._stop_only = (self.cost == NEVER).all(axis=1)
        usable = np.unique(of_arc[can_stop])
        self._usable = usable[np.argsort(~self._stop_only[usable], kind="stable")]
        self._tree = shapely.STRtree(shapely.linestrings(self.xy[self._usable]))

    def __len__(self) -> int:
        return len(self.nodes)

    def snap(self, points: np.ndarray) -> RoadStops:
        """Each point on its nearest segment; of equally near ones, a stop-only node or else the first."""
        xy = self.plane.to_xy(points)
        rows, found = self._tree.query_nearest(shapely.points(xy))
        first = np.full(len(points), len(self))
        np.minimum.at(first, rows, found)
        segment = self._usable[first]
        start, span = self.xy[segment, 0], self.xy[segment, 1] - self.xy[segment, 0]
        length = np.maximum(np.hypot(*span.T), AT_NODE_M)
        along = ((xy - start) * span).sum(axis=1) / length
        # Rounding must not leave a stop just past a junction, from where a one-way street leads around the block.
        fraction = np.where(along < AT_NODE_M, 0, np.where(length - along < AT_NODE_M, 1, along / length))
        fraction[self._stop_only[segment]] = 0.5
        return self.at(segment, fraction, points)

    def at(self, segment: np.ndarray, fraction: np.ndarray, moved_from: np.ndarray | None = None) -> RoadStops:
        """The stops at the given fractions of the given segments."""
        segment, fraction = np.array(segment, np.int64), np.array(fraction, float)
        inside = (segment >= 0) & (segment < len(self))
        if segment.shape != fraction.shape or not inside.all():
            raise IndexError(f"Give a fraction for each segment, and segments from 0 to {len(self) - 1}.")
        points = self.records(segment, fraction)["point"].copy()
        gap_m = np.zeros(len(points)) if moved_from is None else haversine_m(moved_from, points)
        return RoadStops(points, gap_m, segment, fraction, self.nodes[segment])

    def at_nodes(self) -> RoadStops:
        """A stop at each node, in the order of the nodes."""
        segment, end = np.divmod(np.unique(self.nodes, return_index=True)[1], 2)
        return self.at(segment, end.astype(float))

    def records(self, segment: np.ndarray, fraction: np.ndarray) -> np.ndarray:
        """`at`, as `STOP` records."""
        records = np.empty(len(segment), STOP)
        place_all(self.streets, records, np.ascontiguousarray(segment), np.ascontiguousarray(fraction))
        return records
