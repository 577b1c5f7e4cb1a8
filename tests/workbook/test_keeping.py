"""ridekit removes only what it wrote, and never a finished result. The kernel is replaced, to keep these quick."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import ridekit as rk
from ridekit.cli import main
from ridekit.workbook import runner
from ridekit.workbook.kernel import Kernels, NotebookFailed


@pytest.fixture(autouse=True)
def quick_kernel(toy, monkeypatch):
    """Writes a table named by `label`, and fails on seed 1."""

    def execute(self, job, copy, parameters, **_):
        shutil.copy(getattr(job, "notebook", job), copy)
        rk.Run("toy", out_dir=parameters["out_dir"]).table(pd.DataFrame({"n": [1]}), parameters.get("label", "a"))
        if parameters.get("seed") == 1:
            raise NotebookFailed("seed 1")

    toy()
    toy(name="other")
    monkeypatch.setattr(Kernels, "execute", execute)


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir() if path.name != "index.html")


def write(path, text="mine"):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    return Path(path)


def test_the_users_files_in_a_failed_folder_outlive_a_failure_and_a_success():
    assert main(["run", "toy", "-p", "seed", "1"]) == 1
    notes = write("runs/toy.failed/notes.txt")
    assert main(["run", "toy", "-p", "seed", "1", "-p", "label", "b"]) == 1
    assert names("runs/toy.failed/tables") == ["b.csv", "b.tex"]
    assert main(["run", "toy"]) == 0
    assert names("runs/toy.failed") == ["notes.txt"] and notes.read_text() == "mine"


def test_a_refused_run_touches_nothing_and_points_to_no_old_copy(capsys):
    write("runs/toy/thesis.tex")
    copy = write("runs/toy.failed/toy.ipynb")
    assert main(["run", "toy"]) == 1
    assert copy.read_text() == "mine" and "partly executed" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "text", ['{"epochs": 3}', "[1]", "not JSON", '{"format_version": 1, "files": ["report.html"]}']
)
def test_another_programs_run_json_is_no_run_of_ours(text, capsys):
    theirs, report = write("runs/toy/run.json", text), write("runs/toy/report.html")
    assert main(["run", "toy"]) == 1
    assert "not a ridekit run" in capsys.readouterr().err
    assert (theirs.read_text(), report.read_text()) == (text, "mine")


def test_a_rerun_keeps_links_empty_folders_and_files_whose_name_it_needs():
    assert main(["run", "toy"]) == 0
    write("elsewhere/data.txt")
    Path("runs/toy/linked").symlink_to("../../elsewhere")
    Path("runs/toy/dangling").symlink_to("nowhere")
    Path("runs/toy/figures/empty").mkdir(parents=True)
    write("runs/toy/tables/b.csv")
    assert main(["run", "toy", "-p", "label", "b"]) == 0
    assert Path("runs/toy/linked").is_symlink() and Path("runs/toy/linked/data.txt").read_text() == "mine"
    assert Path("runs/toy/dangling").is_symlink() and Path("runs/toy/figures/empty").is_dir()
    assert names("runs/toy/tables") == ["b.csv", "b.tex", "b.yours.csv"]
    assert names("runs") == ["toy"]


def test_a_run_folder_that_is_a_link_stays_one():
    Path("disk/results").mkdir(parents=True)
    Path("runs").mkdir()
    Path("runs/toy").symlink_to("../disk/results")
    assert main(["run", "toy"]) == main(["run", "toy", "-p", "label", "b"]) == 0
    assert Path("runs/toy").is_symlink() and list(rk.load_run("disk/results").tables) == ["b"]


def test_files_left_aside_by_a_crash_after_the_swap_come_back():
    assert main(["run", "toy"]) == 0
    shutil.copytree("runs/toy", "runs/.toy.previous")
    write("runs/.toy.previous/notes.txt")
    assert main(["run", "toy"]) == 0
    assert Path("runs/toy/notes.txt").read_text() == "mine" and names("runs") == ["toy"]


def test_the_draft_of_a_killed_run_goes_and_that_of_a_live_one_stays():
    from ridekit.data.drafts import draft_folder

    die = "with draft_folder(Path('runs/other')): os._exit(9)"
    start = "import os; from pathlib import Path; from ridekit.data.drafts import draft_folder"
    assert subprocess.run([sys.executable, "-c", f"{start}\n{die}"]).returncode == 9
    assert len(names("runs")) == 1
    write("runs/.toy-mine/notes.txt")
    with draft_folder(Path("runs/toy")) as live:
        assert main(["run", "toy"]) == 0
        assert names("runs") == sorted([live.parent.name, ".toy-mine", "toy"])


def lock(monkeypatch, name):
    """As on Windows, where nothing that holds an open file can be renamed or replaced."""
    for method in ("rename", "replace"):

        def guarded(path, target, move=getattr(Path, method)):  # noqa: B008
            if name in (path.name, Path(target).name):
                raise PermissionError(13, "The file is in use")
            return move(path, target)

        monkeypatch.setattr(Path, method, guarded)


def test_results_that_cannot_take_their_place_are_kept_beside_it(monkeypatch, capsys):
    assert main(["run", "toy"]) == 0
    lock(monkeypatch, "toy")
    for folder in ("toy.new", "toy.new-2"):
        assert main(["run", "toy", "other", "-p", "label", "b"]) == 1
        assert f"new results are in {Path('runs', folder)}." in capsys.readouterr().err
    assert [list(rk.load_run(f"runs/{name}").tables) for name in names("runs")] == [["b"], ["a"], ["b"], ["b"]]


def test_a_report_that_cannot_be_written_costs_no_result(monkeypatch, capsys):
    monkeypatch.setattr(runner, "write_report", lambda *_, **__: 1 / 0)
    assert main(["run", "toy"]) == 0
    said = capsys.readouterr()
    assert "report.html could not be written" in said.err and "report.html" not in said.out
    assert list(rk.load_run("runs/toy").tables) == ["a"]


def test_a_full_disk_fails_the_run_and_keeps_the_good_report(capsys):
    resource = pytest.importorskip("resource")
    assert main(["run", "toy"]) == 0
    good = Path("runs/toy/report.html").read_bytes()
    capsys.readouterr()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(good) // 2, limits[1]))
    try:
        assert main(["run", "toy", "-p", "label", "b"]) == 1
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    said = capsys.readouterr()
    assert "could not be written" in said.err and "report.html" not in said.out
    assert Path("runs/toy/report.html").read_bytes() == good and names("runs") == ["toy"]


@pytest.fixture
def in_process(monkeypatch):
    """Runs a sweep's points here, in turn."""
    cluster = pytest.importorskip("ridekit.workbook.cluster")
    monkeypatch.setattr(cluster, "connect", lambda *_: open(__file__))  # noqa: SIM115
    monkeypatch.setattr(cluster, "fingerprints", lambda _, jobs: dict.fromkeys(jobs, "same"))

    def points(_, jobs):
        return ((id, cluster._run_point(*cluster._as_sent(job), False)) for id, job in jobs.items())

    monkeypatch.setattr(cluster, "run_points", points)
    monkeypatch.setattr("ridekit.workbook.sweep._write_results", lambda _: 0)


