"""The paper's method: cut tracks into cubes (Algorithm 1), and find the cubes that meet (Algorithm 2)."""

from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ridekit.cubes.cutting import cut_cubes
from ridekit.cubes.fixes import DAY_S
from ridekit.cubes.index import CubeIndex, index_cubes, meet_cubes
from ridekit.cubes.pieces import Pieces, Search


class Cubes(Pieces):
    """Tracks cut into cubes by Algorithm 1. The defaults are the paper's rules.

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
        A cube that ends where it began, such as one of a single fix, has no direction. ``east`` gives it
        equation 5's arctan(0, 0) = 0. With ``skip`` it meets nothing.
    max_step_m
        The most that the step between two fixes adds to a length, so that a gap in a log is not counted as
        shared. None means `size_m`.
    """

    def shared(self, *, angle_deg: float | None = 30, repeats: bool = False) -> pd.DataFrame:
        """The table of `shared_paths`. With `repeats`, a cube counts once for each cube of the other track it meets."""
        return self._shared(angle_deg, repeats)

    def pairs(self, pieces: ArrayLike, *, angle_deg: float | None = 30) -> pd.DataFrame:
        """Algorithm 2 for these rows of `table`: a `piece`, `other_piece`, `track_id` and `other_id` a meeting."""
        return self._pairs(pieces, angle_deg)

    def _cut(self) -> np.ndarray:
        fixes = self._fixes
        return cut_cubes(fixes.starts, fixes.lon, fixes.lat, fixes.seconds, self.size_m, self.window_s)

    @cached_property
    def _index(self) -> CubeIndex:
        return index_cubes(self._centres, self.size_m, self.window_s, float(DAY_S * (self.clock == "wrapped")))

    def _search(self, labels: np.ndarray, angle_deg: float, *, repeats: bool) -> tuple[Search, np.ndarray]:
        index, crowds = self._index, np.diff(self._index.starts)
        search = partial(meet_cubes, index=index, labels=labels[index.cube], angle_deg=angle_deg)
        return search, np.repeat(crowds, crowds)[index.entry]


def shared_paths(
    tracks: pd.DataFrame,
    *,
    size_m: float = 100,
    window_s: float = 3600,
    angle_deg: float | None = 30,
    clock: str = "time_of_day",
    still: str = "east",
) -> pd.DataFrame:
    """How much of each track runs close to each other track, at about the same time and in the same direction.

    Two cubes meet when their centres differ by less than `size_m` east-west and north-south and by less than
    `window_s` in time (equation 6), and their directions by less than `angle_deg`. A cube needs two fixes to have a
    direction, so fixes should lie well under `size_m` apart.

    Parameters
    ----------
    tracks, size_m, window_s, clock, still
        As for `Cubes`. By default time is the time of day in the tracks' zone, so different dates match.
    angle_deg
        The paper's δ. None drops the direction test.

    Returns
    -------
    DataFrame
        One row for each ordered pair of tracks that meet, in the tracks' order: `track_id`, `other_id` (both
        categorical), `cubes` (those of `track_id` that meet `other_id`) and `length_m` (the path through them).
    """
    return Cubes(tracks, size_m=size_m, window_s=window_s, clock=clock, still=still).shared(angle_deg=angle_deg)
