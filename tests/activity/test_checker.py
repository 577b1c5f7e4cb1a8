from dataclasses import replace

import pandas as pd
import pytest

from ridekit.activity import check, match
from tests.activity.cases import LINES, two_shoppers


@pytest.fixture(scope="module")
def plan():
    diaries, places = two_shoppers()
    diaries.loc[2, "flexible_time"] = False
    return match(diaries, places, LINES, detour_rate=0.1)


@pytest.mark.parametrize(
    "row, column, change, fault",
    [
        (0, "lon", 0.001, "a fixed place has moved"),
        (1, "lat", 0.001, "does not serve"),
        (0, "depart_s", -500, "starts before its window"),
        (0, "depart_s", 500, "starts too late"),
        (0, "depart_s", 20, "shared ride is faster"),
        (1, "arrive_s", 300, "ends after its window"),
        (1, "arrive_s", 300, "over its budget"),
        (1, "arrive_s", 300, "cut short"),
        (1, "arrive_s", 900, "ends before it begins"),
        (2, "arrive_s", 300, "a hard time is missed"),
        (2, "arrive_s", 1, "not its riders'"),
        (1, "stop", 5, "not those of the diaries"),
    ],
)
def test_broken_visits_fail(plan, row, column, change, fault):
    visits = plan.visits.copy()
    visits.loc[row, column] += change
    assert check(plan) == [] and fault in " ".join(check(replace(plan, visits=visits)))


def test_broken_pairs_fail(plan):
    pairs, hurried = plan.pairs, plan.visits.assign(arrive_s=plan.visits["arrive_s"] - 30)
    for fault, broken in {
        "in two rides": replace(plan, pairs=pd.concat([pairs, pairs])),
        "with themself": replace(plan, pairs=pairs.assign(other_id=pairs["person_id"])),
        "no one makes": replace(plan, pairs=pairs.assign(stop=2)),
        "the trip is faster": replace(plan, pairs=pairs[:0], visits=hurried),
    }.items():
        assert fault in " ".join(check(broken))
