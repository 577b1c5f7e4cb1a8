"""A table of zones: their ids, and polygons or centres."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from ridekit.checks import InputError
from ridekit.data.readers import points, values
from ridekit.data.readers.names import Names
from ridekit.data.readers.options import Options
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.sources import load


def read_zones(
    source: Any, *, columns: Any = None, crs: Any = None, encoding: str | None = None, decimal: str | None = None
) -> pd.Series:
    """Each zone's polygon or centre in WGS84, under its id. The options are those of `read_trips`.

    Where no column is named as the id, the first that tells the zones apart serves, or else the row's number.
    """
    zones = _load(source, columns, encoding, decimal)
    for heading in zones.unused():
        if values.as_text(zones.cells[heading]).is_unique:
            zones.found.setdefault("zone_id", heading)
    shapes = _by_id(zones, zones.ids("zone_id"), crs)
    zones.warn()
    return shapes


def find_zones(reading: Reading, fields: list[str], options: Options) -> tuple[np.ndarray, np.ndarray]:
    """The zones' shapes in WGS84, and the number of the one in each row and field. Other rows are left out."""
    if options.zones is None:
        raise InputError(
            f"{reading.name} gives zones, not coordinates. Pass zones=, a file of their polygons or centres."
        )
    zones = _load(options.zones, options.columns, options.encoding, options.decimal)
    wanted = pd.concat([values.as_key(reading.column(field)) for field in fields])
    ids = _ids(zones, wanted.dropna().drop_duplicates(), reading.name)
    whole = _by_id(zones, ids, options.crs)
    reading.notes += [f"Zones: {sentence}" for sentence in zones.summary()]
    reading.understood |= dict.fromkeys(fields, f"zones, by their {ids.name}")

    zone = values.positions(pd.Series(whole.index), wanted)
    garbled = wanted[(zone < 0) & wanted.str.contains(r"[^ -~]")]
    if len(garbled) and (guessed := reading.sheet.guessed or zones.sheet.guessed):
        raise InputError(
            f"{reading.name}: the zone {garbled.iloc[0]!r} is not in {zones.name}, and reading the text as {guessed} "
            "was a guess. Name its encoding, such as encoding='cp1250'."
        )
    zone = zone.reshape(len(fields), -1).T
    reading.reject((zone < 0).any(axis=1), "a zone is not among the zones")
    return whole.to_numpy(), zone


def _load(source: Any, columns: Any, encoding: str | None, decimal: str | None) -> Reading:
    names = Names("zones", columns)
    sheet = load(source, names, encoding, decimal)
    sheet.cells = sheet.cells.dropna(axis=1, how="all")  # GMNS may leave its boundary blank
    return Reading(sheet, names)


def _by_id(zones: Reading, ids: pd.Series, crs: Any) -> pd.Series:
    """Polygons with one id are the parts of one zone."""
    shapes = _shapes(zones, crs)
    zones.reject(ids.isna(), "no id")
    zones.reject(zones.repeats(ids) & ~(shapely.area(shapes) > 0), "an earlier zone has this id")
    return pd.Series(shapes, ids)[zones.kept].groupby(level=0, sort=False).agg(_joined)


def _joined(parts: pd.Series) -> Any:
    return parts.iloc[0] if len(parts) == 1 else shapely.union_all(shapely.make_valid(parts.to_numpy()))


def _shapes(zones: Reading, crs: Any) -> np.ndarray:
    if not points.uses_geometry(zones):
        return shapely.points(points.read_points(zones, crs, None))
    shapes = points.shapes_of(zones)
    zones.reject(shapely.is_missing(shapes), "no geometry")
    system = points.system_of(zones.name, shapely.get_coordinates(shapes), zones.crs, crs, zones.notes)
    return shapely.transform(shapes, lambda xy: points.to_wgs84(xy, system))


def _ids(zones: Reading, wanted: pd.Series, trips_name: str) -> pd.Series:
    """Of a file's several ids, the right one has the `wanted` values, and no rival that reads them otherwise."""
    headings = [zones.found["zone_id"]] if "zone_id" in zones else []
    if "zone_id" not in zones.chosen:
        headings += zones.unused()
    columns = {heading: values.as_key(zones.cells[heading]) for heading in headings}
    rows = pd.DataFrame({heading: values.positions(ids, wanted) for heading, ids in columns.items()}).replace(
        -1, np.nan
    )
    counts = rows.count().sort_values(ascending=False, kind="stable")
    if not counts.any():
        has = "; ".join(f"{heading} has {ids.iloc[0]!r:.30}" for heading, ids in columns.items())
        raise InputError(
            f"No column of {zones.name} has the zones of {trips_name}, such as {', '.join(map(repr, wanted[:3]))} "
            f"({has or 'it has no ids':.200}). Give the zones that the trips refer to, with their ids spelled alike."
        )
    most = counts.index[counts > counts.max() / 2]
    fitting = [heading for heading in most if counts[heading] == len(wanted)] or list(most)
    # A column that is named as the zones' id beats others that fit as well, and is a rival of one that fits better.
    named = zones.names.among("zone_id", most)
    best, *rivals = [heading for heading in fitting if heading in named] or fitting + named
    for rival in rivals:
        if (rows[best] - rows[rival]).abs().max() > 0:
            raise InputError(
                f"{zones.name}: both {best} and {rival} could be the zones' ids, and they disagree. Choose one, as in "
                f"columns={{'zone_id': {rival!r}}}."
            )
    return columns[best].rename(best)
