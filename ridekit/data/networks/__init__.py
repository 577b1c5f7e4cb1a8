"""Road networks from files, graphs and place names. See docs/networks.md."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ridekit.checks import DataWarning, InputError, check_choice, check_range
from ridekit.city import RoadNetwork
from ridekit.data.networks import brinkhoff, graphs, matsim, osm, places, tables
from ridekit.data.networks.companions import with_companions
from ridekit.data.networks.options import Options, as_box
from ridekit.data.networks.refusals import refuse_unread
from ridekit.data.networks.streets import Streets, network_parts
from ridekit.data.networks.units import as_units
from ridekit.data.readers.files import existing, files_in, open_file
from ridekit.data.readers.markup import root_tag
from ridekit.data.readers.names import Names
from ridekit.data.readers.points import as_crs

XML_READERS = {"graphml": graphs.read_graphml, "osm": osm.read_osm, "network": matsim.read_matsim}
FORMATS = (
    "GraphML, OSM XML or PBF, a MATSim network, Brinkhoff's .node and .edge files, or tables named nodes and edges"
)


def read_network(
    source: Any,
    *,
    weight: str = "length",
    crs: Any = None,
    max_snap_m: float = 500,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    box: Any = None,
) -> RoadNetwork:
    """Read a road network, and warn of what was filled in or left out.

    Parameters
    ----------
    source
        A GraphML, OpenStreetMap (XML or PBF) or MATSim file; a folder of GMNS, FleetPy or Brinkhoff's files, or with
        tables named ``nodes`` and ``edges``; a GeoPackage or workbook with both tables; a pair of DataFrames; an osmnx
        graph; or a place such as ``"Delft, Netherlands"``. Only a place, which needs a comma or the prefix ``place:``,
        is looked up online.
    weight
        ``"length"`` or ``"time"``: what the best path minimises.
    crs
        The system of projected coordinates, where the source does not name its own.
    max_snap_m
        How far from a street a point may lie.
    columns
        For tables and graphs, our names to yours, such as ``{"u": "A"}``. Keys for other tables are passed over.
    units
        Those of the edges' columns, such as ``{"length": "ft", "time": "min", "speed": "mph"}``. Without it, lengths
        or times that do not fit the map are refused, unless the source names their unit.
    box
        ``(west, south, east, north)`` in degrees: the part of the network to keep.

    Returns
    -------
    RoadNetwork
        The largest part in which every node reaches every other. Missing lengths come from the geometry, and missing
        speeds from a table of road classes. Its `notes` repeat the warning.
    """
    check_choice("weight", weight, ["length", "time"])
    check_range("max_snap_m", max_snap_m, 0)
    options = Options(as_crs(crs), Names("edges", columns).columns, as_units(units), as_box(box))
    streets = _load(source, options)
    network = RoadNetwork(**network_parts(streets, options), weight=weight, max_snap_m=max_snap_m)
    network.credit = streets.credit
    if network.notes:
        warnings.warn(f"{streets.name}: {' '.join(network.notes)}", DataWarning, stacklevel=2)
    return network


def _load(source: Any, options: Options) -> Streets:
    if hasattr(source, "is_directed"):
        return graphs.from_graph("graph", source, options)
    if isinstance(source, tuple | list) and len(source) == 2:
        return tables.read_tables("network", source[0], source[1], options.columns)
    if not isinstance(source, str | os.PathLike):
        also = "a pair (nodes, edges)" if isinstance(source, pd.DataFrame) else "an osmnx graph"
        raise InputError(f"Cannot read a network from a {type(source).__name__}. Give a path, a place name or {also}.")
    if place := places.place_name(source):
        return graphs.from_graph(place, places.download(place), options)
    return _load_path(existing(source, places.HINT if isinstance(source, str) else ""), options)


def _load_path(path: Path, options: Options) -> Streets:
    if pair := brinkhoff.find_files(path):
        return brinkhoff.read_brinkhoff(path.resolve().name, *pair)
    if pair := tables.find_files(path) or tables.find_files_below(path):
        return with_companions(tables.read_tables(path.resolve().name, *pair, options.columns), pair[0].parent)
    file = open_file(_only_network(path) if path.is_dir() else path)
    start = file.read(8192)
    if start[6:15] == b"OSMHeader":
        return osm.read_pbf(file, options)
    if start.startswith((b"SQLite", b"PK\x03\x04")):
        return tables.read_tables(file.name, file.path, file.path, options.columns)
    if ".json" in file.path.suffixes:
        return graphs.read_node_link(file, options)
    refuse_unread([file.path], start)
    if (root := root_tag(file)) in XML_READERS:
        return XML_READERS[root](file, options)
    raise InputError(f"{file.name} is not a network that we read. Give {FORMATS}.")


def _only_network(folder: Path) -> Path:
    files = files_in(folder)
    inside = [file for file in files if {".graphml", ".osm", ".pbf"} & set(map(str.lower, file.suffixes))]
    inside = inside or [file for file in files if ".xml" in file.suffixes and "network" in file.name]
    if not inside:
        refuse_unread(files)
    if len(inside) != 1:
        raise InputError(f"The folder {folder} holds {len(inside) or 'no'} networks. Give one of: {FORMATS}.")
    return inside[0]
