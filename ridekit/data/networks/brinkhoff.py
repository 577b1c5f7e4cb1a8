"""The binary .node and .edge files of Brinkhoff's generator of moving objects."""

import re
import struct
from pathlib import Path

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.networks.streets import Streets
from ridekit.data.readers.files import files_in, open_file, parsing
from ridekit.data.readers.sheet import from_frame

_NAME = re.compile(r"(?i)(.+)\.(node|edge)(\.zip|\.gz)?")


def find_files(path: Path) -> tuple[Path, Path] | None:
    """The two files in a folder, or the one at `path` and its companion; None if there is neither."""
    given = _NAME.fullmatch(path.name)
    if not given and not path.is_dir():
        return None
    matches = [(file, _NAME.fullmatch(file.name)) for file in files_in(path if path.is_dir() else path.parent)]
    found = {(m[1], m[2].lower()): file for file, m in matches if m and (not given or m[1] == given[1])}
    if not found:
        return None
    stem = next(iter(found))[0]
    if set(found) != {(stem, "node"), (stem, "edge")}:
        held = ", ".join(file.name for file in found.values())
        raise InputError(f"{path}: Brinkhoff's format is one .node and one .edge file of the same name, not {held}.")
    return found[stem, "node"], found[stem, "edge"]


def read_brinkhoff(name: str, node_path: Path, edge_path: Path) -> Streets:
    ids, x, y = _records(node_path, ">", ">qii").T
    u, v = _records(edge_path, ">qq", ">qi").T[:2]
    # The files made from TIGER count millionths of a degree from the north pole and the date line. Small numbers
    # would lie at the pole, so they are taken as they are, and need a crs.
    if np.median(y) > 10e6:
        x, y = x / 1e6 - 180, 90 - y / 1e6
    nodes, edges = pd.DataFrame({"id": ids, "x": x, "y": y}), pd.DataFrame({"u": u, "v": v})
    return Streets(name, from_frame(node_path.name, nodes), from_frame(edge_path.name, edges), directed=False)


def _records(path: Path, before_name: str, after_name: str) -> np.ndarray:
    content = open_file(path).read()
    before, after = struct.Struct(before_name), struct.Struct(after_name)
    rows, at = [], 0
    with parsing(path.name, "Brinkhoff's binary format"):
        while at < len(content):
            name_end = at + before.size + 1 + content[at + before.size]
            rows.append(before.unpack_from(content, at) + after.unpack_from(content, name_end))
            at = name_end + after.size
    return np.array(rows)
