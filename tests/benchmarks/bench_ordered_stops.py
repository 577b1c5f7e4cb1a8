"""Ordered stops on Pisa's streets: the engine against the notebook's method, and growth to 10,000 paths."""

import numpy as np
import pandas as pd

import ridekit as rk
from ridekit.ordered_stops import Paths, pools
from tests.benchmarks.harness import Growth, Result, timed
from tests.notebooks import method

TABLE3 = rk.data.published("pisa_table3_paths")


def benchmarks():
    network = rk.data.paper_network("pisa")
    yield best_of_a_pool(network)
    small, large = (at_size(count, network) for count in (1000, 10_000))
    works = "pools of 10, four passengers", "exact best four for 100 drivers"
    for work, small_s, large_s in zip(works, small, large):
        yield Growth(work, "1,000 paths", small_s, "10,000 paths", large_s)


def best_of_a_pool(network):
    paper, paths = method("ordered_stops"), Paths(TABLE3, network)
    near = pools(paths.vectors(paths.prototypes()), 5)
    stops = [tuple(rows.tolist()) for rows in TABLE3.groupby("trip_id").indices.values()]
    dist = network.distances(TABLE3, TABLE3).item

    def detour(rows):
        return paper.detour([stops[row] for row in rows], dist)

    paths.recommend()
    ours, ours_s = timed(lambda: paths.recommend(passengers=3, pools=near))
    groups, plain_s = timed(lambda: [paper.best_group(*pool, 3, detour) for pool in enumerate(near)], repeats=1)
    assert np.allclose(ours["detour_m"], [detour(group) for group in groups], rtol=0, atol=1e-6)
    return Result("best three passengers from a pool of 5, 100 drivers", ours_s, "the notebook's method", plain_s)


def many_paths(count, network):
    """Synthetic: copies of Table 3's paths, each moved by some 500 m, and each of its stops by some 100 m more."""
    rng = np.random.default_rng(0)
    trips = pd.concat([TABLE3.assign(trip_id=TABLE3["trip_id"] - 1 + k) for k in range(0, count, 100)])
    moves_m = rng.normal(0, 500, (count, 2))[trips["trip_id"]] + rng.normal(0, 100, (len(trips), 2))
    points = rk.city.lonlat(trips) + moves_m / rk.city.Plane.around(TABLE3).scale
    lon, lat = network.snap(points, max_snap_m=np.inf).points.T
    return trips.assign(lon=lon, lat=lat)


def at_size(count, network):
    """Seconds for the paper's whole method, and for the exact search of 100 drivers."""
    trips = many_paths(count, network)
    _, pooled_s = timed(lambda: rk.ordered_stops.recommend(trips, network, passengers=4, pool_size=10), repeats=1)
    paths = Paths(trips.assign(role=np.where(trips["trip_id"] < 100, "either", "rider")), network)
    return pooled_s, timed(lambda: paths.recommend(passengers=4), repeats=1)[1]
