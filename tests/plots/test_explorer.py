"""The explorer's Python side. tests/workbook/test_in_a_browser.py uses it with the mouse."""

import json

import numpy as np
import pytest

import ridekit as rk
from ridekit import plots
from ridekit.plots.explorer import TARGET, Explorer, _Loader
from ridekit.plots.maps import add_pickable


def title_of(reply):
    return json.loads(reply["figure"])["layout"]["title"]["text"]


def named(**values):
    return plots.base_map(str(values), around=[(0, 0), (1, 1)])


def test_the_module_is_tiny_and_plotly_is_sent_only_to_a_page_that_lacks_it():
    explorer = Explorer(named, {})
    assert len(str(_Loader()._esm)) < 5000
    assert "class Viewer" in explorer.answer({"hello": True, "needs_script": True})["script"]
    assert not explorer.answer({"hello": True, "needs_script": False})["script"]


def test_a_click_moves_the_place_that_is_chosen():
    explorer = Explorer(named, {"a": rk.Place((0, 0)), "b": rk.Place((1, 1)), "n": [1, 2, 3]})
    for message in {"point": [0.5, 0.5]}, {"choice": TARGET, "index": 1}, {"point": [0.2, 0.2]}:
        explorer.answer(message)
    assert title_of(explorer.answer({"choice": "n", "index": 2})) == str({"a": (0.5, 0.5), "b": (0.2, 0.2), "n": 3})


def test_a_click_picks_the_line_under_the_pointer_or_else_the_nearest():
    def draw(path):
        lines = {7: np.array([(0, 0), (1, 0)]), 8: np.array([(0.5, 0.3), (0.5, 1)])}
        return add_pickable(named(path=path), lines, "path", color="grey")

    explorer = Explorer(draw, {"path": rk.Pick([8, 7])})
    reply = explorer.answer({"point": [0.5, 0.1], "id": None})  # nearer to 8's end than to either of 7's
    assert title_of(reply) == "{'path': 7}" and reply["controls"][0]["chosen"] == 1
    assert title_of(explorer.answer({"point": [0.5, 0.1], "id": "8"})) == "{'path': 8}"


def test_a_choice_that_fails_says_why_and_loses_nothing():
    def draw(n):
        if n == 3:
            raise rk.InputError("n is <3>.")
        return named(n=n)

    explorer = Explorer(draw, {"n": [1, 2, 3]})
    reply = explorer.answer({"choice": "n", "index": 2})
    assert reply["note"] == "n is <3>." and "figure" not in reply and reply["controls"][0]["chosen"] == 1
    reply = explorer.answer({"choice": "n", "index": 0})
    assert title_of(reply) == "{'n': 1}" and "note" not in reply


def test_a_click_far_from_any_street_is_refused_in_a_readers_words():
    network = rk.demo_city().network
    explorer = Explorer(lambda at: plots.base_map("", network), {"at": rk.Place(network.node_points[0])})
    assert explorer.answer({"point": [-36, 40]})["note"].endswith("m from the nearest street. Click nearer to one.")


def test_the_scale_bar_follows_the_zoom():
    explorer = Explorer(named, {})
    views = {"view": None}, {"view": [[0, 0.1], [0, 0.06]]}
    bars = [json.loads(explorer.answer(message)["layers"])["annotations"][0]["text"] for message in views]
    assert bars == ["20 km", "2 km"]


def test_what_cannot_be_explored_is_refused():
    with pytest.raises(rk.InputError, match="n has no options"):
        rk.explore(named, n=[])
    with pytest.raises(rk.InputError, match="returns is 2. Give a plotly figure"):
        Explorer(lambda n: n, {"n": [1, 2, 3]})
