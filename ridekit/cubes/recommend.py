"""Beyond the paper: who could ride with whom, and the corridors that many people share."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ridekit.checks import check_range, check_type
from ridekit.city import haversine_m, lonlat
from ridekit.cubes.cubes import MAX_JUMP, Cubes
from ridekit.cubes.matrix import run_numbers

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

MAX_GAP = 1  # cubes that a stretch may skip, as a turn often fails the direction test
STRETCH = ["stretch_m", "start_s", "end_s", "from_lon", "from_lat", "to_lon", "to_lat"]


def partners(cubes: Cubes, *, angle_deg: float | None = 30, min_cubes: int = 10, limit: int = 100) -> "GeoDataFrame":
    """Who could ride with whom, where and when: the best `limit` ordered pairs of different users.

    Without a `user` column, each track is a user of its own. Two tracks count when `min_cubes` (the paper's β) or more
    cubes of the first meet the second.

    Returns
    -------
    GeoDataFrame
        By falling `shared_m`: `user`, `other_user`, `tracks` (those of `user` that have a match), `shared_m` (summed
        over them, each with its best match), and the best pair, `track_id` and `other_id`. The rest is that pair's
        longest unbroken stretch: `stretch_m`, `start_s` and `end_s` on the cubes' clock, its ends and its line.
    """
    _check(cubes, min_cubes, limit)
    users, shared = cubes.users.astype("category"), cubes.shared(angle_deg=angle_deg)
    shared = shared[shared["cubes"] >= min_cubes]
    user, other_user = (users.array[shared[column].cat.codes] for column in ("track_id", "other_id"))
    shared = shared.assign(user=user, other_user=other_user)[user != other_user]
    best = shared.sort_values("length_m", ascending=False, kind="stable").drop_duplicates(["track_id", "other_user"])
    firsts = {column: (column, "first") for column in ("track_id", "other_id")}
    ranked = best.groupby(["user", "other_user"]).agg(tracks=("cubes", "size"), shared_m=("length_m", "sum"), **firsts)
    ranked = ranked.sort_values("shared_m", ascending=False, kind="stable").head(int(limit)).reset_index()

    table = cubes.table
    pairs = cubes.pairs(table.index[table["track_id"].isin(ranked["track_id"])], angle_deg=angle_deg)
    met = pairs.merge(ranked[list(firsts)].reset_index(names="rank")).groupby("rank")["piece"].unique()
    lengths = table["length_m"].to_numpy()
    longest = [max(_stretches(cubes, np.sort(pieces)), key=lambda run: lengths[run].sum()) for pieces in met]
    return _described(cubes, longest, ranked)


def corridors(
    cubes: Cubes, *, angle_deg: float | None = 30, min_users: int = 3, min_cubes: int = 10, limit: int = 100
) -> "GeoDataFrame":
    """The `limit` busiest stretches of `min_cubes` or more cubes, each cube with `min_users` or more users.

    A corridor is drawn along one of its tracks, and a stretch that mostly meets busier corridors is left out.

    Returns
    -------
    GeoDataFrame
        By falling users times length: `users` (the mean along it), `stretch_m`, `start_s`, `end_s`, its ends and its
        line. ``.to_file("corridors.geojson")`` writes it for a web map.
    """
    _check(cubes, min_cubes, limit)
    check_range("min_users", min_users, 2, whole=True)
    users, lengths = cubes.company(angle_deg=angle_deg) + 1, cubes.table["length_m"].to_numpy()
    runs = [run for run in _stretches(cubes, np.flatnonzero(users >= min_users)) if len(run) >= min_cubes]
    covered = np.zeros(len(cubes), bool)
    chosen: list[np.ndarray] = []
    for run in sorted(runs, key=lambda run: -(users[run] * lengths[run]).sum()):
        if len(chosen) < limit and covered[run].mean() < 0.5:
            chosen.append(run)
            covered[cubes.pairs(run, angle_deg=angle_deg)["other_piece"]] = True
    return _described(cubes, chosen, pd.DataFrame({"users": [users[run].mean() for run in chosen]}))


def _check(cubes: Cubes, min_cubes: int, limit: int) -> None:
    check_type("cubes", cubes, Cubes, "the tracks as cut by rk.cubes.Cubes(tracks)")
    check_range("min_cubes", min_cubes, 1, whole=True)
    check_range("limit", limit, 1, whole=True)


def _stretches(cubes: Cubes, pieces: np.ndarray) -> list[np.ndarray]:
    """Ascending `pieces`, split at long gaps, at jumps and between tracks."""
    rows = cubes.table.iloc[pieces]
    points, track = lonlat(rows), rows["track_id"].cat.codes.to_numpy()
    jumps = haversine_m(points[:-1], points[1:]) > MAX_JUMP * cubes.size_m
    breaks = (np.diff(run_numbers(pieces, MAX_GAP)) > 0) | (np.diff(track) != 0) | jumps
    return np.split(pieces, np.flatnonzero(breaks) + 1)


def _described(cubes: Cubes, runs: list[np.ndarray], table: pd.DataFrame) -> "GeoDataFrame":
    """`table` with the length, times, ends and line of each run of cubes."""
    from geopandas import GeoDataFrame
    from shapely import LineString

    rows, lines = [], []
    for run in runs:
        pieces = np.arange(run[0], run[-1] + 1)
        fixes, path = cubes.fixes(pieces[[0, -1]]).iloc[[0, -1]], cubes.table.iloc[pieces]
        start, end = lonlat(fixes)
        rows.append([path["length_m"].sum(), *fixes["time_s"], *start, *end])
        lines.append(LineString([start, *lonlat(path), end]))
    return GeoDataFrame(table.join(pd.DataFrame(rows, columns=STRETCH, dtype=float)), geometry=lines, crs="EPSG:4326")
