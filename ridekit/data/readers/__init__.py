"""Readers for trips, tracks, diaries, places and vehicles, in the files that people have. See docs/input-files.md."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ridekit.city import Network
from ridekit.data.readers.diaries import diaries_table, load_diaries
from ridekit.data.readers.matrix import load_trips
from ridekit.data.readers.names import Names
from ridekit.data.readers.options import Options
from ridekit.data.readers.places import places_table
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.sources import Sheet, load
from ridekit.data.readers.tracks import load_tracks, tracks_table
from ridekit.data.readers.trips import trips_table
from ridekit.data.readers.vehicles import vehicles_table


def read_trips(
    source: Any,
    *,
    columns: Mapping[str, Any] | None = None,
    crs: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    network: Network | None = None,
    return_rejected: bool = False,
    zones: Any = None,
    seed: int = 0,
    profile: str | Sequence[float] | None = None,
    keep_outliers: bool = False,
) -> Any:
    """Read trips, given as a row a stop, a row a trip or a matrix of counts, and warn of what was left out or mended.

    Parameters
    ----------
    source
        A CSV, TSV, xlsx, Parquet, GeoJSON, GeoPackage or shapefile, packed or not; or a (Geo)DataFrame.
    columns
        Our names to yours, such as ``{"lon": "X_COORD"}``, where the usual names do not find a column. One dict may
        serve several tables; a key such as ``"trips.lon"`` applies to one kind alone. In a file with no headings,
        give positions from 0. The value None leaves a column unread.
    crs
        The system of projected coordinates, where the source does not name its own. Degrees are left as they are.
    encoding
        That of a text file, such as ``"cp1250"``, where it is neither Unicode nor guessed right.
    decimal
        The decimal mark, ``"."`` or ``","``. It is needed only when no number tells what 1.200 is.
    timezone
        An IANA zone. Times without a zone are taken to be in it, and the others are converted to it.
    dayfirst
        Whether 04/03/2024 is in March. It is needed only when no date in the table tells.
    network
        Rows farther from its streets than its `max_snap_m` are left out. A trip's ends may be ids of its nodes.
    return_rejected
        Also return the rows left out: the source's `row` number, a `reason`, and the columns that were read. For
        trips, `lon` and `lat` are the origin of each, where it has one.
    zones
        For trips between zones: a table of their ids, and polygons or centres. Points are drawn within a polygon, on
        its streets if there is a `network`.
    seed
        Seeds whatever is drawn: points in zones, times in periods, and the rounding of fractional counts.
    profile
        When trips with no time leave: a period such as ``"07:00-09:00"``, or 24 hourly weights. Counted trips follow
        a day with two peaks by default.
    keep_outliers
        Keep the trips that lie far outside all the others. Without a road network, they are left out by default.

    Returns
    -------
    DataFrame, or two of them
        A row a stop: `trip_id`, `stop`, `lon` and `lat`; and, where the source has them, `time` (on the first stop),
        `earliest`, `latest`, `arrival` (as observed, on the last stop), `party_size`, `seats`, `max_ride_s`,
        `max_detour`, `role`, `taxi_id`, `person_id` and `mode`. A trip is kept or left out as a whole.
        ``attrs["rows_read"]`` counts the source's rows, and ``attrs["read_as"]`` lists each field with its column and
        how that was understood. If anything was drawn, ``attrs["drawn"]`` is a sentence that says what.

    Raises
    ------
    InputError
        If the source is ambiguous, damaged or over a limit, or if no row is left.
    """
    return _read("trips", Options(**locals()), trips_table, load_trips)


def read_tracks(
    source: Any,
    *,
    columns: Mapping[str, Any] | None = None,
    crs: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    network: Network | None = None,
    return_rejected: bool = False,
) -> Any:
    """Read GPS tracks. The options are those of `read_trips`.

    Parameters
    ----------
    source
        A table with a row a fix, a GPX file, a folder of GPX files, or a GeoLife folder or ``.plt`` file.

    Returns
    -------
    DataFrame, or two of them
        `track_id`, `time`, `lon` and `lat`, and `user` if known. Within a track, times strictly increase.
    """
    return _read("tracks", Options(**locals()), tracks_table, load_tracks)


def read_diaries(
    source: Any,
    *,
    columns: Mapping[str, Any] | None = None,
    crs: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    network: Network | None = None,
    return_rejected: bool = False,
    zones: Any = None,
    seed: int = 0,
    keep_outliers: bool = False,
) -> Any:
    """Read one day of activities for each person. The other options are those of `read_trips`.

    Parameters
    ----------
    source
        A table with a row an activity, MATSim plans, or a table with a row a trip and VISTA's fields.
    zones
        For a trip table that gives zones: a table of their ids, and polygons or centres. `source` may instead be a
        folder that holds the trip table and a file named ``zones``.
    seed
        Seeds the points that are drawn within those polygons.

    Returns
    -------
    DataFrame, or two of them
        `person_id`, `stop`, `activity`, `lon`, `lat`, `arrive_s`, `depart_s` (seconds from midnight), `flexible_time`
        and `flexible_place`; and `mode`, of the trip that leaves, if known. A day is kept or left out as a whole.
    """
    return _read("diaries", Options(**locals()), diaries_table, load_diaries)


def read_places(
    source: Any,
    *,
    columns: Mapping[str, Any] | None = None,
    crs: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    network: Network | None = None,
    return_rejected: bool = False,
) -> Any:
    """Read the places where activities can be done. The options are those of `read_trips`; those for times are unused.

    Returns
    -------
    DataFrame, or two of them
        `place_id`, `activity`, `lon` and `lat`. A line or an area becomes a point on it.
    """
    return _read("places", Options(**locals()), places_table)


def read_vehicles(
    source: Any,
    *,
    columns: Mapping[str, Any] | None = None,
    crs: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    network: Network | None = None,
    return_rejected: bool = False,
) -> Any:
    """Read a fleet. The options are those of `read_trips`.

    Returns
    -------
    DataFrame, or two of them
        `vehicle_id`, and the `lon` and `lat` where it starts; and, where the source has them, `capacity`,
        `shift_start`, `shift_end` and `returns` (whether it must be back at its start by `shift_end`). Shifts are
        datetimes if they have dates, and otherwise timedeltas from midnight.
    """
    return _read("vehicles", Options(**locals()), vehicles_table)


def _load_table(options: Options, names: Names) -> Sheet:
    return load(options.source, names, options.encoding, options.decimal)


def _read(kind: str, options: Options, interpret: Callable[..., Any], load: Callable[..., Sheet] = _load_table) -> Any:
    names = Names(kind, options.columns)
    reading = Reading(load(options, names), names)
    return reading.finish(interpret(reading, options), options.return_rejected)
