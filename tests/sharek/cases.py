"""Small, awkward cities: one-way streets, equal and zero lengths, lengths under the geometry, drivers on one point."""

import math

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import ridekit as rk
from ridekit.city import Plane

PLANE = Plane(10, 60)


def at(east_m, north_m=0):
    return PLANE.to_lonlat((east_m, north_m))


def street(*, one_way=False, **options):
    """Ten blocks of exactly 1 km and 100 s, running east. A one-way street has a way back of 100 km, to the north."""
    points, tail, head = [at(1000 * km) for km in range(11)], np.arange(10), np.arange(1, 11)
    back_tail, back_head, back_m = ([10, 11], [11, 0], [50_000] * 2) if one_way else (head, tail, [1000] * 10)
    length_m, points = np.r_[[1000] * 10, back_m], points + [at(5000, 5000)] * one_way
    return rk.RoadNetwork(
        points, np.r_[tail, back_tail], np.r_[head, back_head], length_m=length_m, time_s=length_m / 10, **options
    )


def trips_table(origins, destinations, ids=None):
    lon, lat = np.stack([np.reshape(origins, (-1, 2)), np.reshape(destinations, (-1, 2))], axis=1).reshape(-1, 2).T
    ids = [f"d{number}" for number in range(len(origins))] if ids is None else ids
    return pd.DataFrame({"trip_id": np.repeat(ids, 2), "stop": np.tile([0, 1], len(ids)), "lon": lon, "lat": lat})


def rows(answer):
    return list(answer.itertuples(index=False, name=None))


def awkward_network(rng, weight):
    side = int(rng.integers(2, 7))
    node = np.arange(side * side)
    xy = 400.0 * np.column_stack(np.divmod(node, side)) + rng.choice([0, 60]) * rng.normal(size=(len(node), 2))
    west, south = node[node % side < side - 1], node[:-side]
    a, b = np.r_[west, south], np.r_[west + 1, south + side]
    way = rng.choice(3, len(a), p=[0.6, 0.2, 0.2])
    way[0] = 0
    tail, head = np.r_[a[way != 1], b[way != 2]], np.r_[b[way != 1], a[way != 2]]
    lengths = [None, [400], [400, 800], [0, 400, 400, 400], [0, 0, 150, 400]][rng.integers(5)]
    length_m = lengths and rng.choice(lengths, len(tail))
    time_s = rng.choice([[40], [20, 40, 90], [0, 40, 40]][rng.integers(3)], len(tail))
    return rk.RoadNetwork(PLANE.to_lonlat(xy), tail, head, length_m=length_m, time_s=time_s, weight=weight)


def awkward_points(rng, network, count):
    """Drawn from a few nodes, middles of streets and other points, so that many coincide."""
    if isinstance(network, rk.StraightLines):
        return rng.choice(PLANE.to_lonlat(rng.uniform(0, 2000, (12, 2))), count)
    fraction = rng.choice([0, 0, 1, 0.5, rng.random(), rng.random()], 14)
    return rng.choice(network.segments.at(rng.integers(len(network.segments), size=14), fraction).points, count)


@st.composite
def cities(draw, kinds=("length", "time", "straight"), speeds=(36, 40, None)):
    """Drivers, and six requests of origin, destination, longest wait and highest price."""
    rng, kind = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.sampled_from(kinds))
    network = rk.StraightLines(circuity=rng.choice([1, 1.3])) if kind == "straight" else awkward_network(rng, kind)
    count = int(rng.integers(0, 40))
    points = awkward_points(rng, network, 2 * count + 12)
    trips = trips_table(points[:count], points[count : 2 * count])
    tariff = {"speed_kph": draw(st.sampled_from(speeds)), "price_per_km": rng.choice([1, 0.35])}
    limits = rng.choice([0, 40, 80, 200, math.inf], 6), rng.choice([0, 0.8, 2, 4, math.inf], 6)
    return rk.sharek.Drivers(trips, network, **tariff), list(zip(points[-12:-6], points[-6:], *limits))
