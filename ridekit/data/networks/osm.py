"""OpenStreetMap, as XML or PBF.

osmnx reads the XML too, but keeps footpaths, rivers and buildings as streets, and stops at a way that an extract has
cut. osmium does not take the XML of an editor, whose new nodes have negative ids.
"""

import math
from array import array
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.networks.access import is_closed_access
from ridekit.data.networks.options import Box, Options
from ridekit.data.networks.speeds import CLASS_KPH
from ridekit.data.networks.streets import OSM_CREDIT, Streets
from ridekit.data.readers.files import File, parsing
from ridekit.data.readers.markup import elements
from ridekit.data.readers.network_names import ACCESS_TAGS
from ridekit.data.readers.sheet import from_frame
from ridekit.data.readers.values import counted

# As in osmnx's "drive" network, which is what a place name gives.
DRIVEN = {*CLASS_KPH, "road"} - {"service"}
ONEWAY_TAGS = ["oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"]  # the most specific first

Tags = Mapping[str, str]
Node = tuple[Any, float, float]
"""An id, a longitude and a latitude; NaN for a node that the extract lacks."""


class Roads:
    """The roads and barriers of a map, gathered as they stream by. Only roads that reach the box take up memory."""

    def __init__(self, name: str, box: Box | None) -> None:
        self.name, self.box = name, box
        self.ids: list[Any] = []
        self.lon, self.lat = array("d"), array("d")
        self.ways: list[tuple[Any, ...]] = []
        self.barriers: dict[Any, tuple[str, str | None]] = {}
        self.closed = 0
        self.outside: Node | None = None

    def add_node(self, node: Any, tags: Tags) -> None:
        if "barrier" in tags:
            self.barriers[node] = tags["barrier"], _first(tags, ACCESS_TAGS)

    def add_way(self, tags: Tags, nodes: Iterable[Node]) -> None:
        if not _is_driven(tags):
            self.closed += self.box is None or any(self.box.holds(lon, lat) for _, lon, lat in nodes)
            return
        nodes = list(nodes)
        if len(nodes) < 2:
            return
        if self.box is not None and not any(self.box.holds(lon, lat) for _, lon, lat in nodes):
            self.outside = nodes[0]
            return
        ids, lon, lat = zip(*nodes)
        self.ids += ids
        self.lon.extend(lon)
        self.lat.extend(lat)
        self.ways.append((len(nodes), tags["highway"], tags.get("maxspeed"), tags.get("junction"), _oneway(tags)))

    def streets(self) -> Streets:
        if not self.ways and self.box and self.outside:
            raise InputError(self.box.explain_empty(self.name, *self.outside[1:]))
        if not self.ways:
            raise InputError(
                f"{self.name} has no way that is a public road for cars. Export an area with streets in it."
            )
        ids = pd.Series(self.ids)
        nodes = pd.DataFrame({"id": ids.astype("str"), "lon": np.asarray(self.lon), "lat": np.asarray(self.lat)})
        ways = pd.DataFrame(self.ways, columns=["nodes", "highway", "maxspeed", "junction", "oneway"])
        steps = ways.loc[ways.index.repeat(ways.pop("nodes"))]
        same_way = np.diff(steps.index) == 0
        edges = steps[1:].assign(u=nodes["id"].array[:-1], v=nodes["id"].array[1:])[same_way]

        barriers = pd.DataFrame.from_dict(self.barriers, orient="index", columns=["barrier", "access"], dtype="str")
        nodes = nodes[~ids.duplicated() & nodes["lon"].notna()].join(barriers.rename(index=str), on="id")
        sheet = from_frame(self.name, edges)
        if self.closed:
            left_out = counted(self.closed, "way")
            sheet.notes.append(f"Left out {left_out} that cannot be driven by the public, such as paths.")
        return Streets(self.name, from_frame(self.name, nodes), sheet, "EPSG:4326", directed=False, credit=OSM_CREDIT)


def read_osm(file: File, options: Options) -> Streets:
    """Ways wait until the end, since Overpass may write their nodes after them."""
    roads = Roads(file.name, options.box)
    points, ways = {}, []
    with parsing(file.name, "OpenStreetMap XML"):
        for kind, element in elements(file, ["node", "way", "relation"]):
            if element.get("action") == "delete" or element.get("visible") == "false":
                continue
            tags = {child.get("k", ""): child.get("v", "") for child in element.iter("tag")}
            if kind == "node":
                points[element.get("id")] = float(element.get("lon") or "nan"), float(element.get("lat") or "nan")
                roads.add_node(element.get("id"), tags)
            elif kind == "way" and "highway" in tags:
                ways.append((tags, [child.get("ref") for child in element.iter("nd")]))
    for tags, refs in ways:
        roads.add_way(tags, ((ref, *points.get(ref, (math.nan, math.nan))) for ref in refs))
    return roads.streets()


def read_pbf(file: File, options: Options) -> Streets:
    """osmium holds the places of all nodes, 16 bytes each, and hands over only roads and barriers."""
    import osmium

    roads = Roads(file.name, options.box)
    with parsing(file.name, "OpenStreetMap PBF"):
        source = osmium.io.File(str(file.path.resolve()), "pbf")
        stream = osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY).with_locations("sparse_mem_array")
        for key, kind in ("barrier", osmium.osm.NODE), ("highway", osmium.osm.WAY):
            only = osmium.filter.KeyFilter(key)
            only.enable_for(kind)
            stream.with_filter(only)
        for item in stream:
            if isinstance(item, osmium.osm.Way):
                roads.add_way(dict(item.tags), map(_placed, item.nodes))
            else:
                roads.add_node(item.id, dict(item.tags))
    return roads.streets()


def _placed(node: Any) -> Node:
    place = node.location
    return (node.ref, place.lon, place.lat) if place.valid() else (node.ref, math.nan, math.nan)


def _first(tags: Tags, keys: Iterable[str]) -> str | None:
    return next((tags[key] for key in keys if key in tags), None)


def _is_driven(tags: Tags) -> bool:
    is_road = tags["highway"].removesuffix("_link") in DRIVEN and tags.get("area") != "yes"
    return is_road and not is_closed_access(_first(tags, ACCESS_TAGS) or "yes")


def _oneway(tags: Tags) -> str | None:
    """A way's direction for cars, from whichever tag gives it."""
    for side, oneway in ("backward", "yes"), ("forward", "-1"):
        if is_closed_access(_first(tags, (f"{key}:{side}" for key in ACCESS_TAGS)) or "yes"):
            return oneway
    return _first(tags, ONEWAY_TAGS)
