"""The fleet beside RidePy, and over a whole day on Manhattan's streets. Times are the processor's."""

import json
import math
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd

import ridekit as rk
from ridekit.city import Plane, lonlat, trip_ends
from tests.benchmarks.bench_compare import manhattan, resampled
from tests.benchmarks.harness import Growth, Result, peak_memory_gb

MAX_WAIT_S, MAX_DETOUR, CAPACITY = 300, 0.5, 4
LINES = rk.StraightLines(circuity=1, speed_kph=23)  # the default 30 km/h, over 1.3 times the distance


def simulated(trips, network, **options):
    started = time.process_time()
    plan = rk.dispatch.simulate(trips, network, **options)
    return plan, time.process_time() - started


def with_windows(trips):
    """RidePy limits the time of arrival, and not the time in the vehicle. So both sides get that window."""
    ends = trip_ends(trips).sort_values("time", kind="stable")
    direct_s = LINES.legs(lonlat(ends, "origin"), lonlat(ends, "destination"))[1]
    ends["latest"] = ends["time"] + pd.to_timedelta((MAX_WAIT_S + (1 + MAX_DETOUR) * direct_s).round(3), unit="s")
    latest = trips["trip_id"].map(ends.set_index("trip_id")["latest"]).where(trips["stop"] > 0)
    return trips[["trip_id", "stop", "lon", "lat", "time"]].assign(latest=latest), ends


def beside_ridepy(python, trips, count, target):
    (trips, ends), plane = with_windows(trips), Plane.around(trips)
    terms = {"capacity": CAPACITY, "max_wait_s": MAX_WAIT_S, "max_detour": math.inf}
    plan, ours_s = simulated(trips, LINES, vehicles=count, **terms)
    ours = rk.dispatch.kpis(plan, trips, LINES, **terms)

    asked, dropoff_by = ((ends[column] - ends["time"].min()).dt.total_seconds() for column in ("time", "latest"))
    origins, destinations = (plane.to_xy(lonlat(ends, end)).tolist() for end in ("origin", "destination"))
    task = {"speed_m_s": LINES.speed_kph / 3.6, "capacity": CAPACITY}
    task["starts"] = plane.to_xy(lonlat(plan[plan["action"] == "start"])).tolist()
    task["requests"] = list(zip(asked, origins, destinations, asked + MAX_WAIT_S, dropoff_by))
    command = [python, "-I", Path(__file__).with_name("ridepy_side.py")]
    theirs = json.loads(
        subprocess.run(command, input=json.dumps(task).encode(), stdout=subprocess.PIPE, check=True).stdout
    )

    what = f"`insertion`, {count:,} vehicles, {len(ends):,} requests: "
    what += f"{ours['served_share']:.1%} served, {ours['vehicle_km']:,.0f} km"
    rival = f"RidePy: {theirs['served_share']:.1%}, {theirs['vehicle_km']:,.0f} km"
    assert abs(ours["served_share"] - theirs["served_share"]) <= 0.01, (what, rival)
    assert abs(ours["vehicle_km"] / theirs["vehicle_km"] - 1) <= 0.02, (what, rival)
    return Result(what, ours_s, rival, theirs["seconds"], target)


def spread_over(trips, count, hours):
    """The first `count` of the trips, at times drawn evenly over some hours."""
    chosen = trips[pd.factorize(trips["trip_id"])[0] < count][["trip_id", "stop", "lon", "lat"]]
    seconds = np.random.default_rng(0).integers(0, round(3600 * hours), len(chosen))
    return chosen.assign(time=(trips["time"].min() + pd.to_timedelta(seconds, unit="s")).where(chosen["stop"] == 0))


def benchmarks():
    trips, network = manhattan()
    for roads in network, LINES:
        simulated(trips[:200], roads, vehicles=10)
    if python := os.environ.get("RIDEPY_PYTHON"):
        yield beside_ridepy(python, trips, 300, 5)
        yield beside_ridepy(python, resampled(trips, network, 10), 3000, 20)
    else:
        print("RidePy is skipped: set RIDEPY_PYTHON to the Python of an environment that has it (docs/performance.md).")

    many = resampled(trips, network, 63)
    day = spread_over(many, 400_000, 24)
    _, short_s = simulated(spread_over(many, 40_000, 2.4), network, vehicles=3000)
    plan, roads_s = simulated(day, network, vehicles=3000)
    yield Growth(
        "`insertion`, 3,000 vehicles, Manhattan",
        "40,000 in 2.4 h",
        short_s,
        "400,000 in 24 h",
        roads_s,
        peak_memory_gb(),
    )
    assert rk.dispatch.check(plan, day, network).empty

    ends = trip_ends(trips)
    legs = [one.legs(lonlat(ends, "origin"), lonlat(ends, "destination"))[1].sum() for one in (LINES, network)]
    as_fast = rk.StraightLines(circuity=1, speed_kph=LINES.speed_kph * legs[0] / legs[1])
    _, lines_s = simulated(day, as_fast, vehicles=3000)
    yield Result(
        "that day on Manhattan's one-way streets",
        roads_s,
        "straight lines, at the same mean time a trip",
        lines_s,
        1 / 3,
    )
