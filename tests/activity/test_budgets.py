import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ridekit import DataWarning
from ridekit.activity import prepare
from tests.activity.cases import LINES, diary, random_case


def windows(day, **options):
    return prepare(day, None, LINES, **options).legs[["earliest_s", "latest_s"]].round(2).values.tolist()


def test_a_chain_to_work_starts_earlier_by_the_detour():
    # 1,000 s of driving may become 1,300: leave at 5,000 - 1,300 - 600, with 520 s and 780 s for the two legs.
    day = diary("a", ("home", 0, 0, 0, 3400), ("shop", 4, 0, 3800, 4400), ("work", 10, 0, 5000, 9000))
    assert windows(day) == [[3100, 3620], [4220, 5000]]


def test_a_chain_between_hard_times_gives_its_slack_to_the_last_leg():
    day = diary("a", ("work", 0, 0, 0, 1000), ("shop", 4, 0, 1400, 2000), ("work", 10, 0, 5000, 9000))
    assert windows(day) == [[1000, 1520], [2120, 5000]]


@pytest.mark.parametrize("max_chain_s, latest", [(np.inf, 2300), (1100, 2100), (10, 2000)])
def test_the_cap_on_a_chain_never_forbids_the_original_trip(max_chain_s, latest):
    day = diary("a", ("work", 0, 0, 0, 1000), ("home", 10, 0, 2000, 9000))
    assert windows(day, max_chain_s=max_chain_s) == [[1000, latest]]


def test_windows_that_overlap_at_a_weak_splitter_meet_in_the_middle():
    # Unclipped, one ends at 2,300 and the next starts at 2,100.
    day = diary("a", ("work", 0, 0, 0, 1000), ("friend", 10, 0, 2000, 2400), ("work", 20, 0, 3400, 9000))
    assert windows(day, splitter_s=300) == [[1000, 2200], [2200, 3400]]


def test_kinds_and_splitters():
    stays = [("home", 10), ("shop", 5000), ("friend", 10), ("work", 10), ("friend", 5000), ("home", 10)]
    day = diary("a", *[(name, n, 0, 6000 * n, 6000 * n + stay) for n, (name, stay) in enumerate(stays)])
    problem = prepare(day, None, LINES)
    assert problem.visits["kind"].tolist() == ["FTHL", "FTFL", "FTHL", "HTHL", "FTHL", "FTHL"]
    assert problem.visits["splitter"].tolist() == ["weak", "", "", "strong", "weak", "weak"]
    assert problem.legs["chain"].tolist() == [0, 0, 0, 1, 2]


def test_a_diary_that_outruns_the_network_arrives_later_with_a_warning():
    with pytest.warns(DataWarning, match="on 1 of their trips"):
        assert windows(diary("a", ("work", 0, 0, 0, 1000), ("work", 10, 0, 1100, 9000))) == [[1000, 2000]]


@given(st.integers(0, 9999), st.sampled_from([0, 0.3, 2]), st.sampled_from([10, 3600]), st.sampled_from([900, np.inf]))
def test_windows_hold_the_original_trips_and_never_overlap(seed, rate, splitter_s, cap):
    diaries = random_case(seed, 4, 0)[0]
    problem = prepare(diaries, None, LINES, detour_rate=rate, splitter_s=splitter_s, max_chain_s=cap)
    for _, legs in problem.legs.groupby("person_id"):
        assert (legs["budget_s"] >= legs["direct_s"] - 1e-6).all()
        assert not (legs["earliest_s"] < legs["latest_s"].shift() - 1e-6).any()
