"""MATSim's network.xml."""

import numpy as np
import pandas as pd

from ridekit.data.networks.streets import Streets
from ridekit.data.readers import values
from ridekit.data.readers.files import File
from ridekit.data.readers.markup import elements
from ridekit.data.readers.sheet import from_frame

FIELDS = {"node": ["id", "x", "y"], "link": ["from", "to", "length", "freespeed", "modes"]}


def read_matsim(file: File) -> Streets:
    found: dict[str, list[list[str | None]]] = {"node": [], "link": []}
    crs = None
    for tag, element in elements(file, [*FIELDS, "attribute"]):
        if tag in FIELDS:
            found[tag].append([element.get(field) for field in FIELDS[tag]])
        elif element.get("name") == "coordinateReferenceSystem":
            crs = (element.text or "").strip()
    nodes, links = (pd.DataFrame(found[tag], columns=fields, dtype="str") for tag, fields in FIELDS.items())
    for_cars = links["modes"].fillna("car").str.contains(r"(?i)(?:^|,)\s*car\s*(?:,|$)")
    length_m, speed = (values.as_numbers(links[field].str.strip()) for field in ("length", "freespeed"))
    links["travel_time_s"] = length_m / np.where(speed > 0, speed, np.nan)
    edges = from_frame(file.name, links[for_cars])
    if not for_cars.all():
        edges.notes.append(f"Left out {values.counted(int((~for_cars).sum()), 'link')} closed to cars.")
    return Streets(file.name, from_frame(file.name, nodes), edges, crs, directed=True)
