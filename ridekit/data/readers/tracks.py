"""GPS tracks, from a table, a GPX file, or a folder of GPX or GeoLife files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.geolife import HEADER_LINES, read_geolife
from ridekit.data.readers.files import check_size, elements, existing, open_file
from ridekit.data.readers.names import Names
from ridekit.data.readers.options import Options
from ridekit.data.readers.points import read_points
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.region import check_meridian
from ridekit.data.readers.sources import Sheet, load
from ridekit.data.readers.times import check_one_day, read_times, time_field, undated
from ridekit.data.readers.values import counted

_GPX = r"(?i)\.gpx(\.\w+)?$"


def load_tracks(options: Options, names: Names) -> Sheet:
    if not isinstance(options.source, pd.DataFrame):
        path = existing(options.source).absolute()
        files = sorted(path.rglob("[!.]*.[gG][pP][xX]*")) if path.is_dir() else [path]
        if files := [file for file in files if re.search(_GPX, file.name)]:
            return _load_gpx(path, files)
        if path.is_dir() or path.suffix.lower() == ".plt":
            return _load_geolife(path)
    return load(options.source, names, options.encoding, options.decimal)


def tracks_table(reading: Reading, options: Options) -> pd.DataFrame:
    xy = read_points(reading, options.crs, options.network)
    check_meridian(reading, xy)
    field = time_field(reading)
    if field is None:
        raise reading.missing("time", ", or it is blank")
    users = reading.text("user") if reading.filled("user") else None
    ids = _track_ids(reading, users)
    track = pd.factorize(ids)[0]
    time = read_times(reading, [field], options, track)[field]
    if undated(time.dropna().head(1).dt.tz_localize(None)).any():
        check_one_day(reading)
    reading.reject(time.isna(), "no time")
    reading.reject(ids.isna(), "no track_id")

    clock = time.array.asi8
    rows = np.lexsort((clock, track))
    rows = rows[reading.kept[rows]]
    again = np.zeros(len(reading), bool)
    again[rows[1:]] = (np.diff(track[rows]) == 0) & (np.diff(clock[rows]) == 0)
    reading.reject(again, "an earlier fix of the track has this time")
    table = pd.DataFrame({"track_id": ids, "time": time, "lon": xy[:, 0], "lat": xy[:, 1]})
    if users is not None:
        table["user"] = users.fillna(ids)
    return table.iloc[rows[reading.kept[rows]]]


def _track_ids(reading: Reading, users: pd.Series | None) -> pd.Series:
    heading = reading.found.get("track_id", "")
    if heading.lower() == "id" and "track_id" not in reading.chosen and reading.cells[heading].is_unique:
        if users is None:
            raise reading.missing("track_id", " (id differs in every row, so it numbers the fixes)")
        del reading.found["track_id"]
    if "track_id" not in reading:
        reading.notes.append(f"There is no track_id, so {'the table' if users is None else 'each user'} is one track.")
        return pd.Series("1", reading.cells.index) if users is None else users
    ids = reading.text("track_id")
    if users is not None and (users.groupby(ids).nunique() > 1).any():
        reading.understood["track_id"] = "text, with the user put in front, since users share it"
        return (users + "/" + ids).fillna(ids)
    return ids


def _load_gpx(path: Path, files: list[Path]) -> Sheet:
    """Values stay text, so that a bad one is counted and not mended. In a folder, ids start with the file's name."""
    rows, empty = [], 0
    for file in files:
        stem = re.sub(_GPX, "/", file.relative_to(path).as_posix()) if path.is_dir() else ""
        fixes: list[tuple[object, ...]] = []
        taken = set()
        for number, (_, track) in enumerate(elements(open_file(file), ["trk"]) if file.stat().st_size else [], 1):
            name = (track.findtext("{*}name") or "").strip() or str(number)
            name = f"{name} ({number})" if name in taken else name
            taken.add(name)
            for fix in track.iterfind(".//{*}trkpt"):
                fixes.append((len(fixes) + 1, stem + name, fix.findtext("{*}time"), fix.get("lon"), fix.get("lat")))
        rows += fixes
        empty += not fixes
        check_size(path.name, len(rows))
    if not rows:
        raise InputError(f"{path.name} has no track points. Routes and waypoints are not read: export recorded tracks.")
    cells = pd.DataFrame(rows, columns=["row", "track_id", "time", "lon", "lat"]).set_index("row").astype("str")
    sheet = _of_files(path, cells, empty)
    if bare := cells["time"].str.contains(r"[T ][\d:.]+$").sum():
        cells["time"] = cells["time"].str.replace(r"([T ][\d:.]+)$", r"\1Z", regex=True)
        sheet.notes.append(f"{counted(bare, 'time')} had no zone; GPX defines such times as UTC.")
    return sheet


def _load_geolife(path: Path) -> Sheet:
    """Every line of every file, the unreadable ones too, numbered within its file."""
    fixes = read_geolife(path)
    check_size(path.name, len(fixes))
    files = fixes.groupby("track_id", observed=False)
    return _of_files(path, fixes.set_axis(files.cumcount() + HEADER_LINES + 1), (files.size() == 0).sum())


def _of_files(path: Path, fixes: pd.DataFrame, empty: int) -> Sheet:
    return Sheet(path.name, fixes, notes=[f"{counted(empty, 'file')} had no fix."] if empty else [])
