"""TRIPS: the indexed searches against a compiled scan, and the travel-time index against stored permutations."""

from functools import partial

import numpy as np
import pandas as pd

import ridekit as rk
from ridekit.data.datasets import dataset_files
from ridekit.data.tdrive import read_tdrive
from tests.benchmarks.harness import Growth, Result, peak_memory_gb, timed
from tests.oracles.taxi import stored_permutations

BEIJING = rk.taxi.Grid(116.1, 39.7, 116.7, 40.15)
QUERIES = 1000


def demand():
    """A day of trips in random order, its grid and its name: T-Drive's runs, or the demo city's trips without it."""
    if dataset_files("tdrive"):
        trips, grid, name = rk.taxi.Logs(read_tdrive(taxis=5000), BEIJING).trips(), BEIJING, "T-Drive's runs"
        trips["time"] = (trips["time"] - trips["time"].dt.normalize()).dt.total_seconds()
    else:
        trips, grid, name = rk.demo_city().trips(100_000 + QUERIES), None, "the demo city's trips"
    order = np.random.default_rng(0).permutation(len(trips) // 2)
    return trips.iloc[np.column_stack([2 * order, 2 * order + 1]).ravel()], grid, name


def taxis_found(found):
    return [sorted(found.of(number).tolist()) for number in range(QUERIES)]


def answer(fleet, requests, method):
    return [fleet.rank(request, fleet.candidates([request], method=method).rows) for request in requests]


def searches(trips, grid, name, booked):
    fleet = rk.taxi.Fleet(trips[-2 * booked :], rk.StraightLines(speed_kph=25), grid=grid)
    requests = fleet.requests(trips[: 2 * QUERIES].sort_values("time").dropna()[["trip_id"]].merge(trips))
    found, seconds = {}, dict.fromkeys(["fs", "ipfs", "exact"], np.inf)
    for _ in range(3):  # in turns, so that a busy moment slows no method alone
        for method in seconds:
            found[method], once = timed(lambda method=method: fleet.candidates(requests, method=method), 1)
            seconds[method] = min(seconds[method], once)
    assert taxis_found(found["fs"]) == taxis_found(found["ipfs"])
    for number in range(0, QUERIES, 200):
        assert fleet.rank(requests[number], found["exact"].of(number)) == fleet.rank(requests[number])

    size = f"{QUERIES:,} queries on {booked:,} of {name}"
    yield Result(f"IPFS, {size}", seconds["ipfs"], "FS, a compiled scan", seconds["fs"])
    yield Result(f"Exact search, {size}", seconds["exact"], "FS, a compiled scan", seconds["fs"])
    turns = [[timed(partial(answer, fleet, requests, method), 1)[1] for method in ("ipfs", "fs")] for _ in range(5)]
    ipfs_s, fs_s = np.min(turns, axis=0)
    yield Result(f"IPFS and ranking, {size}", ipfs_s, "FS and ranking", fs_s)


def travel_times():
    if dataset_files("tdrive"):
        logs, name = rk.taxi.Logs(read_tdrive(taxis=500), BEIJING), "500 T-Drive taxis"
    else:
        tracks = rk.demo_city().taxi_logs(300, interval_s=20)
        logs, name = rk.taxi.Logs(tracks, rk.taxi.Grid.around(tracks)), "300 demo taxis"
    times, ours_s = timed(lambda: rk.taxi.TravelTimes(logs))
    table, stored_s = timed(lambda: stored_permutations(logs), 1)
    start, end = (table.index.get_level_values(level) for level in (0, 1))
    assert len(table) == np.count_nonzero(times.high_s)
    pd.testing.assert_frame_equal(
        table, pd.DataFrame({"min": times.low_s[start, end], "max": times.high_s[start, end]}, table.index, dtype=float)
    )
    return Result(f"Travel-time index of {name}", ours_s, "a pandas groupby of the permutations", stored_s)


def from_files(taxis):
    return timed(lambda: rk.taxi.TravelTimes(rk.taxi.Logs(read_tdrive(taxis=taxis), BEIJING)), 1)[1]


def benchmarks():
    yield travel_times()
    if dataset_files("tdrive"):
        small_s, large_s = from_files(1000), from_files(None)
        yield Growth("T-Drive's files to travel times", "1,000 taxis", small_s, "all", large_s, peak_memory_gb())
    trips, grid, name = demand()
    for booked in 10_000, 100_000:
        yield from searches(trips, grid, name, booked)
