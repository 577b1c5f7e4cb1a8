import pytest

import ridekit as rk
from ridekit import plots
from ridekit.city import haversine_m


def test_a_map_has_equal_axes_and_a_true_scale_bar():
    figure = plots.base_map("North", around=[(10, 60), (10.2, 60.1)])
    bar = figure.layout.shapes[0]
    assert figure.layout.yaxis.scaleratio == pytest.approx(2, rel=0.01)  # 1 / cos 60°
    assert figure.layout.annotations[0].text == "2 km"
    assert haversine_m((bar.x0, bar.y0), (bar.x1, bar.y1)) == pytest.approx(2000, rel=0.01)


def test_labels_are_not_markup():
    figure = plots.add_points(plots.base_map("", around=(0, 0)), (0, 0), color="red", hover=["<b>a</b>"])
    assert figure.data[0].hovertext == ("&lt;b&gt;a&lt;/b&gt;",)


def test_many_streets_become_a_picture(monkeypatch):
    network = rk.demo_city().network
    as_lines = plots.base_map("", network)
    monkeypatch.setattr(plots.maps, "MAX_VECTOR_STREETS", 100)
    as_picture = plots.base_map("", network)
    assert as_lines.layout.shapes[0].path.count("M") == len(network.segments.nodes) and not as_lines.layout.images
    assert [shape.type for shape in as_picture.layout.shapes] == ["line"] and len(as_picture.layout.images) == 1
    assert len(as_picture.to_json()) < len(as_lines.to_json())
