import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridekit as rk

TEXT = st.text(st.sampled_from("=+-@'\t\r\n\",07NAé <&"), min_size=1, max_size=5)


@given(st.lists(TEXT, min_size=1, max_size=4), TEXT)
def test_text_reads_back_unchanged_and_is_never_a_formula(tmp_path_factory, values, heading):
    folder = tmp_path_factory.mktemp("run")
    table = pd.DataFrame({heading: values, "number": -1.5})
    rk.Run("a", out_dir=folder).table(table, "t")
    pd.testing.assert_frame_equal(rk.load_run(folder).tables["t"], table)
    cells = pd.read_csv(folder / "tables" / "t.csv", header=None, dtype=str, keep_default_na=False)[0]
    assert not cells.str.startswith(("=", "+", "-", "@", "\t", "\r")).any()


def test_a_named_index_is_kept_and_latex_is_escaped(tmp_path):
    table = pd.DataFrame({"saved_%": [0.25]}, index=pd.Index(["a & b"], name="pair"))
    rk.Run("a", out_dir=tmp_path).table(table, "t")
    assert rk.load_run(tmp_path).tables["t"].to_dict("records") == [{"pair": "a & b", "saved_%": 0.25}]
    assert "Pair & Saved \\% \\\\\n\\midrule\na \\& b & 0.25 \\\\" in (tmp_path / "tables" / "t.tex").read_text()


def test_a_name_cannot_leave_the_folder(tmp_path):
    with pytest.raises(rk.InputError, match="cannot be a file name"):
        rk.Run("a", out_dir=tmp_path).table(pd.DataFrame(), "../t")


def test_without_out_dir_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = rk.Run("a")
    run.table(pd.DataFrame({"a": [1]}), "t")
    run.figure(rk.plots.chart("", x="", y=""), "f")
    assert list(tmp_path.iterdir()) == []


def test_a_folder_that_is_no_run_or_too_new_is_refused(tmp_path):
    rk.Run("a", out_dir=tmp_path / "a")
    with pytest.raises(rk.InputError, match="Open one of .*a"):
        rk.load_run(tmp_path)
    (tmp_path / "a" / "run.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(rk.InputError, match="version 99.*Upgrade"):
        rk.load_run(tmp_path / "a")


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_run_of_each_format_version_opens_whole(version):
    run = rk.load_run(Path(__file__).parent / f"format_{version}")
    assert run.info["format_version"] == version
    assert run.claims["headline"].tolist() == [version > 1]
    assert run.tables["lengths"].values.tolist() == [["007", 1.5], ["=1+1", -2]]
    assert run.claims[["id", "ours", "verdict"]].values.tolist() == [["cars", 20, "differs"]]
    assert run.figures["line"].data[0].y == (1, 2)
    assert run.claims["low"].fillna(0).tolist() == [19 if version > 2 else 0]


def test_format_version_2_has_readings_and_causes():
    run = rk.load_run(Path(__file__).parent / "format_2")
    readings = run.tables["headline_readings"][["count", "ours", "verdict", "default"]]
    assert readings.values.tolist() == [["all", 20, "differs", True], ["moving", 10, "reproduced", False]]
    assert "count = moving" in run.info["causes"]["cars"]
    assert run.info["figures"]["line"] == {"publish": True, "aggregates": True}


def test_a_notebooks_out_dir_keeps_the_users_files_and_takes_a_second_run(tmp_path):
    for _ in range(2):
        rk.Run("a", out_dir=tmp_path).table(pd.DataFrame({"a": [1]}), "ours")
    (tmp_path / "tables" / "kpis.tex").write_text("mine")
    with pytest.raises(rk.InputError, match="did not write .*kpis.tex"):
        rk.Run("a", out_dir=tmp_path).table(pd.DataFrame({"a": [1]}), "kpis")
    assert (tmp_path / "tables" / "kpis.tex").read_text() == "mine"


def test_a_notebook_that_reads_other_runs_may_say_whose_data_they_hold(tmp_path):
    run = rk.Run("a", out_dir=tmp_path)
    run.data = "own"
    run.table(pd.DataFrame({"phone": ["555-0100"]}), "people")
    assert not rk.load_run(tmp_path).may_show("tables", "people")
