"""Small, awkward days: one-way streets, ties, parties, windows, shifts, and requests at one place and time."""

import math

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import ridekit as rk
from ridekit.city import lonlat
from tests.sharek.cases import PLANE, at, awkward_network, awkward_points, street, trips_table

MORNING = pd.Timestamp("2024-03-14 08:00")
ROAD = rk.StraightLines(circuity=1, speed_kph=36)


def clock(seconds):
    return MORNING + pd.to_timedelta(seconds, unit="s")


def requests(*rides, **columns):
    """Trips along `street` or `ROAD`, each as (from km, to km, asked at second). A kilometre takes 100 s."""
    origins, destinations = ([at(1000 * ride[end]) for ride in rides] for end in (0, 1))
    asked = [when for ride in rides for when in (ride[2], math.nan)]
    return trips_table(origins, destinations).assign(time=clock(asked), **columns)


def taxis(*kilometres, **columns):
    lon, lat = np.array([at(1000 * km) for km in kilometres]).T
    return pd.DataFrame({"vehicle_id": [f"v{n}" for n in range(len(lon))], "lon": lon, "lat": lat, **columns})


def ladder():
    """`street`, with a side road at every kilometre, which makes each a junction."""
    main = street()
    points = [*main.node_points, *(at(1000 * km, 100) for km in range(11))]
    tail, head = np.r_[main.tail, 0:11, 11:22], np.r_[main.head, 11:22, 0:11]
    length_m, time_s = np.r_[main.length_m, [100] * 22], np.r_[main.time_s, [10] * 22]
    return rk.RoadNetwork(points, tail, head, length_m=length_m, time_s=time_s)


def story(plan):
    """Each row as its action, kilometre and second."""
    km = (PLANE.to_xy(lonlat(plan))[:, 0] / 1000).round(2)
    return list(zip(plan["action"], km, (plan["time"] - MORNING).dt.total_seconds().round()))


def served(plan):
    return plan["trip_id"][plan["action"] == "board"].tolist()


def awkward_day(seed, kind, most=16):
    """Trips, a network, and the vehicles and limits."""
    rng = np.random.default_rng(seed)
    network = rk.StraightLines() if kind == "lines" else awkward_network(rng, kind)
    count, size = int(rng.integers(1, most)), int(rng.integers(1, 5))
    points = awkward_points(rng, network, 2 * count + size)
    trips = trips_table(points[:count], points[count : 2 * count])
    asked = np.repeat(rng.choice([1, 20, 33.3, 90]) * rng.integers(0, 25, count), 2)
    trips["time"] = clock(np.where(trips["stop"] == 0, asked, np.nan))
    if rng.random() < 0.6:
        trips["party_size"] = np.repeat(rng.choice([1, 1, 1, 2, 5], count), 2)
        opens = rng.choice([np.nan, np.nan, -50, 100, 300, 900], len(trips))
        trips["earliest"] = clock(asked + opens)
        trips["latest"] = clock(asked + np.fmax(opens, 0) + rng.choice([np.nan, np.nan, 200, 500], len(trips)))
        trips["max_ride_s"] = np.repeat(rng.choice([np.nan, np.nan, 400], count), 2)
    lon, lat = points[2 * count :].T
    fleet = pd.DataFrame({"vehicle_id": range(size), "lon": lon, "lat": lat, "capacity": rng.integers(1, 5, size)})
    if rng.random() < 0.4:
        fleet["shift_start"] = clock(rng.choice([np.nan, -100, 200], size))
        fleet["shift_end"] = clock(rng.choice([np.nan, 700, 1500], size))
        fleet["returns"] = rng.random(size) < 0.6
    limits = {"max_wait_s": rng.choice([0, 120, 400, 400]), "max_detour": rng.choice([0, 0.5, 2, math.inf])}
    return trips, network, {"vehicles": fleet, "stop_s": rng.choice([0, 15]), **limits}


def days(most=16):
    return st.builds(awkward_day, st.integers(0, 2**32), st.sampled_from(["length", "time", "lines"]), st.just(most))
