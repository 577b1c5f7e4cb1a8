import math

import numpy as np
import pytest

import ridekit as rk
from ridekit import plots
from ridekit.city import Plane, haversine_m
from ridekit.plots.ground import main_roads
from ridekit.plots.maps import add_pickable


def streets_in(shapes):
    return sum(shape["path"].count("M") for shape in shapes if shape["type"] == "path")


def test_a_map_has_equal_axes_and_a_true_scale_bar():
    figure = plots.base_map("North", around=[(10, 60), (10.2, 60.1)])
    bar = figure.layout.shapes[0]
    assert figure.layout.yaxis.scaleratio == pytest.approx(2, rel=0.01)  # 1 / cos 60°
    assert figure.layout.annotations[0].text == "2 km"
    assert haversine_m((bar.x0, bar.y0), (bar.x1, bar.y1)) == pytest.approx(2000, rel=0.01)


def test_labels_are_not_markup():
    figure = plots.add_points(plots.base_map("", around=(0, 0)), (0, 0), color="red", hover=["<b>a</b>\n$b$"])
    assert figure.data[0].hovertext == ("&lt;b&gt;a&lt;/b&gt;<br>&#36;b&#36;",)


def test_many_streets_become_a_picture(monkeypatch):
    network = rk.demo_city().network
    as_lines = plots.base_map("", network)
    monkeypatch.setattr(plots.ground, "MOST_LINES", 100)
    as_picture = plots.base_map("", network)
    assert streets_in(as_lines.layout.shapes) == len(network.segments) and not as_lines.layout.images
    assert [shape.type for shape in as_picture.layout.shapes] == ["line"] and len(as_picture.layout.images) == 1
    assert len(as_picture.to_json()) < len(as_lines.to_json())


def test_the_streets_of_a_live_map_go_on_beyond_its_frame():
    network = rk.demo_city().network
    figure = plots.base_map("", network, around=network.node_points[:2])
    assert streets_in(figure.layout.shapes) < 20
    figure.live = True
    assert streets_in(figure.lay_ground().layout.shapes) == len(network.segments)


def test_where_speeds_come_in_classes_the_fast_roads_stand_out():
    network = rk.demo_city().network
    fast = network.length_m / network.time_s > 40 / 3.6
    arterials = {frozenset(arc) for arc in zip(network.tail[fast], network.head[fast])}
    assert set(map(frozenset, network.segments.nodes[main_roads(network)])) == arterials


def test_at_one_speed_the_bridge_between_two_towns_stands_out():
    corners = [(east + town, north) for town in (0, 6) for east in range(5) for north in range(5)]
    arcs = [(a, b) for a in range(50) for b in range(50) if math.dist(corners[a], corners[b]) == 1]
    bridge = corners.index((4, 2)), corners.index((6, 2))
    network = rk.RoadNetwork(Plane(0, 0).to_lonlat(100 * np.array(corners)), *zip(*arcs, bridge, bridge[::-1]))
    main = network.segments.nodes[main_roads(network)].tolist()
    assert list(bridge) in main and len(main) < len(network.segments) / 3


def test_openstreetmaps_streets_are_credited():
    network = rk.demo_city().network.with_speed(2)
    network.credit = "© OpenStreetMap contributors"
    assert plots.base_map("", network).layout.annotations[-1].text == "Streets: © OpenStreetMap contributors"


def test_a_long_subtitle_wraps_and_loses_nothing():
    offers = "; ".join(f"{minutes} min for a price of {minutes}" for minutes in range(9))
    title = plots.with_subtitle(plots.base_map("t", around=(0, 0)), offers).layout.title.text
    assert title.count("<br>") == 2 and "price of 8" in title


def test_a_line_that_stays_at_one_point_can_be_picked():
    lines = {"one fix": np.array([(10, 60.0)]), "parked": np.array([(10.1, 60.1)] * 3)}
    figure = add_pickable(plots.base_map("Tracks", around=[(10, 60), (10.2, 60.1)]), lines, "track", color="grey")
    assert list(figure.data[0].customdata) == ["one fix"] * 2 + ["parked"] * 4
    assert len(figure.data[0].x) == 6
