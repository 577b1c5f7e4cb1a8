"""GeoLife in its original format: a ``.plt`` file for each track, under ``USER/Trajectory/``."""

import contextlib
import hashlib
import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

from ridekit.checks import DataWarning, InputError
from ridekit.data.drafts import draft_folder
from ridekit.folders import cache_home

HEADER_LINES = 6
MIN_CACHED_BYTES = 2**24  # less is parsed in a blink, and would only litter the cache
FIELDS = ["lat", "lon", "zero", "altitude", "days", "date", "clock"]
TYPES = {"lat": pa.float64(), "lon": pa.float64(), "date": pa.timestamp("s"), "clock": pa.time32("s")}


def read_geolife(folder: str | Path) -> pd.DataFrame:
    """Every line of all of GeoLife, any folder inside it, or one ``.plt`` file. `rk.read_tracks` cleans them.

    A large folder is parsed once, and kept as Parquet in ridekit's cache until one of its files changes.

    Returns
    -------
    DataFrame
        `track_id` (``USER/FILE``), `time` (Beijing's), `lon`, `lat` and `user`, in the files' order. The ids are
        categorical, and what cannot be read is missing.
    """
    root = Path(folder).expanduser().absolute()
    found = [Path(parent, name) for parent, _, names in os.walk(root, followlinks=True) for name in names] or [root]
    files = sorted((path for path in found if path.match("[!.]*.[pP][lL][tT]")), key=str)
    if not files:
        raise InputError(f"There is no .plt file in {root}. Give a folder laid out as Data/000/Trajectory/*.plt.")
    users = pd.Categorical(path.parts[-3 if path.parent.name == "Trajectory" else -2] for path in files)
    ids = pd.Index([f"{user}/{path.stem}" for user, path in zip(users, files)])
    if ids.has_duplicates:
        raise InputError(f"{root} holds the track {ids[ids.duplicated()][0]} twice. Give the folder of one copy.")
    fixes = _cached(root, files).to_pandas(self_destruct=True, split_blocks=True)
    pa.default_memory_pool().release_unused()
    file = fixes.pop("file")
    fixes.insert(0, "track_id", pd.Categorical.from_codes(file, ids))
    time = pd.DatetimeIndex(fixes["time"].to_numpy(), dtype=pd.DatetimeTZDtype("s", "Asia/Shanghai"))
    if time.isna().all():
        raise InputError(
            f"{root.name}: no fix could be read. A .plt file has {HEADER_LINES} lines of header, "
            "then rows of lat,lon,0,altitude,days,YYYY-MM-DD,HH:MM:SS."
        )
    return fixes.assign(time=time, user=users[file])


def _cached(root: Path, files: list[Path]) -> pa.Table:
    """Each folder has one cache file, which is stamped with the sizes and dates of its sources."""
    stats = [(path, stat.st_size, stat.st_mtime_ns) for path, stat in zip(files, map(os.stat, files))]
    stamp = {b"sources": hashlib.sha256(repr(stats).encode()).hexdigest().encode()}
    cache = cache_home() / f"geolife-{hashlib.sha256(bytes(root)).hexdigest()[:16]}.parquet"
    with contextlib.suppress(OSError, pa.ArrowException):  # absent or damaged
        if parquet.read_schema(cache).metadata == stamp:
            return parquet.read_table(cache, page_checksum_verification=True)
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        fixes = pa.concat_tables(pool.map(_parse, range(len(files)), files)).replace_schema_metadata(stamp)
    if sum(size for _, size, _ in stats) >= MIN_CACHED_BYTES:
        try:
            with draft_folder(cache) as draft:
                parquet.write_table(
                    fixes, draft / "new", use_dictionary=["file"], compression="lz4", write_page_checksum=True
                )
                (draft / "new").replace(cache)
        except OSError as error:
            message = f"The tracks were read, but not cached ({error}). Set RIDEKIT_CACHE to a folder you can write to."
            warnings.warn(message, DataWarning, stacklevel=3)
    return fixes


def _parse(number: int, path: Path) -> pa.Table:
    """A file's `number`, and the `time` (in Unix seconds), `lon` and `lat` of each line."""
    text = b"".join(path.read_bytes().split(b"\n", HEADER_LINES)[HEADER_LINES:])
    try:
        table = csv.read_csv(
            pa.BufferReader(text),
            csv.ReadOptions(column_names=FIELDS, use_threads=False),
            convert_options=csv.ConvertOptions(column_types=TYPES, include_columns=list(TYPES), null_values=[]),
        )
        time = table["date"].to_numpy() + table["clock"].cast("int32").to_numpy()
    except pa.ArrowInvalid:  # line by line, so that a bad one becomes a row with gaps and the rest are kept
        lines = [line.strip().split(",") for line in text.decode(errors="replace").splitlines() if line.strip()]
        table = pd.DataFrame(
            [line if len(line) == len(FIELDS) else [""] * len(FIELDS) for line in lines], columns=FIELDS
        )
        time = pd.to_datetime(table["date"] + table["clock"], format="%Y-%m-%d%H:%M:%S", errors="coerce")
        table = table.apply(pd.to_numeric, errors="coerce").astype(float)
    seconds = np.asarray(time, "datetime64[s]").view(np.int64)
    return pa.table(
        {"file": np.full(len(table), number, np.int32), "time": seconds, "lon": table["lon"], "lat": table["lat"]}
    )
