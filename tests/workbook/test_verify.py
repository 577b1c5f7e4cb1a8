import pandas as pd
import pytest

import ridekit as rk
from ridekit.cli import main
from ridekit.workbook import verify
from ridekit.workbook.runner import Outcome


def stored(folder, cars=10, km=1.5, ms=3.0, file="a", vans=2):
    (folder.parent / "input.csv").write_text(file)
    run = rk.Run("toy", out_dir=folder, own={"trips": folder.parent / "input.csv"})
    run.audit = True  # a real data set would be needed to have both claims and an input
    run.keep(vans=vans)
    run.keep(seconds=ms, timing=True)
    run.claim("cars", "Ten", source="Table 1", paper=10, ours=cars, rule=rk.rules.size, example=True)
    run.claim("fast", "Fast", source="Table 1", paper=8, ours=ms, rule=rk.rules.speed_up, example=True, timing=True)
    run.table(pd.DataFrame({"km": [1.0, km], "ms": ms, "name": ["a", None]}), "lengths", publish=True, timing=["ms"])
    return rk.load_run(folder)


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({}, 0, "2 claims and 1 tables equal the record"),
        ({"ms": 9.0}, 0, "equal the record"),
        ({"cars": 10.01}, 1, "claim cars: ours was 10.0, and is 10.01"),
        ({"cars": 20}, 1, "claim cars: verdict was reproduced, and is differs"),
        ({"vans": 3}, 1, "results: vans was 2.0, and is 3.0"),
        ({"km": 1.6}, 1, "table lengths: km moved in 1 of 2 rows; row 2 was 1.5, and is 1.6"),
        ({"km": 1.6, "file": "b"}, 1, "The input trips is not the recorded one"),
    ],
)
def test_verify_fails_on_a_changed_number_and_names_it(tmp_path, monkeypatch, capsys, change, status, words):
    record, again = stored(tmp_path / "record"), stored(tmp_path / "again", **change)
    monkeypatch.setattr(verify, "recorded_runs", lambda: {"sharek": record})
    monkeypatch.setattr(verify, "run_job", lambda *_: Outcome(again.folder))
    assert main(["verify", "sharek"]) == status
    assert words in capsys.readouterr().out
