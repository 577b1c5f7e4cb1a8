import re
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import nbformat
import papermill
import pytest
from nbconvert import HTMLExporter

import ridekit as rk
from ridekit.cli import main
from ridekit.workbook import keeping, runner
from ridekit.workbook.catalog import plan
from tests.workbook.pages import needs_chrome
from tools import publish

FIGURE = "run.figure(rk.plots.chart(label, x='x', y='y').add_scatter(y=[1, 2]), 'line')"
HOSTILE = "</script><script>alert(1)</script>"


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@needs_chrome
def test_a_run_writes_its_folder_and_a_record_keeps_only_what_is_publishable(toy, capsys, tmp_path):
    toy(
        FIGURE,
        "run.table(pd.DataFrame({'n': [1]}), 'sums', publish=True)",
        FIGURE.replace("'line'", "'people', publish=False"),
    )
    assert main(["run", "toy", "-p", "cars", "20", "-p", "label", HOSTILE, "--out", "my {runs}"]) == 0
    assert "Claims: 1 differs, 1 untested." in capsys.readouterr().out  # a claim that differs is no failure
    run = rk.load_run("my {runs}/toy")
    assert run.claims["verdict"].tolist() == ["differs", "untested"]
    assert run.tables["labels"]["label"].tolist() == [HOSTILE]
    assert run.figures["line"].data[0].y == (1, 2)
    assert {path.suffix for path in run.folder.glob("figures/line.*")} == {".html", ".json", ".png"}
    assert (run.info["format_version"], run.info["parameters"]["cars"], run.info["parameters"]["seed"]) == (3, 20, 0)
    assert {"versions", "inputs", "machine", "duration_s"} <= set(run.info)
    for page in ("report.html", "figures/line.html"):
        assert "<script>alert" not in (run.folder / page).read_text()
    assert not re.search(
        r"<(script|link)[^>]* (src|href)=", (run.folder / "report.html").read_text().split("</head>")[1]
    )
    assert str(tmp_path) not in (run.folder / "toy.ipynb").read_text()

    publish.record(run.folder, Path("kept"))
    assert sorted(path.name for path in contents("kept")) == ["claims.csv", "line.png", "run.json", "sums.csv"]
    assert list(rk.load_run("kept").tables) == ["sums"]


def test_without_chrome_a_run_succeeds_and_says_how_to_get_pictures(toy, capsys, monkeypatch):
    toy(FIGURE)
    monkeypatch.setenv("BROWSER_PATH", "/no/such/chrome")
    assert main(["run", "toy"]) == 0
    assert capsys.readouterr().err.count("Install Chrome") == 1
    assert {path.suffix for path in Path("runs/toy/figures").glob("line.*")} == {".html", ".json"}


def test_a_failure_spares_the_other_notebooks_and_the_previous_results(toy, capsys):
    toy("ratio = 1 / (1 - seed)")
    toy(name="other")
    assert main(["run", "toy"]) == 0
    Path("runs/toy/notes.txt").write_text("mine")
    before = contents("runs/toy")
    assert main(["run", "toy", "other", "-p", "seed", "1"]) == 1
    assert "    ratio = 1 / (1 - seed)\nZeroDivisionError" in capsys.readouterr().err
    assert contents("runs/toy") == before
    assert "ZeroDivisionError" in Path("runs/toy.failed/toy.ipynb").read_text()
    assert rk.load_run("runs/other").info["parameters"]["seed"] == 1

    assert main(["run", "toy", "-p", "seed", "2"]) == 0
    assert Path("runs/toy/notes.txt").read_text() == "mine"
    assert sorted(path.name for path in Path("runs").iterdir()) == ["index.html", "other", "toy"]


def test_a_kernel_that_dies_is_reported(toy, capsys):
    toy("import os; os._exit(1)")
    assert main(["run", "toy"]) == 1
    assert "The kernel stopped" in capsys.readouterr().err


def test_ctrl_c_stops_the_run_and_keeps_the_previous_results(toy):
    toy("import os, signal, time; os.kill(os.getppid(), signal.SIGINT); time.sleep(60)")
    toy(name="other")
    rk.Run("toy", out_dir="runs/toy")
    before = contents("runs")
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs ignore Ctrl-C
    assert subprocess.run([sys.executable, "-m", "ridekit", "run", "toy", "other"], preexec_fn=listen).returncode == 130
    assert contents("runs") == before


