"""MATSim plans (population files, versions 4 to 6), as the file has them."""

import math
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import pandas as pd

from ridekit.data.readers.files import File, elements, parsing

COLUMNS = {
    **{"person_id": "str", "stop": "int64", "activity": "str", "x": float, "y": float},
    **{"start_s": float, "end_s": float, "duration_s": float, "mode": "str", "travel_s": float},
}


def read_plans(file: File) -> pd.DataFrame:
    """One row for each activity of each person's selected plan (the first plan, where none is selected).

    A change of vehicle, such as ``pt interaction``, is no activity: the legs around it are one, by the mode of the
    longest that is not a walk.

    Returns
    -------
    DataFrame
        `person_id`, `stop` (from 0), `activity`, and `x` and `y` in the file's own system; `start_s`, `end_s` and
        `duration_s` of the activity; `mode` and `travel_s` of the leg that *leaves* it. What the file omits is missing,
        and a person with no plan has one row, with no activity. ``attrs["crs"]`` is the system that the file names.
    """
    rows: list[tuple[Any, ...]] = []
    crs = None
    with parsing(file.name, "MATSim plans", "Give times as HH:MM:SS, and x and y as numbers."):
        for tag, element in elements(file, ["person", "attribute"]):
            if tag == "person":
                rows += list(_activities(element)) or [(element.get("id"), 0, *[None] * 8)]
            elif element.get("name") == "coordinateReferenceSystem":
                crs = (element.text or "").strip()
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    table.attrs["crs"] = crs
    return table


def _activities(person: Element) -> Iterator[tuple[Any, ...]]:
    plans = person.findall("plan[@selected='yes']") or person.findall("plan")
    visits: list[tuple[Element, list[tuple[str, float]]]] = []
    for step in plans[0] if plans else []:
        if step.tag in ("act", "activity") and not step.get("type", "").endswith(" interaction"):
            visits.append((step, []))
        elif step.tag == "leg" and visits:
            stated = (_seconds(part.get("trav_time")) for part in (step, *step.findall("route")))
            visits[-1][1].append((step.get("mode", ""), next((one for one in stated if one >= 0), math.nan)))
    for stop, (visit, legs) in enumerate(visits):
        legs = legs or [("", math.nan)]
        point = (float(visit.get(axis, "nan")) for axis in "xy")
        times = visit.get("start_time"), visit.get("end_time"), visit.get("max_dur", visit.get("dur"))
        mode = max(legs, key=lambda leg: ("walk" not in leg[0], leg[1]))[0]
        yield (
            person.get("id"),
            stop,
            visit.get("type"),
            *point,
            *map(_seconds, times),
            mode or None,
            sum(leg[1] for leg in legs),
        )


def _seconds(clock: str | None) -> float:
    """MATSim writes HH:MM:SS, HH:MM or plain seconds, and its hours may pass 24."""
    if not clock or clock == "undefined":
        return math.nan
    units_s = (3600, 60, 1) if ":" in clock else (1,)
    return sum(float(part) * unit for part, unit in zip(clock.split(":", 2), units_s))
