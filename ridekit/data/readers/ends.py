"""The two ends of a row a trip: as coordinates, as nodes of the network, or as zones."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ridekit.checks import InputError
from ridekit.city import RoadNetwork
from ridekit.data.drawing import Areas
from ridekit.data.readers import points, values
from ridekit.data.readers.names import simple
from ridekit.data.readers.options import Options
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.zones import find_zones

ENDS = ["origin", "destination"]
ID_FIELDS = {"zone": ["origin_zone", "destination_zone"], "id": ENDS, "node": ["origin_node", "destination_node"]}


@dataclass
class Ends:
    points: np.ndarray
    """n x 2 x 2. For a zone, a point that stands for it until the trips are drawn."""
    drawn: np.ndarray
    """The rows with an end that is still to be drawn."""
    zone: Any = None
    """n x 2: the number of each end's zone among `areas`."""
    areas: Any = None


def layout_of(reading: Reading, options: Options) -> str:
    """``stops`` for a row a stop. For a row a trip, what its ends are: ``points``, ``zone``, ``node`` or ``id``."""
    layouts = [layout for layout, fields in ID_FIELDS.items() if reading.chosen & {*fields}]
    if not layouts:
        if layout := _layout_of_points(reading):
            return layout
        layouts = [layout for layout, fields in ID_FIELDS.items() if all(field in reading for field in fields)]
    if not layouts:
        wanted = "lon" if options.zones is None else "destination" if "origin" in reading else "origin"
        raise reading.missing(wanted, " (give lon and lat, origin_lon and so on, or ids as origin and destination)")
    return layouts[-1 if options.zones is None else 0]


def read_ends(reading: Reading, layout: str, options: Options) -> Ends:
    fixed = np.zeros(len(reading), bool)
    if layout == "points":
        return Ends(points.read_ends(reading, options.crs, options.network), fixed)
    if layout == "node" or (layout == "id" and options.zones is None):
        return Ends(_at_nodes(reading, ID_FIELDS[layout], options.network), fixed)
    shapes, zone = find_zones(reading, ID_FIELDS[layout], options)
    areas = Areas(shapes, options.network)
    anchors = np.where(zone[..., None] < 0, np.nan, areas.anchors[zone])
    points.check_network(reading, anchors, options.network, [])
    roomy = areas.has_room[zone]
    reading.note(
        ~roomy.all(axis=1), "a zone that is only a centre, or has no street, so that its trips share one point"
    )
    return Ends(anchors, roomy.any(axis=1), zone, areas)


def _layout_of_points(reading: Reading) -> str | None:
    named = [end for end in ENDS if f"{end}_lon" in reading]
    plain = "lon" in reading and "lat" in reading
    # Beside dest_lon and dest_lat, plain lon and lat are the origin, and the other way round. home_lon is no end.
    one_sided = plain and len(named) == 1 and "stop" not in reading
    if one_sided and not simple(reading.heading(f"{named[0]}_lon")).startswith(("home", "work")):
        for axis in "lon", "lat":
            reading.rename(axis, f"{ENDS[named == ['origin']]}_{axis}")
        return "points"
    if len(named) == 2 and "lon" not in reading.chosen:
        return "points"
    if points.uses_geometry(reading):
        return "points" if (shapely.get_type_id(points.shapes_of(reading)) > points.POINT).mean() >= 0.5 else "stops"
    return "stops" if "lon" in reading or "lat" in reading else "points" if named else None


def _at_nodes(reading: Reading, fields: list[str], network: Any) -> np.ndarray:
    ids = [values.as_key(reading.column(field, "nodes of the network")) for field in fields]
    given = f"{reading.name} has no coordinates, but {reading.heading(fields[0])} holds ids such as {ids[0].iloc[0]!r}"
    if not isinstance(network, RoadNetwork) or network.node_ids is None:
        raise InputError(
            f"{given}. For zones, pass zones=, a file of their polygons or centres. For nodes, pass network=, "
            "read from a file that has those ids."
        )
    nodes = pd.Series(network.node_ids, dtype="str").dropna()
    node = np.column_stack([values.positions(nodes, end) for end in ids])
    if (node < 0).mean() > 0.5:
        raise InputError(
            f"{given}, and {(node < 0).mean():.0%} of them are not among the network's, such as {nodes.iloc[0]!r}. "
            "Give the network that the trips were made for; or, if they are zones, pass zones=."
        )
    reading.reject((node < 0).any(axis=1), "a node is not in the network, or cannot be driven to and from")
    if fields == ENDS:
        reading.notes.append("The ends were read as nodes of the network; if they are zones, pass zones=.")
    return np.where(node[..., None] < 0, np.nan, network.node_points[node])
