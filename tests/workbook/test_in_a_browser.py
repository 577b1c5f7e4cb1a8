"""An explorer in JupyterLab, and a playback in the offline report, used with the mouse."""

import json
import shutil
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

import ridekit as rk
from ridekit.workbook.browser import Browser
from ridekit.workbook.catalog import Job
from ridekit.workbook.pictures import PLOTLY
from ridekit.workbook.report import write_report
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
        page.wait_for(f"Math.abs({PLOT}.layout.xaxis.range[0] - {west}) < 1e-6")


def test_in_the_report_a_plan_plays_and_a_car_can_be_followed(tmp_path):
    rk.Run("mine", out_dir=tmp_path)
    figure = rk.plots.playback("One taxi", taxi_plan(), ann_and_bob(), ROAD)
    output = new_output("display_data", {PLOTLY: json.loads(figure.to_json())})
    notebook = new_notebook(cells=[new_code_cell("rk.explore(figure)", outputs=[output])])
    write_report(notebook, rk.load_run(tmp_path), Job("mine", Path("mine.ipynb"), {}))

    cars = f"{PLOT}.data.slice(4).flatMap(trace => trace.x[0] === null ? [] : [[trace.name, trace.x[0]]])"
    with Browser() as browser:
        page = Page(browser, (tmp_path / "report.html").as_uri())
        page.wait_for("document.querySelector('.clock')?.textContent === '08:04:30'")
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
