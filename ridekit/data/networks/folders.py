"""A file of nodes and a file of edges: plain tables, GMNS and FleetPy with what lies beside them, and Brinkhoff's."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ridekit.checks import InputError
from ridekit.data.networks.access import CAR_USES, tokens
from ridekit.data.networks.brinkhoff import read_brinkhoff
from ridekit.data.networks.streets import Options, Streets
from ridekit.data.networks.units import symbols
from ridekit.data.readers import values
from ridekit.data.readers.files import files_in
from ridekit.data.readers.names import Names, simple
from ridekit.data.readers.sources import TABLE_SUFFIX, load

NETWORK_FILE = re.compile(r"(?i)\.(graphml|osm|pbf)\b|network.*\.(xml|json)\b")
HALF = re.compile(
    rf"(?i)(?!.*node.link)(?P<before>.*[\W_]|)(?P<word>node|edge|link)s?"
    rf"(?P<after>(?P<table>{TABLE_SUFFIX})|(?<=\.node|\.edge)(\.zip|\.gz)?)"
)


def read_pair(path: Path, options: Options) -> Streets | None:
    """The two files in a folder, or the one at `path` and its companion; None if there is neither."""
    folder = path if path.is_dir() else path.parent
    halves = {file: half for file in files_in(folder) if (half := HALF.fullmatch(file.name))}
    if not halves or (path != folder and path not in halves):
        return None
    given, pair = halves.get(path), []
    for kind in "nodes", "edges":
        found = [file for file, half in halves.items() if (half["word"].lower() == "node") == (kind == "nodes")]
        found = [file for file in found if _belongs(halves[file], given)] or found
        if len(found) != 1:
            held = ", ".join(file.name for file in found) or "none"
            raise InputError(
                f"{path}: a network needs one table named {kind}, such as {kind}.csv, and there is {held}."
            )
        pair += found
    if not halves[pair[0]]["table"]:
        return read_brinkhoff(path.resolve().name, *pair)
    streets = read_tables(path.resolve().name, pair, options)
    _add_gmns(streets, folder, options)
    if (folder / "crs.info").is_file():  # FleetPy
        streets.crs = (folder / "crs.info").read_text("utf-8-sig", "replace").strip()
    return streets


def read_tables(name: str, pair: Sequence[Any], options: Options) -> Streets:
    nodes, edges = (
        load(source, Names(kind, options.columns), options.encoding, options.decimal)
        for kind, source in zip(["nodes", "edges"], pair)
    )
    is_fleetpy = "is_stop_only" in nodes.cells and "oneway" not in edges.cells
    return Streets(name, nodes, edges, directed=is_fleetpy or None, columns=options.columns)


def _belongs(half: re.Match, given: re.Match | None) -> bool:
    """Whether a file is named like the one given. In a folder plain names win: GMNS has signal_link.csv too."""
    return half.group("before", "after") == given.group("before", "after") if given else not half["before"]


def _add_gmns(streets: Streets, folder: Path, options: Options) -> None:
    def table(name: str, *headings: str) -> pd.DataFrame:
        path = folder / f"{name}.csv"
        cells = load(path, Names("edges"), options.encoding).cells if path.is_file() else pd.DataFrame()
        return cells.rename(columns=simple).reindex(columns=headings).apply(values.as_key)

    for crs, long, short, speed in table("config", "crs", "longlength", "shortlength", "speed").to_numpy():
        streets.crs = crs if pd.notna(crs) else None
        # GMNS measures links in long_length, but most of its own examples are in short_length.
        streets.units = {"length": symbols("length", [long, short]), "speed": symbols("speed", [speed])}

    links, shapes = streets.edges.cells, dict(table("geometry", "geometryid", "geometry").to_numpy())
    if shapes and "geometry_id" in links:
        lines = values.as_key(links["geometry_id"]).map(shapes).astype("str")
        links["geometry"] = values.as_value(links.get("geometry", lines)).fillna(lines)

    groups, cars = table("use_group", "usegroup", "uses").dropna().to_numpy(), set(CAR_USES)
    while more := {group.lower() for group, held in groups if tokens(held) & cars} - cars:
        cars |= more
    streets.car_uses = cars
