"""From tables of nodes and edges, which every format is read into, to a `RoadNetwork`."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from ridekit.city import RoadNetwork, haversine_m
from ridekit.city.graph import largest_strong_part
from ridekit.data.networks import access
from ridekit.data.networks.bends import split_at_bends
from ridekit.data.networks.directions import directions, stated_ways
from ridekit.data.networks.speeds import travel_times_s
from ridekit.data.networks.streets import Box, Options, Streets
from ridekit.data.networks.units import Units
from ridekit.data.readers import points, values
from ridekit.data.readers.names import FIELDS, Names, simple
from ridekit.data.readers.reading import Reading

ROUGH_M = 20  # how far a node may be drawn from its true place
FORMATS_UNITS = {"length": "m", "time": "s", "speed": "km/h"}


def build(streets: Streets, options: Options, weight: str, max_snap_m: float) -> tuple[RoadNetwork, list[str]]:
    """The network, whose notes say what was filled in or left out, and sentences that say what was read."""
    nodes = Reading(streets.nodes, Names("nodes", streets.columns))
    edges = Reading(streets.edges, Names("edges", streets.columns))
    crs = points.known_crs(streets.crs) or options.crs
    named = [values.as_key(edges.column(end)) for end in "uv"]
    _choose_ids(nodes, pd.concat(named))
    xy, ids = _read_nodes(nodes, crs, options.box)
    blocked, stop_only = access.barriers(nodes)[nodes.kept], access.flags(nodes, "stop_only")[nodes.kept]
    notes = nodes.summary(noun="node")

    ends = np.column_stack([ids.get_indexer(end) for end in named])
    edges.reject((ends < 0).any(axis=1), "an end is not among the nodes that were kept")
    access.reject_closed(edges, streets.car_uses)
    lines = _lines(edges, crs)
    edges.reject((ends[:, 0] == ends[:, 1]) & shapely.is_missing(lines), "a loop")
    way = stated_ways(edges)
    edges.summary()  # refuses a table with no edge left
    ends[edges.kept], copied = access.cut_at_barriers(ends[edges.kept], blocked)
    arcs = pd.DataFrame({"tail": ends[:, 0], "head": ends[:, 1], "way": way})

    node_points, piece_ends, edge = split_at_bends(np.r_[xy, xy[copied]], arcs[edges.kept], lines[edges.kept])
    piece_m = haversine_m(*node_points[piece_ends])
    drawn_m = np.bincount(edge, piece_m, len(edges))
    share = np.divide(piece_m, drawn_m[edge], out=1 / np.bincount(edge)[edge], where=drawn_m[edge] > 0)
    units = Units(edges, FORMATS_UNITS | options.units if streets.form else options.units, streets.units)
    length_m = arcs["length_m"] = _lengths_m(edges, drawn_m, units)
    driven = directions(edges, arcs, streets.directed)
    time_s = travel_times_s(edges, length_m, driven, units)
    edges.note((time_s[0] == 0) & (length_m > 0), "a travel time of zero, which was kept", noun="edge")
    edges.note(edges.repeats(*ends.T), "the ends of another; routes take the better", noun="edge")

    back, piece = np.nonzero(driven[:, edge])
    tail, head = piece_ends[back, piece], piece_ends[1 - back, piece]
    connected = largest_strong_part(len(node_points), tail, head)
    edges.reject(~connected[ends].all(axis=1), "cut off from the largest part")
    network = RoadNetwork(
        node_points,
        tail,
        head,
        length_m=length_m[edge[piece]] * share[piece],
        time_s=time_s[back, edge[piece]] * share[piece],
        weight=weight,
        max_snap_m=max_snap_m,
        node_ids=ids,
        stop_only=np.flatnonzero(stop_only),
    )
    network.notes[:0] = notes + edges.summary(noun="edge")
    if streets.form:
        return network, [f"Read {streets.name} as {streets.form}: {len(nodes):,} nodes and {len(edges):,} edges."]
    return network, [_what_was_read(nodes, {}), _what_was_read(edges, units.used)]


def _choose_ids(nodes: Reading, named: pd.Series) -> None:
    """Of columns such as `id` and `osmid`, the one that has most of the ids that the edges name."""
    usual = [heading for heading in nodes.cells if simple(heading) in FIELDS["nodes"]["node_id"]]
    if len(usual) > 1 and "node_id" not in nodes.chosen:
        fit = pd.Series(
            {heading: named.isin(values.as_key(nodes.cells[heading]).to_numpy()).sum() for heading in usual}
        )
        nodes.found["node_id"], *rivals = fit.index[fit == fit.max()]
        nodes.refuse_rivals("node_id", rivals)


def _read_nodes(nodes: Reading, crs: Any, box: Box) -> tuple[np.ndarray, pd.Index]:
    """The points and ids of the nodes that are kept."""
    xy = points.read_points(nodes, crs, None)
    ids = values.as_key(nodes.column("node_id"))
    nodes.reject(ids.isna(), "no id")
    nodes.reject(nodes.repeats(ids), "an earlier node has this id")
    outside = box.lacks(*xy.T)
    if nodes.kept.any() and outside[nodes.kept].all():
        raise box.empty(nodes.name, *np.median(xy[nodes.kept], axis=0))
    nodes.reject(outside, "outside the box")
    return xy[nodes.kept], pd.Index(ids[nodes.kept])


def _lines(edges: Reading, crs: Any) -> np.ndarray:
    """Each edge's line in WGS84, or None."""
    if "geometry" not in edges:
        return np.full(len(edges), None)
    edges.understood["geometry"] = "lines"
    lines = points.shapes_of(edges)
    lines[shapely.get_type_id(lines) != points.LINE] = None
    system = points.system_of(edges.name, shapely.get_coordinates(lines), edges.crs, crs, [])
    return shapely.transform(lines, lambda xy: points.to_wgs84(xy, system))


def _lengths_m(edges: Reading, drawn_m: np.ndarray, units: Units) -> np.ndarray:
    given_m = units.measured("length", drawn_m)
    known = given_m >= 0
    if "length_m" in edges:
        edges.note(~known, "no usable length, and took that of the geometry", noun="edge")
    too_short = known & (given_m < drawn_m / 2 - ROUGH_M)
    edges.note(too_short, "less than half the length that the map gives it, which was kept", noun="edge")
    return np.where(known, given_m, drawn_m)


def _what_was_read(table: Reading, units: dict[str, str]) -> str:
    headings = {field: heading for field, heading in table.found.items() if field in table.understood}
    in_unit = {field: f" in {unit}" for field, unit in units.items()}
    read = ", ".join(f"{field} from {heading}{in_unit.get(field, '')}" for field, heading in headings.items())
    unused = ", ".join(table.cells.columns.difference(list(headings.values()), sort=False)) or "none"
    return f"Read {len(table):,} {table.names.kind} of {table.name}: {read}. Columns not used: {unused}."
