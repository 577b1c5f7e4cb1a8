"""Road networks from files, graphs and place names. See docs/input-files.md."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ridekit.checks import DataWarning, InputError, check_choice, check_range
from ridekit.city import RoadNetwork
from ridekit.data.networks import brinkhoff, graphs, matsim, osm, places, tables
from ridekit.data.networks.streets import Streets, network_parts
from ridekit.data.readers.files import existing, files_in, open_file
from ridekit.data.readers.markup import root_tag
from ridekit.data.readers.points import as_crs

XML_READERS = {"graphml": graphs.read_graphml, "osm": osm.read_osm, "network": matsim.read_matsim}
FORMATS = "GraphML, OSM XML, a MATSim network, Brinkhoff's .node and .edge files, or tables named nodes and edges"


def read_network(
    source: Any,
    *,
    weight: str = "length",
    crs: Any = None,
    max_snap_m: float = 500,
    columns: Mapping[str, str] | None = None,
) -> RoadNetwork:
    """Read a road network, and warn of what was filled in or left out.

    Parameters
    ----------
    source
        A GraphML, OSM XML or MATSim file; a folder with Brinkhoff's files, or with tables named ``nodes`` and
        ``edges``; a GeoPackage or workbook with both tables; a pair of DataFrames; an osmnx graph; or a place such as
        ``"Delft, Netherlands"``. Only a place, which needs a comma or the prefix ``place:``, is looked up online.
    weight
        ``"length"`` or ``"time"``: what the best path minimises.
    crs
        The system of projected coordinates, where the source does not name its own.
    max_snap_m
        How far from a street a point may lie.
    columns
        For node and edge tables, our names to yours, such as ``{"u": "A_NODE"}``.

    Returns
    -------
    RoadNetwork
        The largest part in which every node reaches every other. Missing lengths come from the geometry, and missing
        speeds from a table of road classes. Its `notes` repeat the warning.
    """
    check_choice("weight", weight, ["length", "time"])
    check_range("max_snap_m", max_snap_m, 0)
    streets = _load(source, columns)
    network = RoadNetwork(**network_parts(streets, as_crs(crs)), weight=weight, max_snap_m=max_snap_m)
    if network.notes:
        warnings.warn(f"{streets.name}: {' '.join(network.notes)}", DataWarning, stacklevel=2)
    return network


def _load(source: Any, columns: Mapping[str, str] | None) -> Streets:
    if hasattr(source, "is_directed"):
        return graphs.from_graph("graph", source)
    if isinstance(source, tuple | list) and len(source) == 2:
        return tables.read_tables("network", source[0], source[1], columns)
    if not isinstance(source, str | os.PathLike):
        also = "a pair (nodes, edges)" if isinstance(source, pd.DataFrame) else "an osmnx graph"
        raise InputError(f"Cannot read a network from a {type(source).__name__}. Give a path, a place name or {also}.")
    if place := places.place_name(source):
        return graphs.from_graph(place, places.download(place))
    return _load_path(existing(source, places.HINT if isinstance(source, str) else ""), columns)


def _load_path(path: Path, columns: Mapping[str, str] | None) -> Streets:
    if pair := brinkhoff.find_files(path):
        return brinkhoff.read_brinkhoff(path.resolve().name, *pair)
    if pair := tables.find_files(path):
        return tables.read_tables(path.resolve().name, *pair, columns)
    if path.is_dir():
        inside = [file for file in files_in(path) if {".graphml", ".osm"} & set(map(str.lower, file.suffixes))]
        inside = inside or [file for file in files_in(path) if ".xml" in file.suffixes and "network" in file.name]
        if len(inside) != 1:
            raise InputError(f"The folder {path} holds {len(inside) or 'no'} networks. Give one of: {FORMATS}.")
        path = inside[0]
    file = open_file(path)
    if (root := root_tag(file)) in XML_READERS:
        return XML_READERS[root](file)
    if file.read(6).startswith((b"SQLite", b"PK\x03\x04")):
        return tables.read_tables(file.name, path, path, columns)
    fix = "Convert it to OSM XML with `osmium cat`" if file.suffix == ".pbf" else f"Give {FORMATS}"
    raise InputError(f"{file.name} is not a network that we read. {fix}.")
