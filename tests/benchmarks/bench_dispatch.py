"""The fleet beside RidePy, and its best plan beside known optima and VROOM. Times are the processor's."""

import json
import math
import os
import subprocess
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

import ridekit as rk
from ridekit.city import Plane, lonlat, trip_ends
from tests.benchmarks.bench_compare import MANHATTAN, manhattan, resampled
from tests.benchmarks.harness import Growth, Result, peak_memory_gb, timed

MAX_WAIT_S, MAX_DETOUR, CAPACITY = 300, 0.5, 4
BY_DEADLINE = {"capacity": CAPACITY, "max_wait_s": MAX_WAIT_S, "max_detour": math.inf, "stop_s": 0}
LINES = rk.StraightLines(circuity=1, speed_kph=23)  # the default 30 km/h, over 1.3 times the distance
DARP = MANHATTAN.parent / "darp"


def simulated(trips, network, **options):
    return timed(lambda: rk.dispatch.simulate(trips, network, **{"stop_s": 0} | options), repeats=1)


def planned(trips, network, **options):
    """The work is limited in rounds, so that a row repeats however busy the machine is."""
    return timed(lambda: rk.dispatch.best_plan(trips, network, time_limit_s=None, **options).plan, repeats=1)


def in_words(plan, trips, network, **terms):
    figures = rk.dispatch.kpis(plan, trips, network, **{"stop_s": 0} | terms)
    return f"{figures['served_share']:.1%} served, {-figures['km_saved_share']:+.1%} driving"


def busy_hour(trips, step=1):
    """Every `step`-th request from 20:00 to 21:00 on the sample's evening."""
    ends = trip_ends(trips).sort_values("time", kind="stable")
    within = ends[ends["time"].between("2014-01-09 20:00", "2014-01-09 21:00", inclusive="left")]
    return trips[trips["trip_id"].isin(within["trip_id"][::step])]


def with_windows(trips, network):
    """RidePy and VROOM limit the time of arrival, and not the time aboard. So both sides get that window."""
    ends = trip_ends(trips).sort_values("time", kind="stable")
    direct_s = network.legs(lonlat(ends, "origin"), lonlat(ends, "destination"))[1]
    ends["latest"] = ends["time"] + pd.to_timedelta((MAX_WAIT_S + (1 + MAX_DETOUR) * direct_s).round(3), unit="s")
    latest = trips["trip_id"].map(ends.set_index("trip_id")["latest"]).where(trips["stop"] > 0)
    return trips[["trip_id", "stop", "lon", "lat", "time"]].assign(latest=latest), ends


def beside_ridepy(python, trips, count, target):
    (trips, ends), plane = with_windows(trips, LINES), Plane.around(trips)
    plan, ours_s = simulated(trips, LINES, vehicles=count, rebalance=False, **BY_DEADLINE)
    ours = rk.dispatch.kpis(plan, trips, LINES, **BY_DEADLINE)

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