def test_a_sweep_goes_on_past_a_locked_point_and_a_locked_table(in_process, monkeypatch, capsys):
    assert main(["sweep", "toy", "-p", "seed", "0"]) == 0
    (point,) = Path("sweeps/toy/points").iterdir()
    info = json.loads((point / "run.json").read_text())
    write(point / "run.json", json.dumps(info | {"sweep": {"fingerprint": "older"}}))
    lock(monkeypatch, point.name)
    lock(monkeypatch, "sweep.csv")
    assert main(["sweep", "toy", "-p", "seed", "0,2"]) == 1
    assert "sweep.csv could not be replaced" in capsys.readouterr().err
    assert pd.read_csv("sweeps/toy/sweep.new.csv")["status"].tolist() == ["failed", "done"]
    assert rk.load_run(f"{point}.new").info["sweep"]["fingerprint"] == "same"


def test_a_sweep_keeps_the_users_files(in_process):
    assert main(["sweep", "toy", "-p", "seed", "1"]) == 1
    (failed,) = Path("sweeps/toy/points").iterdir()
    notes = write(failed / "notes.txt")
    assert main(["sweep", "toy", "-p", "seed", "1"]) == 1
    for name in "results.csv", "report.html", "sweep.csv":
        theirs = write(f"sweeps/toy/{name}")
        assert main(["sweep", "toy", "-p", "seed", "0"]) == 2
        assert notes.read_text() == theirs.read_text() == "mine"
        theirs.unlink()
