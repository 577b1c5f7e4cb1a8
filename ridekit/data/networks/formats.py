"""The formats of the papers' own networks, each read into the arguments of `RoadNetwork`."""

import gzip
import struct
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from defusedxml.ElementTree import iterparse
from pyproj import Transformer


def tables(folder: Path) -> dict[str, Any]:
    nodes, edges = (pd.read_csv(next(folder.glob(f"{name}.csv*"))) for name in ("nodes", "edges"))
    row = pd.Index(nodes["id"]).get_indexer
    arcs = {"tail": row(edges["u"]), "head": row(edges["v"])}
    return {"node_points": nodes, **arcs, "length_m": edges.get("length_m"), "time_s": edges.get("travel_time_s")}


def brinkhoff(folder: Path) -> dict[str, Any]:
    nodes = _records(next(folder.glob("*.node*")), ">", ">qii")
    edges = _records(next(folder.glob("*.edge*")), ">qq", ">qi")
    u, v = (pd.Index(nodes[:, 0]).get_indexer(edges[:, end]) for end in (0, 1))
    points = np.column_stack([nodes[:, 1] / 1e6 - 180, 90 - nodes[:, 2] / 1e6])
    return {"node_points": points, "tail": np.r_[u, v], "head": np.r_[v, u]}


def _records(path: Path, before_name: str, after_name: str) -> np.ndarray:
    with zipfile.ZipFile(path) as archive:
        content = archive.read(archive.namelist()[0])
    before, after = struct.Struct(before_name), struct.Struct(after_name)
    rows, at = [], 0
    while at < len(content):
        name_end = at + before.size + 1 + content[at + before.size]
        rows.append(before.unpack_from(content, at) + after.unpack_from(content, name_end))
        at = name_end + after.size
    return np.array(rows)


def matsim(path: Path, crs: Any) -> dict[str, Any]:
    found: dict[str, list[dict[str, str]]] = {"node": [], "link": []}
    with gzip.open(path) as file:
        for _, element in iterparse(file):
            if element.tag in found:
                found[element.tag].append(dict(element.attrib))
            element.clear()
    nodes, links = pd.DataFrame(found["node"]), pd.DataFrame(found["link"])
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True).transform
    row, length_m = pd.Index(nodes["id"]).get_indexer, links["length"].astype(float)
    return {
        "node_points": np.column_stack(to_degrees(nodes["x"].astype(float), nodes["y"].astype(float))),
        "tail": row(links["from"]),
        "head": row(links["to"]),
        "length_m": length_m,
        "time_s": length_m / links["freespeed"].astype(float),
    }
