"""Cleaning taxi logs (section 5.1.1 and Table 2)."""

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_choice, check_range
from ridekit.city import check_table, haversine_m
from ridekit.taxi.grid import Grid

SPEED_CLASSES = ["stopped", "high_probability", "low_probability", "impossible"]
SPEED_EDGES_KPH = [1, 90, 200]
_CHUNK = 1_000_000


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
        check_table(tracks[:0] if isinstance(tracks, pd.DataFrame) else tracks, "tracks")  # a wild point is `outside`
        if not isinstance(grid, Grid):
            raise InputError(f"grid is {grid!r:.60}. Give rk.taxi.Grid(west, south, east, north).")
        if not pd.api.types.is_datetime64_any_dtype(tracks["time"]) or tracks["time"].isna().any():
            raise InputError("tracks has a time that is missing or is not a date. Pass it through rk.read_tracks.")
        taxi, ids = pd.factorize(tracks["track_id"], use_na_sentinel=False)
        self.grid, self.start, self.taxi = grid, tracks["time"].min(), taxi.astype(np.int32)
        self.seconds = (tracks["time"] - self.start).dt.total_seconds().to_numpy()
        self.points = np.column_stack([tracks["lon"], tracks["lat"]]).astype(float, copy=False)
        self.segment = grid.segments(self.points)
        self.counts = pd.DataFrame({"raw": np.bincount(taxi)}, pd.Index(np.asarray(ids), name="track_id"))
        del taxi

        self._leave_out("outside", self.segment < 0)
        if not len(self.taxi):
            raise InputError(f"None of {len(tracks):,} records lies in {grid}. Give an area that covers the logs.")
        step = np.diff(self.taxi)
        if ((step < 0) | ((step == 0) & (np.diff(self.seconds) < 0))).any():
            self._keep(np.lexsort((self.seconds, self.taxi)))
        self._leave_out("repeated", np.r_[False, (np.diff(self.taxi) == 0) & (np.diff(self.seconds) == 0)])
        speed_kph = self._speeds()
        self._count("first", np.isnan(speed_kph))
        for name, low, high in zip(SPEED_CLASSES, [0, *SPEED_EDGES_KPH], [*SPEED_EDGES_KPH, np.inf]):
            self._count(name, (speed_kph >= low) & (speed_kph < high))
        self._stopped = speed_kph < SPEED_EDGES_KPH[0]
        self._moving = (speed_kph >= SPEED_EDGES_KPH[0]) & (speed_kph < SPEED_EDGES_KPH[1])
        self.speed_kph = float(np.median(speed_kph[self._moving])) if self._moving.any() else np.nan

    def paired(self, pairs: str) -> tuple[np.ndarray, np.ndarray]:
        """The records that pair up, and the edges between their groups, from 0 to the number of records.

        A group is one of the ``"runs"``, or a taxi's whole ``"trajectory"`` less its stopped records.
        """
        check_choice("pairs", pairs, ["runs", "trajectory"])
        if pairs == "runs":
            in_run = self._moving | np.roll(self._moving, -1)
            return np.flatnonzero(in_run), np.append(np.flatnonzero(~self._moving[in_run]), in_run.sum())
        rows = np.flatnonzero(~self._stopped)
        return rows, np.flatnonzero(np.diff(self.taxi[rows], prepend=-1, append=-1))

    def trips(self, *, min_m: float = 1000, max_s: float = 3600) -> pd.DataFrame:
        """The runs as a trips table: those whose ends are at least `min_m` apart, and that take at most `max_s`.

        The logs do not say who is aboard, so a run may be an empty drive, or several fares with no stop between.
        """
        check_range("min_m", min_m, 0)
        check_range("max_s", max_s, 0)
        ends = np.flatnonzero(np.diff(self._moving, append=False)).reshape(-1, 2)
        far = haversine_m(*self.points[ends.T]) >= min_m
        rows = ends[far & (np.diff(self.seconds[ends])[:, 0] <= max_s)].ravel()
        (trip, stop), (lon, lat) = np.divmod(np.arange(len(rows)), 2), self.points[rows].T
        time = self.start + pd.to_timedelta(np.where(stop, np.nan, self.seconds[rows]), unit="s")
        return pd.DataFrame({"trip_id": trip, "stop": stop, "lon": lon, "lat": lat, "time": time})

    def _keep(self, rows: np.ndarray) -> None:
        for name in "taxi", "seconds", "points", "segment":
            setattr(self, name, getattr(self, name)[rows])

    def _count(self, name: str, which: np.ndarray) -> None:
        self.counts[name] = np.bincount(self.taxi[which], minlength=len(self.counts))

    def _leave_out(self, name: str, which: np.ndarray) -> None:
        self._count(name, which)
        self._keep(~which)

    def _speeds(self) -> np.ndarray:
        speed_kph = np.full(len(self.taxi), np.nan)
        for first in range(0, len(speed_kph) - 1, _CHUNK):
            rows = slice(first, first + _CHUNK + 1)
            points, same_taxi = self.points[rows], np.diff(self.taxi[rows]) == 0
            elapsed = np.where(same_taxi, np.diff(self.seconds[rows]), np.nan)
            speed_kph[first + 1 : rows.stop] = 3.6 * haversine_m(points[:-1], points[1:]) / elapsed
        return speed_kph
