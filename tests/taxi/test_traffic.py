import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridekit as rk
from ridekit.taxi import Grid, Logs, TravelTimes, permutations
from tests.oracles.taxi import travel_times

GRID = Grid(0, 0, 0.04, 0.04, 4)  # segments of 1,112 m
START = pd.Timestamp("2008-02-02")


def tracks(*rows):
    table = pd.DataFrame(rows, columns=["track_id", "time", "lon", "lat"])
    return table.assign(time=START + pd.to_timedelta(table["time"], unit="s"))


@pytest.fixture
def one_of_each():
    return tracks(
        ("a", 0, 0.005, 0.005),  # first
        ("a", 100, 0.015, 0.005),  # 40 km/h
        ("a", 100, 0.015, 0.005),  # repeated
        ("a", 150, 400.0, 0.0),  # outside
        ("a", 300, 0.025, 0.005),  # 20 km/h
        ("a", 600, 0.025, 0.005),  # stopped
        ("a", 630, 0.035, 0.005),  # 133 km/h
        ("a", 631, 0.005, 0.005),  # impossible
        ("a", 781, 0.015, 0.005),  # 27 km/h
    )


def test_every_record_is_counted_once(one_of_each):
    counts = Logs(one_of_each, GRID).counts.loc["a"]
    assert counts.tolist() == [9, 1, 1, 1, 1, 3, 1, 1]
    assert counts["raw"] == counts.drop("raw").sum()


def test_lowest_and_highest_times_by_hand(one_of_each):
    times = TravelTimes(Logs(one_of_each, GRID))
    np.testing.assert_array_equal(
        times.between((0.005, 0.005), [(0.015, 0.005), (0.025, 0.005)]), [[100, 300], [150, 300]]
    )


def test_a_pair_never_seen_gets_the_median_pace(one_of_each):
    # A segment's width takes 100, 200 and 150 s at the least, and 150, 200 and 150 s at the most.
    times = TravelTimes(Logs(one_of_each, GRID))
    np.testing.assert_allclose(times.between((0.005, 0.005), [(0.005, 0.025), (0.005, 0.055)]), [[300, 750]] * 2, 1e-4)


def test_runs_become_trips(one_of_each):
    trips = Logs(one_of_each, GRID).trips(min_m=2000)
    assert trips["lon"].tolist() == [0.005, 0.025]
    assert trips["time"].iloc[0] == START
    assert Logs(one_of_each, GRID).trips(min_m=2000, max_s=299).empty


@given(st.integers(0, 10_000), st.sampled_from([400, 3600]), st.sampled_from(["runs", "trajectory"]))
def test_the_index_equals_a_list_of_every_permutation(seed, max_trip_s, pairs):
    rng = np.random.default_rng(seed)
    lon, lat = rng.choice([-0.001, 0.002, 0.008, 0.015, 0.025, 0.035], (2, 120))
    table = tracks(*zip(rng.choice(["007", "b", "c"], 120), 60 * rng.integers(0, 150, 120), lon, lat))
    logs = Logs(table, GRID)
    times, seen = TravelTimes(logs, max_trip_s=max_trip_s, pairs=pairs), travel_times(table, GRID, max_trip_s, pairs)
    found = {pair: (times.low_s[pair], times.high_s[pair]) for pair in zip(*np.nonzero(times.high_s))}
    assert found == {pair: (min(seconds), max(seconds)) for pair, seconds in seen.items()}

    unlimited, counted = travel_times(table, GRID, np.inf, pairs), permutations(logs, pairs=pairs)
    assert set(zip(*np.nonzero(counted.seen))) == set(unlimited)
    parts = [permutations(logs, pairs=pairs, cluster=part, clusters=4) for part in range(4)]  # the last is empty
    assert counted.pairs == sum(part.pairs for part in parts) >= sum(map(len, unlimited.values()))
    np.testing.assert_array_equal(np.any([part.seen for part in parts], axis=0), counted.seen)


def test_a_trajectory_pairs_across_its_stops(one_of_each):
    # Six records remain, which make 15 pairs. The runs have three records and two, which make 3 + 1.
    assert [permutations(Logs(one_of_each, GRID), pairs=pairs).pairs for pairs in ("trajectory", "runs")] == [15, 4]


def test_nothing_depends_on_the_chunks(one_of_each, monkeypatch):
    whole = Logs(one_of_each, GRID)
    times = TravelTimes(whole)
    monkeypatch.setattr("ridekit.taxi.traffic._CHUNK", 2)
    np.testing.assert_array_equal(TravelTimes(whole).high_s, times.high_s)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda table: Logs(table[:0], GRID), "None of 0 records"),
        (lambda table: Logs(table, Grid(10, 10, 11, 11)), "covers the logs"),
        (lambda table: Logs(table.assign(time="noon"), GRID), "not a date"),
        (lambda table: Logs(table.drop(columns="lat"), GRID), "no column lat"),
        (lambda table: Logs(table, (0, 0, 1, 1)), "rk.taxi.Grid"),
        (lambda table: TravelTimes(Logs(table[:1], GRID)), "No taxi moves"),
        (lambda table: permutations(table), "rk.taxi.Logs"),
        (lambda table: permutations(Logs(table, GRID), pairs="run"), "'runs'"),
        (lambda table: permutations(Logs(table, GRID), cluster=1), "cluster is 1"),
        (lambda table: TravelTimes(table), "rk.taxi.Logs"),
        (lambda table: Grid(1, 0, 0, 1), "is empty"),
        (lambda table: Grid(0, 0, 1, 1, 1000), "out of range"),
    ],
)
def test_bad_input_is_refused(one_of_each, call, message):
    with pytest.raises(rk.InputError, match=message):
        call(one_of_each)
