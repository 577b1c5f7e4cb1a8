"""Trips, from a row a trip or a row a stop."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ridekit.data.readers import points, values
from ridekit.data.readers.counts import draw, is_counted, read_counts
from ridekit.data.readers.ends import layout_of, read_ends
from ridekit.data.readers.names import FIELDS, simple
from ridekit.data.readers.options import Options
from ridekit.data.readers.periods import read_periods
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.region import check_region
from ridekit.data.readers.sequences import group_numbers, in_order, read_modes
from ridekit.data.readers.times import check_one_day, read_times, spelling, stated_unit_s, time_field, undated

ROLES = {"driver": "driver", "rider": "rider", "passenger": "rider", "either": "either", "both": "either"}
MAX_PEOPLE = 100
# For a field that a table lacks: what an unused column's heading has, and what all its values are, if it may be that.
_HINTS = {
    "time": ("", r".*\d:\d\d.*"),
    "party_size": ("passen|pax|party|people|persons|personen|occup|riders|travell?ers", r"\d\d?"),
    "count": ("", r"[\d.,]+"),
    "destination_lon": ("lon|lng|^x", r"-?[\d.,]+"),
}


def trips_table(reading: Reading, options: Options) -> pd.DataFrame:
    """A row a stop. Like the tables on the way to it, it is indexed by the source's row."""
    layout = layout_of(reading, options)
    trips = _from_stop_rows(reading, options) if layout == "stops" else _from_trip_rows(reading, layout, options)
    if "time" in trips and undated(trips["time"].dt.tz_localize(None)).any():
        check_one_day(reading)
    timed = {"time", "time_s", "date", "earliest"} & reading.understood.keys()
    _hint(reading, "party_size")
    if layout == "stops":
        _hint(reading, "destination_lon")
    elif not timed:
        _hint(reading, "count")
    if not timed:
        _hint(reading, "time")
    return trips


def head_counts(reading: Reading, field: str) -> np.ndarray:
    counts = reading.numbers(field)
    wrong = (counts < 0) | (counts > MAX_PEOPLE) | (counts % 1 > 0)
    reading.reject(wrong, f"{field} is not a whole number from 0 to {MAX_PEOPLE}")
    return counts


def _from_trip_rows(reading: Reading, layout: str, options: Options) -> pd.DataFrame:
    time_field(reading)  # settles which column is the time
    period_s = read_periods(reading, needed="count" in reading and options.profile is None)
    counted = is_counted(reading, timed=period_s is None and any(map(reading.filled, ["time", "time_s", "earliest"])))
    counts = read_counts(reading) if counted else None
    ends = read_ends(reading, layout, options)
    check_region(reading, ends.points, options)
    reading.origins = ends.points[:, 0].copy()
    row = np.arange(len(reading))
    details = _details(reading, options, row, counted)
    if "period_end" in details:
        period_s = (details.pop("period_end") - details["time"]).dt.total_seconds().fillna(0).to_numpy()
        reading.reject(period_s < 0, "the period ends before it starts")
    if period_s is not None:
        details["period_s"] = period_s
        reading.understood["time"] = "periods, within which times are drawn"
    details.insert(0, "trip_id", _trip_ids(reading, counted))

    stops = details.iloc[row[reading.kept].repeat(2)]
    stop = np.arange(len(stops)) % 2
    stops[["stop", "lon", "lat"]] = np.column_stack([stop, ends.points[reading.kept].reshape(-1, 2)])
    for field, end in ("earliest", 0), ("latest", 1):
        if field in stops:
            stops[field] = stops[field].where(stop == end)
    return draw(reading, _checked(reading, stops, row, options, ends.drawn), ends, counts, options)


def _trip_ids(reading: Reading, counted: bool) -> pd.Series:
    """Rows may share an id if it is a person's, if it counts within a person, or if they are flows."""
    ids = reading.ids("trip_id")
    if reading.repeats(ids).any():
        if not counted:
            reading.reject_copies()
        people = [reading.text("person_id")] if "person_id" in reading.understood else []
        if not counted and simple(reading.heading("trip_id")) not in ("id", "paxid"):
            reading.reject(reading.repeats(ids, *people), "an earlier row has this trip_id")
    if reading.repeats(ids).any():
        reading.understood["trip_id"] = "text, with a number added, since rows share it"
        return ids + "/" + (ids.groupby(ids).cumcount() + 1).astype("str")
    return ids


def _from_stop_rows(reading: Reading, options: Options) -> pd.DataFrame:
    xy = points.read_points(reading, options.crs, options.network)
    check_region(reading, xy, options)
    if reading.filled("trip_id") or not reading.filled("stop"):
        ids = reading.text("trip_id")
    else:
        ids = pd.Series(np.cumsum(np.diff(reading.numbers("stop"), prepend=np.inf) <= 0)).astype("str")
        reading.notes.append("There is no trip_id, so a trip starts wherever the stop numbers start again.")
    trip = group_numbers(reading, ids, "trip_id")
    details = _details(reading, options, trip, False)
    stop = in_order(reading, trip, "trip", details.get("time"))
    rank = reading.numbers("stop") if reading.filled("stop") else np.zeros(len(reading))
    starts = pd.Series(rank).fillna(np.inf).groupby(trip).idxmin()
    reading.origins = np.where(details.index.isin(starts)[:, None], xy, np.nan)
    whole = details.select_dtypes(exclude=["datetime", "datetimetz"])
    details[whole.columns] = whole.groupby(trip).transform("first")
    stops = details.assign(trip_id=ids, lon=xy[:, 0], lat=xy[:, 1]).loc[stop.index].assign(stop=stop)
    return _checked(reading, stops, trip, options, np.zeros(len(reading), bool))


