"""The paper's method: cut tracks into cubes (Algorithm 1), and find the cubes that meet (Algorithm 2)."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ridekit.checks import InputError, check_choice, check_range, did_you_mean
from ridekit.city import METRES_PER_DEGREE, check_table, haversine_m
from ridekit.cubes.join import Index, file_boxes, join
from ridekit.cubes.kernels import count_gaps, lon_reach, mark_cubes
from ridekit.cubes.matrix import SharingMatrix

DAY_S = 86_400
PARKED_MPS = 0.5  # well under a walk, and well over the drift of a receiver that stands still
MAX_JUMP = 4  # sizes from one cube to the next, beyond which the log has a gap


class Cubes:
    """Tracks cut into cubes by Algorithm 1. A *piece* is a cube's row in `table`, from 0 through all the tracks.

    Parameters
    ----------
    tracks
        The tracks table, in any order. Fixes of a track with equal times keep the table's order.
    size_m, window_s
        The paper's ε and τ: a cube's greatest extent, and the distance within which two centres meet.
    clock
        ``time_of_day`` compares local times and ignores dates; midnight ends a cube, and nothing meets across it.
        ``wrapped`` also lets 23:50 meet 00:10. ``dated`` compares instants, so tracks must run on the same date.
    still
        With ``onward`` a cube heads for the next one, and if it gets there no faster than 0.5 m/s it is parked, and
        meets nothing. The other two take the paper's equation 5, from a cube's first fix to its last. Where those are
        one place, ``east`` takes arctan(0, 0) for 0, and with ``skip`` the cube meets nothing.
    max_step_m
        None measures a cube in a straight line to the next, up to four times `size_m`. A number measures along every
        fix, jitter included, and is the most that one step adds.
    """

    def __init__(
        self,
        tracks: pd.DataFrame,
        *,
        size_m: float = 100,
        window_s: float = 3600,
        clock: str = "time_of_day",
        still: str = "onward",
        max_step_m: float | None = None,
    ) -> None:
        check_range("size_m", size_m, 0.001, 100_000)
        check_choice("clock", clock, ["time_of_day", "wrapped", "dated"])
        check_range("window_s", window_s, 0.001, DAY_S / 2 if clock == "wrapped" else 1e10)
        check_choice("still", still, ["onward", "east", "skip"])
        _check_tracks(tracks)
        self.size_m, self.window_s, self.clock = float(size_m), float(window_s), clock

        track, ids = pd.factorize(tracks["track_id"])
        times = pd.DatetimeIndex(tracks["time"])
        ticks = times.asi8
        in_order = (track[1:] > track[:-1]) | ((track[1:] == track[:-1]) & (ticks[1:] >= ticks[:-1]))
        self._order = slice(None) if in_order.all() else np.lexsort((ticks, track))
        self._tracks = tracks.iloc[self._order]
        self._ids = pd.Index(np.asarray(ids), name="track_id")
        a_second = pd.Timedelta(1, "s") // pd.Timedelta(1, times.unit)
        if clock != "dated":
            ticks = times.tz_localize(None).asi8 % (DAY_S * a_second)
        self._fixes = np.array([self._tracks["lon"], self._tracks["lat"], ticks[self._order] / a_second], float)

        track_starts = np.append(0, np.bincount(track).cumsum())
        is_first = np.zeros(len(tracks) + 1, bool)
        is_first[track_starts] = True
        self._cut(is_first)
        self._starts = np.flatnonzero(is_first)
        self._of_track = np.searchsorted(self._starts, track_starts)
        self._track = np.repeat(np.arange(len(ids)), np.diff(self._of_track))
        self._measure(still, max_step_m)

    def _cut(self, is_first: np.ndarray) -> None:
        mark_cubes(is_first, self._fixes, self.size_m, self.window_s)

    def _measure(self, still: str, max_step_m: float | None) -> None:
        """Each piece's centre, direction and length."""
        fixes, first, last = self._fixes, self._starts[:-1], self._starts[1:] - 1
        goes_on = np.diff(self._track, append=-1) == 0
        east, north, _ = fixes[:, last] - fixes[:, first]
        self._is_still = (east == 0) & (north == 0)
        aimless = self._is_still & (still == "skip")
        if still == "onward":
            # A track's last cube has nowhere to head for, so its way begins a cube earlier.
            start = np.where(~goes_on & np.roll(goes_on, 1), np.roll(first, 1), first)
            east, north = _offsets_m(fixes[:, start], fixes[:, last + goes_on])
            aimless = np.hypot(east, north) <= PARKED_MPS * ((fixes[2, last + goes_on] - fixes[2, start]) % DAY_S)
        middles = (np.minimum.reduceat(fixes, first, axis=1) + np.maximum.reduceat(fixes, first, axis=1)) / 2
        self._centres = np.vstack([middles, np.where(aimless, np.nan, np.degrees(np.arctan2(north, east)))])

        if max_step_m is None:
            straight_m = np.hypot(*_offsets_m(fixes[:, first], fixes[:, last + goes_on]))
            self._length_m = straight_m.clip(max=MAX_JUMP * self.size_m)
        else:
            check_range("max_step_m", max_step_m, 0, above=True)
            steps_m = np.hypot(*_offsets_m(fixes[:2], np.roll(fixes[:2], -1, axis=1))).clip(max=max_step_m)
            steps_m[last[~goes_on]] = 0
            self._length_m = np.add.reduceat(steps_m, first)

    def __len__(self) -> int:
        return len(self._track)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.size_m:g} m: {len(self._ids):,} tracks in {len(self):,} pieces>"

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a piece: `track_id`, its `number` in the track (from 1), `fixes`, the centre (`lon`, `lat`,
        `time_s`; equation 4), `direction_deg` (anticlockwise from east, or NaN) and `length_m`."""
        number = np.arange(len(self)) - self._of_track[self._track] + 1
        columns = {"track_id": self._named(self._track), "number": number, "fixes": np.diff(self._starts)}
        columns |= dict(zip(["lon", "lat", "time_s", "direction_deg"], self._centres))
        return pd.DataFrame(columns | {"length_m": self._length_m}).rename_axis("piece")

    @cached_property
    def users(self) -> pd.Series:
        """The user of each track, from its first fix. A track with none is a user of its own."""
        firsts = self._tracks.iloc[self._starts[self._of_track[:-1]]].reindex(columns=["user"])
        given = firsts["user"].astype(object).set_axis(self._ids)
        return given.where(given.notna(), self._ids).infer_objects()

    def piece_of(self, rows: ArrayLike) -> np.ndarray:
        """The piece that holds each of these fixes, which are given by their position in the tracks table."""
        pieces = np.empty(len(self._tracks), np.int64)
        pieces[self._order] = np.repeat(np.arange(len(self)), np.diff(self._starts))
        return pieces[_positions(rows, len(pieces), "rows")]

    def fixes(self, pieces: ArrayLike) -> pd.DataFrame:
        """The rows of the tracks table inside these pieces, with their `piece` and their `time_s` on the clock."""
        pieces = _positions(pieces, len(self), "pieces")
        ends = self._starts[pieces + 1]
        sizes = ends - self._starts[pieces]
        fixes = np.repeat(ends - sizes.cumsum(), sizes) + np.arange(sizes.sum())
        return self._tracks.iloc[fixes].assign(piece=np.repeat(pieces, sizes), time_s=self._fixes[2, fixes])

    def shared(self, *, angle_deg: float | None = 30, repeats: bool = False) -> pd.DataFrame:
        """The table of `shared_paths`. With `repeats`, a cube counts once for each cube of the other track it meets."""
        return self._by_track(np.arange(len(self)), np.arange(len(self)), angle_deg, bool(repeats))

    def pairs(self, pieces: ArrayLike, *, angle_deg: float | None = 30) -> pd.DataFrame:
        """Algorithm 2 for these rows of `table`: a `piece`, `other_piece`, `track_id` and `other_id` a meeting."""
        met = self._meetings(np.unique(_positions(pieces, len(self), "pieces")), np.arange(len(self)), angle_deg)
        met = met[self._track[met["group"]] != self._track[met["label"]]]
        pairs = pd.DataFrame({"piece": met["group"], "other_piece": met["label"]}, dtype=np.int64)
        ids = self.table["track_id"].array
        return pairs.assign(track_id=ids[met["group"]], other_id=ids[met["label"]])

    def matrix(self, track_id: Any, others: Any = None, *, angle_deg: float | None = 30) -> SharingMatrix:
        """Algorithm 2's matrix L for the main track `track_id`, against the ids `others` (default: all the rest)."""
        rows = np.flatnonzero(self._track == self._find([track_id], "track_id"))
        pairs = self.pairs(rows, angle_deg=angle_deg)
        if others is not None:
            wanted = self._find(list(others) if pd.api.types.is_list_like(others) else [others], "others")
            pairs = pairs[pairs["other_id"].cat.codes.isin(wanted)]
        number = self.table["number"].to_numpy()
        entries = pairs.assign(row=number[pairs["piece"]], cube=number[pairs["other_piece"]])
        return SharingMatrix(self, len(rows), entries.astype({"other_id": self._ids.dtype}))

    def gaps(self, *, angle_deg: float | None = 30, bins: int = 50, still_pairs: bool = False) -> pd.DataFrame:
        """The paper's Figures 7 and 8: the gaps between the fixes of every two cubes that meet, each pair taken once.

        Dynamic time warping pairs the fixes by their distance on the ground. The result is a histogram with `bins`
        bins to each `size_m`: `pairs` of fixes are `from_m` or more and under `to_m` apart. Of those, `corner_pairs`
        are of cubes that meet only because equation 6 tests each axis alone (their centres are `size_m` or more apart).
        `still_pairs` adds a column of that name, for those where either cube ends where it began.
        """
        check_range("bins", bins, 1, 100_000, whole=True)
        edges = np.arange(3 * bins + 1) / bins * self.size_m  # the fixes of cubes that meet are under 2√2 sizes apart
        points = self._centres[:2].T

        def warp(met: np.ndarray) -> np.ndarray:
            once = met[self._track[met["group"]] < self._track[met["label"]]]
            piece, other = once["group"], once["label"]
            in_corner = haversine_m(points[piece], points[other]) >= self.size_m
            kinds = 2 * in_corner + (self._is_still[piece] | self._is_still[other])
            counts = np.zeros((1, 4, len(edges) - 1), np.int64)
            count_gaps(counts[0], np.column_stack([piece, other, kinds]), self._starts, self._fixes, edges[1])
            return counts

        pieces = np.arange(len(self))
        neither, still, corner, both = self._meetings(pieces, pieces, angle_deg, digest=warp).sum(axis=0)
        histogram = pd.DataFrame({"from_m": edges[:-1], "to_m": edges[1:], "pairs": neither + still + corner + both})
        histogram["corner_pairs"] = corner + both
        return histogram.assign(still_pairs=still + both) if still_pairs else histogram

    def company(self, *, angle_deg: float | None = 30) -> np.ndarray:
        """For each row of `table`, how many other users have a cube that it meets."""
        user = pd.factorize(self.users)[0][self._track]
        return np.bincount(self._meetings(np.arange(len(self)), user, angle_deg)["group"], minlength=len(self))

    @cached_property
    def _index(self) -> Index:
        reach = lon_reach(self._centres[1], self.size_m), self.size_m / METRES_PER_DEGREE, self.window_s
        boxes = np.column_stack(np.broadcast_arrays(*self._centres, *reach))
        return file_boxes(boxes, [0, -DAY_S, DAY_S] if self.clock == "wrapped" else [0])

    def _meetings(self, pieces: np.ndarray, labels: np.ndarray, angle_deg: float | None, **options: Any) -> np.ndarray:
        """A row for each of `pieces`, as the group, and each label that it meets."""
        return join(self._index, np.column_stack([pieces] * 3), self._length_m, labels, angle_deg, **options)

    def _by_track(self, pieces: np.ndarray, units: np.ndarray, angle_deg: float | None, repeats: bool) -> pd.DataFrame:
        """What each two tracks share. `pieces` is all of them, by track and then by their `units`."""
        queries = np.column_stack([pieces, units, self._track])
        length_m = np.bincount(units, self._length_m[pieces])
        sums = join(self._index, queries, length_m, self._track, angle_deg, repeats=repeats)
        ids = {"track_id": self._named(sums["group"]), "other_id": self._named(sums["label"])}
        return pd.DataFrame(ids | {"cubes": sums["cubes"], "length_m": sums["length_m"]})

    def _named(self, tracks: ArrayLike) -> pd.Categorical:
        return pd.Categorical.from_codes(tracks, self._ids.rename(None))

    def _find(self, ids: list[Any], name: str) -> np.ndarray:
        for id in ids:
            if id not in self._ids:
                raise InputError(
                    f"{name} names the track {id!r}, which is not in the table.{did_you_mean(id, self._ids)}"
                )
        return self._ids.get_indexer(ids)


