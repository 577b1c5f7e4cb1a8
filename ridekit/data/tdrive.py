"""T-Drive in its original format: a file for each taxi, of ``id,time,lon,lat`` rows with no header."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from ridekit.checks import InputError, check_range
from ridekit.data.datasets import dataset_folder

LOGS = "taxi_log_2008_by_id"
_TYPES = {"id": pa.int64(), "time": pa.timestamp("s"), "lon": pa.float64(), "lat": pa.float64()}
_READ = csv.ReadOptions(column_names=list(_TYPES), use_threads=False)
_CONVERT = csv.ConvertOptions(column_types=_TYPES, null_values=[])


def read_tdrive(folder: str | Path | None = None, *, taxis: int | None = None) -> pd.DataFrame:
    """T-Drive's records as a tracks table, with a track for each taxi and times in Beijing's local time.

    Every row is kept, repeats and wild coordinates too, because the paper counts them: `rk.taxi.Logs` cleans them.

    Parameters
    ----------
    folder
        The folder of ``.txt`` files, or the one above it. The default is the data set ``tdrive``.
    taxis
        Read only this many files, in order of their number. All of them take about 0.5 GB.
    """
    home = dataset_folder("tdrive") if folder is None else Path(folder).expanduser()
    home = home / LOGS if (home / LOGS).is_dir() else home
    if taxis is not None:
        check_range("taxis", taxis, 1, whole=True)
    files = sorted(home.glob("*.txt"), key=lambda path: (len(path.name), path.name))[: taxis and int(taxis)]
    files = [path for path in files if path.stat().st_size]
    if not files:
        raise InputError(f"{home} holds no T-Drive records. Give the folder {LOGS}, with a .txt file for each taxi.")
    tables = [_read_file(path) for path in files]
    taxi = np.repeat(np.arange(len(files), dtype=np.int32), [len(table) for table in tables])
    records = pa.concat_tables(tables).to_pandas()
    records.insert(0, "track_id", pd.Categorical.from_codes(taxi, pd.Index([path.stem for path in files])))
    del tables
    pa.default_memory_pool().release_unused()
    return records


def _read_file(path: Path) -> pa.Table:
    try:
        return csv.read_csv(path, _READ, convert_options=_CONVERT).drop_columns("id")
    except pa.ArrowInvalid as error:
        raise InputError(
            f"{path.name} is not a T-Drive log ({str(error):.120}). Its rows should read like "
            "1,2008-02-02 15:36:08,116.51172,39.92123; for other layouts use rk.read_tracks."
        ) from None
