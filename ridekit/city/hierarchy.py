"""Contraction hierarchies (routingkit-cch): the deciding weight between stops, fast on a large network."""

import numpy as np
import routingkit_cch as cch

from ridekit.city.dijkstra import NEVER, SHIFT
from ridekit.city.snapping import RoadStops


class Hierarchy:
    """Answers in whole millimetres or milliseconds, for paths through at least one node."""

    def __init__(self, node_points: np.ndarray, tail: np.ndarray, head: np.ndarray, cost: np.ndarray) -> None:
        tails, heads = tail.tolist(), head.tolist()
        order = contraction_order(node_points, tail, head)
        self.metric = cch.CCHMetric(cch.CCH(order, tails, heads, False), (cost >> SHIFT).tolist())

    def matrix(self, origins: RoadStops, destinations: RoadStops) -> np.ndarray:
        """From every origin to every destination, with one sweep for each stop of the smaller side."""
        forward = len(origins) <= len(destinations)
        few, many = (origins, destinations) if forward else (destinations, origins)
        nodes, column = np.unique(many.nodes, return_inverse=True)
        if forward:
            sweep = cch.CCHOneToMany(self.metric, nodes.tolist()).distances_from_multi
        else:
            sweep = cch.CCHManyToOne(self.metric, nodes.tolist()).distances_to_multi  # type: ignore[assignment]
        last = (many.in_cost if forward else many.out_cost) >> SHIFT
        weights = np.empty((len(few), len(many)), np.int64)
        for row, doors in enumerate(open_doors(few.nodes, few.out_cost if forward else few.in_cost)):
            reached = np.array(sweep(doors))[column.reshape(-1, 2)] + last
            weights[row] = np.minimum(reached[:, 0], reached[:, 1])
        return weights if forward else weights.T

    def pairs(self, origins: RoadStops, destinations: RoadStops) -> np.ndarray:
        """From the i-th origin to the i-th destination."""
        query = cch.CCHQuery(self.metric)
        doors = zip(open_doors(origins.nodes, origins.out_cost), open_doors(destinations.nodes, destinations.in_cost))
        return np.array([query.run_multi(start, end).distance for start, end in doors], dtype=np.int64)


def contraction_order(node_points: np.ndarray, tail: np.ndarray, head: np.ndarray) -> list[int]:
    """The nodes from the least to the most important, by nested dissection: bridges and passes come last."""
    lon, lat = node_points.T.tolist()
    return cch.compute_order_inertial(len(node_points), tail.tolist(), head.tolist(), lat, lon)


def open_doors(nodes: np.ndarray, costs: np.ndarray) -> list[list[tuple[int, int]]]:
    """For each stop, its (node, weight) pairs as routingkit takes them."""
    return [
        [(node, cost >> SHIFT) for node, cost in zip(pair, pair_costs) if cost < NEVER]
        for pair, pair_costs in zip(nodes.tolist(), costs.tolist())
    ]
