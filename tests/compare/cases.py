"""Trips on one straight road where a kilometre takes 100 s, and random ones in the demo city."""

import numpy as np
import pandas as pd

import ridekit as rk
from ridekit.city import METRES_PER_DEGREE
from ridekit.folders import data_home

ROAD = rk.StraightLines(circuity=1, speed_kph=36)
EIGHT = pd.Timestamp("2024-03-04 08:00")
MANHATTAN = data_home() / "manhattan"
CITY = rk.demo_city()
NETWORKS = {"length": CITY.network, "time": CITY.network_by_time, "lines": rk.StraightLines()}


def lon(km):
    return km * 1000 / METRES_PER_DEGREE


def at(seconds):
    return EIGHT + pd.Timedelta(seconds=seconds)


def road_trips(**trips):
    """Each trip is its wanted second, then the kilometres of its stops."""
    rows = [
        (name, stop, lon(km), 0.0, pd.NaT if stop else at(second))
        for name, (second, *kms) in trips.items()
        for stop, km in enumerate(kms)
    ]
    return pd.DataFrame(rows, columns=["trip_id", "stop", "lon", "lat", "time"])


def road_plan(*calls, vehicle="a"):
    """Each call is a trip, its stop, the kilometre and the second."""
    rows = [(vehicle, order, trip, stop, lon(km), 0.0, at(s)) for order, (trip, stop, km, s) in enumerate(calls)]
    return pd.DataFrame(rows, columns=["vehicle", "order", "trip_id", "stop", "lon", "lat", "time"])


def with_column(trips, name, **values):
    return trips.assign(**{name: trips["trip_id"].map(values)})


def random_trips(seed, count, most_stops=2):
    """Trips along one corridor within ten minutes, with roles and parties, so that many can share."""
    rng, rows = np.random.default_rng(seed), []
    start, end = CITY.network.node_points[rng.choice(len(CITY.network.node_points), 2)]
    for trip in range(count):
        along = np.sort(rng.random(rng.integers(2, most_stops + 1)))
        points = start + along[:, None] * (end - start) + rng.normal(0, 0.002, (len(along), 2))
        points = CITY.network.snap(points, max_snap_m=np.inf).points
        time, party = at(int(rng.integers(600))), rng.choice([1, 1, 1, 2, 3])
        role = rng.choice(["either", "either", "either", "driver", "rider"])
        rows += [(f"{trip:03}", stop, *point, time, party, role) for stop, point in enumerate(points)]
    return pd.DataFrame(rows, columns=["trip_id", "stop", "lon", "lat", "time", "party_size", "role"])
