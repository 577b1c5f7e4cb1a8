"""GeoLife in its original format: a ``.plt`` file for each track, under ``USER/Trajectory/``."""

import contextlib
import hashlib
import os
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from ridekit.checks import DataWarning, InputError
from ridekit.folders import cache_home

HEADER_LINES = 6
MIN_CACHED_BYTES = 2**24  # less is parsed in a blink, and would only litter the cache
FIELDS = ["lat", "lon", "zero", "altitude", "days", "date", "clock"]
TYPES = {"lat": pa.float64(), "lon": pa.float64(), "date": pa.date32(), "clock": pa.time32("s")}

Columns = dict[str, np.ndarray]


def read_geolife(folder: str | Path, *, timezone: str | None = None, return_rejected: bool = False) -> Any:
    """The tracks table of every ``.plt`` file under `folder`.

    A large folder is parsed once, and kept as Parquet in ridekit's cache until one of its files changes.

    Parameters
    ----------
    folder
        All of GeoLife, any folder inside it, or one ``.plt`` file.
    timezone
        The zone that times are given in; the files hold GMT. None means Beijing time.
    return_rejected
        Also return the rows left out, each with its `reason`. A warning counts them either way.

    Returns
    -------
    DataFrame
        `track_id` (``USER/FILE``), `time`, `lon`, `lat` and `user`, in the files' order. The ids are categorical.
    """
    root, zone = Path(folder).expanduser().absolute(), _zone(timezone or "Asia/Shanghai")
    files = _find_files(root)
    columns = _cached(root, files)
    users = [(path.parent.parent if path.parent.name == "Trajectory" else path.parent).name for path in files]
    ids = pd.Index([f"{user}/{path.stem}" for user, path in zip(users, files)])
    if ids.has_duplicates:
        raise InputError(f"{root} holds the track {ids[ids.duplicated()][0]} twice. Give the folder of one copy.")
    times = pd.DatetimeIndex(columns["seconds"].view("datetime64[s]"), tz="UTC", copy=False).tz_convert(zone)
    table = {
        "track_id": pd.Categorical(ids, categories=ids).repeat(columns["fixes"]),
        "time": times,
        "lon": columns["lon"],
        "lat": columns["lat"],
        "user": pd.Categorical(users).repeat(columns["fixes"]),
    }
    tracks, rejected = _split(pd.DataFrame(table, copy=False), root, empty=int((columns["fixes"] == 0).sum()))
    return (tracks, rejected) if return_rejected else tracks


def _zone(name: str) -> Any:
    try:
        return pd.Timestamp(0, tz=name).tz
    except (KeyError, ValueError, TypeError):
        raise InputError(f"timezone is {name!r}, which is not a known zone. Give one such as 'Europe/Rome'.") from None


def _find_files(root: Path) -> list[Path]:
    walk = os.walk(root, followlinks=True)
    names = sorted(os.path.join(parent, name) for parent, _, names in walk for name in names)
    files = [Path(name) for name in names or [str(root)] * root.is_file() if name.lower().endswith(".plt")]
    files = [path for path in files if not path.name.startswith(".")]
    if not files:
        raise InputError(f"There is no .plt file in {root}. Give a folder laid out as Data/000/Trajectory/*.plt.")
    return files


