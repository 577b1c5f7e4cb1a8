"""Routing the slow way: project onto every street, cut the streets at the stops, and ask networkx."""

import networkx as nx
import numpy as np

from ridekit.city import Plane


def nearest_gap_m(network, point):
    plane = Plane.around(network.node_points)
    here, gaps = plane.to_xy(point), []
    for a, b in zip(plane.to_xy(network.node_points[network.tail]), plane.to_xy(network.node_points[network.head])):
        along = np.clip((here - a) @ (b - a) / max((b - a) @ (b - a), 1e-18), 0, 1)
        gaps.append(np.hypot(*(a + along * (b - a) - here)))
    return min(gaps)


def best_weights(network, stops):
    """The best weight from each of `stops` to each other. A stop is (node, node, share of the way between them)."""
    graph = nx.DiGraph()
    weights = network.length_m if network.weight == "length" else network.time_s
    for tail, head, weight in zip(network.tail, network.head, weights):
        on_arc = [(0.0, tail), (1.0, head)]
        for number, (a, b, share) in enumerate(stops):
            if {a, b} == {tail, head}:
                on_arc.append((share if a == tail else 1 - share, f"stop {number}"))
        for start, one in on_arc:
            for end, other in on_arc:
                if start <= end and one != other:
                    known = graph.get_edge_data(one, other, {"weight": np.inf})["weight"]
                    graph.add_edge(one, other, weight=min(known, weight * (end - start)))
    names = [f"stop {number}" for number in range(len(stops))]
    return np.array([[nx.shortest_path_length(graph, a, b, weight="weight") for b in names] for a in names])
