"""Coordinates: from columns or geometry to WGS84, and held against a network."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from ridekit.checks import InputError
from ridekit.city import Network, Stops
from ridekit.data.readers.names import simple
from ridekit.data.readers.reading import Reading

# On the equator in the Atlantic, where a degree is as wide as it is high, and where nobody expects a street.
LOCAL = "+proj=eqc +lon_0=-30 +R=6371008.8 +units=m +type=crs"
_NAMED = {
    "local": LOCAL,
    "ch1903_lv03": "EPSG:21781",
    "ch1903_lv03_gt": "EPSG:21781",
    "ch1903_lv03_plus": "EPSG:2056",
    "ch1903_lv03_plus_gt": "EPSG:2056",
    "dhdn_gk4": "EPSG:31468",
    "gk4": "EPSG:31468",
    "dhdn_soldnerberlin": "EPSG:3068",
    "epsg5514_krovak": "EPSG:5514",
    "nad83_utm17n": "EPSG:26917",
    "wgs84_albers": "ESRI:102022",
    "wgs84_sa_albers": "+proj=aea +lon_0=24 +lat_1=-18 +lat_2=-32 +datum=WGS84 +type=crs",
    "wgs84_svy21": "EPSG:3414",
    "wgs84_tm": "EPSG:3414",
}


def for_proj(crs: Any) -> Any:
    """`crs` as PROJ knows it, if it is one of these names; otherwise as it is."""
    name = crs.strip().lower() if isinstance(crs, str) else ""
    if utm := re.fullmatch(r"wgs84_utm(\d\d?)([ns])", name):
        return f"EPSG:{(32600 if utm[2] == 'n' else 32700) + int(utm[1])}"
    if meridian := re.fullmatch(r"sa_lo(\d\d)", name):
        return f"+proj=tmerc +lon_0={meridian[1]} +datum=WGS84 +type=crs"
    return _NAMED.get(name, crs)


NOTABLE_SNAP_M = 100
POINT, LINE, POINTS, LINES = 0, 1, 4, 5  # shapely's numbers for them
END_FIELDS = ["origin_lon", "origin_lat", "destination_lon", "destination_lat"]


def as_crs(crs: Any) -> CRS | None:
    try:
        return None if crs is None else CRS.from_user_input(for_proj(crs))
    except CRSError as error:
        raise InputError(f"crs is {crs!r:.80}, which PROJ does not know. Give a code such as 'EPSG:28992'.") from error


def known_crs(name: Any) -> CRS | None:
    """The system that a file names, or None for one that PROJ does not know, such as MATSim's Atlantis."""
    try:
        return as_crs(name)
    except InputError:
        return None


def in_degrees(xy: np.ndarray) -> np.ndarray:
    return (np.abs(xy) <= (180, 90)).all(axis=-1)


def system_of(name: str, xy: np.ndarray, declared: Any, given: Any, notes: list[str]) -> CRS:
    """The system that `xy` is in: the source's own, or else the user's `given` one unless they are plainly degrees."""
    declared, given = known_crs(declared), as_crs(given)
    xy = xy[np.isfinite(xy).all(axis=1)]
    x, y = np.median(xy, axis=0) if len(xy) else (0, 0)
    small = max(abs(x), abs(y)) <= 180
    if given == LOCAL:
        # Local metres may be small. Degrees among them can only be those of the place where we put such metres.
        small = math.dist((x, y), to_wgs84(np.zeros((1, 2)), given)[0]) < 5
    if declared and (declared.is_projected or (declared.is_geographic and small)):
        return declared
    if given and given.is_projected and not small:
        return given
    if not small:
        advice = "If they are projected, name their system with crs=, such as crs='EPSG:28992', or crs='local'."
        if max(abs(x), abs(y)) > 4e7:
            advice = "They are too large for metres too. If they are degrees times a million or ten million, divide."
        raise InputError(f"{name} has coordinates such as ({x:.10g}, {y:.10g}), which are not degrees. {advice}")
    if abs(y) > 90:
        raise InputError(
            f"{name} has latitudes such as {y:.8g}, beside longitudes such as {x:.8g}: lon and lat are swapped. "
            "Check the column names, or exchange the two, as in columns={'lon': 'lat', 'lat': 'lon'}."
        )
    if given and given.is_projected:
        notes.append(f"The coordinates are degrees, so crs ({given.name}) was not applied to them.")
    return given if given and given.is_geographic else CRS.from_epsg(4326)


