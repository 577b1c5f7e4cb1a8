"""Travel times: the source's own, or else from its speed limits, or else from the class of the road."""

import math
import re
from statistics import fmean

import numpy as np
import pandas as pd

from ridekit.data.networks.access import each, words
from ridekit.data.networks.units import SIZES, Units, symbols
from ridekit.data.readers.reading import Reading

# Round figures for free flow in a town, not measurements. A link road takes the speed of its class.
CLASS_KPH = {
    "motorway": 100,
    "trunk": 80,
    "primary": 60,
    "secondary": 50,
    "tertiary": 40,
    "unclassified": 30,
    "residential": 30,
    "minor": 30,
    "service": 20,
    "living_street": 10,
}
DEFAULT_KPH = 30
# OpenStreetMap's implicit limits that are much the same in every country. The others fall back on the class.
IMPLICIT_KPH = {"urban": 50, "living_street": 10, "walk": 10}
MAX_KPH = 300


def travel_times_s(edges: Reading, length_m: np.ndarray, driven: np.ndarray, units: Units) -> np.ndarray:
    """Each edge's seconds from its tail and back, 2 x n. `driven` says which of these are wanted."""
    given_s = units.measured("time", length_m)
    known = given_s >= 0
    limit = words(edges, "speed_kph").mask(known)
    bare = limit[~limit.str.contains("[a-z]", na=True)]
    unit_kph = units.speed_kph(pd.Series(each(bare, parse_speed_kph)).median()) if len(bare) else 1
    kph = each(limit, lambda text: parse_speed_kph(text, unit_kph))
    odd = ", ".join(map(repr, limit[np.isnan(kph)].dropna().unique()[:3]))
    edges.note(np.isnan(kph) & limit.notna(), f"a speed that gives no number ({odd:.80})", noun="edge")

    by_side = np.array([each(words(edges, side), parse_speed_kph) for side in ("speed_forward", "speed_backward")])
    kph = np.where(np.isnan(by_side), kph, by_side)
    class_kph = each(words(edges, "highway"), class_speed_kph)
    for other, source in (class_kph, "that of the road class"), (DEFAULT_KPH, f"{DEFAULT_KPH} km/h"):
        filled = np.isnan(kph) & ~np.isnan(other)
        edges.note((filled & driven).any(axis=0) & ~known, f"no usable speed, and took {source}", noun="edge")
        kph = np.where(filled, other, kph)
    return np.where(known, given_s, length_m / (kph / 3.6))


def parse_speed_kph(text: str, unit_kph: float = 1) -> float:
    """``50``, ``30 mph``, ``RO:urban`` or ``DE:zone30``; the mean of several, as in ``30;50``; otherwise NaN.

    A bare number is in units of `unit_kph`.
    """
    speeds = []
    for part in re.split(r"[;|]|, ", text.lower()):
        part = part.strip("[]'\" ")
        if number := re.fullmatch(r"([a-z-]+:[a-z_]*:?)?(\d+(?:[.,]\d+)?)\s*(mph|knots|m/s|km/?h|kph)?", part):
            unit = symbols("speed", [number[3], "mph" if part.startswith(("gb:", "uk:", "us:")) else ""])
            speeds.append(float(number[2].replace(",", ".")) * (SIZES["speed"][unit[0]] if unit else unit_kph))
        else:
            speeds.append(IMPLICIT_KPH.get(part.rpartition(":")[2], 0))
    return fmean([speed for speed in speeds if 0 < speed <= MAX_KPH] or [math.nan])


def class_speed_kph(text: str) -> float:
    """The speed of a road class, or the mean of a list of them; NaN for an unknown one."""
    classes = [name.removesuffix("_link") for name in re.findall(r"\w+", text)]
    return fmean([CLASS_KPH[name] for name in classes if name in CLASS_KPH] or [math.nan])
