"""GPS tracks, from a table, a GPX file, or a folder of GPX or GeoLife files."""

from typing import Any

import numpy as np
import pandas as pd

from ridekit.city import Network
from ridekit.data.readers.names import Names
from ridekit.data.readers.points import read_points
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.sheet import Sheet
from ridekit.data.readers.sources import load
from ridekit.data.readers.times import read_times, time_field


def load_tracks(source: Any, names: Names) -> Sheet:
    return load(source, names)


def tracks_table(
    reading: Reading, crs: Any, timezone: Any, dayfirst: bool | None, network: Network | None
) -> pd.DataFrame:
    xy, field = read_points(reading, crs, network), time_field(reading)
    if field is None:
        raise reading.missing("time", ", or it is blank")
    time = read_times(reading, [field], timezone, dayfirst)[field]
    reading.reject(time.isna(), "no time")
    ids = _track_ids(reading)
    reading.reject(ids.isna(), "no track_id")
    track, clock = pd.factorize(ids)[0], time.array.asi8

    rows = np.flatnonzero(reading.kept)
    rows = rows[np.argsort(track[rows], kind="stable")]
    back = np.zeros(len(reading), bool)
    back[rows[1:]] = (np.diff(track[rows]) == 0) & (np.diff(clock[rows]) < 0)
    if back.any():
        rows = rows[np.lexsort((clock[rows], track[rows]))]
    again = np.zeros(len(reading), bool)
    again[rows[1:]] = (np.diff(track[rows]) == 0) & (np.diff(clock[rows]) == 0)
    reading.reject(again, "an earlier fix of the track has this time")
    reading.note(back, "an earlier time than the fix before, so the tracks were sorted")

    table = pd.DataFrame({"track_id": ids, "time": time, "lon": xy[:, 0], "lat": xy[:, 1]})
    if reading.filled("user"):
        table["user"] = reading.text("user").fillna(ids)
    return table.iloc[rows[reading.kept[rows]]]


def _track_ids(reading: Reading) -> pd.Series:
    users = reading.text("user") if reading.filled("user") else None
    if "track_id" not in reading:
        reading.notes.append(
            f"There is no track_id, so {'all' if users is None else 'each user’s'} fixes are one track."
        )
        return pd.Series("1", index=reading.cells.index, dtype="str") if users is None else users
    ids = reading.text("track_id")
    if (
        reading.heading("track_id").lower() == "id"
        and "track_id" not in reading.chosen
        and ids.is_unique
        and len(ids) > 1
    ):
        raise reading.missing("track_id", " (id differs in every row, so it numbers the fixes)")
    if users is not None and (users.groupby(ids).nunique() > 1).any():
        reading.notes.append("Users share track ids, so each id now starts with its user.")
        return (users + "/" + ids).fillna(ids)
    return ids
