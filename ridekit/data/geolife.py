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
STORED = {"seconds": np.int64, "lon": np.float64, "lat": np.float64}
NOTED = ["counts", "bad_rows"]  # short, so kept in the cache's metadata

Columns = dict[str, np.ndarray]


def read_geolife(folder: str | Path, *, return_rejected: bool = False) -> Any:
    """The tracks table of every ``.plt`` file under `folder`, in Beijing's time.

    A large folder is parsed once, and kept as Parquet in ridekit's cache until one of its files changes.

    Parameters
    ----------
    folder
        All of GeoLife, any folder inside it, or one ``.plt`` file.
    return_rejected
        Also return the rows left out, each with its `reason`, indexed by their place among all the files' rows.
        A warning counts them either way.

    Returns
    -------
    DataFrame
        `track_id` (``USER/FILE``), `time`, `lon`, `lat` and `user`, in the files' order. The ids are categorical.
    """
    root = Path(folder).expanduser().absolute()
    files = _find_files(root)
    columns = _cached(root, files)
    parts = [name.split(os.sep) for name in files]
    users = [part[-3 if part[-2] == "Trajectory" else -2] for part in parts]
    ids = pd.Index([f"{user}/{part[-1][:-4]}" for user, part in zip(users, parts)])
    if ids.has_duplicates:
        raise InputError(f"{root} holds the track {ids[ids.duplicated()][0]} twice. Give the folder of one copy.")
    counts = columns["counts"]
    file = np.tile(np.arange(len(files)), 2)  # the good rows of every file, and then the bad
    table = {
        "track_id": pd.Categorical.from_codes(file, ids).repeat(counts),
        "time": pd.DatetimeIndex(columns["seconds"], dtype=pd.DatetimeTZDtype("s", "Asia/Shanghai"), copy=False),
        "lon": columns["lon"],
        "lat": columns["lat"],
        "user": pd.Categorical(users)[file].repeat(counts),
    }
    tracks, rejected = _split(pd.DataFrame(table, copy=False), counts.reshape(2, -1), root)
    rejected.index = columns["bad_rows"]
    return (tracks, rejected) if return_rejected else tracks


def _find_files(root: Path) -> list[str]:
    walk = os.walk(root, followlinks=True)
    paths = [os.path.join(parent, name) for parent, _, names in walk for name in names if not name.startswith(".")]
    files = sorted(path for path in ([str(root)] if root.is_file() else paths) if path.lower().endswith(".plt"))
    if not files:
        raise InputError(f"There is no .plt file in {root}. Give a folder laid out as Data/000/Trajectory/*.plt.")
    return files


def _split(table: pd.DataFrame, counts: np.ndarray, root: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The good rows and the bad, with a warning that counts the bad."""
    good = counts[0].sum()
    empty = (counts.sum(axis=0) == 0).sum()
    if not good:
        raise InputError(
            f"{root.name}: no fix could be read. A .plt file has {HEADER_LINES} lines of header, "
            "then rows of lat,lon,0,altitude,days,YYYY-MM-DD,HH:MM:SS."
        )
    rejected = table[good:]
    unreadable = rejected[["lon", "lat", "time"]].isna().any(axis=1)
    rejected = rejected.assign(reason=np.where(unreadable, "unreadable line", "impossible coordinates"))
    if len(rejected) or empty:
        reasons = "".join(f", {count:,} with {reason}" for reason, count in rejected["reason"].value_counts().items())
        files = f" {empty:,} of the files had no fix." if empty else ""
        message = f"{root.name}: left out {len(rejected):,} of {len(table):,} fixes{reasons}.{files}"
        warnings.warn(message, DataWarning, stacklevel=3)
    return table[:good], rejected


def _cached(root: Path, files: list[str]) -> Columns:
    """The parsed columns. Each folder has one cache file, which names the sizes and dates of its sources."""
    stats = [(name, stat.st_size, stat.st_mtime_ns) for name, stat in zip(files, map(os.stat, files))]
    if sum(size for _, size, _ in stats) < MIN_CACHED_BYTES:
        return _parse_all(files)
    stamp = hashlib.sha256(repr(stats).encode()).hexdigest().encode()
    path = cache_home() / f"geolife-{hashlib.sha256(os.fsencode(root)).hexdigest()[:16]}.parquet"
    with contextlib.suppress(OSError, KeyError, ValueError, pa.ArrowException):  # absent or damaged: parse again
        about = pq.read_schema(path).metadata or {}
        if about[b"seal"] == _seal(stamp, [about[name.encode()] for name in NOTED]):
            return _load(path) | {name: np.array(about[name.encode()].split(), dtype=np.int64) for name in NOTED}
    columns = _parse_all(files)
    try:
        _store(columns, stamp, path)
    except OSError as error:
        message = f"The tracks were read, but not cached ({error}). Set RIDEKIT_CACHE to a folder you can write to."
        warnings.warn(message, DataWarning, stacklevel=3)
    return columns


def _seal(stamp: bytes, notes: list[bytes]) -> bytes:
    """Ties the cache to its source files, and guards its notes: Parquet's checksums cover only the columns."""
    return hashlib.sha256(b"\n".join([stamp, *notes])).hexdigest().encode()


def _store(columns: Columns, stamp: bytes, path: Path) -> None:
    notes = {name: " ".join(map(str, columns[name])).encode() for name in NOTED}
    about = {"seal": _seal(stamp, list(notes.values())), **notes}
    table = pa.table({name: columns[name] for name in STORED}, metadata=about)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:  # so that no reader sees half a file
        draft = Path(scratch) / path.name
        pq.write_table(
            table, draft, compression="lz4", use_dictionary=False, row_group_size=2**17, write_page_checksum=True
        )
        draft.replace(path)


def _load(path: Path) -> Columns:
    """Group by group into the final arrays, which halves the memory and the time of reading the table whole."""
    with pq.ParquetFile(path, page_checksum_verification=True) as file:
        columns = {name: np.empty(file.metadata.num_rows, kind) for name, kind in STORED.items()}
        end = 0
        for group in map(file.read_row_group, range(file.num_row_groups)):
            start, end = end, end + len(group)
            for name, column in columns.items():
                column[start:end] = group[name].to_numpy()
        if end != file.metadata.num_rows:
            raise ValueError(f"{path} lacks rows.")
    return columns


def _parse_all(files: list[str]) -> Columns:
    """The good rows of every file, then the bad rows of every file, with the `counts` of each in that order."""
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        good, bad, is_bad = zip(*pool.map(_good_and_bad, files))
    columns = {name: np.concatenate([part[name] for part in good + bad]) for name in STORED}
    counts = np.array([len(part["lon"]) for part in good + bad])
    return columns | {"counts": counts, "bad_rows": np.flatnonzero(np.concatenate(is_bad))}


def _good_and_bad(path: str) -> tuple[Columns, Columns, np.ndarray]:
    rows = _parse(path)
    good = (abs(rows["lon"]) <= 180) & (abs(rows["lat"]) <= 90) & ~np.isnat(rows["seconds"].view("datetime64[s]"))
    return {name: rows[name][good] for name in rows}, {name: rows[name][~good] for name in rows}, ~good


def _parse(path: str) -> Columns:
    text = b"".join(Path(path).read_bytes().split(b"\n", HEADER_LINES)[HEADER_LINES:])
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
