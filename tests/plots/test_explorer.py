"""The explorer's Python side. tests/workbook/test_in_a_browser.py uses it with the mouse."""

import json

import numpy as np
import pytest

import ridekit as rk
from ridekit import plots
from ridekit.plots.explorer import Explorer
from ridekit.plots.maps import add_pickable


def title_of(explorer):
    return json.loads(explorer.screen.figure)["layout"]["title"]["text"]


def named(**values):
    return plots.base_map(str(values), around=[(0, 0), (1, 1)])


def test_a_click_moves_the_place_that_is_chosen():
    explorer = Explorer(named, {"a": rk.Place((0, 0)), "b": rk.Place((1, 1)), "n": [1, 2, 3]})
    explorer.hear({"point": [0.5, 0.5]})
    explorer.target.value = "b"
    explorer.hear({"point": [0.2, 0.2]})
    explorer.controls["n"].value = 3
    assert title_of(explorer) == str({"a": (0.5, 0.5), "b": (0.2, 0.2), "n": 3})


def test_a_click_picks_the_line_under_the_pointer_or_else_the_nearest():
    def draw(path):
        lines = {7: np.array([(0, 0), (1, 0)]), 8: np.array([(0.5, 0.3), (0.5, 1)])}
        return add_pickable(named(path=path), lines, ["seven", "eight"], color="grey")

    explorer = Explorer(draw, {"path": rk.Pick([8, 7])})
    explorer.hear({"point": [0.5, 0.1], "id": None})  # nearer to 8's end than to either of 7's
    assert title_of(explorer) == "{'path': 7}" and explorer.controls["path"].value == 7
    explorer.hear({"point": [0.5, 0.1], "id": "8"})
    assert title_of(explorer) == "{'path': 8}"


def test_a_choice_that_fails_says_why_and_loses_nothing():
    def draw(n):
        if n == 3:
            raise rk.InputError("n is <3>.")
        return named(n=n)

    explorer = Explorer(draw, {"n": [1, 2, 3]})
    explorer.controls["n"].value = 3
    assert "n is &lt;3&gt;." in explorer.note.value
    assert title_of(explorer) == "{'n': 2}" and explorer.controls["n"].value == 2
    explorer.controls["n"].value = 1
    assert title_of(explorer) == "{'n': 1}" and not explorer.note.value


def test_the_scale_bar_follows_the_zoom():
    explorer = Explorer(named, {})
    assert json.loads(explorer.screen.ground)["annotations"][0]["text"] == "20 km"
    explorer.hear({"view": [[0, 0.1], [0, 0.06]]})
    assert json.loads(explorer.screen.ground)["annotations"][0]["text"] == "2 km"


def test_what_is_no_figure_is_shown_too(capsys):
    Explorer(lambda n: f"n is {n}", {"n": [1, 2, 3]}).controls["n"].value = 1
    assert "n is 1" in capsys.readouterr().out


def test_a_choice_without_options_is_refused():
    with pytest.raises(rk.InputError, match="n has no options"):
        rk.explore(named, n=[])
