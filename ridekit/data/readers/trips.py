"""Trips, from a row a trip or a row a stop."""

import math
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ridekit.city import Network
from ridekit.data.readers import points, values
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.sequences import group_numbers, in_order, mask_of
from ridekit.data.readers.times import read_times, time_field

ROLES = {"driver": "driver", "rider": "rider", "passenger": "rider", "either": "either", "both": "either"}
MAX_PEOPLE = 100


def trips_table(
    reading: Reading, crs: Any, timezone: Any, dayfirst: bool | None, network: Network | None
) -> pd.DataFrame:
    """A row a stop. Like the tables on the way to it, it is indexed by the source's row."""
    by_trip = _has_row_a_trip(reading)
    xy = (points.read_ends if by_trip else points.read_points)(reading, crs, network)
    start = time_field(reading)
    fields = [field for field in (start, "earliest", "latest") if field and reading.filled(field)]
    times = read_times(reading, fields, timezone, dayfirst)
    details = pd.DataFrame(times | _details(reading), index=reading.cells.index).rename(columns={start: "time"})
    stops = (_from_trip_rows if by_trip else _from_stop_rows)(reading, xy, details)
    _check_trips(reading, stops, network)
    stops = _fill_blanks(reading, stops[reading.kept[stops.index]])
    return stops.drop(columns="group")


def _has_row_a_trip(reading: Reading) -> bool:
    if reading.chosen & {"lon", "lat"} and "origin_lon" not in reading.chosen:
        return False
    if all(f"{end}_{axis}" in reading for end in ("origin", "destination") for axis in ("lon", "lat")):
        return True
    if points.uses_geometry(reading):
        return bool((shapely.get_dimensions(points.shapes_of(reading)) == 1).any())
    if "lon" in reading or "lat" in reading:
        return False
    if not any(f"{end}_{axis}" in reading for end in ("origin", "destination") for axis in ("lon", "lat")):
        wanted = "origin_lon" if "origin_lon" in reading.names.given else "lon"
        raise reading.missing(wanted, " (give lon and lat, or origin_lon and so on; zone numbers will not do)")
    return True


def _details(reading: Reading) -> dict[str, Any]:
    details: dict[str, Any] = {}
    for field in filter(reading.filled, ["party_size", "seats"]):
        count = details[field] = reading.numbers(field)
        wrong = (count < 0) | (count > MAX_PEOPLE) | (count % 1 > 0)
        reading.reject(wrong, f"{field} is not a whole number from 0 to {MAX_PEOPLE}")
    if reading.filled("role"):
        given = values.as_word(reading.column("role"))
        details["role"] = given.map(ROLES).astype("str")
        reading.reject(given.notna() & details["role"].isna(), "role is not driver, rider or either")
    if reading.filled("taxi_id"):
        details["taxi_id"] = reading.text("taxi_id")
    return details


def _from_trip_rows(reading: Reading, ends: np.ndarray, details: pd.DataFrame) -> pd.DataFrame:
    ids = reading.ids("trip_id")
    reading.reject(reading.repeats(ids), "an earlier row has this trip_id")
    rows = np.repeat(np.flatnonzero(reading.kept), 2)
    stop, (lon, lat) = np.arange(len(rows)) % 2, ends[reading.kept].reshape(-1, 2).T
    stops = pd.DataFrame({"trip_id": ids.iloc[rows], "stop": stop, "lon": lon, "lat": lat, "group": rows}, index=rows)
    for field, column in details.iloc[rows].items():
        at = {"earliest": stop == 0, "latest": stop == 1}.get(str(field))
        stops[field] = (column if at is None else column.where(at)).array
    return stops


def _from_stop_rows(reading: Reading, xy: np.ndarray, details: pd.DataFrame) -> pd.DataFrame:
    if reading.filled("trip_id") or not reading.filled("stop"):
        ids = reading.text("trip_id")
    else:
        number = reading.numbers("stop")
        ids = pd.Series(np.cumsum(np.r_[True, np.diff(number) <= 0])).astype("str")
        reading.notes.append("There is no trip_id, so a trip starts wherever the stop numbers start again.")
    order = in_order(reading, group_numbers(reading, ids, "trip_id"), "trip", details.get("time"))
    table = pd.DataFrame({"trip_id": ids, "stop": order["stop"], "lon": xy[:, 0], "lat": xy[:, 1]}, index=ids.index)
    stops = table.join(details).loc[order.index].assign(stop=order["stop"], group=order["group"])
    for field in {"party_size", "seats", "role", "taxi_id"} & set(stops):
        stops[field] = stops.groupby("group")[field].transform("first")
    return stops


def _check_trips(reading: Reading, stops: pd.DataFrame, network: Network | None) -> None:
    def reject(flags: pd.Series, reason: str) -> None:
        reading.reject(mask_of(reading, stops["group"].isin(stops["group"][flags.to_numpy()])), reason)

    group, xy = stops["group"].to_numpy(), stops[["lon", "lat"]].to_numpy()
    reject(~stops["group"].duplicated(keep=False), "the trip has one stop")
    xy = xy if network is None else network.snap(xy, max_snap_m=math.inf).points
    moves = (np.diff(xy, axis=0) != 0).any(axis=1) & (np.diff(group) == 0)
    reject(~stops["group"].isin(group[1:][moves]), "the trip ends where it starts")
    if "time" in stops:
        reject((stops["stop"] == 0) & stops["time"].isna(), "no time")
    if "earliest" in stops and "latest" in stops:
        not_before = stops.groupby("group")["earliest"].cummax().groupby(group).ffill()
        reject(not_before > stops["latest"], "latest is before earliest")


def _fill_blanks(reading: Reading, stops: pd.DataFrame) -> pd.DataFrame:
    stops, first = stops.copy(), stops["stop"] == 0
    if "time" in stops:
        stops["time"] = stops["time"].where(first)
    if "party_size" in stops:
        known = stops["party_size"] > 0
        reading.note(mask_of(reading, first & ~known), "a party_size of 0 or none, read as 1")
        stops["party_size"] = stops["party_size"].where(known, 1).astype(int)
    if "role" in stops:
        reading.note(mask_of(reading, first & stops["role"].isna()), "no role, read as either")
        stops["role"] = stops["role"].fillna("either")
    if "seats" in stops and stops["seats"].notna().all():
        stops["seats"] = stops["seats"].astype(int)
    return stops
