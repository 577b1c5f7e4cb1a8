"""Putting points on the nearest street segment."""

from dataclasses import dataclass, replace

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


class Segments:
    """The straight pieces of street. The two directions of a street are one segment, so a stop lies on both."""

    def __init__(self, points: np.ndarray, arcs: np.ndarray, cost: np.ndarray, can_stop: np.ndarray) -> None:
        """`arcs` holds their tails and heads, 2 x n."""
        self.plane = Plane.around(points)
        keys, of_arc = np.unique(arcs.min(axis=0) * len(points) + arcs.max(axis=0), return_inverse=True)
        self.nodes = np.column_stack(np.divmod(keys, len(points)))
        both_ways = np.full(self.nodes.shape, NEVER)
        both_ways[of_arc, arcs.argmin(axis=0)] = cost
        self.streets = Streets(self.nodes, both_ways, points, in_space(points))
        self._xy = self.plane.to_xy(points)[self.nodes]
        self._stop_only = (both_ways == NEVER).all(axis=1)
        usable = np.unique(of_arc[can_stop])
        self._usable = usable[np.argsort(~self._stop_only[usable], kind="stable")]
        self._tree = shapely.STRtree(shapely.linestrings(self._xy[self._usable]))

    def __len__(self) -> int:
        return len(self.nodes)

    def snap(self, points: np.ndarray) -> RoadStops:
        """Each point on its nearest segment; of equally near ones, a stop-only node or else the first."""
        xy = self.plane.to_xy(points)
        rows, found = self._tree.query_nearest(shapely.points(xy))
        first = np.full(len(points), len(self))
        np.minimum.at(first, rows, found)
        segment = self._usable[first]
        start = self._xy[segment, 0]
        span = self._xy[segment, 1] - start
        length = np.maximum(np.hypot(*span.T), AT_NODE_M)
        along = ((xy - start) * span).sum(axis=1) / length
        # Rounding must not leave a stop just past a junction, from where a one-way street leads around the block.
        fraction = np.where(along < AT_NODE_M, 0, np.where(length - along < AT_NODE_M, 1, along / length))
        fraction[self._stop_only[segment]] = 0.5
        stops = self.at(segment, fraction)
        return replace(stops, gap_m=haversine_m(points, stops.points))

    def at(self, segment: np.ndarray, fraction: np.ndarray) -> RoadStops:
        """The stops at the given fractions of the given segments."""
        points = self.records(segment, fraction)["point"].copy()
        return RoadStops(points, np.zeros(len(points)), np.array(segment), np.array(fraction, float))

    def at_nodes(self) -> RoadStops:
        """A stop at each node, in the order of the nodes."""
        return self.at(*np.divmod(np.unique(self.nodes, return_index=True)[1], 2))

    def records(self, segment: np.ndarray, fraction: np.ndarray) -> np.ndarray:
        """`at`, as `STOP` records."""
        stops = np.empty(len(segment), STOP)
        stops["segment"], stops["fraction"] = segment, fraction
        place_all(self.streets, stops)
        return stops
