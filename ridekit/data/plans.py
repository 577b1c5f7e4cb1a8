"""MATSim plans (population files, versions 4 to 6), as the file has them."""

import gzip
import math
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError

import pandas as pd
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ridekit.checks import InputError

COLUMNS = {
    **{"person_id": "str", "stop": "int64", "activity": "str", "x": float, "y": float},
    **{"start_s": float, "end_s": float, "duration_s": float, "mode": "str", "travel_s": float},
}


def read_plans(source: str | Path | IO[bytes]) -> pd.DataFrame:
    """One row for each activity of each person's selected plan (the first plan, where none is selected).

    Parameters
    ----------
    source
        A path, or a seekable binary file; gzipped or not. No DTD is loaded, and a file that declares entities is
        refused.

    Returns
    -------
    DataFrame
        `person_id`, `stop` (from 0), `activity`, and `x` and `y` in the file's own system; `start_s`, `end_s` and
        `duration_s` of the activity; `mode` and `travel_s` of the leg that *leaves* it. What the file omits is missing.
        ``attrs["crs"]`` is the system that the file names, or None, and ``attrs["empty"]`` counts the people who have
        no activity, and so no row.
    """
    if isinstance(source, str | Path):
        if not Path(source).is_file():
            raise InputError(f"There is no file {source}. Check the path.")
        with open(source, "rb") as file:
            return read_plans(file)
    name = Path(str(getattr(source, "name", "The file"))).name
    is_packed = source.read(2) == b"\x1f\x8b"
    source.seek(0)
    try:
        return _table(gzip.GzipFile(fileobj=source) if is_packed else source, name)
    except DefusedXmlException:
        raise InputError(f"{name} declares XML entities, which are never loaded. Remove them.") from None
    except (ParseError, EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{name} is not readable XML ({error}). It may be cut short: fetch it again.") from None


def _table(file: Any, name: str) -> pd.DataFrame:
    events = iterparse(file, events=("start", "end"))
    root = next(events)[1]
    if root.tag not in ("population", "plans"):
        raise InputError(f"{name} holds <{root.tag}>, not MATSim's <population> or <plans>. Give a plans file.")
    rows, crs, empty = [], None, 0
    for event, element in events:
        if event == "end" and element.get("name") == "coordinateReferenceSystem":
            crs = (element.text or "").strip() or None
        elif event == "end" and element.tag == "person":
            try:
                day = list(_activities(element))
            except ValueError as error:
                raise InputError(
                    f"{name}, person {element.get('id')!r}: {error}. Give times as HH:MM:SS, and x and y as numbers."
                ) from None
            rows += day
            empty += not day
            root.clear()
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    table.attrs = {"crs": crs, "empty": empty}
    return table


def _activities(person: Element) -> Iterator[tuple[Any, ...]]:
    plans = person.findall("plan")
    selected = [plan for plan in plans if plan.get("selected") == "yes"] or plans
    steps = [step for plan in selected[:1] for step in plan if step.tag in ("act", "activity", "leg")]
    visits = [(step, after) for step, after in zip(steps, [*steps[1:], Element("end")]) if step.tag != "leg"]
    for stop, (visit, after) in enumerate(visits):
        leg = after.attrib if after.tag == "leg" else {}
        point = (float(visit.get(axis, "nan")) for axis in "xy")
        times = visit.get("start_time"), visit.get("end_time"), visit.get("max_dur", visit.get("dur"))
        travel_s = _seconds(leg.get("trav_time"))
        yield person.get("id"), stop, visit.get("type"), *point, *map(_seconds, times), leg.get("mode"), travel_s


def _seconds(clock: str | None) -> float:
    """MATSim writes HH:MM:SS, HH:MM or plain seconds, and its hours may pass 24."""
    if clock in (None, "", "undefined"):
        return math.nan
    parts = [float(part) for part in str(clock).split(":")]
    if len(parts) > 3:
        raise ValueError(f"{clock!r} is not a time")
    return parts[0] if len(parts) == 1 else sum(part * unit for part, unit in zip(parts, (3600, 60, 1)))
