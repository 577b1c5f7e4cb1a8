"""networkx graphs, as osmnx makes them, and their GraphML files."""

import json
from typing import Any

import pandas as pd

from ridekit.data.networks.options import Options
from ridekit.data.networks.streets import OSM_CREDIT, Streets
from ridekit.data.readers.files import File, parsing
from ridekit.data.readers.network_names import ACCESS_TAGS
from ridekit.data.readers.sheet import from_frame


def read_graphml(file: File, options: Options) -> Streets:
    """networkx keeps the values as text, where osmnx would stop at ids that are not numbers."""
    import networkx

    with file.open() as stream, parsing(file.name, "GraphML"):
        return from_graph(file.name, networkx.read_graphml(stream, force_multigraph=True), options)


def read_node_link(file: File, options: Options) -> Streets:
    import networkx

    with file.open() as stream, parsing(file.name, "networkx's node-link JSON"):
        data = json.load(stream)
        graph = networkx.node_link_graph(data, edges="links" if "links" in data else "edges")
    return from_graph(file.name, graph, options)


def from_graph(name: str, graph: Any, options: Options) -> Streets:
    nodes = pd.DataFrame([data | {"node_id": str(node)} for node, data in graph.nodes(data=True)])
    columns = options.columns
    if {"x", "y"} <= set(nodes) and graph.graph.get("crs"):  # osmnx's points; a lon or lat in `columns` is for trips
        nodes = nodes.filter(["node_id", "x", "y", "barrier", *ACCESS_TAGS])
        columns = {key: heading for key, heading in (columns or {}).items() if key not in ("lon", "lat")}
    edges = pd.DataFrame([_edge(graph, *edge) for edge in graph.edges(data=True)])
    if "speed_kph" in edges and "maxspeed" in edges:
        edges["speed_kph"] = edges["speed_kph"].astype(object).fillna(edges["maxspeed"])
    sheets = from_frame(name, nodes), from_frame(name, edges)
    from_osm = "osmid" in edges or "osmnx" in str(graph.graph.get("created_with")).lower()
    credit = OSM_CREDIT if from_osm else ""
    return Streets(name, *sheets, graph.graph.get("crs"), graph.is_directed(), columns, credit=credit)


def _edge(graph: Any, u: Any, v: Any, data: dict[str, Any]) -> dict[str, Any]:
    """osmnx's undirected graphs keep the direction of a one-way street in `from` and `to`."""
    turned = not graph.is_directed() and str(data.get("from")) == str(v)
    return data | {"from": str(v if turned else u), "to": str(u if turned else v)}
