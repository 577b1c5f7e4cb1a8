"""Road networks from files, graphs and place names. See docs/networks.md."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ridekit.checks import DataWarning, InputError, check_choice, check_range
from ridekit.city import RoadNetwork
from ridekit.data.networks import folders, graphs, matsim, osm
from ridekit.data.networks.build import build
from ridekit.data.networks.refusals import refusal
from ridekit.data.networks.streets import Options, Streets, as_box
from ridekit.data.networks.units import as_units
from ridekit.data.readers.files import existing, files_in, open_file, root_tag
from ridekit.data.readers.names import Names
from ridekit.data.readers.points import as_crs

BY_SUFFIX = {".pbf": osm.read_pbf, ".json": graphs.read_node_link}
BY_ROOT = {"graphml": graphs.read_graphml, "osm": osm.read_xml, "network": matsim.read_matsim}


def read_network(
    source: Any,
    *,
    weight: str = "length",
    crs: Any = None,
    max_snap_m: float = 500,
    columns: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    box: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> RoadNetwork:
    """Read a road network, and warn of what was filled in or left out.

    Parameters
    ----------
    source
        A GraphML, node-link JSON, OpenStreetMap (XML or PBF) or MATSim file; a folder of GMNS, FleetPy or Brinkhoff's
        files, or with tables named ``nodes`` and ``edges``; a GeoPackage or workbook with both tables; a pair of
        DataFrames; a networkx graph; or a place such as ``"Delft, Netherlands"``. Only a place, which needs a comma
        or the prefix ``place:``, is looked up online.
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
        or times that do not fit the map are refused.
    box
        ``(west, south, east, north)`` in degrees: the part of the network to keep.
    encoding, decimal
        Those of tables in text, as for `read_trips`.

    Returns
    -------
    RoadNetwork
        The largest part in which every node reaches every other. Missing lengths come from the geometry, and missing
        speeds from a table of road classes. Its `notes` say which column was read as what, and repeat the warning.
    """
    check_choice("weight", weight, ["length", "time"])
    check_range("max_snap_m", max_snap_m, 0)
    options = Options(as_crs(crs), Names("edges", columns).columns, as_units(units), as_box(box), encoding, decimal)
    streets = _load(source, options)
    network, what_was_read = build(streets, options, weight, max_snap_m)
    if network.notes:
        warnings.warn(f"{streets.name}: {' '.join(network.notes)}", DataWarning, stacklevel=2)
    network.notes[:0] = what_was_read
    network.credit = streets.credit
    return network


def _load(source: Any, options: Options) -> Streets:
    if hasattr(source, "is_directed"):
        return graphs.from_graph("graph", source, options)
    if isinstance(source, tuple | list) and len(source) == 2:
        return folders.read_tables("network", source, options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Cannot read a network from a {type(source).__name__}. "
            "Give a path, a place name, a networkx graph or a pair of tables (nodes, edges)."
        )
    if place := osm.place_name(source):
        return osm.download(place, options)
    return _load_path(existing(source, osm.PLACE_HINT), options)


def _load_path(path: Path, options: Options) -> Streets:
    if streets := folders.read_pair(path, options):
        return streets
    if path.is_dir():
        return _load_path(_only_network(path), options)
    if path.suffix.lower() in (".gpkg", ".xlsx"):
        return folders.read_tables(path.name, [path, path], options)
    file = open_file(path)
    if reader := BY_SUFFIX.get(file.suffix) or BY_ROOT.get(root_tag(file) or ""):
        return reader(file, options)
    raise refusal(f"{file.name} is not a network that we read", [path])


def _only_network(folder: Path) -> Path:
    if (folder / "base").is_dir():  # FleetPy
        return folder / "base"
    files = files_in(folder)
    inside = [file for file in files if folders.NETWORK_FILE.search(file.name)]
    if len(inside) != 1:
        raise refusal(f"The folder {folder.resolve().name} holds {len(inside) or 'no'} networks", files)
    return inside[0]