def dial_a_ride(name):
    """One of Cordeau's problems, in kilometres and minutes at 60 km/h."""
    (path,) = DARP.glob(f"{name}*")
    vehicles, stops, horizon, seats, longest = map(int, path.read_text().split()[:5])
    _, x, y, stop_min, _, earliest, latest = np.loadtxt(path, skiprows=1)[: stops + 1].T
    lon, lat = Plane(0, 0).to_lonlat(1000 * np.column_stack([x, y])).T
    dawn = pd.Timestamp("2024-01-01")
    times = {"earliest": dawn + pd.to_timedelta(earliest, "min"), "latest": dawn + pd.to_timedelta(latest, "min")}
    trips = pd.DataFrame({"lon": lon, "lat": lat, **times, "time": dawn, "max_ride_s": 60 * longest})[1:]
    trips["stop"], trips["trip_id"] = np.divmod(np.arange(stops), stops // 2)
    fleet = pd.DataFrame({"vehicle_id": range(vehicles), "lon": lon[0], "lat": lat[0], "returns": True})
    fleet["shift_end"] = dawn + pd.Timedelta(minutes=horizon)
    terms = {"vehicles": fleet, "capacity": seats, "max_wait_s": 86_400, "stop_s": 60 * stop_min[1]}
    return trips, rk.StraightLines(circuity=1, speed_kph=60), terms


def beside_optima():
    gaps, times = [], []
    for name, optimum in pd.read_csv(DARP / "optima.csv").to_numpy():
        trips, network, terms = dial_a_ride(name)
        plan, seconds = planned(trips, network, **terms)
        figures = rk.dispatch.kpis(plan, trips, network, **terms)
        assert figures["served_share"] == 1, name
        assert figures["vehicle_km"] > optimum - 0.01, name  # a shorter plan has broken a limit
        gaps.append(figures["vehicle_km"] / optimum - 1)
        times.append(seconds)
    assert np.mean(gaps) <= 0.005, gaps
    what = f"`best_plan`, the slowest of {len(gaps)} dial-a-ride problems: all served, "
    what += f"{np.mean(gaps):.2%} above the optimum on average and {max(gaps):.2%} at most"
    return Result(what, max(times), "the time allowed for 0.5%", 5, 1)


def beside_vroom(trips, network, rounds=20_000):
    import vroom

    trips, ends = with_windows(busy_hour(trips, step=4), network)
    starts = simulated(trips, network, vehicles=60)[0].query("action == 'start'")
    fleet = starts.rename(columns={"vehicle": "vehicle_id"})
    plan, ours_s = planned(trips, network, vehicles=fleet, rounds=rounds, **BY_DEADLINE)
    ours = rk.dispatch.outcomes(plan, trips, network, vehicles=fleet, **BY_DEADLINE)["served"].sum()

    points, count = np.vstack([lonlat(ends, "origin"), lonlat(ends, "destination"), lonlat(fleet)]), len(ends)
    asked, due = ((ends[name] - ends["time"].min()).dt.total_seconds().astype(int) for name in ("time", "latest"))
    problem = vroom.Input()
    problem.set_durations_matrix("car", network.durations(points, points).round().astype(np.uint32))
    problem.add_vehicle([vroom.Vehicle(n, start=2 * count + n, capacity=[CAPACITY]) for n in range(len(fleet))])
    for n, (opens, closes) in enumerate(zip(asked, due)):
        pickup = vroom.ShipmentStep(n, location=n, time_windows=[vroom.TimeWindow(opens, opens + MAX_WAIT_S)])
        dropoff = vroom.ShipmentStep(n, location=count + n, time_windows=[vroom.TimeWindow(opens, closes)])
        problem.add_shipment(pickup, dropoff, amount=vroom.Amount([1]))
    solution, theirs_s = timed(lambda: problem.solve(exploration_level=1, nb_threads=1), repeats=1)
    theirs = count - solution.summary.unassigned // 2
    what = f"`best_plan`, 60 vehicles, {count} requests, {rounds:,} rounds: {ours} served"
    assert ours >= theirs, (what, theirs)
    return Result(what, ours_s, f"VROOM: {theirs} served", theirs_s, 1)


def whole_sample(trips, network, rounds=30_000):
    plan, seconds = planned(trips, network, vehicles=180, rounds=rounds, stop_s=0)
    what = f"`best_plan`, 180 vehicles, the Manhattan sample, {rounds:,} rounds: {in_words(plan, trips, network)}"
    assert rk.dispatch.kpis(plan, trips, network, stop_s=0)["served_share"] >= 0.9, what
    return Result(what, seconds, "the time allowed for 90%", 60, 1)


def beside_ourselves(what, trips, network, count, target, *, ours, base, baseline):
    (plan, ours_s), (plain, base_s) = (simulated(trips, network, vehicles=count, **one) for one in (ours, base))
    terms = {name: value for name, value in ours.items() if name == "max_wait_s"}
    what = f"{what}, {count:,} vehicles: {in_words(plan, trips, network, **terms)}"
    return Result(what, ours_s, f"{baseline}: {in_words(plain, trips, network)}", base_s, target)


def cheapest(request, offers):
    return min(offers)


def simulations(trips, network):
    crowd = resampled(trips, network, 10)
    still = {"ours": {}, "base": {"rebalance": False}, "baseline": "without"}
    yield beside_ourselves("rebalancing", trips, network, 266, 1 / 3, **still)
    yield beside_ourselves("rebalancing", crowd, network, 3000, 1 / 3, **still)
    compiled = {"base": {}, "baseline": "`insertion`"}
    yield beside_ourselves("a rule in Python", trips, network, 266, 1 / 3, ours={"method": cheapest}, **compiled)
    short = {"base": {}, "baseline": "5 minutes"}
    yield beside_ourselves("waits of an hour", trips, network, 266, None, ours={"max_wait_s": 3600}, **short)
    hours_s = [simulated(spread_over(crowd, 2500 * hours, hours), network, vehicles=400)[1] for hours in (2, 20)]
    sizes = "5,000 in 2 h", hours_s[0], "50,000 in 20 h", hours_s[1]
    yield Growth("`insertion` with rebalancing, 400 vehicles, Manhattan", *sizes, peak_memory_gb())


def rivals(trips, network):
    if python := os.environ.get("RIDEPY_PYTHON"):
        yield beside_ridepy(python, trips, 300, 5)
        yield beside_ridepy(python, busy_hour(resampled(trips, network, 10)), 3000, 20)
    else:
        print("RidePy is skipped: set RIDEPY_PYTHON to the Python of an environment that has it (docs/performance.md).")


def best_plans(trips, network):
    if DARP.is_dir():
        yield beside_optima()
    else:
        print(f"The known optima are skipped: there is no {DARP} (docs/methods/dispatch.md).")
    if find_spec("vroom"):
        yield beside_vroom(trips, network)
    else:
        print("VROOM is skipped: pyvroom is not installed.")
    yield whole_sample(trips, network)


def warm_up(trips, network):
    """Compile, and fill the network's look-up, so that neither counts against the first row."""
    simulated(trips[:200], network, vehicles=10, method=cheapest)
    simulated(trips[:200], LINES, vehicles=10)
    planned(trips, network, vehicles=266, rounds=1)


def benchmarks():
    trips, network = manhattan()
    warm_up(trips, network)
    for rows in rivals, simulations, best_plans:
        yield from rows(trips, network)
