"""TRIPS: the indexed searches against a compiled scan, and the travel-time index against stored permutations."""

import multiprocessing
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd

import ridekit as rk
from ridekit.data.datasets import dataset_files
from ridekit.data.tdrive import read_tdrive
from tests.benchmarks.harness import Result, peak_memory_gb, timed
from tests.oracles.taxi import stored_permutations

BEIJING = rk.taxi.Grid(116.1, 39.7, 116.7, 40.15)
QUERIES = 2000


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


def searches(trips, grid, name, booked, each=1):
    schedules = trips[-2 * booked * each :].assign(taxi_id=np.arange(2 * booked * each) // (2 * each))
    with warnings.catch_warnings(action="ignore", category=rk.DataWarning):  # trips dealt at random can clash
        fleet = rk.taxi.Fleet(schedules, rk.StraightLines(speed_kph=25), grid=grid)
    requests = fleet.requests(trips[: 2 * QUERIES].sort_values("time").dropna()[["trip_id"]].merge(trips))
    found, seconds = {}, dict.fromkeys(["fs", "ipfs", "ipfs_space", "exact"], np.inf)
    for _ in range(9):  # in turns, so that a busy moment slows no method alone
        for method in seconds:
            found[method], once = timed(lambda method=method: fleet.candidates(requests, method=method), 1)
            seconds[method] = min(seconds[method], once)
    assert taxis_found(found["fs"]) == taxis_found(found["ipfs"]) == taxis_found(found["ipfs_space"])
    for number in range(0, QUERIES, 200):
        assert fleet.rank(requests[number], found["exact"].of(number)) == fleet.rank(requests[number])

    def label(method, text):
        read = found[method].examined.mean()
        taxis = f"{booked:,} taxis with {each} of {name} each"
        return f"{text}: {QUERIES:,} searches of {taxis}, {read:,.0f} entries a search"

    scan = "FS, a compiled scan"
    yield Result(label("ipfs", "IPFS by segment and time"), seconds["ipfs"], scan, seconds["fs"], 10)
    yield Result(label("ipfs_space", "IPFS by segment alone"), seconds["ipfs_space"], scan, seconds["fs"])
    yield Result(label("exact", "Exact search"), seconds["exact"], "IPFS", seconds["ipfs"], 1 / 3)


def whole_index():
    """Seconds, permutations and peak gigabytes from T-Drive's files to its index. Run it in a fresh process."""
    started = time.perf_counter()
    times = rk.taxi.TravelTimes(rk.taxi.Logs(read_tdrive(), BEIJING))
    return time.perf_counter() - started, times.counts["permutations"].sum(), peak_memory_gb()


def travel_times():
    if dataset_files("tdrive"):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            seconds, permutations, peak_gb = pool.submit(whole_index).result()
        assert peak_gb < 4
        logs, name = rk.taxi.Logs(read_tdrive(taxis=500), BEIJING), "500 T-Drive taxis"
        name += f" (all of T-Drive, from its files: {permutations / 1e6:.0f} M permutations, "
        name += f"{seconds:.0f} s, {peak_gb:.1f} GB at the peak)"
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
    return Result(f"Travel-time index of {name}", ours_s, "storing the permutations, then a pandas groupby", stored_s)


def benchmarks():
    yield travel_times()
    trips, grid, name = demand()
    for booked in 10_000, 100_000:
        yield from searches(trips, grid, name, booked)
    # Taxis with several trips need the drop-off lists too, which is the index's hardest case.
    yield replace(next(searches(trips, grid, name, 10_000, each=2)), target=None)
