import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pytest

import ridekit as rk
from ridekit.cli import main
from ridekit.workbook.catalog import plan
from ridekit.workbook.claims import SHARED
from ridekit.workbook.export import find_run
from ridekit.workbook.sweep import plan_sweep

pytest.importorskip("distributed")


def log_cell(log):
    return f"with open({str(log)!r}, 'a') as log: print(cars, file=log)"


def test_a_grid_is_checked_whole_and_lists_go_in_brackets(toy, capsys):
    toy()
    points = plan_sweep("toy", {"sizes": "[1,2],[3]", "label": "007,7"}, {"cars": "3"})
    assert [list(point.labels.values()) for point in points][1:3] == [[[1, 2], "7"], [[3], "007"]]
    assert main(["sweep", "toy", "-p", "cars", "1,2,300"]) == 2
    assert "cars is 300" in capsys.readouterr().err
    assert not Path("sweeps").exists()


def test_a_local_sweep_reports_a_failed_point_and_resumes(toy, tmp_path, capsys):
    log = tmp_path / "log"
    toy(log_cell(log), "from mine import BAD; assert cars != BAD, 'two cars'")
    Path("notebooks/mine.py").write_text("BAD = 2")
    assert main(["sweep", "toy", "-p", "cars", "10,2", "--workers", "1"]) == 1
    assert "cars = 2 failed" in capsys.readouterr().err
    table = pd.read_csv("sweeps/toy/sweep.csv", keep_default_na=False)
    assert table[["cars", "status", "id"]].values.tolist() == [
        [10, "done", "cars"],
        [10, "done", "fast"],
        [2, "failed", ""],
    ]
    assert "two cars" in table["note"][2] and SHARED not in table["note"][1]
    results = pd.read_csv("sweeps/toy/results.csv")
    assert results[["scenario", "cars", "status"]].values.tolist() == [["base", 10, "done"], ["base", 2, "failed"]]
    assert results["served_share"].fillna(-1).tolist() == [0.1, -1]
    assert "two cars" in Path("sweeps/toy/report.html").read_text()
    assert Path(f"sweeps/toy/points/{table['point'][2]}.failed/toy.ipynb").exists()

    assert main(["sweep", "toy", "-p", "cars", "10,30", "--workers", "1"]) == 0
    assert sorted(log.read_text().split()) == ["10", "2", "30"]
    assert pd.read_csv("sweeps/toy/sweep.csv").query("id == 'cars'")["verdict"].tolist() == ["reproduced", "differs"]


def test_a_point_is_out_of_date_when_its_input_or_the_code_changes(toy, monkeypatch):
    from ridekit.workbook import cluster

    def fingerprint():
        return cluster._fingerprints({"a": cluster._as_sent(plan(["toy"], {"trips": "trips.csv"})[0])})["a"]

    toy()
    Path("trips.csv").write_text("a")
    seen = [fingerprint()]
    assert fingerprint() == seen[0]
    Path("trips.csv").write_text("b")
    seen.append(fingerprint())
    toy("import mine")
    seen.append(fingerprint())
    Path("notebooks/unused.py").write_text("a = 1")
    assert fingerprint() == seen[-1]
    Path("notebooks/mine.py").write_text("a = 1")
    seen.append(fingerprint())
    monkeypatch.setattr(cluster.provenance, "code_hash", lambda: "edited")
    assert len({*seen, fingerprint()}) == 5


