"""OpenStreetMap, as XML, as PBF or by place name. All three hand their ways to `Roads`, and so follow its rules.

osmnx reads the XML too, but keeps footpaths, rivers and buildings as streets, and stops at a way that an extract has
cut. osmium does not take the XML of an editor, whose new nodes have negative ids.
"""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from math import nan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.networks.access import is_closed_access
from ridekit.data.networks.speeds import CLASS_KPH
from ridekit.data.networks.streets import OSM_CREDIT, Box, Options, Streets
from ridekit.data.overpass import openstreetmap
from ridekit.data.readers.files import File, elements, parsing, similar_name
from ridekit.data.readers.network_names import ACCESS_TAGS
from ridekit.data.readers.sources import from_frame

DRIVEN = sorted({*CLASS_KPH, "road"} - {"service"})  # as in osmnx's "drive" network
NODE_TAGS = ["barrier", "locked", *ACCESS_TAGS]
KEPT_TAGS = ["highway", "junction", "maxspeed", "maxspeed:forward", "maxspeed:backward"]
ONEWAY_TAGS = ["oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"]  # the most specific first
SIDE_TAGS = {side: [f"{tag}:{side}" for tag in ACCESS_TAGS] for side in ("forward", "backward")}
WAY_TAGS = ["area", *KEPT_TAGS, *ONEWAY_TAGS, *ACCESS_TAGS, *SIDE_TAGS["forward"], *SIDE_TAGS["backward"]]
PLACE_HINT = " To download a place's streets, write it as 'Delft, Netherlands' or 'place:Singapore'."

Tags = Mapping[str, str]
Node = tuple[int, float, float]
"""An id, a longitude and a latitude; NaN for a node that the extract lacks."""


class Roads:
    """The roads and barriers of a map, gathered as they stream by. Only roads that reach the box take up memory."""

    def __init__(self, name: str, box: Box) -> None:
        self.name, self.box = name, box
        self.nodes: list[Node] = []
        self.ways: list[list[Any]] = []
        self.barriers: dict[int, list[str | None]] = {}
        self.left_out: Counter[str] = Counter()
        self.outside: Node | None = None

    def add_node(self, node: int, tags: Tags) -> None:
        if "barrier" in tags:
            self.barriers[node] = [tags.get(tag) for tag in NODE_TAGS]

    def add_way(self, tags: Tags, nodes: Iterable[Node]) -> None:
        is_road = tags["highway"].removesuffix("_link") in DRIVEN and tags.get("area") != "yes"
        if not is_road or _is_closed(tags, ACCESS_TAGS):
            self.left_out["no public road for cars"] += 1
        elif len(nodes := list(nodes)) < 2:
            self.left_out["fewer than two nodes"] += 1
        elif all(self.box.lacks(lon, lat) for _, lon, lat in nodes):
            self.left_out["outside the box"] += 1
            self.outside = nodes[0]
        else:
            self.nodes += nodes
            self.ways.append([len(nodes), _oneway(tags), *map(tags.get, KEPT_TAGS)])

    def streets(self) -> Streets:
        if not self.ways:
            problem = f"{self.name} has no way that is a public road for cars. Export an area with streets in it."
            raise self.box.empty(self.name, *self.outside[1:]) if self.outside else InputError(problem)
        nodes = pd.DataFrame(self.nodes, columns=["id", "lon", "lat"])
        ways = pd.DataFrame(self.ways, columns=["nodes", "oneway", *KEPT_TAGS])
        steps = ways.loc[ways.index.repeat(ways.pop("nodes"))]
        edges = steps[1:].assign(u=nodes["id"].array[:-1], v=nodes["id"].array[1:])[np.diff(steps.index) == 0]
        barriers = pd.DataFrame.from_dict(self.barriers, orient="index", columns=NODE_TAGS, dtype="str")
        nodes = nodes.dropna().drop_duplicates("id").sort_values("id").join(barriers, on="id")

        sheets = from_frame(self.name, nodes), from_frame(self.name, edges)
        if lost := self.left_out.total():
            reasons = "; ".join(f"{reason} ({count:,})" for reason, count in self.left_out.most_common())
            sheets[1].notes.append(f"Left out {lost:,} of {lost + len(ways):,} ways tagged highway: {reasons}.")
        return Streets(self.name, *sheets, "EPSG:4326", directed=False, form="OpenStreetMap", credit=OSM_CREDIT)


def read_xml(file: File, options: Options) -> Streets:
    """Ways wait until the end, since Overpass may write their nodes after them, or inside them."""
    roads, points, ways = Roads(file.name, options.box), {}, []
    with parsing(file.name, "OpenStreetMap XML"):
        for kind, element in elements(file, ["node", "way", "relation"]):
            if element.get("action") == "delete" or element.get("visible") == "false":
                continue
            tags = {tag.attrib["k"]: tag.attrib["v"] for tag in element.iter("tag")}
            if kind == "node":
                roads.add_node(int(element.attrib["id"]), tags)
                parts = [element.attrib | {"ref": element.attrib["id"]}]
            elif kind == "way" and "highway" in tags:
                parts = [part.attrib for part in element.iter("nd")]
                ways.append((tags, [int(part["ref"]) for part in parts]))
            else:
                continue
            for part in parts:
                if "lon" in part:
                    points[int(part["ref"])] = float(part["lon"]), float(part["lat"])
    for tags, nodes in ways:
        roads.add_way(tags, ((node, *points.get(node, (nan, nan))) for node in nodes))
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
                nodes = ((n.ref, n.lon, n.lat) if n.location.valid() else (n.ref, nan, nan) for n in item.nodes)
                roads.add_way(dict(item.tags), nodes)
            else:
                roads.add_node(item.id, dict(item.tags))
    return roads.streets()


def place_name(source: Any) -> str | None:
    """The place that `source` names, or None if it could be a path, mistyped or not."""
    if not isinstance(source, str) or os.path.exists(source):
        return None
    if source.startswith("place:"):
        return source.removeprefix("place:").strip()
    like_path = re.search(r"[/\\:_*]|^[.~]|\.\w+\s*$", source) or similar_name(Path(source))
    return source.strip() if re.search(r"\w.*,.*\w", source) and not like_path else None


def download(place: str, options: Options) -> Streets:
    """The only reader that goes online. osmnx is told to keep our tags, and to leave directions and access to us."""
    wanted = f'["highway"~"^({"|".join(DRIVEN)})(_link)?$"]'
    with openstreetmap(
        f"The streets of {place!r}", all_oneway=True, useful_tags_node=NODE_TAGS, useful_tags_way=WAY_TAGS
    ) as osmnx:
        graph = osmnx.graph_from_place(place, custom_filter=wanted, simplify=False, retain_all=True)
    roads = Roads(place, options.box)
    for node, tags in graph.nodes(data=True):
        roads.add_node(node, tags)
    for *ends, tags in graph.edges(data=True):
        if tags.get("oneway") in ("-1", "reverse", "T"):  # osmnx has turned these round, but not their tags
            ends.reverse()
        roads.add_way(tags, ((node, graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in ends))
    return roads.streets()


def _first(tags: Tags, keys: list[str]) -> str:
    return next((tags[key] for key in keys if key in tags), "")


def _is_closed(tags: Tags, keys: list[str]) -> bool:
    return is_closed_access(_first(tags, keys))


def _oneway(tags: Tags) -> str:
    """A way's direction for cars, from whichever tag gives it."""
    if _is_closed(tags, SIDE_TAGS["backward"]):
        return "yes"
    return "-1" if _is_closed(tags, SIDE_TAGS["forward"]) else _first(tags, ONEWAY_TAGS)