def _details(reading: Reading, options: Options, trip: np.ndarray, counted: bool) -> pd.DataFrame:
    """The times, and what else describes a trip. `trip` numbers each row's."""
    start = time_field(reading)
    fields = list(filter(reading.filled, ["earliest", "latest", "latest_pickup"]))
    if start and not (start == "date" and fields):  # there, the date belongs to the window
        fields.insert(0, start)
    if start in ("time", "time_s"):
        if "period_end" in reading and not (counted or "period_end" in reading.chosen):
            reading.rename("period_end", "arrival")
        # From a request to the arrival is no time on the road.
        observed = not counted and not re.search("rq|req", simple(reading.heading(start)))
        for field in filter(reading.filled, ["period_end", "arrival"] if observed else ["period_end"]):
            if spelling(reading, field) == spelling(reading, start):
                fields.append(field)
    details = read_times(reading, fields, options, trip).rename(columns={start: "time"})
    if "earliest" in details:
        details["time"] = details.get("time", details["earliest"]).fillna(details["earliest"])
    for field in filter(reading.filled, ["party_size", "seats"]):
        details[field] = head_counts(reading, field)
    for field in filter(reading.filled, ["max_ride_s", "max_detour"]):
        in_percent = simple(reading.heading(field)) == "maxreldetour"  # as FleetPy defines it
        unit = 0.01 if in_percent else stated_unit_s(reading, field) or 1
        details[field] = reading.numbers(field) * unit
        reading.understood[field] = f"numbers, times {unit}"
        reading.reject(details[field] < 0, f"{field} is below 0")
    if reading.filled("role"):
        given = values.as_word(reading.column("role"))
        details["role"] = given.map(ROLES).astype("str")
        reading.reject(given.notna() & details["role"].isna(), "role is not driver, rider or either")
    for field in filter(reading.filled, ["taxi_id"] if counted else ["taxi_id", "person_id"]):
        details[field] = reading.text(field)
    return details.assign(**read_modes(reading))


def _checked(
    reading: Reading, stops: pd.DataFrame, trip: np.ndarray, options: Options, drawn: np.ndarray
) -> pd.DataFrame:
    """The trips that can be made. Rows that are still to be `drawn` will not end where they start."""

    def reject(flags: Any, reason: str) -> None:
        reading.reject_groups(trip, reason, stops.index[np.asarray(flags)])

    stops = stops.astype({"stop": int})
    group, xy = trip[stops.index], stops[["lon", "lat"]].to_numpy()
    first = stops["stop"].to_numpy() == 0
    last = np.roll(first, -1)
    reject(first & last, "the trip has one stop")
    xy = xy if options.network is None else points.snapped(options.network, xy).points
    moves = (xy != np.roll(xy, 1, axis=0)).any(axis=1) & ~first
    reject(~np.isin(group, group[moves]) & ~drawn[stops.index], "the trip ends where it starts")
    if "latest_pickup" in stops:
        pickup = stops.pop("latest_pickup").where(first)
        stops["latest"] = pickup.fillna(stops.get("latest", pickup))
    if "earliest" in stops and "latest" in stops:
        reject(
            stops["earliest"].groupby(group).cummax().groupby(group).ffill() > stops["latest"],
            "latest is before earliest",
        )
    if "time" in stops:
        stops["time"] = stops["time"].where(first)
        reject(first & stops["time"].isna(), "no time")
        start = stops["time"].ffill()
        if "latest" in stops:
            reject(
                (stops["latest"] - start).dt.total_seconds() < stops.get("period_s", 0),
                "latest is before the trip's time",
            )
        if "arrival" in stops:
            stops["arrival"] = stops["arrival"].where(last & (stops["arrival"] > start))
    stops = stops[reading.kept[stops.index]]
    for field, default in ("party_size", 1), ("role", "either"):
        if field in stops:
            blank = stops[field].isna() | stops[field].isin([0])
            reading.note(reading.cells.index.isin(stops.index[blank]), f"a blank or 0 for {field}, read as {default}")
            stops[field] = stops[field].mask(blank, default)
    stops = stops.astype(
        {field: int for field in ("party_size", "seats") if field in stops and not stops[field].hasnans}
    )
    return stops.filter([*FIELDS["trips"], "period_s"])


def _hint(reading: Reading, field: str) -> None:
    """Name the unused columns that may hold a field which the table lacks."""
    words, pattern = _HINTS[field]
    if field in reading.understood or field not in reading.names.usual:
        return
    named = [heading for heading in reading.unused() if re.search(words, heading.lower())]
    named = [heading for heading in named if not re.search(r"fare|id$|code|\(column|unnamed", heading.lower())]
    if likely := [one for one in named if reading.sample(one).str.fullmatch(pattern).mean() == 1]:
        reading.notes.append(
            f"There is no {field}. If it is {' or '.join(likely[:5])}, pass columns={{{field!r}: {likely[0]!r}}}."
        )
