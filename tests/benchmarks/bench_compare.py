"""The carpool methods on the Manhattan trips. Times are processor seconds."""

import inspect
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import ridekit as rk
from ridekit.city import Plane, lonlat
from tests.benchmarks.harness import Growth, Result, peak_memory_gb, timed
from tests.compare.cases import MANHATTAN

RELEASE = "ab80948"
SCATTER_M, SCATTER_S = 150, 600
CROWD = 1000


def manhattan():
    if not MANHATTAN.is_dir():
        raise rk.InputError(f"There is no {MANHATTAN}. docs/data.md says where it comes from.")
    with warnings.catch_warnings(action="ignore", category=rk.DataWarning):
        network = rk.read_network(MANHATTAN, weight="time", max_snap_m=200)
        return rk.read_trips(MANHATTAN / "taxi_trips.csv", network=network), network


def resampled(trips, network, times):
    """The trips, and copies on the same evening with their ends and times scattered: exact twins would all share."""
    rng, plane, copies = np.random.default_rng(0), Plane.around(trips), [trips]
    for copy in range(1, times):
        points = plane.to_lonlat(plane.to_xy(lonlat(trips)) + rng.normal(0, SCATTER_M, (len(trips), 2)))
        lon, lat = network.snap(points, max_snap_m=np.inf).points.T
        leave = trips["time"] + pd.to_timedelta(rng.normal(0, SCATTER_S, len(trips)).round(), unit="s")
        copies.append(trips.assign(trip_id=trips["trip_id"] + f"/{copy}", lon=lon, lat=lat, time=leave))
    return pd.concat(copies, ignore_index=True)


def latest(trips, count):
    """The `count` trips that leave last."""
    return trips[trips["trip_id"].isin(trips.query("stop == 0").nlargest(count, "time")["trip_id"])]


def crowd(trips):
    """The trips, all leaving from the first one's origin at its time."""
    first = trips.iloc[0]
    leaves = trips["stop"] == 0
    return trips.assign(**{name: trips[name].mask(leaves, first[name]) for name in ("lon", "lat", "time")})


def time_best_plan(folder):
    """It runs under the release too, so it imports what it needs."""
    import time

    import ridekit as rk

    network = rk.read_network(folder, weight="time", max_snap_m=200)
    trips = rk.read_trips(f"{folder}/taxi_trips.csv", network=network)
    rk.compare.best_plan(trips[:600], network)
    started = time.process_time()
    best = rk.compare.best_plan(trips, network, time_limit_s=None)
    print(time.process_time() - started, 1 - best.vehicle_km / best.alone_km, best.gap if best.proven else "nan")


def best_plan_in(root):
    """The seconds, saving and proven gap of the package under `root`."""
    script = f"{inspect.getsource(time_best_plan)}\ntime_best_plan({str(MANHATTAN)!r})"
    printed = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True, check=True)
    return map(float, printed.stdout.split())


def against_the_release():
    root = Path(rk.__file__).parents[1]
    with tempfile.TemporaryDirectory() as released:
        archive = subprocess.run(["git", "archive", RELEASE, "ridekit"], cwd=root, capture_output=True, check=True)
        subprocess.run(["tar", "-x"], cwd=released, input=archive.stdout, check=True)
        released_s, released_saving, _ = best_plan_in(released)
    seconds, saving, gap = best_plan_in(root)
    assert gap <= 0.02, f"best_plan is {gap:.1%} under its bound"
    what = f"`best_plan` on Manhattan: saves {saving:.1%}, {gap:.1%} under a proven bound"
    return Result(what, seconds, f"commit {RELEASE}, saves {released_saving:.1%}", released_s, 1 / 1.5)


def measured(method, trips, network):
    with warnings.catch_warnings(action="ignore", category=rk.DataWarning):
        plan, seconds = timed(partial(rk.compare.plan, trips, network, method=method), repeats=2)  # one compiles
    figures = rk.compare.kpis(plan, trips, network)
    return f"{figures['trips']:,} trips, saves {figures['km_saved_share']:.1%}", seconds


def benchmarks():
    trips, network = manhattan()
    yield against_the_release()
    for method in "best_plan", "best_pairs":
        sizes = *measured(method, trips, network), *measured(method, crowd(latest(trips, CROWD)), network)
        yield Growth(f"`{method}`, Manhattan and a crowd from one stop", *sizes, peak_memory_gb())