def test_the_local_cluster_listens_on_loopback_alone(toy):
    import psutil

    from ridekit.workbook import cluster

    toy()
    with cluster.connect(None, 1, plan(["toy"], {})):
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        hosts = {link.laddr.ip for process in family for link in process.net_connections() if link.status == "LISTEN"}
    assert hosts == {"127.0.0.1"}


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_a_sweep_on_the_users_scheduler_survives_a_stopped_worker(toy, tmp_path):
    from distributed import Client

    log, address_file, stopped = tmp_path / "log", tmp_path / "scheduler.json", tmp_path / "stopped"
    # Every point waits until a worker has been stopped, so that one is certain to be lost half done.
    toy(log_cell(log), f"import os, time\nwhile not os.path.exists({str(stopped)!r}): time.sleep(0.1)")
    with ExitStack() as stack:

        def start(folder, *arguments):
            (tmp_path / folder).mkdir()
            local = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
            command = [sys.executable, "-m", "dask", *arguments, *local, "--scheduler-file", address_file]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path / folder))
            stack.callback(process.kill)
            return process

        start("scheduler", "scheduler", "--port", "0")
        workers = [start(name, "worker", "--nthreads", "1", "--no-nanny") for name in ("one", "two")]
        with Client(scheduler_file=str(address_file), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        command = [sys.executable, "-m", "ridekit", "sweep", "toy", "-p", "cars", "1,2,3", "--scheduler", address]
        sweep = stack.enter_context(subprocess.Popen(command))
        stack.callback(sweep.kill)
        wait_until(lambda: log.exists() and len(log.read_text().split()) == 2)
        workers[0].kill()
        stopped.touch()
        assert sweep.wait(240) == 0
    table = pd.read_csv("sweeps/toy/sweep.csv")
    assert table.query("id == 'cars'")["ours"].tolist() == [1, 2, 3]
    assert len(log.read_text().split()) == 4  # the lost point ran twice
    assert SHARED in table.query("id == 'fast'")["note"].tolist()  # the point that began beside the lost one
    assert list((tmp_path / "two").iterdir()) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("base:\nmore: {carz: 3}", "In the scenario 'more': There is no parameter 'carz'"),
        ("base:\nmore: {cars: 300}", "In the scenario 'more': cars is 300"),
        ("base: {seed: 1}", "sets seed, and so does -p"),
        ("cars: 3", "Give each scenario a name"),
    ],
)
def test_a_bad_file_of_scenarios_is_refused_before_anything_runs(toy, capsys, text, message):
    toy()
    Path("s.yaml").write_text(text)
    assert main(["sweep", "toy", "--scenarios", "s.yaml", "-p", "seed", "1,2"]) == 2
    assert message in capsys.readouterr().err and not Path("sweeps").exists()


def test_scenarios_are_compared_with_the_first_by_seed_and_the_comparison_exports(toy, capsys):
    toy()
    Path("s.yaml").write_text("today:\nR&D: {cars: 30}\nsame again:")
    assert main(["sweep", "toy", "--scenarios", "s.yaml", "-p", "seed", "1,5", "--workers", "1"]) == 0
    assert rk.load_sweep("sweeps/toy").results["served_share"].tolist() == pytest.approx(
        [0.101, 0.105, 0.301, 0.305, 0.101, 0.105]
    )
    differences = rk.load_run("sweeps/toy/scenarios").tables["differences"].set_index("case")
    # The seeds move both scenarios alike, so pairing leaves no doubt.
    assert differences.loc["R&D", ["difference", "low", "high"]].tolist() == pytest.approx([0.2] * 3)
    assert differences["more_than_chance"].tolist() == ["yes", "no"]
    assert "R&D" in capsys.readouterr().out and "R&amp;amp;D" not in Path("sweeps/toy/report.html").read_text()
    assert find_run("sweeps/toy").tables.keys() >= {"results", "differences"}


def test_a_sweep_of_an_earlier_release_opens(tmp_path):
    shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "points" / "0123e4567890")
    (tmp_path / "sweep.csv").write_text(
        "seed,point,status,id,claim,source,paper,ours,unit,rule,data,verdict,note\n"
        "1,0123e4567890,done,cars,Ten,Table 1,10,20,,within 10%,paper,differs,Why\n"
        "2,abc,failed,,,,,,,,,,No memory\n"
    )
    results = rk.load_sweep(tmp_path).results.astype(object).fillna("")
    assert results[["seed", "error", "cars"]].values.tolist() == [[1, "", 20], [2, "No memory", ""]]


def test_a_scheduler_without_ridekit_is_refused_in_a_sentence(toy, tmp_path, capsys):
    from distributed import Client

    toy()
    hidden = "import sys; sys.modules['ridekit'] = None; from distributed.cli.dask_scheduler import main; main()"
    local = ["--host", "127.0.0.1", "--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "s.json"]
    with subprocess.Popen([sys.executable, "-c", hidden, *local]) as scheduler:
        try:
            with Client(scheduler_file="s.json", timeout=120) as client:
                assert main(["sweep", "toy", "-p", "seed", "1", "--scheduler", client.scheduler.address]) == 2
        finally:
            scheduler.kill()
    assert "cannot import ridekit" in capsys.readouterr().err
