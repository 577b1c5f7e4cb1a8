"""MATSim's network.xml."""

from typing import Any

import numpy as np
import pandas as pd

from ridekit.data.networks.streets import Options, Streets
from ridekit.data.readers import points, values
from ridekit.data.readers.files import File, elements
from ridekit.data.readers.points import LOCAL
from ridekit.data.readers.sources import from_frame

FIELDS = {"node": ["id", "x", "y"], "link": ["from", "to", "length", "freespeed", "modes"]}
# A made-up network lies around its origin. A real projection keeps its cities further from it than this.
LOCAL_REACH_M = 100_000


def read_matsim(file: File, options: Options) -> Streets:
    found: dict[str, list[Any]] = {"node": [], "link": []}
    crs = None
    for tag, element in elements(file, [*FIELDS, "attribute"]):
        if tag in FIELDS:
            found[tag].append([element.get(field) for field in FIELDS[tag]])
        elif element.get("name") == "coordinateReferenceSystem":
            crs = (element.text or "").strip()
    nodes, links = (pd.DataFrame(found[tag], columns=fields, dtype="str") for tag, fields in FIELDS.items())
    x, y, length_m, speed = (
        pd.Series(values.as_numbers(cells.str.strip()))
        for cells in (nodes["x"], nodes["y"], links["length"], links.pop("freespeed"))
    )
    links["travel_time_s"] = length_m / speed.where(speed > 0)
    links["modes"] = links["modes"].replace("", "none")
    edges = from_frame(file.name, links)

    # In degrees, a link would be thousands of times as long as the network is wide.
    in_metres = length_m.median() < 10 * np.hypot(x.max() - x.min(), y.max() - y.min())
    if in_metres and max(x.abs().max(), y.abs().max()) <= LOCAL_REACH_M and not (points.known_crs(crs) or options.crs):
        crs = LOCAL
        edges.notes.append(
            "The file names no coordinate system that we know, so it was read as local metres and put in the Atlantic. "
            "Read its trips with crs='local', or name the true system with crs=."
        )
    return Streets(file.name, from_frame(file.name, nodes), edges, crs, directed=True, form="a MATSim network")
