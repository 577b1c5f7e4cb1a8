"""Reading a generated .osm.pbf that is shaped like a city's extract: mostly buildings, and a grid of streets."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import osmium
from pyarrow import csv, table

import ridekit as rk
from tests.benchmarks.harness import Growth, peak_memory_gb, timed

WAY_NODES = 9
STREET_EVERY = 40


def write_city(folder, side):
    """`side` x `side` nodes 10 m apart. Each 40th row and column is a street, and a third of the others has walls."""
    text, packed = folder / f"{side}.opl", folder / f"{side}.osm.pbf"
    ids = np.arange(1, side * side + 1).reshape(side, side)
    plain = csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
    with text.open("wb") as file:
        lon = [f"x{4 + column * 1.46e-4:.7f}" for column in range(side)]
        for row in range(side):
            lat = [f"y{52 + row * 9e-5:.7f}"] * side
            csv.write_csv(table([[f"n{node}" for node in ids[row].tolist()], lon, lat], list("nxy")), file, plain)
        lines = [(line, "highway=residential") for line in (*ids[::STREET_EVERY], *ids.T[::STREET_EVERY])]
        lines += [(line, "building=yes") for line in ids[1::3]]
        ways = ((line[at : at + WAY_NODES], tag) for line, tag in lines for at in range(0, side - 1, WAY_NODES - 1))
        for number, (nodes, tag) in enumerate(ways, 1):
            file.write(f"w{number} T{tag} Nn{',n'.join(map(str, nodes.tolist()))}\n".encode())
    with osmium.SimpleWriter(packed) as writer:
        osmium.apply(text, writer)
    text.unlink()
    return packed


def seconds_to_read(side):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=rk.DataWarning):
        path = write_city(Path(folder), side)
        return timed(lambda: rk.read_network(path), repeats=1)[1]


def benchmarks():
    seconds_to_read(81)  # imports and compiles
    small_s, large_s = seconds_to_read(1121), seconds_to_read(2241)
    what = "Read a generated .osm.pbf, 5% of its nodes on roads"
    yield Growth(what, "1.25 million nodes", small_s, "5 million nodes", large_s, peak_memory_gb())
