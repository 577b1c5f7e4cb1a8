"""From tables of nodes and edges, which every format is read into, to the arguments of `RoadNetwork`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ridekit.checks import InputError
from ridekit.city import haversine_m
from ridekit.data.networks import access
from ridekit.data.networks.bends import split_at_bends
from ridekit.data.networks.directions import directions, stated_ways
from ridekit.data.networks.options import Options
from ridekit.data.networks.speeds import travel_times_s
from ridekit.data.networks.units import Units
from ridekit.data.readers import points, values
from ridekit.data.readers.names import Names
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.sheet import Sheet

OSM_CREDIT = "© OpenStreetMap contributors"
ROUGH_M = 20  # how far a node may be drawn from its true place


@dataclass
class Streets:
    name: str
    nodes: Sheet
    edges: Sheet
    crs: Any = None
    """What the source says of its coordinates. It comes before the user's."""
    directed: bool | None = None
    """Whether an edge that does not say is one-way. None leaves it to the look of the table."""
    columns: Mapping[str, str] | None = None
    """The user's, where the headings are the user's too."""
    units: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For each quantity, the units that the source declares, the likeliest first."""
    car_uses: Collection[str] = access.CAR_USES
    credit: str = ""


def network_parts(streets: Streets, options: Options) -> dict[str, Any]:
    nodes = Reading(streets.nodes, Names("nodes", streets.columns))
    edges = Reading(streets.edges, Names("edges", streets.columns))
    crs = points.known_crs(streets.crs) or options.crs
    xy, ids = _read_nodes(nodes, crs, options)
    blocked = access.barriers(nodes)[nodes.kept]
    notes = [f"Nodes: {sentence}" for sentence in nodes.summary()]

    ends = np.column_stack([ids.get_indexer(values.as_key(edges.column(end))) for end in "uv"])
    lost = "an end is not among the nodes" if options.box is None else "an end is not among the nodes in the box"
    edges.reject((ends < 0).any(axis=1), lost)
    access.reject_closed(edges, streets.car_uses)
    lines = _lines(edges, crs)
    edges.reject((ends[:, 0] == ends[:, 1]) & shapely.is_missing(lines), "a loop")
    way = stated_ways(edges)
    edges.summary()  # refuses a table with no edge left
    ends[edges.kept], copied = access.cut_at_barriers(ends[edges.kept], blocked)
    arcs = pd.DataFrame({"tail": ends[:, 0], "head": ends[:, 1], "way": way})

    pieces = split_at_bends(np.concatenate([xy, xy[copied]]), arcs[edges.kept], lines[edges.kept])
    edge = pieces.edge
    piece_m = haversine_m(pieces.node_points[pieces.tail], pieces.node_points[pieces.head])
    drawn_m = np.bincount(edge, piece_m, len(edges))
    length_m, time_s = _measure(edges, drawn_m, Units(edges, options.units, streets.units))
    edges.note(edges.repeats(arcs["tail"], arcs["head"]), "the ends of another; routes take the better", noun="edge")

    even = 1 / np.bincount(edge)[edge]
    share = np.divide(piece_m, drawn_m[edge], out=even, where=drawn_m[edge] > 0)
    onward, back = (driven[edge] for driven in directions(edges, arcs.assign(length_m=length_m), streets.directed))
    both = np.r_[np.flatnonzero(onward), np.flatnonzero(back)]
    return {
        "node_points": pieces.node_points,
        "node_ids": [*ids.tolist(), *[None] * (len(pieces.node_points) - len(ids))],
        "tail": np.r_[pieces.tail[onward], pieces.head[back]],
        "head": np.r_[pieces.head[onward], pieces.tail[back]],
        "length_m": (length_m[edge] * share)[both],
        "time_s": (time_s[edge] * share)[both],
        "notes": notes + edges.summary(noun="edge"),
    }


def _read_nodes(nodes: Reading, crs: Any, options: Options) -> tuple[np.ndarray, pd.Index]:
    """The points and ids of the nodes that are kept."""
    xy = points.read_points(nodes, crs, None)
    ids = values.as_key(nodes.column("node_id"))
    nodes.reject(ids.isna(), "no id")
    nodes.reject(nodes.repeats(ids), "an earlier node has this id")
    if options.box is not None and nodes.kept.any():
        inside = options.box.holds(*xy.T)
        if not inside[nodes.kept].any():
            raise InputError(options.box.explain_empty(nodes.name, *np.median(xy[nodes.kept], axis=0)))
        nodes.reject(~inside, "outside the box")
    return xy[nodes.kept], pd.Index(ids[nodes.kept])


def _lines(edges: Reading, crs: Any) -> np.ndarray:
    """Each edge's line in WGS84, or None."""
    if "geometry" not in edges:
        return np.full(len(edges), None)
    lines = points.shapes_of(edges)
    lines[shapely.get_type_id(lines) != points.LINE] = None
    system = points.system_of(edges.name, shapely.get_coordinates(lines), edges.crs, crs, [])
    return shapely.transform(lines, lambda xy: points.to_wgs84(xy, system))


def _measure(edges: Reading, drawn_m: np.ndarray, units: Units) -> tuple[np.ndarray, np.ndarray]:
    """Each edge's metres and seconds."""
    given_m = units.measured("length", drawn_m)
    known = given_m >= 0
    edges.note(~known, "no usable length, and took that of the geometry", noun="edge")
    too_short = (given_m > 0) & (given_m < drawn_m / 2 - ROUGH_M)
    edges.note(too_short, "less than half the length that the map gives it, which was kept", noun="edge")
    length_m = np.where(known, given_m, drawn_m)
    time_s = travel_times_s(edges, length_m, units)
    edges.note(length_m == 0, "a length of zero, which was kept", noun="edge")
    edges.note((time_s == 0) & (length_m > 0), "a travel time of zero, which was kept", noun="edge")
    return length_m, time_s
