import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridekit as rk
from ridekit.city import Plane, RoadNetwork
from tests.oracles.city import best_weights, nearest_gap_m

PLANE = Plane(10.4, 43.7)


def one_way_square(**options):
    """A block of 1 km sides, driven anticlockwise, and a dead end that cannot be left."""
    nodes = PLANE.to_lonlat([(0, 0), (1000, 0), (1000, 1000), (0, 1000), (2000, 0)])
    return RoadNetwork(nodes, [0, 1, 2, 3, 1], [1, 2, 3, 0, 4], length_m=[1000] * 5, time_s=[100] * 5, **options)


@st.composite
def cities(draw):
    """A one-way ring, so that it is connected, with random extra arcs: loops, parallels and zero lengths too."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes, extra = draw(st.integers(2, 9)), draw(st.integers(0, 14))
    tail = np.r_[np.arange(nodes), rng.integers(nodes, size=extra)]
    head = np.r_[np.roll(np.arange(nodes), 1), rng.integers(nodes, size=extra)]
    plane = Plane(draw(st.sampled_from([-122, 10, 145])), draw(st.sampled_from([-38, 0, 64])))
    length_m, time_s = rng.integers(0, 5, (2, len(tail))) * [[250], [20]]
    network = RoadNetwork(
        plane.to_lonlat(rng.uniform(0, 1000, (nodes, 2))),
        tail,
        head,
        length_m=length_m,
        time_s=time_s,
        weight=draw(st.sampled_from(["length", "time"])),
        max_snap_m=5000,
    )
    return network, np.r_[plane.to_lonlat(rng.uniform(0, 1000, (5, 2))), network.node_points[:1]]


def test_a_stop_lies_on_the_nearest_segment_not_the_nearest_junction():
    stop = one_way_square().snap(PLANE.to_lonlat((400, -30)))
    assert PLANE.to_xy(stop.points[0]) == pytest.approx((400, 0), abs=0.01)
    assert stop.gap_m == pytest.approx(30, abs=0.01)


def test_going_back_along_a_one_way_street_takes_the_whole_block():
    points = PLANE.to_lonlat([(200, 0), (700, 0)])
    # Forwards 500 m; backwards the other 3,500 m of the 4 km block, at 10 m/s.
    assert one_way_square().distances(points, points) == pytest.approx(np.array([[0, 500], [3500, 0]]), abs=0.01)
    assert one_way_square().durations(points, points) == pytest.approx(np.array([[0, 50], [350, 0]]), abs=0.01)


def test_the_part_that_cannot_be_left_is_dropped_and_reported():
    network = one_way_square()
    assert len(network.node_points) == 4
    assert "1 of 5 nodes (20.0%)" in network.notes[0]


@pytest.mark.parametrize(("weight", "metres", "seconds"), [("length", 1000, 300), ("time", 1500, 60)])
def test_distance_and_duration_describe_the_same_path(weight, metres, seconds):
    nodes = PLANE.to_lonlat([(0, 0), (1000, 0), (500, 500)])
    arcs = {"length_m": [1000, 750, 750, 1000], "time_s": [300, 30, 30, 300]}
    network = RoadNetwork(nodes, [0, 0, 2, 1], [1, 2, 1, 0], weight=weight, **arcs)
    assert (network.distances(nodes[0], nodes[1]), network.durations(nodes[0], nodes[1])) == (metres, seconds)


def test_far_and_swapped_points_are_refused_with_the_cause():
    with pytest.raises(rk.InputError, match="more than 500 m from any street.*raise max_snap_m"):
        one_way_square().snap(PLANE.to_lonlat((0, -600)))
    with pytest.raises(rk.InputError, match="swapped"):
        one_way_square().snap((43.7, 10.4))


def test_an_oversized_matrix_is_refused_before_it_is_made():
    points = np.zeros((15_000, 2))
    with pytest.raises(rk.InputError, match="15,000 x 15,000"):
        rk.StraightLines().distances(points, points)


def test_straight_lines_stretch_the_great_circle():
    # A degree of latitude is 111,195 m.
    metres, seconds = rk.StraightLines(circuity=2, speed_kph=36).legs((0, 0), (0, 1))
    assert (metres[0], seconds[0]) == pytest.approx((222_390, 22_239), abs=1)


@given(cities())
def test_snapping_equals_a_scan_of_every_street(city):
    network, points = city
    assert network.snap(points).gap_m == pytest.approx([nearest_gap_m(network, p) for p in points], rel=1e-3, abs=0.01)


@given(cities())
def test_routing_equals_networkx_on_the_cut_streets(city):
    network, points = city
    stops = network.snap(points)
    expected = best_weights(network, list(zip(*network.segments.nodes[stops.segment].T, stops.fraction)))
    assert network.matrices(stops, stops)[network.weight == "time"] == pytest.approx(expected, abs=0.003)


@given(cities())
def test_every_way_of_asking_gives_the_same_path(city):
    network, points = city
    both = np.array(network.matrices(points, points))
    rows, columns = np.indices(both[0].shape).reshape(2, -1)
    assert np.array_equal(network.legs(points[rows], points[columns]), both.reshape(2, -1))
    assert np.array_equal(network.matrices(points, points[:2]), both[:, :, :2])
    route = network.route(points[0], points[1])
    assert (route.length_m, route.duration_s) == tuple(both[:, 0, 1])

    assert np.array_equal([network.distances(points, points), network.durations(points, points)], both)
    assert np.array_equal(network.leg_lengths(points[rows], points[columns]), both[0].ravel())
    assert np.array_equal(pickle.loads(pickle.dumps(network)).distances(points, points), both[0])


@pytest.mark.parametrize("network", [one_way_square(weight="time"), rk.StraightLines()], ids=["roads", "lines"])
def test_half_the_speed_doubles_the_times_of_a_copy(network):
    stops = network.snap(PLANE.to_lonlat([(200, 0), (1000, 300)]))
    metres, seconds = network.matrices(stops, stops)
    slow = network.with_speed(0.5)
    assert np.array(slow.matrices(stops, stops)) == pytest.approx(np.array([metres, 2 * seconds]))
    assert slow.route(stops[0], stops[1]).duration_s == pytest.approx(2 * seconds[0, 1])
    assert np.array_equal(network.durations(stops, stops), seconds)
    with pytest.raises(rk.InputError, match="speed factor is 0"):
        network.with_speed(0)


def test_stops_of_another_network_are_snapped_again():
    points = PLANE.to_lonlat([(200, 0), (700, 0)])
    other = RoadNetwork(PLANE.to_lonlat([(700, 0), (0, 0), (0, 9)]), [0, 1, 1, 2], [1, 0, 2, 1])
    assert one_way_square().distances(other.snap(points[0]), points[1]) == pytest.approx(500, abs=0.01)


@given(st.integers(0, 10**6), st.sampled_from(["length", "time"]))
def test_a_path_begins_or_ends_at_a_stop_only_node_and_never_passes_one(seed, weight):
    """Nodes 0 to 5 are a two-way ring, and 6 to 8 are stop-only, on short cuts across it."""
    rng = np.random.default_rng(seed)
    ring, stop_only = np.arange(6), np.tile([6, 7, 8], 2)
    tail = np.r_[ring, np.roll(ring, 1), stop_only, rng.integers(6, size=6), 6]
    head = np.r_[np.roll(ring, 1), ring, rng.integers(6, size=6), stop_only, 7]
    values = np.r_[rng.integers(50, 99, 12), rng.integers(9, size=13)]
    points = PLANE.to_lonlat(rng.uniform(0, 1000, (9, 2)))
    network = RoadNetwork(points, tail, head, length_m=values, time_s=values, weight=weight, stop_only=stop_only)
    for start in range(9):
        graph = nx.MultiDiGraph()
        graph.add_weighted_edges_from(arc for arc in zip(tail, head, values) if arc[0] < 6 or arc[0] == start)
        best = nx.single_source_dijkstra_path_length(graph, start)
        wanted = [best[end] for end in range(9)]
        assert network.distances(points[start], points)[0].tolist() == wanted
        assert [network.route(points[start], end).duration_s for end in points] == wanted
    anywhere = network.snap(PLANE.to_lonlat(rng.uniform(0, 1000, (20, 2))), max_snap_m=np.inf)
    assert network.with_speed(2).durations(anywhere, anywhere).max() < 1000


@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        ({"tail": [1, 2], "head": [2, 1]}, "tail or head is .*from 0 to 1"),
        ({"length_m": [5]}, "length_m is .*one number for each arc"),
        ({"time_s": [5, np.nan]}, "time_s is .*nan"),
        ({"length_m": [2e6, 2e6]}, "Crossing the network takes up to 4,000,000 m"),
        ({"head": [1, 1]}, "Arcs are directed"),
    ],
)
def test_arcs_that_make_no_network_are_refused(arcs, message):
    with pytest.raises(rk.InputError, match=message):
        RoadNetwork([(10, 44), (10, 44.01)], **{"tail": [0, 1], "head": [1, 0]} | arcs)
