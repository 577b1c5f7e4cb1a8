import os
import signal
from pathlib import Path

import pytest

import ridekit as rk
from ridekit.workbook.catalog import plan
from ridekit.workbook.claims import SHARED
from ridekit.workbook.runner import at_once, run_jobs

# Each notebook goes on only once the other has started, so neither can finish if they take turns.
MEET = """\
import os, pathlib, signal, time
pathlib.Path("{own}.pid").write_text(str(os.getpid()))
for _ in range(600):
    if os.path.exists("{other}.pid"):
        break
    time.sleep(0.1)
else:
    raise TimeoutError"""


@pytest.mark.parametrize(
    ("names", "values", "expected"),
    [
        (["cubes", "taxi", "sharek", "activity"], {}, 3),
        (["cubes"], {}, 1),
        (["cubes", "taxi"], {"data": "paper"}, 1),
        (["cubes", "taxi"], {"trips": "mine.csv"}, 1),
        (["cubes", "toy"], {}, 1),
    ],
)
def test_only_the_papers_on_the_demo_city_run_together(toy, monkeypatch, names, values, expected):
    toy()
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    assert at_once(plan(names, values)) == expected


def test_notebooks_run_side_by_side_and_their_timing_claims_say_so(toy):
    toy(MEET.format(own="a", other="b"), name="a")
    toy(MEET.format(own="b", other="a"), "1 / 0", name="b")
    outcomes = {job.name: outcome for job, outcome in run_jobs(plan(["a", "b"], {}), Path("runs"), workers=2)}
    assert outcomes["a"].error == "" and "ZeroDivisionError" in outcomes["b"].error
    assert rk.load_run("runs/a").claims["note"].tolist() == ["", SHARED]


def test_ctrl_c_stops_every_kernel_and_leaves_nothing(toy):
    toy(MEET.format(own="a", other="b"), "time.sleep(600)", name="a")
    toy(
        MEET.format(own="b", other="a"),
        "time.sleep(1); os.kill(os.getppid(), signal.SIGINT); time.sleep(600)",
        name="b",
    )
    toy(name="waiting")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs ignore Ctrl-C
    try:
        with pytest.raises(KeyboardInterrupt):
            list(run_jobs(plan(["a", "b", "waiting"], {}), Path("runs"), workers=2))
    finally:
        signal.signal(signal.SIGINT, before)
    assert list(Path("runs").iterdir()) == []
    for name in "ab":
        with pytest.raises(ProcessLookupError):
            os.kill(int(Path(f"{name}.pid").read_text()), 0)
