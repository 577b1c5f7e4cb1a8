"""All of GeoLife inside the paper's box, at 100 m and 3,600 s."""

import os
import subprocess
import sys
import tempfile
import time
from unittest import mock

import numpy as np
from scipy.spatial import cKDTree

import ridekit as rk
from ridekit.city import METRES_PER_DEGREE, haversine_m
from ridekit.cubes import Cubes, Grid
from ridekit.data.geolife import read_geolife
from tests.benchmarks.harness import Result, timed

SIZE_M, WINDOW_S, ANGLE_DEG = 100, 3600, 30
CHUNK = 2**18  # pairs filtered at a time, which numpy does faster than all at once
WHOLE_RUN = """
from tests.benchmarks.bench_cubes import in_box, load, rk
from tests.benchmarks.harness import peak_memory_gb
rk.cubes.shared_paths(in_box(load()))
print(peak_memory_gb())
"""


def load():
    return read_geolife(rk.data.dataset_folder("geolife"))


def in_box(tracks):
    return tracks[tracks.lon.between(116.091945, 116.714733) & tracks.lat.between(39.688403, 40.179632)]


def tree_pairs(table):
    """Unordered pairs of cubes. Longitude takes the scale of the northern edge, so that no true pair is missed."""
    scale = np.array([np.cos(np.radians(table.lat.max())), 1]) * METRES_PER_DEGREE / SIZE_M
    points = np.column_stack([table[["lon", "lat"]].to_numpy() * scale, table.time_s / WINDOW_S])
    pairs = cKDTree(points, balanced_tree=False).query_pairs(1 + 1e-9, p=np.inf, output_type="ndarray")
    direction, kept = table.direction_deg.to_numpy(), []
    for start in range(0, len(pairs), CHUNK):
        chunk = pairs[start : start + CHUNK]
        turn = np.abs(direction[chunk[:, 0]] - direction[chunk[:, 1]])
        kept.append(chunk.compress((turn < ANGLE_DEG) | (360 - turn < ANGLE_DEG), axis=0))
    return kept


def exact_meetings(table, chunks):
    """How many meetings each track has, once equation 6 is applied to the tree's pairs. This is not timed."""
    track, lon, lat, time_s = (table.track_id.cat.codes.to_numpy(), *table[["lon", "lat", "time_s"]].to_numpy().T)
    degrees = SIZE_M / METRES_PER_DEGREE
    reach = degrees * SIZE_M / haversine_m(np.c_[0 * lat, lat], np.c_[0 * lat + degrees, lat])
    counts = np.zeros(track.max() + 1, int)
    for i, j in (chunk.T for chunk in chunks):
        near = (track[i] != track[j]) & (abs(time_s[i] - time_s[j]) < WINDOW_S) & (abs(lat[i] - lat[j]) < degrees)
        across = abs(lon[i] - lon[j])
        for own in i, j:
            counts += np.bincount(track[own[near & (across < reach[own])]], minlength=len(counts))
    return counts


def join_afresh(pieces):
    vars(pieces).pop("_index", None)
    return pieces.shared()


def benchmarks():
    rk.data.dataset_folder("geolife")
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, RIDEKIT_CACHE=cache):
        peak_gb = float(subprocess.run([sys.executable, "-c", WHOLE_RUN], capture_output=True, check=True).stdout)
        cached, cached_s = timed(load)
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, RIDEKIT_CACHE=cache):
        parsed, parsed_s = timed(load, repeats=1)
    assert parsed.equals(cached)
    yield Result(f"Load GeoLife again, {len(cached):,} fixes", cached_s, "the first load", parsed_s, target=5)

    tracks = in_box(cached)
    del parsed, cached
    cubes = Cubes(tracks, still="east")  # so that every cube has a direction
    ours = cubes.shared(repeats=True)
    meetings = np.bincount(ours.track_id.cat.codes, ours.cubes, len(cubes.users))
    _, join_s = timed(lambda: join_afresh(cubes), clock=time.perf_counter)
    _, processor_s = timed(lambda: join_afresh(cubes))
    _, cubes_s = timed(lambda: rk.cubes.shared_paths(tracks), repeats=1)
    _, grid_s = timed(lambda: Grid(tracks).shared(), repeats=1)
    what = f"{len(tracks):,} fixes to shared paths, in {peak_gb:.1f} GB"
    yield Result(what, cubes_s, "the grid map", grid_s, target=1 / 3)

    table = cubes.table
    chunks, tree_s = timed(lambda: tree_pairs(table), repeats=1, clock=time.perf_counter)
    assert np.array_equal(exact_meetings(table, chunks), meetings)
    what = f"Index and join {len(cubes):,} cubes, by the clock ({processor_s:.2f} s on all cores together)"
    yield Result(what, join_s, "cKDTree and a numpy filter, with no sums", tree_s, target=5)
