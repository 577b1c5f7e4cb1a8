"""Diaries from a survey's table of trips, with the fields of VISTA (Table 1 of Wang, Kutadinata and Winter)."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from ridekit.checks import InputError
from ridekit.city import Network
from ridekit.city.tables import COLUMNS
from ridekit.data.readers import points, values
from ridekit.data.readers.days import checked_days, flexibility
from ridekit.data.readers.names import Names
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.sequences import group_numbers, in_order
from ridekit.data.readers.sources import load

END_OF_DAY = "-2"  # the destination code of a day's last trip


def is_trip_table(reading: Reading) -> bool:
    return "start_min" in reading or "origin_zone" in reading or "origin_activity" in reading


def vista_table(reading: Reading, zones: Any, seed: int, crs: Any, network: Network | None) -> pd.DataFrame:
    """A day is the origin of its first trip, then the destination of each."""
    ids = reading.text("person_id")
    person = group_numbers(reading, ids, "person_id")
    start_s, end_s = (60 * reading.numbers(field) for field in ("start_min", "end_min"))
    activity = pd.DataFrame({end: reading.text(f"{end}_activity") for end in ("origin", "destination")})
    reading.reject(activity.isna().any(axis=1), "no activity")
    if "origin_lon" in reading:
        ends = points.read_ends(reading, crs, network)
    else:
        ends = _ends_in_zones(reading, person, activity, _read_zones(reading, zones, crs), seed)
        points.check_network(reading, ends, network)
    flags = pd.DataFrame(flexibility(reading, activity["destination"]))
    order = in_order(reading, person, "diary", pd.Series(start_s))
    rows, first = order.index.to_numpy(), order.index[order["stop"] == 0].to_numpy()

    def visits(rows: np.ndarray, end: int, **more: Any) -> pd.DataFrame:
        table = pd.DataFrame({"person_id": ids, "activity": activity.iloc[:, end]}).iloc[rows]
        return table.assign(lon=ends[rows, end, 0], lat=ends[rows, end, 1], **more)

    leaving = pd.DataFrame({"depart_s": start_s} | ({"mode": reading.text("mode")} if reading.filled("mode") else {}))
    onward = leaving.reindex(np.where(order["last"], -1, np.roll(rows, -1))).set_axis(rows)
    # A day starts and ends where it does, mostly at home, whatever its codes are.
    starts = visits(first, 0, stop=0, arrive_s=0.0, flexible_time=True, flexible_place=False).join(leaving)
    others = visits(rows, 1, stop=order["stop"] + 1, arrive_s=end_s[rows]).join(onward).join(flags)
    others["flexible_place"] &= ~order["last"]
    days = pd.concat([starts, others])[[*COLUMNS["diaries"], *leaving.columns[1:]]]
    return checked_days(reading, days.iloc[np.lexsort((days["stop"], person[days.index]))])


def _read_zones(reading: Reading, source: Any, crs: Any) -> pd.Series:
    """Each zone's polygon or point in WGS84, by id."""
    if source is None:
        raise InputError(
            f"{reading.name} gives zones, not coordinates. Pass zones=, a file of their polygons or centres; or give "
            "a folder that holds this table and a file named zones, such as zones.gpkg."
        )
    names = Names("zones", reading.names.columns)
    zones = Reading(load(source, names), names)
    if points.uses_geometry(zones):
        shapes = points.shapes_of(zones)
        system = points.system_of(zones.name, shapely.get_coordinates(shapes), zones.crs, crs, zones.notes)
        shapes = shapely.transform(shapes, lambda xy: points.to_wgs84(xy, system))
        zones.reject(shapely.is_missing(shapes), "no geometry")
    else:
        shapes = shapely.points(points.read_points(zones, crs, None))
    ids = values.as_key(zones.column("zone_id"))
    zones.reject(ids.isna(), "no id")
    zones.reject(zones.repeats(ids), "an earlier zone has this id")
    reading.notes += [f"Zones: {sentence}" for sentence in zones.summary()]
    return pd.Series(shapes, index=ids)[zones.kept]


def _ends_in_zones(
    reading: Reading, person: np.ndarray, activity: pd.DataFrame, zones: pd.Series, seed: int
) -> np.ndarray:
    """A random point in the zone for each end, n x 2 x 2. A person who returns to an activity finds it unmoved."""
    zone = np.column_stack([zones.index.get_indexer(values.as_key(reading.column(f"{end}_zone"))) for end in activity])
    reading.reject((zone < 0).any(axis=1), "a zone is not among the zones")
    start = pd.Series(reading.numbers("start_min")).fillna(np.inf)
    day_starts_with = activity["origin"].iloc[start.groupby(person).transform("idxmin")].to_numpy()
    kinds = np.where(activity == END_OF_DAY, day_starts_with[:, None], activity)
    visits = pd.DataFrame({"zone": zone.ravel(), "person": person.repeat(2), "kind": kinds.ravel()})
    visit = visits.groupby(list(visits), dropna=False).ngroup().to_numpy()
    zone_of = np.zeros(visit.max() + 1, int)
    zone_of[visit] = zone.ravel()
    rng, xy = np.random.default_rng(seed), np.full((len(zone_of), 2), np.nan)
    for number, rows in pd.Series(zone_of).groupby(zone_of).indices.items():
        if number >= 0:
            xy[rows] = _draw(rng, zones.iloc[number], len(rows))
    reading.notes.append("The trips' ends were placed in their zones: at random in a polygon, or at a centre.")
    return xy[visit].reshape(-1, 2, 2)


def _draw(rng: np.random.Generator, shape: Any, count: int) -> np.ndarray:
    from geopandas import GeoSeries

    if not shape.area:
        return shapely.get_coordinates(shape.centroid)
    return rng.permutation(shapely.get_coordinates(GeoSeries([shape]).sample_points(count, rng=rng).iloc[0]))