def test_results_set_aside_by_a_crash_come_back(tmp_path):
    rk.Run("toy", out_dir=tmp_path / ".toy.previous")
    keeping.check_replaceable(tmp_path / "toy")
    assert rk.load_run(tmp_path / "toy").info["notebook"] == "toy"


def test_a_folder_that_is_no_run_is_left_alone(toy, capsys):
    toy(name="notebooks")
    before = contents("notebooks")
    assert main(["run", "notebooks", "--out", "."]) == 1
    assert "not a ridekit run" in capsys.readouterr().err
    assert contents("notebooks") == before


def test_missing_data_gives_the_fetch_command(toy, capsys, monkeypatch, tmp_path):
    toy(name="sharek")
    monkeypatch.setenv("RIDEKIT_DATA", str(tmp_path))
    assert main(["run", "sharek", "--data", "paper"]) == 1
    assert "`ridekit fetch san-francisco`" in capsys.readouterr().err


def test_nbval_passes_a_stored_notebook_and_fails_when_a_number_changes(toy):
    notebook = toy("run.claims()", "for _ in rk.progress(range(3), 'steps'): pass", "rk.explore(lambda n: n, n=[1, 2])")
    outcome = runner.run_job(plan(["toy"], {})[0], Path("runs/toy"))
    publish.store_notebook(outcome.folder / notebook.name, notebook)
    nbval = [sys.executable, "-m", "pytest", "-q", "--nbval", "--nbval-current-env", notebook]
    assert subprocess.run(nbval).returncode == 0
    notebook.write_text(notebook.read_text().replace("cars or 10", "cars or 10.1"))
    changed = subprocess.run(nbval, capture_output=True, text=True)
    assert "1 failed" in changed.stdout and "10.1" in changed.stdout


@pytest.mark.parametrize("error", [TimeoutError(), RuntimeError("the page crashed")])
def test_a_browser_that_fails_costs_no_result(toy, capsys, monkeypatch, error):
    def fail(*_, **__):
        raise error

    toy(FIGURE)
    monkeypatch.setattr("kaleido.Kaleido", fail)
    assert main(["run", "toy"]) == 0
    assert "hung or failed" in capsys.readouterr().err
    assert list(rk.load_run("runs/toy").figures) == ["line"] and Path("runs/toy/report.html").exists()


def test_a_module_beside_the_notebook_is_found_even_with_a_long_tmpdir(toy, tmp_path, monkeypatch):
    toy("import mine, colorsys; assert mine.CARS == 3 and colorsys.rgb_to_hsv")
    Path("notebooks/mine.py").write_text("CARS = 3")
    Path("notebooks/colorsys.py").write_text("1 / 0")  # as in JupyterLab, the standard library comes first
    (tmp_path / ("long" * 30)).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / ("long" * 30)))
    assert main(["run", "toy"]) == 0


def test_bad_input_in_a_notebook_is_one_sentence(toy, capsys):
    toy("riders = 3\nrk.checks.check_range('riders', riders, 5)")
    assert main(["run", "toy"]) == 1
    sentence = "riders is 3, which is out of range. Give a number of 5 or more."
    assert f"toy failed. {sentence}\n" in capsys.readouterr().err
    shown = nbformat.read("runs/toy.failed/toy.ipynb", 4).cells[-1].outputs[0]
    assert shown.traceback == [f"InputError: {sentence}"]


def test_slow_outputs_are_waited_for(toy):
    late = "import time; status = get_ipython().kernel._publish_status\n"
    late += "get_ipython().kernel._publish_status = lambda *a, **k: (time.sleep(5 * (a[0] == 'idle')), status(*a, **k))"
    toy(late)
    assert main(["run", "toy"]) == 0


def test_papermills_own_output_keeps_its_figures_in_nbconvert(toy, monkeypatch):
    monkeypatch.delenv("RIDEKIT_BATCH")
    notebook = toy(FIGURE, "rk.explore(lambda n: rk.plots.chart(str(n), x='x', y='y'), n=[1, 2])")
    executed = papermill.execute_notebook(notebook, None, kernel_name="python3", language="python")
    page, _ = HTMLExporter().from_notebook_node(executed)
    assert page.count('class="plotly-graph-div"') == 2 and "widget-view" not in str(executed.cells)
