"""OpenStreetMap XML.

osmnx reads it too, but keeps footpaths, rivers and buildings as streets, and stops at a way that an extract has cut.
"""

from itertools import pairwise

import pandas as pd

from ridekit.checks import InputError
from ridekit.data.networks.speeds import CLASS_KPH
from ridekit.data.networks.streets import Streets
from ridekit.data.readers.files import File
from ridekit.data.readers.markup import elements
from ridekit.data.readers.sheet import from_frame
from ridekit.data.readers.values import counted

# As in osmnx's "drive" network, which is what a place name gives.
DRIVEN = {*CLASS_KPH, "road"} - {"service"}
ACCESS_TAGS = ["motorcar", "motor_vehicle", "vehicle", "access"]  # the most specific first


def read_osm(file: File) -> Streets:
    points, rows, closed = {}, [], 0
    for tag, element in elements(file, ["node", "way", "relation"]):
        if element.get("action") == "delete" or element.get("visible") == "false":
            continue
        if tag == "node":
            points[element.get("id")] = element.get("lon"), element.get("lat")
        elif tag == "way":
            tags = {child.get("k", ""): child.get("v", "") for child in element.iter("tag")}
            if _is_driven(tags):
                about = tags["highway"], tags.get("maxspeed"), _oneway(tags)
                rows += [(*ends, *about) for ends in pairwise(child.get("ref") for child in element.iter("nd"))]
            else:
                closed += "highway" in tags
    if not rows:
        raise InputError(f"{file.name} has no way that is a public road for cars. Export an area with streets in it.")
    edges = from_frame(file.name, pd.DataFrame(rows, columns=["u", "v", "highway", "maxspeed", "oneway"]))
    if closed:
        edges.notes.append(f"Left out {counted(closed, 'way')} that cannot be driven by the public, such as paths.")
    used = dict.fromkeys(node for row in rows for node in row[:2])
    nodes = pd.DataFrame([(node, *points[node]) for node in used if node in points], columns=["id", "lon", "lat"])
    return Streets(file.name, from_frame(file.name, nodes), edges, "EPSG:4326")


def _is_driven(tags: dict[str, str]) -> bool:
    access = next((tags[key] for key in ACCESS_TAGS if key in tags), "yes")
    is_road = tags.get("highway", "").removesuffix("_link") in DRIVEN and tags.get("area") != "yes"
    return is_road and access not in ("no", "private")


def _oneway(tags: dict[str, str]) -> str:
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return tags.get("oneway", "yes" if implied else "no")