def to_wgs84(xy: np.ndarray, system: CRS) -> np.ndarray:
    if system.equals("EPSG:4326", ignore_axis_order=True):
        return xy
    return np.stack(Transformer.from_crs(system, 4326, always_xy=True).transform(xy[..., 0], xy[..., 1]), axis=-1)


def shapes_of(reading: Reading) -> np.ndarray:
    """The geometry column as shapely objects, None where it holds neither one nor WKT or WKB."""
    shapes = reading.cells[reading.heading("geometry")].to_numpy(dtype=object, copy=True)
    for kind, parse in (str, shapely.from_wkt), (bytes, shapely.from_wkb):
        rows = np.array([isinstance(shape, kind) for shape in shapes])
        shapes[rows] = parse(shapes[rows], on_invalid="ignore")
    shapes[~shapely.is_geometry(shapes)] = None
    shapes[shapely.is_empty(shapes)] = None
    single = shapely.get_num_geometries(shapes) == 1
    shapes[single] = shapely.get_geometry(shapes[single], 0)
    return shapes


def uses_geometry(reading: Reading) -> bool:
    """Geometry comes before columns of coordinates, unless `columns` names those."""
    if "geometry" not in reading or reading.chosen & {"lon", "lat", *END_FIELDS}:
        return False
    return "lon" not in reading or shapely.is_geometry(shapes_of(reading)).any()


def read_points(reading: Reading, crs: Any, network: Network | None, *, areas: bool = False) -> np.ndarray:
    """One point a row, n x 2. With `areas`, a polygon or line stands for a point on it."""
    if not uses_geometry(reading):
        return _settle(reading, _pairs(reading, ["lon", "lat"]), crs, network, ["lon", "lat"])[:, 0]
    shapes = shapes_of(reading)
    other = shapely.get_type_id(shapes) > POINT
    if areas:
        reading.note(other, "a line or an area, and took a point on it")
        shapes[other] = shapely.point_on_surface(shapes[other])
    else:
        reading.reject(other, "the geometry is not a point")
    return _settle(reading, _xy(shapes[:, None]), crs, network, ["geometry"])[:, 0]


def read_ends(reading: Reading, crs: Any, network: Network | None) -> np.ndarray:
    """An origin and a destination a row, n x 2 x 2, from four columns, the ends of a line, or a pair of points."""
    if "origin_lon" in reading or not uses_geometry(reading):
        return _settle(reading, _pairs(reading, END_FIELDS), crs, network, END_FIELDS)
    shapes = shapes_of(reading)[:, None]
    kind = shapely.get_type_id(shapes)
    pairs = (kind == POINTS) & (shapely.get_num_geometries(shapes) == 2)
    reading.reject(((kind != LINE) & ~pairs)[:, 0], "the geometry is not one line")
    ends = np.where(pairs, shapely.get_geometry(shapes, [0, -1]), shapely.get_point(shapes, [0, -1]))
    return _settle(reading, _xy(ends), crs, network, ["geometry"])


def snapped(network: Network, points: np.ndarray) -> Stops:
    """However far they are. Each distinct point is snapped once, since zones and stations repeat theirs."""
    codes, distinct = pd.factorize(points[..., 0].ravel() + 1j * points[..., 1].ravel())
    stops = network.snap(np.column_stack([distinct.real, distinct.imag]), max_snap_m=math.inf)
    return Stops(stops.points[codes], stops.gap_m[codes])


