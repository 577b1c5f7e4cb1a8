import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import ridekit as rk
from ridekit.cli import main
from ridekit.workbook.export import export_figures
from ridekit.workbook.refit import Page, refit
from tests.workbook.pages import needs_chrome
from tools import publish

COLUMN, WHOLE_PAGE = Page(336, 32 / 3), Page(690, 32 / 3)


@pytest.fixture(autouse=True)
def empty_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def three_panels():
    figure = rk.plots.panels("The title", ["first", "second", "third"], x="drivers", y="wait (min)")
    for column in (1, 2, 3):
        for name in ("a method with a long name", "another such method", "a third"):
            rk.plots.add_series(figure, [2000, 10000], [len(name), column], name, color="#0072B2", col=column)
    return figure


def chart():
    return rk.plots.chart("t", x="x", y="y")


def test_panels_are_stacked_in_a_column_with_their_own_axes_and_stay_in_a_row_across_the_page():
    figure = json.loads(three_panels().to_json())
    narrow, wide = (refit(figure, page)[0]["layout"] for page in (COLUMN, WHOLE_PAGE))
    first, second, third = (narrow[name] for name in ("yaxis", "yaxis2", "yaxis3"))
    assert first["domain"][0] > second["domain"][1] and second["domain"][0] > third["domain"][1]
    assert third["showticklabels"] and third["title"]["text"] == "wait (min)"
    assert [note["yref"] for note in narrow["annotations"]] == ["y domain", "y2 domain", "y3 domain"]
    assert wide["yaxis"]["domain"] == wide["yaxis3"]["domain"] and not wide["yaxis3"]["showticklabels"]
    assert figure == json.loads(three_panels().to_json())


@needs_chrome
def test_a_record_is_exported_at_its_physical_size_with_no_title_and_no_collision(capsys):
    run = rk.Run("toy", out_dir="runs/toy")
    run.figure(three_panels(), "means", aggregates=True)
    run.figure(chart().add_scatter(y=[1]), "people")
    run.table(pd.DataFrame({"wait_s": [1.5]}), "waits", publish=True)
    record("means", "people")
    assert main(["export", "kept", "--width-mm", "89", "--font-pt", "9"]) == 0
    (remark,) = capsys.readouterr().err.splitlines()
    assert "Left out" in remark and "people." in remark
    svg, pdf = Path("exports/kept/means.svg").read_text(), Path("exports/kept/means.pdf").read_bytes()
    assert 'width="89mm"' in svg and "The title" not in svg and "third" in svg
    assert set(re.findall(r"font-size: ([\d.]+)px", svg)) == {"12"}  # 9 points
    assert float(re.search(rb"/MediaBox \[0 0 ([\d.]+)", pdf)[1]) * 25.4 / 72 == pytest.approx(89, abs=0.5)
    assert "Wait (s)" in Path("exports/kept/tables/waits.tex").read_text()
    assert r"\includegraphics{means.pdf}}\caption{The title}" in Path("exports/kept/proof.tex").read_text()


@needs_chrome
def test_text_that_cannot_be_kept_apart_is_named_and_a_label_on_the_edge_gets_room():
    figure = chart().add_scatter(x=[1, 1], y=[1, 1], text=["Ann", "Bob"], mode="text")
    on_the_edge = chart().add_scatter(x=[1], y=[1], text=["Cy"], mode="markers+text", textposition="top center")
    (remark,) = export_figures({"crowded": figure, "edge": on_the_edge.update_yaxes(range=[0, 1])}, "out")
    assert remark.startswith("crowded: 'Ann' touches 'Bob'.")


def record(*names):
    from PIL import Image

    for name in names:
        Image.new("RGB", (1, 1)).save(f"runs/toy/figures/{name}.png")
    publish.record(Path("runs/toy"), Path("kept"))
    return rk.load_run("kept")


def test_a_record_keeps_the_json_of_aggregates_alone_even_if_a_notebook_marks_more(capsys):
    slips = {
        "map": chart().add_scatter(x=[1], y=[1]).update_yaxes(scaleanchor="x"),
        "box": chart().add_box(y=[1, 2]),
        "tiles": go.Figure(go.Scattermap(lon=[1], lat=[1])),
        "cloud": chart().add_scatter(y=np.arange(401.0)),
        "named": chart().add_scatter(y=[1], ids=["Ann"]),
    }
    run = rk.Run("toy", out_dir="runs/toy")
    for name, figure in (slips | {"means": chart().add_scatter(y=np.arange(400.0))}).items():
        run.figure(figure, name, aggregates=True)
    run.figure(chart().add_scatter(y=[1]), "unmarked")
    run.figure(chart().add_scatter(y=[1]), "private", publish=False, aggregates=True)
    kept = record(*slips, "means", "unmarked")
    assert [path.name for path in Path("kept/figures").iterdir()] == ["means.json"] and list(kept.figures) == ["means"]
    assert [name for name, about in kept.info["figures"].items() if about["aggregates"]] == ["means"]
    assert capsys.readouterr().err.count("Only its picture") == len(slips)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sharec", "Did you mean 'sharek'"),
        ("runs", "Open one of"),
        ("runs/toy --width-mm 3.5", "The width in mm is 3.5"),
        ("runs/toy --font-pt nan", "The font size in points is nan"),
        ("runs/toy", "Install Chrome"),
    ],
)
def test_what_cannot_be_exported_is_refused(capsys, monkeypatch, arguments, message):
    rk.Run("toy", out_dir="runs/toy").figure(chart(), "empty")
    monkeypatch.setenv("BROWSER_PATH", "/no/such/chrome")
    assert main(["export", *arguments.split()]) == 2
    assert message in capsys.readouterr().err


def own_run():
    run = rk.Run("toy", out_dir="runs/toy", own={"trips": "mine.csv"})
    run.figure(chart().add_scatter(y=[1]), "one_taxi")
    run.table(pd.DataFrame({"phone": ["555-0100"]}), "rejected")
    run.table(pd.DataFrame({"served_share": [0.9]}), "kpis", publish=True)


def exported(folder):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("[!.]*") if path.is_file())


def test_single_trips_of_the_users_data_are_exported_only_by_name(capsys):
    own_run()
    assert main(["export", "runs/toy"]) == 0
    assert exported("exports/toy") == ["proof.tex", "tables/kpis.tex"]
    assert "rejected" not in Path("exports/toy/proof.tex").read_text()
    assert "one_taxi, rejected" in capsys.readouterr().err
    assert main(["export", "runs/toy", "--include", "rejected"]) == 0
    assert "555-0100" in Path("exports/toy/tables/rejected.tex").read_text()


@pytest.mark.parametrize("name", ["proof.tex", "tables/kpis.tex"])
@pytest.mark.parametrize("exported_before", [False, True])
def test_export_replaces_no_file_that_the_user_wrote_or_edited(name, exported_before, capsys):
    own_run()
    if exported_before:
        assert main(["export", "runs/toy", "--out", "paper"]) == 0
    Path("paper/tables").mkdir(parents=True, exist_ok=True)
    Path("paper", name).write_text("mine")
    before = exported("paper")
    assert main(["export", "runs/toy", "--out", "paper"]) == 2
    assert name in capsys.readouterr().err and Path("paper", name).read_text() == "mine" and exported("paper") == before
