"""Cubes: the routed trips become GPS tracks, and those that overlap the most become pairs."""

import numpy as np
import pandas as pd

from ridekit.compare.demand import Car, Demand
from ridekit.compare.yardsticks import take_pairs
from ridekit.cubes import shared_paths

SIZE_M = 100  # the paper's
FIX_EVERY_M = 30
LEAST_WINDOW_S = 60  # the window is a cube's greatest duration too, and a cube needs two fixes
BLOCK = 100_000  # pairs whose tracks are held at once


def share(demand: Demand) -> list[Car]:
    pairs = demand.saving_pairs
    window_s = max(demand.terms.max_wait_s, LEAST_WINDOW_S)
    overlap_m = np.zeros(len(pairs))
    for start in range(0, len(pairs), BLOCK):
        block = pairs[start : start + BLOCK].rename(columns={"rider": "track_id", "driver": "other_id"})
        tracks = _tracks(demand, np.union1d(block["track_id"], block["other_id"]))
        found = shared_paths(tracks, size_m=SIZE_M, window_s=window_s, clock="dated")
        found = found.astype({"track_id": int, "other_id": int})
        overlap_m[start : start + BLOCK] = block.merge(found, how="left")["length_m"].fillna(0).round()
    return take_pairs(demand, pairs.iloc[np.argsort(-overlap_m, kind="stable")[: np.count_nonzero(overlap_m)]])


def _tracks(demand: Demand, trips: np.ndarray) -> pd.DataFrame:
    """What a GPS receiver would log if each trip were driven alone."""
    at_s, fixes = demand.rows["alone_at_s"].to_numpy(), []
    for trip in trips:
        for stop in demand.alone(trip)[:-1]:
            route = demand.network.route(demand.stops[stop], demand.stops[stop + 1])
            along_m = np.append(np.arange(0, route.length_m, FIX_EVERY_M), route.length_m)
            seconds = at_s[stop] + np.interp(along_m, route.along_m, route.along_s)
            fixes.append(np.column_stack([np.full(len(along_m), trip), seconds, route.at(along_m=along_m)]))
    trip, seconds, lon, lat = np.concatenate(fixes).T
    return pd.DataFrame({"track_id": trip.astype(int), "time": demand.timestamps(seconds), "lon": lon, "lat": lat})
