"""Explorers in JupyterLab, and reports on a laptop, a phone and paper, used as a reader would."""

import json
import shutil
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import ridekit as rk
from ridekit.workbook.browser import Browser
from ridekit.workbook.catalog import Job
from ridekit.workbook.pictures import PLOTLY
from ridekit.workbook.report import write_report
from ridekit.workbook.typeset import to_html
from tests.plots.cases import KM, ROAD, ann_and_bob, taxi_plan
from tests.workbook.pages import PLOT, Page, jupyterlab, needs_chrome

pytestmark = needs_chrome


def test_in_jupyterlab_a_click_places_shareks_rider_and_the_zoom_is_kept(tmp_path):
    notebook = Path(shutil.copy(Path(__file__).parents[2] / "notebooks" / "04_sharek.ipynb", tmp_path))
    title = f"{PLOT}.querySelector('.gtitle').textContent"
    with Browser() as browser, jupyterlab(browser, notebook, tmp_path) as page:
        page.show_explorer()
        first_answer = page.value(title)
        assert "min for $" in first_answer

        (west, east), (south, north) = page.ranges()
        there = 0.6 * west + 0.4 * east, 0.3 * south + 0.7 * north
        page.mouse("mouseWheel", *page.pixel_of(*there), deltaX=0, deltaY=-300)
        page.wait_for(f"{PLOT}.layout.xaxis.range[0] > {west}")
        zoomed = page.ranges()

        page.click(*page.pixel_of(*there))
        page.wait_for(f"{title} !== {json.dumps(first_answer)}")
        star = page.value(f"[{PLOT}._fullData.at(-1).x[0], {PLOT}._fullData.at(-1).y[0]]")
        assert rk.city.haversine_m(star, there) < 250  # it moves to the nearest street
        assert page.ranges() == [pytest.approx(axis) for axis in zoomed]

        page.click_on(".ridekit-viewer [data-title='Reset the view']")
        page.wait_for(f"Math.abs({PLOT}.layout.xaxis.range[0] - {zoomed[0][0]}) > 1e-4")
        assert sum(page.ranges()[0]) / 2 == pytest.approx(star[0], abs=0.005)  # the new answer's own frame


EXPLORER = """import time, ridekit as rk
for _ in rk.progress(range(4), "waiting"):
    time.sleep(0.5)
def draw(n):
    if n == 3:
        raise rk.InputError("Three is too many.")
    return rk.plots.base_map(f"n is {n}", around=[(0, 0), (1, 1)])
rk.explore(draw, n=[1, 2, 3])"""