def check_network(reading: Reading, points: np.ndarray, network: Network | None, fields: list[str]) -> None:
    """Leave out the rows with a point (n x k x 2) beyond the snapping limit; refuse a table that is swapped."""
    if network is None or network.max_snap_m == math.inf or not reading.kept.any():
        return
    limit, kept = network.max_snap_m, reading.kept
    gap_m = _gaps_m(network, points, kept)
    far, near = gap_m > limit, (gap_m <= limit).sum()
    swapped = _gaps_m(network, points[..., ::-1], far) <= limit
    if swapped.sum() > max(near, far.sum() / 10):
        # Each field takes the column of its neighbour.
        turned = {field: reading.found[fields[place ^ 1]] for place, field in enumerate(fields) if len(fields) > 1}
        raise InputError(
            f"{reading.name}: {near:,} of {kept.sum():,} rows lie within {limit:g} m of the network, but "
            f"{swapped.sum():,} do with lon and lat swapped. "
            + (f"Check the column names, or pass columns={turned}." if turned else "Give x as the longitude.")
        )
    if not near:
        here = np.median(points[kept], axis=(0, 1))
        there = snapped(network, here).points[0]
        raise InputError(
            f"{reading.name}: none of {kept.sum():,} rows lies within {limit:g} m of the network. They are around "
            f"({here[0]:.4f}, {here[1]:.4f}), and its nearest street is at ({there[0]:.4f}, {there[1]:.4f}). "
            "Check crs, and that the network covers the area."
        )
    reading.reject(swapped, "lon and lat swapped")
    points[swapped] = np.nan
    reading.reject(far, f"more than {limit:g} m from any street that can be driven to and from")
    moved = gap_m[reading.kept].max()
    reading.note(gap_m > NOTABLE_SNAP_M, f"a point over {NOTABLE_SNAP_M} m from its street (at most {moved:.0f} m)")


def _settle(reading: Reading, xy: np.ndarray, crs: Any, network: Network | None, fields: list[str]) -> np.ndarray:
    """The points (n x k x 2) in WGS84, and NaN where they name no place."""

    def reject(wrong: Any, reason: str) -> None:
        reading.reject(wrong.any(axis=1), reason)
        xy[wrong] = np.nan

    xy[~reading.kept & reading.sheet.overlong] = np.nan
    reject(np.isnan(xy).any(axis=2), "no coordinates")
    local = LOCAL in (known_crs(reading.crs), as_crs(crs))
    if not local:
        reject(~xy.any(axis=2), "at (0, 0)")
    # A table's own system describes its geometry. It serves columns too if they are not degrees and no other is given.
    declared = None if len(fields) > 1 and (crs is not None or in_degrees(xy).any()) else reading.crs
    system = system_of(reading.name, xy[reading.kept].reshape(-1, 2), declared, crs, reading.notes)
    if system.is_projected and not declared and not local:
        reject(in_degrees(xy), "degrees among projected coordinates")
    xy = to_wgs84(xy, system)
    reject(~in_degrees(xy), "coordinates out of range")
    reading.understood |= dict.fromkeys(fields, "local metres" if local else f"coordinates in {system.name}")
    check_network(reading, xy, network, fields)
    return xy


def _pairs(reading: Reading, fields: list[str]) -> np.ndarray:
    xy = np.column_stack([reading.numbers(field) for field in fields]).reshape(len(reading), -1, 2)
    # Google's exports have degrees times ten million. Beyond these bounds they cannot be degrees times one million.
    if simple(reading.heading(fields[0])).endswith("e7") or (in_degrees(xy / 1e7) & ~in_degrees(xy / 1e6)).mean() > 0.5:
        reading.notes.append("The coordinates were read as degrees times ten million.")
        return xy / 1e7
    return xy


def _xy(points: np.ndarray) -> np.ndarray:
    return np.stack([shapely.get_x(points), shapely.get_y(points)], axis=-1)


def _gaps_m(network: Network, points: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """For each of `rows`, how far its farthest point is from a street; NaN for the others."""
    rows = rows & in_degrees(points).all(axis=1)
    gaps = np.full(len(points), np.nan)
    gaps[rows] = snapped(network, points[rows]).gap_m.reshape(-1, points.shape[1]).max(axis=1)
    return gaps
