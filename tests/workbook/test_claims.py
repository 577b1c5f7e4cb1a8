import math

import pytest

import ridekit as rk
from ridekit.workbook.claims import marked_verdicts


@pytest.mark.parametrize(
    ("rule", "paper", "inside", "outside"),
    [
        ("size", 100, [90, 110], [89.9, 110.1]),
        ("share", 0.95, [0.92, 0.98], [0.919, 0.981]),
        ("share", 0.04, [0.02, 0.08], [0.019, 0.081]),
        ("more_than", 5, [5.1, 500], [5]),
        ("at_least", 5, [5], [4.9]),
        ("less_than", 5, [0], [5]),
        ("at_most", 5, [5], [5.1]),
        ("speed_up", 10, [5, 500], [4.9]),
        ("significance", 0.001, [0.049], [0.05]),
        ("significance", 0.3, [0.05, 1], [0.049]),
        ("exact", 0.3, [0.1 + 0.2], [0.3001]),
    ],
)
def test_the_edges_of_each_rule(rule, paper, inside, outside):
    holds = getattr(rk.rules, rule).holds
    assert [holds(paper, ours) for ours in inside + outside] == [True] * len(inside) + [False] * len(outside)


def claimed(run, id="x", ours=10, **options):
    run.claim(id, "Ten", source="Table 1", paper=10, ours=ours, rule=rk.rules.size, **options)
    return run.claims().loc[id]


def test_only_real_data_or_a_worked_example_gets_a_verdict():
    assert claimed(rk.Run("a"))[["ours", "data", "verdict"]].tolist() == ["10", "demo", "untested"]
    assert claimed(rk.Run("a"), example=True).verdict == "reproduced"
    real = rk.Run("a", data="paper")
    assert claimed(real).verdict == "reproduced"
    assert claimed(real, tested=False).verdict == claimed(real, ours=math.nan).verdict == "untested"


def test_a_cause_shows_only_beside_a_difference():
    run = rk.Run("a", data="paper")
    assert claimed(run, cause="Other streets.").note == ""
    assert claimed(run, ours=20, cause="Other streets.").note == "Other streets."


def test_the_scorecard_counts_stand_ins_apart():
    run = rk.Run("a", data="paper")
    claimed(run, "a")
    claimed(run, "b", stand_in="straight lines", tested=False)
    assert claimed(run, "c", ours=20, stand_in="straight lines").note == "Stand-in: straight lines."
    assert marked_verdicts(run.claims()).tolist() == ["reproduced", "untested", "differs (stand-in)"]


def test_own_files_and_the_papers_data_do_not_mix():
    with pytest.raises(rk.InputError, match="one or the other"):
        rk.Run("a", data="paper", own={"trips": "a.csv"})


def test_a_run_on_the_users_data_has_no_claims_and_measures_no_readings(tmp_path):
    run = rk.Run("sharek", own={"trips": "a.csv"}, out_dir=tmp_path)
    assert run.judge(worked_example_price=27.2) is None and run.readings(lambda a: 1 / 0, {"a": ["b"]}).empty
    assert rk.load_run(tmp_path).claims.empty


@pytest.mark.parametrize(
    ("rule", "ours", "verdict"),
    [
        ("size", (10.5, 10.2, 10.8), "reproduced"),
        ("size", (10.5, 9, 12), "untested"),
        ("size", (20, 5, 35), "untested"),  # both ends differ, but the paper's 10 lies between them
        ("size", (20, 15, 25), "differs"),
        ("draw", (20, 5, 35), "reproduced"),
        ("draw", (10.5, 10.2, 10.8), "differs"),
    ],
)
def test_a_verdict_holds_across_our_interval_and_one_draw_need_only_lie_within_it(rule, ours, verdict):
    run = rk.Run("a", data="paper")
    run.claim("x", "Ten", source="Table 1", paper=10, ours=ours, rule=getattr(rk.rules, rule))
    assert run.claims().at["x", "verdict"] == verdict
    assert ("across the rule's edge" in run.claims().at["x", "note"]) == (verdict == "untested")


def test_a_cell_hands_in_values_for_the_papers_table():
    shown = rk.Run("sharek", data="paper").judge(phase1_pruned=(0.88, 0.87, 0.89))
    assert shown.values.tolist()[0][1:] == ["97.5%", "88% (87% to 89%)", "differs"]


def test_intervals_are_students():
    # The standard error of 1, 2, 3 is 0.577, and Student's t at two degrees of freedom 4.303.
    assert rk.intervals.mean([1, 2, 3]) == pytest.approx((2, 2 - 2.484, 2 + 2.484), abs=1e-3)
    assert rk.intervals.ratio([2, 4, 6], [1, 2, 3]) == (2, 2, 2)
    assert rk.intervals.draws(range(1001)) == pytest.approx((500, 25, 975))