def test_a_slowed_explorer_loads_and_answers_and_reopens_as_a_still_picture(tmp_path):
    notebook = tmp_path / "mine.ipynb"
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [new_code_cell(EXPLORER), new_code_cell("time.sleep(5)")]
    nbformat.write(new_notebook(cells=cells, metadata=kernel), notebook)
    note = "document.querySelector('.ridekit-note')"
    # The page's own thread stands still for longer than anywidget waits, just as the module starts to load.
    stall = """(make => URL.createObjectURL = blob => {
        for (const until = Date.now() + 2500; Date.now() < until;);
        return make(blob);
    })(URL.createObjectURL) && 0"""
    with Browser() as browser, jupyterlab(browser, notebook, tmp_path, slowed=6) as page:
        page.value(stall)
        page.wait_for(f"{note}?.textContent.includes('loading')")
        page.show_explorer()
        page.click_on("[data-explorer] input", along=0.02)
        page.wait_for(f"{PLOT}.querySelector('.gtitle').textContent === 'n is 1'")
        page.click_on("[data-explorer] input", along=0.98)
        page.wait_for(f"{note}.textContent === 'Three is too many.'")
        assert 0 < page.box(".ridekit-note")["bottom"] < 720

        browser.send("Emulation.setCPUThrottlingRate", rate=1)
        page.value("void await jupyterapp.shell.currentWidget.context.save()")
        page.value("void await jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        with Browser() as another:
            page = Page(another, page.address)
            page.wait_for("document.querySelector('.jp-OutputArea :is(img, .gtitle)')?.checkVisibility()")
            shown = page.wait_for("document.querySelector('[data-explorer]')?.closest('.jp-OutputArea').innerText")
    assert "Run this notebook in JupyterLab to explore n." in shown and "widget" not in shown and "waiting" not in shown
    assert "widget-view" not in notebook.read_text() and "<progress" not in notebook.read_text()


@pytest.mark.parametrize(
    ("width", "media"), [(1280, "screen"), (390, "screen"), (703, "print")]
)  # A4 within its margins
def test_nothing_in_a_report_is_wider_than_a_laptop_a_phone_or_a_page(tmp_path, width, media):
    run = rk.Run("mine", out_dir=tmp_path)
    run.figure(rk.plots.chart("A chart", x="x", y="y").add_scatter(y=[1, 2]), "line", aggregates=True)
    table = pd.DataFrame({f"a_rather_long_name_{number}_share": [0.95] for number in range(14)})
    outputs = [new_output("display_data", {"text/html": to_html(table)}), new_output("stream", text="x" * 300)]
    equation = new_markdown_cell("$$" + " + ".join([r"\text{pickup}"] * 30) + "$$")
    notebook = new_notebook(cells=[equation, new_code_cell("table", outputs=outputs)])
    write_report(notebook, rk.load_run(tmp_path), Job("mine", Path("mine.ipynb"), {}))

    parts = "[...document.querySelectorAll('main :is(td, pre, mtext, .main-svg)')]"
    with Browser() as browser:
        browser.send("Emulation.setEmulatedMedia", media=media)
        page = Page(browser, (tmp_path / "report.html").as_uri(), width=width)
        page.wait_for("document.readyState === 'complete' && document.querySelector('.figure .xtitle')")
        page.value("void document.getElementById('show-code').click()")
        assert page.value("document.querySelector('details.code').open")
        assert (
            0.5 * width < page.value(f"Math.max(...{parts}.map(part => part.getBoundingClientRect().right))") <= width
        )
        assert page.value("document.documentElement.scrollWidth") <= width
        assert page.value("document.querySelector('td:last-child').textContent") == "95"
        assert bool(page.value("Boolean(document.querySelector('.figure .nsewdrag'))")) == (width == 1280)


def test_in_the_report_a_plan_plays_and_a_car_can_be_followed(tmp_path):
    rk.Run("mine", out_dir=tmp_path)
    figure = rk.plots.playback("One taxi", taxi_plan(), ann_and_bob(), ROAD)
    output = new_output("display_data", {PLOTLY: json.loads(figure.to_json())})
    notebook = new_notebook(cells=[new_code_cell("rk.explore(figure)", outputs=[output])])
    write_report(notebook, rk.load_run(tmp_path), Job("mine", Path("mine.ipynb"), {}))

    cars = f"{PLOT}.data.slice(4).flatMap(trace => trace.x[0] === null ? [] : [[trace.name, trace.x[0]]])"
    with Browser() as browser:
        page = Page(browser, (tmp_path / "report.html").as_uri(), height=1100)
        page.wait_for("document.querySelector('.clock')?.textContent === '08:04:30'")
        assert page.box(".play")["bottom"] <= page.box(".js-plotly-plot")["top"]  # in sight in a low window
        page.click(*page.pixel_of(4.5 * KM, 0))
        timetable = page.wait_for("document.querySelector('.timetable').innerText")
        assert "08:04:00\tboard\t<b>Bob</b>\t3" in timetable

        page.click_on(".ridekit-viewer input", along=0.33)
        page.wait_for(f"{cars}[0][0] === '2'")
        assert page.value(cars) == [["2", pytest.approx(3 * KM, rel=0.1)]]
        assert "has waited" in page.value(f"{PLOT}.data[2].hovertext[0]")

        page.click_on(".play")
        page.wait_for(f"{cars}[0][0] === 'empty'")
        assert page.value(cars) == [["empty", pytest.approx(9 * KM, rel=0.01)]]
        assert page.value("performance.getEntriesByType('resource').length") == 0
