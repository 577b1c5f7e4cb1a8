"""networkx graphs, as osmnx makes them, and their GraphML and node-link JSON files."""

import json
from typing import Any

import pandas as pd

from ridekit.data.networks.streets import OSM_CREDIT, Options, Streets
from ridekit.data.readers.files import File, parsing
from ridekit.data.readers.sources import from_frame

TURNED = {"maxspeed:forward": "maxspeed:backward", "maxspeed:backward": "maxspeed:forward"}


def read_graphml(file: File, options: Options) -> Streets:
    """networkx keeps the values as text, where osmnx would stop at ids that are not numbers."""
    import networkx

    with file.open() as stream, parsing(file.name, "GraphML"):
        return from_graph(file.name, networkx.read_graphml(stream, force_multigraph=True), options)


def read_node_link(file: File, options: Options) -> Streets:
    import networkx

    with parsing(file.name, "networkx's node-link JSON, which lists nodes and links"):
        data = json.loads(file.read())
        graph = networkx.node_link_graph(data, edges="links" if "links" in data else "edges")
        return from_graph(file.name, graph, options)


def from_graph(name: str, graph: Any, options: Options) -> Streets:
    nodes = pd.DataFrame([data | {"node_id": str(node)} for node, data in graph.nodes(data=True)])
    edges = pd.DataFrame([_edge(graph, *edge) for edge in graph.edges(data=True)])
    crs, columns = graph.graph.get("crs"), {**(options.columns or {}), "nodes.node_id": "node_id"}
    if crs and {"x", "y"} <= set(nodes):  # osmnx's points; a lon or lat in `columns` is for trips
        columns |= {"nodes.lon": "x", "nodes.lat": "y"}
    if "speed_kph" in edges and "maxspeed" in edges:  # osmnx's estimate, where it made one
        edges["speed_kph"] = edges["speed_kph"].astype(object).fillna(edges.pop("maxspeed"))
    credit = OSM_CREDIT if "osmid" in edges or "OSMnx" in str(graph.graph) else ""
    sheets = from_frame(name, nodes), from_frame(name, edges)
    return Streets(name, *sheets, crs, graph.is_directed(), columns, credit=credit)


def _edge(graph: Any, u: Any, v: Any, data: dict[str, Any]) -> dict[str, Any]:
    if str(data.get("reversed")) == "True":  # osmnx's way back has the tags of the way there
        data = {TURNED.get(tag, tag): value for tag, value in data.items()}
    if not graph.is_directed() and str(data.get("from")) == str(v):  # its undirected graphs keep the direction here
        u, v = v, u
    return data | {"from": str(u), "to": str(v)}