def shared_paths(
    tracks: pd.DataFrame,
    *,
    size_m: float = 100,
    window_s: float = 3600,
    angle_deg: float | None = 30,
    clock: str = "time_of_day",
    still: str = "onward",
) -> pd.DataFrame:
    """How much of each track runs close to each other track, at about the same time and in the same direction.

    Two cubes meet when their centres differ by less than `size_m` east-west and north-south and by less than
    `window_s` in time (equation 6), and their directions by less than `angle_deg`.

    Parameters
    ----------
    tracks, size_m, window_s, clock, still
        As for `Cubes`. By default time is the time of day in the tracks' zone, so different dates match.
    angle_deg
        The paper's δ. None lets any two directions pass.

    Returns
    -------
    DataFrame
        One row for each ordered pair of tracks that meet, in the tracks' order: `track_id`, `other_id` (both
        categorical), `cubes` (those of `track_id` that meet `other_id`) and `length_m` (the path through them).
    """
    return Cubes(tracks, size_m=size_m, window_s=window_s, clock=clock, still=still).shared(angle_deg=angle_deg)


def _offsets_m(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Metres east and north from some fixes to others, the short way round the globe."""
    east = end[0] - start[0]
    east -= 360 * np.round(east / 360)
    return east * np.cos(np.radians(start[1])) * METRES_PER_DEGREE, (end[1] - start[1]) * METRES_PER_DEGREE


def _check_tracks(tracks: pd.DataFrame) -> None:
    check_table(tracks, "tracks")
    if len(tracks) and not pd.api.types.is_datetime64_any_dtype(tracks["time"]):
        raise InputError(
            f"tracks has times such as {tracks['time'].iloc[0]!r}, which are not datetimes. "
            "Pass the table through rk.read_tracks, which parses them."
        )
    for column in ("track_id", "time"):
        if missing := tracks[column].isna().sum():
            raise InputError(f"{missing:,} of {len(tracks):,} fixes have no {column}. Fill it in, or drop those rows.")


def _positions(values: ArrayLike, count: int, name: str) -> np.ndarray:
    numbers = np.ravel(values)
    if numbers.size and (numbers.dtype.kind not in "iu" or numbers.min() < 0 or numbers.max() >= count):
        raise InputError(f"{name} is {numbers!s:.60}. Give whole numbers from 0 to {count - 1}.")
    return numbers.astype(np.int64)
