"""The error for what we do not read, with a way to convert the formats that we know."""

import re
from pathlib import Path

from ridekit.checks import InputError

FORMATS = (
    "GraphML, node-link JSON, OSM XML or PBF, a MATSim network, Brinkhoff's .node and .edge files, "
    "or tables named nodes and edges"
)
UNREAD = {
    "tntp": "TNTP's format. Save the rows of its _node file as nodes.csv (id, x, y) and those of its _net file as "
    "edges.csv (init_node, term_node, length, free_flow_time), and give the folder with the units= that it states",
    "(net|nod|edg).xml": "SUMO's format. Give the OpenStreetMap file that it was made from, or convert it with "
    "`netconvert -s city.net.xml --matsim-output network.xml`",
    "gr|co": "DIMACS's format. Save the v lines of its .co file as nodes.csv (id, lon, lat; divide by a million for "
    "degrees) and the a lines of its .gr file as edges.csv (u, v), and give the folder",
}


def refusal(problem: str, files: list[Path]) -> InputError:
    for file in files:
        for ending, advice in UNREAD.items():
            if re.search(rf"(?i)\.({ending})(\.gz)?$", file.name):
                return InputError(f"{problem}: {file.name} is in {advice}.")
    return InputError(f"{problem}. Give one of: {FORMATS}.")