def _split(table: pd.DataFrame, root: Path, *, empty: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    good = (table["lon"].between(-180, 180) & table["lat"].between(-90, 90) & table["time"].notna()).to_numpy()
    if not good.any():
        raise InputError(
            f"{root.name}: no fix could be read. A .plt file has {HEADER_LINES} lines of header, "
            "then rows of lat,lon,0,altitude,days,YYYY-MM-DD,HH:MM:SS."
        )
    rejected = table[~good]
    unreadable = rejected[["lon", "lat", "time"]].isna().any(axis=1)
    rejected = rejected.assign(reason=np.where(unreadable, "unreadable line", "impossible coordinates"))
    problems = [f"{count:,} with {reason}" for reason, count in rejected["reason"].value_counts().items()]
    notes = [f"left out {len(rejected):,} of {len(table):,} fixes ({', '.join(problems)})"] * bool(problems)
    notes += [f"{empty:,} of the files had no fix"] * bool(empty)
    if notes:
        warnings.warn(f"{root.name}: {'; '.join(notes)}.", DataWarning, stacklevel=3)
    return table[good].reset_index(drop=True) if problems else table, rejected


def _cached(root: Path, files: list[Path]) -> Columns:
    """The parsed columns. Each folder has one cache file, which names the sizes and dates of its sources."""
    stats = [(str(path), stat.st_size, stat.st_mtime_ns) for path in files for stat in [path.stat()]]
    if sum(size for _, size, _ in stats) < MIN_CACHED_BYTES:
        return _parse_all(files)
    stamp = hashlib.sha256(repr(stats).encode()).hexdigest().encode()
    path = cache_home() / f"geolife-{hashlib.sha256(os.fsencode(root)).hexdigest()[:16]}.parquet"
    with contextlib.suppress(OSError, KeyError, pa.ArrowException):  # absent or damaged: parse again
        about = pq.read_schema(path).metadata or {}
        if about[b"sources"] == stamp:
            table = pq.read_table(path, memory_map=True)
            columns = {name: table[name].to_numpy() for name in table.column_names}
            return columns | {"fixes": np.array(about[b"fixes"].split(), dtype=np.int64)}
    columns = _parse_all(files)
    try:
        _store(columns, stamp, path)
    except OSError as error:
        message = f"The tracks were read, but not cached ({error}). Set RIDEKIT_CACHE to a folder you can write to."
        warnings.warn(message, DataWarning, stacklevel=3)
    return columns


def _store(columns: Columns, stamp: bytes, path: Path) -> None:
    about = {"sources": stamp, "fixes": " ".join(map(str, columns["fixes"]))}
    table = pa.table({name: columns[name] for name in ("seconds", "lon", "lat")}, metadata=about)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:  # so that no reader sees half a file
        draft = Path(scratch) / path.name
        pq.write_table(table, draft, compression="lz4", use_dictionary=False)
        draft.replace(path)


def _parse_all(files: list[Path]) -> Columns:
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        parts = list(pool.map(_parse, files))
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return columns | {"fixes": np.array([len(part["lon"]) for part in parts])}


def _parse(path: Path) -> Columns:
    text = b"".join(path.read_bytes().split(b"\n", HEADER_LINES)[HEADER_LINES:])
    try:
        table = csv.read_csv(
            pa.BufferReader(text),
            csv.ReadOptions(column_names=FIELDS, use_threads=False),
            convert_options=csv.ConvertOptions(column_types=TYPES, include_columns=list(TYPES), null_values=[]),
        )
    except pa.ArrowInvalid:
        return _parse_damaged(text)
    days, clock = (table[name].cast(pa.int32()).to_numpy().astype(np.int64) for name in ("date", "clock"))
    return {"seconds": 86_400 * days + clock, "lon": table["lon"].to_numpy(), "lat": table["lat"].to_numpy()}


def _parse_damaged(text: bytes) -> Columns:
    """Line by line, so that a bad line becomes a row with gaps and the rest of its file is kept."""
    lines = [line.strip().split(",") for line in text.decode(errors="replace").splitlines() if line.strip()]
    fields = pd.DataFrame([line if len(line) == len(FIELDS) else [""] * len(FIELDS) for line in lines], columns=FIELDS)
    times = pd.to_datetime(fields["date"] + " " + fields["clock"], format="%Y-%m-%d %H:%M:%S", errors="coerce")
    points = {name: pd.to_numeric(fields[name], errors="coerce").to_numpy(dtype=float) for name in ("lon", "lat")}
    return {"seconds": times.to_numpy(dtype="datetime64[s]").view(np.int64), **points}
