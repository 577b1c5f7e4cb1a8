import asyncio
import io
import json
from pathlib import Path

import numpy as np
import pytest
from nbformat import from_dict
from PIL import Image

import ridekit as rk
from ridekit.workbook import browser
from ridekit.workbook.catalog import plan
from ridekit.workbook.pictures import PLOTLY, draw_pictures
from ridekit.workbook.runner import run_jobs
from tests.workbook.pages import needs_chrome

FIGURE = "run.figure(rk.plots.chart('t', x='x', y='y').add_scatter(y=[1, {}]), 'line')"


def line(*y):
    return json.loads(rk.plots.chart("é < 3 & 100%", x="x", y="y").add_scatter(y=np.array(y)).to_json())


def notebook_of(*figures):
    return from_dict({"cells": [{"outputs": [{"data": {PLOTLY: figure}, "metadata": {}} for figure in figures]}]})


@needs_chrome
def test_a_picture_is_kaleidos_own_whatever_was_drawn_before():
    import kaleido

    with browser.Browser() as chrome:
        chrome.draw(line(9, 1, 5), ["pdf"])
        ours = chrome.draw(line(1, 2), ["png"])["png"]
    options = {"format": "png", "scale": 2, "width": 760, "height": 440}
    theirs = asyncio.run(kaleido.calc_fig(line(1, 2), opts=options, kopts={"mathjax": False}))
    assert np.array_equal(*(Image.open(io.BytesIO(png)).convert("RGB") for png in (ours, theirs)))


@needs_chrome
def test_chrome_starts_under_a_long_tmpdir(tmp_path, monkeypatch):
    (folder := tmp_path / ("long" * 30)).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    with browser.Browser() as chrome:
        assert chrome.draw(line(1, 2), ["pdf"])["pdf"].startswith(b"%PDF")


def test_demo_notebooks_share_one_browser_that_draws_each_figure_once(toy, monkeypatch):
    drawn, png = [], io.BytesIO()
    Image.new("RGB", (1, 1)).save(png, "png")

    def draw(self, figure, formats):
        drawn.append((self, figure["data"][0]["y"]))
        return dict.fromkeys(formats, png.getvalue())

    monkeypatch.setattr(browser.Browser, "draw", draw)
    toy(FIGURE.format(2), name="cubes")
    toy(FIGURE.format(3), name="taxi")
    assert [outcome.error for _, outcome in run_jobs(plan(["cubes", "taxi"], {}), Path("runs"), workers=1)] == ["", ""]
    assert [y for _, y in drawn] == [[1, 2], [1, 3]] and drawn[0][0] is drawn[1][0]
    assert Path("runs/taxi/figures/line.png").exists()


def test_a_browser_that_hangs_is_waited_for_once_and_closed(tmp_path, monkeypatch):
    events = []

    class Hanging:
        def __init__(self, **_):
            events.append("started")

        async def open(self):
            await asyncio.sleep(600)

        async def close(self):
            events.append("closed")

    monkeypatch.setattr("kaleido.Kaleido", Hanging)
    monkeypatch.setattr(browser, "TIMEOUT_S", 0.2)
    with browser.Browser() as chrome:
        for figure in line(1), line(2):
            with pytest.raises(browser.NotDrawn, match="hung"):
                draw_pictures(notebook_of(figure), tmp_path, chrome)
    assert events == ["started", "closed"]
