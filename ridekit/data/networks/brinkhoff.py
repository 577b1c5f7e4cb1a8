"""The binary .node and .edge files of Brinkhoff's generator of moving objects."""

import struct
from pathlib import Path

import numpy as np
import pandas as pd

from ridekit.data.networks.streets import Streets
from ridekit.data.readers.files import open_file, parsing
from ridekit.data.readers.sources import from_frame

FORM = "Brinkhoff's binary format"


def read_brinkhoff(name: str, node_path: Path, edge_path: Path) -> Streets:
    ids, x, y = _records(node_path, ">", ">qii").T
    u, v, *_ = _records(edge_path, ">qq", ">qi").T
    # The files made from TIGER count millionths of a degree from the north pole and the date line. Small numbers
    # would lie at the pole, so they are taken as they are, and need a crs.
    if np.median(y) > 10e6:
        x, y = x / 1e6 - 180, 90 - y / 1e6
    nodes, edges = pd.DataFrame({"id": ids, "x": x, "y": y}), pd.DataFrame({"u": u, "v": v})
    return Streets(name, from_frame(node_path.name, nodes), from_frame(edge_path.name, edges), None, False, form=FORM)


def _records(path: Path, before_name: str, after_name: str) -> np.ndarray:
    content = open_file(path).read()
    before, after = struct.Struct(before_name), struct.Struct(after_name)
    rows, at = [], 0
    with parsing(path.name, FORM):
        while at < len(content):
            name_end = at + before.size + 1 + content[at + before.size]
            rows.append(before.unpack_from(content, at) + after.unpack_from(content, name_end))
            at = name_end + after.size
    return np.array(rows)
