import sys
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridekit as rk
from ridekit.city import haversine_m, hierarchy
from ridekit.city.legs import least_leg, leg, whole_leg
from ridekit.city.paths import ARRIVED, NO_NODE, Walk, cost_to_stop, next_arc

WITHOUT_ROUTINGKIT = {"routingkit_cch": None}


def crowded_streets(seed, weight):
    """A one-way ring with chords, some of no length or time. Stops crowd its streets, and some lie on junctions."""
    rng = np.random.default_rng(seed)
    nodes, chords = rng.integers(2, 30), rng.integers(30)
    ring = np.arange(nodes)
    tail, head = np.c_[[ring, np.roll(ring, 1)], rng.integers(nodes, size=(2, chords))]
    time_s = rng.integers(3, size=len(tail))
    points = rng.choice(rng.random((20, 2)) / 100, nodes)
    network = rk.RoadNetwork(points, tail, head, time_s=time_s, weight=weight)
    segments = network.segments
    return network, segments.at(rng.integers(len(segments), size=8), rng.choice([0, 1, *rng.random(3)], 8))


@pytest.mark.parametrize("hidden", [{}, WITHOUT_ROUTINGKIT], ids=["routingkit", "without"])
@given(st.integers(0, 10**6), st.sampled_from(["length", "time"]), st.sampled_from([0, 100]), st.booleans())
def test_the_lookup_gives_exactly_what_a_search_gives(hidden, seed, weight, table_nodes, forgetful):
    network, stops = crowded_streets(seed, weight)
    routes = [[network.route(stops[a], stops[b]) for b in range(len(stops))] for a in range(len(stops))]
    searched = np.array([[(route.length_m, route.duration_s) for route in row] for row in routes]).transpose(2, 0, 1)
    assert "hierarchy" not in vars(network)
    sizes = {"MAX_TABLE_NODES": table_nodes, "MAX_LABEL_COSTS": 64 if forgetful else 10**6}
    with pytest.MonkeyPatch.context() as patch, mock.patch.multiple(hierarchy, **sizes):
        for name, module in hidden.items():
            patch.setitem(sys.modules, name, module)
        legs = network.lookup(stops)
    rows = np.arange(len(stops))
    np.testing.assert_array_equal(legs.matrices(rows, rows), searched)
    np.testing.assert_array_equal(legs.pairs(rows[:, None], rows), searched)
    np.testing.assert_array_equal(legs.tabulated().matrices(rows, rows), searched)
    assert whole_leg(legs, 0, 1) == tuple(np.rint(1000 * searched[:, 0, 1]))
    assert all((least_leg(legs, 0, row) <= searched[:, 0, row]).all() for row in range(len(stops)))


def test_straight_lines_are_looked_up_exactly_and_bounded_tightly():
    network = rk.StraightLines(circuity=2, speed_kph=36)
    points = (10, 44) + np.random.default_rng(0).random((30, 2)) / 10
    legs = network.lookup(points)
    metres = 2 * haversine_m(points[:, None], points)
    np.testing.assert_allclose(legs.matrices(range(30), range(30)), [metres, metres / 10])
    assert network.route(points[0], points[1]).length_m == leg(legs, 0, 1)[0]
    shortfall = np.subtract(leg(legs, 0, 1), least_leg(legs, 0, 1))
    assert ((shortfall >= 0) & (shortfall < 0.01)).all()


def test_nodes_are_stops():
    network, _ = crowded_streets(1, "length")
    nodes = network.segments.at_nodes()
    assert nodes.points == pytest.approx(network.node_points)
    # The arcs are straight, so each is the shortest way between its ends.
    assert network.lookup(nodes).pairs(network.tail, network.head)[0] == pytest.approx(network.length_m, abs=0.002)


def test_a_row_that_is_no_stop_is_refused():
    with pytest.raises(IndexError, match="not among the stops"):
        rk.StraightLines().lookup([(0, 0), (0, 1)]).pairs(0, 2)


@given(st.integers(0, 10**6), st.sampled_from(["length", "time"]))
def test_following_the_next_arc_drives_a_best_path(seed, weight):
    network, stops = crowded_streets(seed, weight)
    end = network.records(stops)[0]
    walk, whole = Walk.of(network.forward), cost_to_stop(network.hierarchy, 0, end)
    arc, node = next_arc(network.hierarchy, walk, NO_NODE, 0, end, whole)
    driven = 0
    while arc != ARRIVED:
        driven += network.forward.cost[arc]
        arc, node = next_arc(network.hierarchy, walk, node, network.forward.neighbour[arc], end, whole - driven)
    driven += end["in_cost"][end["nodes"] == node][0]
    route = network.route(network.segments.at_nodes()[0], stops[0])
    assert network.unpack(driven) == (route.length_m, route.duration_s)
