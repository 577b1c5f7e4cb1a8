"""Reading demand from CSV files: a million trips beside a parse that checks nothing, and matrices of two sizes."""

import tempfile
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import ridekit as rk
from tests.benchmarks.harness import Growth, Result, peak_memory_gb, timed


def benchmarks():
    network = rk.demo_city().network
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=rk.DataWarning):
        path = Path(folder) / "demand.csv"
        yield _read_trips(path, 1_000_000)
        small_s, large_s = (_read_matrix_s(path, network, zones) for zones in (316, 1000))
        what = "read a matrix, and draw a trip a cell on streets"
        yield Growth(what, "316 × 316 zones", small_s, "1,000 × 1,000 zones", large_s, peak_memory_gb())


def _read_trips(path, count):
    rng = np.random.default_rng(0)
    ends = (rng.random((count, 4)) / 10 + [-35, 40, -35, 40]).round(6)
    table = pd.DataFrame(ends, columns=["origin_lon", "origin_lat", "destination_lon", "destination_lat"])
    table["time"] = np.datetime64("2024-03-04", "s") + rng.integers(30 * 86_400, size=count)
    table.to_csv(path, index_label="trip_id")
    trips, ours_s = timed(lambda: rk.read_trips(path), 1)
    assert len(trips) == 2 * count
    _, bare_s = timed(lambda: pd.read_csv(path, parse_dates=["time"]), 1)
    return Result(f"read and check {count:,} trips from CSV", ours_s, "pandas.read_csv, with no checks", bare_s)


def _read_matrix_s(path, network, zones):
    """Each zone is the area nearest to one of the network's nodes."""
    rng = np.random.default_rng(0)
    centres = shapely.multipoints(rng.choice(network.node_points, zones, replace=False))
    areas = gpd.GeoDataFrame({"zone_id": range(zones)}, geometry=shapely.get_parts(shapely.voronoi_polygons(centres)))
    counts = rng.exponential(size=(zones, zones)).round(2)
    pd.DataFrame(counts).to_csv(path)
    trips, seconds = timed(lambda: rk.read_trips(path, zones=areas, network=network), 1)
    assert abs(len(trips) / 2 - counts.sum()) < 1
    return seconds
