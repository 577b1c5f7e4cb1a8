import math

import pytest

import ridekit as rk
from ridekit.workbook.findings import NOT_RECORDED, Record, closing_words, headlines

CHOICES = {"map": ["old", "new"], "rule": ["strict", "loose"]}
CARS = {("old", "strict"): 20, ("old", "loose"): 10, ("new", "strict"): 15, ("new", "loose"): math.nan}


def judged(folder=None, paper=10, data="paper", **options):
    run = rk.Run("a", data=data, out_dir=folder, **options)
    run.claim("cars", "Ten cars", source="Table 1", paper=paper, ours=20, rule=rk.rules.size, headline=True)
    run.readings(lambda map, rule: {"cars": CARS[map, rule]}, CHOICES, hindsight={"rule": ["loose"]})
    return run


def test_a_headline_gets_a_row_for_every_combination(tmp_path):
    judged(tmp_path).readings_figure("Cars")
    stored = rk.load_run(tmp_path)
    assert stored.tables["headline_readings"].drop(columns=["id", "ours", "low", "high"]).values.tolist() == [
        ["differs", True, False, "old", "strict"],
        ["reproduced", False, True, "old", "loose"],
        ["differs", False, False, "new", "strict"],
        ["untested", False, True, "new", "loose"],
    ]
    assert headlines(stored).loc["cars"].tolist() == ["Ten cars", "10", "20", "differs", "1 of 3"]
    assert "holds under 1 of 3" in stored.figures["headline_readings"].layout.annotations[0].text


@pytest.mark.parametrize(
    ("paper", "cause"),
    [
        (10, "It holds under 1 of 3 readings: rule = loose moves it from 20 to 10 (tried only after seeing results)."),
        (
            5,
            "Unexplained: it holds under none of 3 readings (map, rule). At the nearest, rule = loose moves it from 20",
        ),
        (50, "Unexplained: none of 3 readings (map, rule) comes nearer."),
    ],
)
def test_the_cause_is_measured(paper, cause):
    assert judged(paper=paper).claims().at["cars", "note"].startswith(cause)


def test_the_default_reading_must_be_the_one_that_was_judged():
    with pytest.raises(rk.InputError, match="made with 20, but its default reading gives 15"):
        judged().readings(lambda map: {"cars": CARS[map, "strict"]}, {"map": ["new", "old"]})


def test_an_edited_method_stops_the_fast_engine_and_voids_the_verdicts_of_the_plain_one():
    with pytest.raises(rk.InputError, match='set engine = "plain"'):
        judged().agree(lambda: False, "a sample")
    run = judged(engine="plain")
    run.agree(lambda: True, "one sample")
    assert run.claims().at["cars", "verdict"] == "differs"
    run.agree(lambda: False, "another")
    assert run.claims().at["cars", "verdict"] == "untested"


def test_a_size_is_picked_by_the_data():
    own = rk.Run("a", own={"trips": "a.csv"})
    real = rk.Run("a", data="paper")
    assert [run.pick(None, paper=9, demo=2, own=3) for run in (rk.Run("a"), own, real)] == [2, 3, 9]
    assert real.as_published
    assert real.pick(0, paper=9) == 0 and not real.as_published


def test_prose_reads_its_numbers_from_the_record(tmp_path, capsys):
    judged(tmp_path).keep(radius=5.87)
    Record(rk.load_run(tmp_path)).say("{cars} cars within {radius:.1f} km, and {vans} vans")
    assert f"20 cars within 5.9 km, and {NOT_RECORDED} vans" in capsys.readouterr().out


def test_a_claims_cell_can_run_again_before_the_figure():
    run = judged()
    run.claim("cars", "Ten cars", source="Table 1", paper=10, ours=20, rule=rk.rules.size, headline=True)
    assert "holds under 1 of 3" in run.readings_figure("Cars").layout.annotations[0].text


def test_a_demo_run_ends_with_the_record_and_a_users_run_with_its_own_answer(tmp_path, monkeypatch):
    judged(tmp_path / "real")
    monkeypatch.setattr("ridekit.workbook.findings.recorded_runs", lambda: {"cubes": rk.load_run(tmp_path / "real")})
    rk.Run("cubes", out_dir=tmp_path / "demo")
    words = closing_words({"cubes": rk.load_run(tmp_path / "demo")})
    assert "not by this run" in words and "paper 10, ours 20: differs; readings that hold: 1 of 3" in words
    rk.Run("cubes", out_dir=tmp_path / "own", own={"tracks": "a.csv"}).summary(["We found 4.34."], basis="2 tracks")
    words = closing_words({"cubes": rk.load_run(tmp_path / "own")})
    assert words.split() == ["cubes", "This", "rests", "on", "2", "tracks.", "We", "found", "4.34."]
