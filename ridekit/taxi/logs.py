"""Cleaning taxi logs (section 5.1.1 and Table 2)."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_choice, check_type
from ridekit.city import check_table, haversine_m, lonlat
from ridekit.taxi.grid import Grid

SPEED_CLASSES = ["stopped", "high_probability", "low_probability", "impossible"]
SPEED_EDGES_KPH = [0, 1, 90, 200, np.inf]


class Logs:
    """Taxi logs on a grid, cut into runs: stretches in which a taxi keeps moving at a believable speed.

    Each record's speed is the straight line from the taxi's last record over the time since. A step under 1 km/h
    (Table 2's stopped), or of 90 km/h or more, ends a run.

    Parameters
    ----------
    tracks
        A tracks table, in any order, with a track for each taxi.
    grid
        The area of interest. Records outside it are left out.

    Attributes
    ----------
    counts
        For each taxi: its `raw` records; those `outside` the area, `repeated` (at the time of the one before) and
        `first` (with none before), which have no speed; and those in each of Table 2's four classes.
    speed_kph
        The median speed of the steps that count as driving, as the crow flies.
    """

    def __init__(self, tracks: pd.DataFrame, grid: Grid) -> None:
        check_type("grid", grid, Grid, "an rk.taxi.Grid")
        check_table(tracks[:0] if isinstance(tracks, pd.DataFrame) else tracks, "tracks")  # a wild point is `outside`
        if not pd.api.types.is_datetime64_any_dtype(tracks["time"]) or tracks["time"].isna().any():
            raise InputError("tracks has a time that is missing or is not a date. Pass it through rk.read_tracks.")
        taxi, ids = pd.factorize(tracks["track_id"], use_na_sentinel=False)
        self.grid, self.start = grid, tracks["time"].min()
        seconds = (tracks["time"] - self.start).dt.total_seconds().to_numpy()
        segment = grid.segments(lonlat(tracks))
        rows = np.lexsort((seconds, taxi))
        rows = rows[segment[rows] >= 0]
        if not len(rows):
            raise InputError(f"None of {len(tracks):,} records lies in {grid}. Give an area that covers the logs.")
        # The time since the taxi's record before, which its first lacks.
        elapsed = np.where(np.diff(taxi[rows], prepend=-1), np.nan, np.diff(seconds[rows], prepend=0))
        groups = {"raw": taxi, "outside": taxi[segment < 0], "repeated": taxi[rows[elapsed == 0]]}
        rows, elapsed = rows[elapsed != 0], elapsed[elapsed != 0]
        self.taxi, self.seconds, self.segment = taxi[rows], seconds[rows], segment[rows]
        self.points = lonlat(tracks)[rows]

        steps = (np.array_split(ends, 16) for ends in (np.roll(self.points, 1, axis=0), self.points))  # to spare memory
        speed_kph = 3.6 * np.concatenate(list(map(haversine_m, *steps))) / elapsed
        groups["first"] = self.taxi[np.isnan(speed_kph)]
        within = [(speed_kph >= low) & (speed_kph < high) for low, high in pairwise(SPEED_EDGES_KPH)]
        groups |= {name: self.taxi[which] for name, which in zip(SPEED_CLASSES, within)}
        counts = {name: np.bincount(group, minlength=len(ids)) for name, group in groups.items()}
        self.counts = pd.DataFrame(counts, pd.Index(np.asarray(ids), name="track_id"))
        self._stopped, self._moving, *_ = within
        self.speed_kph = float(pd.Series(speed_kph[self._moving]).median())

    def paired(self, pairs: str) -> tuple[np.ndarray, np.ndarray]:
        """The rows of the records that pair up, and a rising number for the group of each.

        A group is one of the ``"runs"``, or a taxi's whole ``"trajectory"`` less its stopped records.
        """
        check_choice("pairs", pairs, ["runs", "trajectory"])
        if pairs == "runs":
            rows = np.flatnonzero(self._moving | np.roll(self._moving, -1))
            return rows, np.cumsum(~self._moving[rows])
        return np.flatnonzero(~self._stopped), self.taxi[~self._stopped]

    def trips(self, *, min_m: float = 1000, max_s: float = 3600) -> pd.DataFrame:
        """The runs as a trips table: those whose ends are at least `min_m` apart, and that take at most `max_s`.

        The logs do not say who is aboard, so a run may be an empty drive, or several fares with no stop between.
        """
        ends = np.flatnonzero(np.diff(self._moving, append=False)).reshape(-1, 2)
        far = haversine_m(*self.points[ends.T]) >= min_m
        rows = ends[far & (np.diff(self.seconds[ends])[:, 0] <= max_s)].ravel()
        (trip, stop), (lon, lat) = np.divmod(np.arange(len(rows)), 2), self.points[rows].T
        time = self.start + pd.to_timedelta(np.where(stop, np.nan, self.seconds[rows]), unit="s")
        return pd.DataFrame({"trip_id": trip, "stop": stop, "lon": lon, "lat": lat, "time": time})
