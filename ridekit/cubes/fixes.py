"""A tracks table as plain arrays, track after track and in time order."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.city import check_table

DAY_S = 86_400


@dataclass(frozen=True)
class Fixes:
    ids: pd.Index
    """The tracks, in order of first appearance."""
    starts: np.ndarray
    """Track k is the fixes from ``starts[k]`` up to ``starts[k + 1]``."""
    lon: np.ndarray
    lat: np.ndarray
    seconds: np.ndarray
    order: np.ndarray | None
    """The table's row for each fix; None when the table was in order."""

    @classmethod
    def of(cls, tracks: pd.DataFrame, *, dated: bool) -> "Fixes":
        """`seconds` count from local midnight, or from 1970 when `dated`."""
        _check(tracks)
        track, ids = pd.factorize(tracks["track_id"])
        if isinstance(ids, pd.CategoricalIndex):
            ids = ids.astype(ids.categories.dtype)
        times = pd.DatetimeIndex(tracks["time"], copy=False)
        ticks, a_second = times.asi8, np.timedelta64(1, "s") // np.timedelta64(1, times.unit)
        seconds = (ticks if dated else times.tz_localize(None).asi8 % (DAY_S * a_second)) / a_second
        columns = [tracks["lon"].to_numpy(dtype=float), tracks["lat"].to_numpy(dtype=float), seconds]
        in_order = (track[1:] > track[:-1]) | ((track[1:] == track[:-1]) & (ticks[1:] >= ticks[:-1]))
        order = None if in_order.all() else np.lexsort((ticks, track))
        lon, lat, seconds = (_frozen(column if order is None else column[order]) for column in columns)
        return cls(ids, np.r_[0, np.cumsum(np.bincount(track))], lon, lat, seconds, order)

    def rows(self, fixes: np.ndarray) -> np.ndarray:
        """Where these fixes stand in the table."""
        return fixes if self.order is None else self.order[fixes]


def _frozen(array: np.ndarray) -> np.ndarray:
    """Contiguous and read-only, as pandas' own columns are, so that each kernel is compiled for one type."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def _check(tracks: pd.DataFrame) -> None:
    check_table(tracks.head() if isinstance(tracks, pd.DataFrame) else tracks, "tracks")
    for column, limit in ("lon", 180), ("lat", 90):  # quicker than checking each of millions of points
        degrees = tracks[column].to_numpy()
        if degrees.dtype.kind not in "fi" or not -limit <= degrees.min(initial=0) <= degrees.max(initial=0) <= limit:
            check_table(tracks, "tracks")
    if len(tracks) and not pd.api.types.is_datetime64_any_dtype(tracks["time"]):
        raise InputError(
            f"tracks has times such as {tracks['time'].iloc[0]!r}, which are not datetimes. "
            "Pass the table through rk.read_tracks, which parses them."
        )
    for column in ("track_id", "time"):
        if missing := tracks[column].isna().sum():
            raise InputError(f"{missing:,} of {len(tracks):,} fixes have no {column}. Fill it in, or drop those rows.")
