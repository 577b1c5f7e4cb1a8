"""Readers for trips, tracks, diaries and places, in the files that people have. See docs/input-files.md."""

from collections.abc import Mapping
from typing import Any

from ridekit.city import Network
from ridekit.data.readers.diaries import diaries_table
from ridekit.data.readers.names import Names
from ridekit.data.readers.places import places_table
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.sources import load
from ridekit.data.readers.tracks import load_tracks, tracks_table
from ridekit.data.readers.trips import trips_table


def read_trips(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    network: Network | None = None,
    return_rejected: bool = False,
) -> Any:
    """Read trips."""
    names = Names("trips", columns)
    reading = Reading(load(source, names), names)
    return reading.finish(trips_table(reading, crs, timezone, dayfirst, network), return_rejected)


def read_tracks(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    network: Network | None = None,
    return_rejected: bool = False,
) -> Any:
    """Read tracks."""
    names = Names("tracks", columns)
    reading = Reading(load_tracks(source, names), names)
    return reading.finish(tracks_table(reading, crs, timezone, dayfirst, network), return_rejected)


def read_diaries(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    network: Network | None = None,
    return_rejected: bool = False,
) -> Any:
    """Read diaries."""
    names = Names("diaries", columns)
    reading = Reading(load(source, names), names)
    return reading.finish(diaries_table(reading, crs, timezone, dayfirst, network), return_rejected)


def read_places(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    network: Network | None = None,
    return_rejected: bool = False,
) -> Any:
    """Read places."""
    names = Names("places", columns)
    reading = Reading(load(source, names), names)
    return reading.finish(places_table(reading, crs, network), return_rejected)
