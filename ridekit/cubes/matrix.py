"""The sparse matrix L of one main track, and the heuristic of section III-C."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_range

if TYPE_CHECKING:
    from ridekit.cubes.cubes import Cubes


@dataclass(frozen=True, repr=False)
class SharingMatrix:
    """Algorithm 2's L: a row for each cube of the main track, a column for each other track. See `Cubes.matrix`."""

    _cubes: "Cubes"
    rows: int
    """The cubes of the main track, which are numbered from 1."""
    entries: pd.DataFrame
    """What is not empty: the `row`, the column `other_id`, that track's `cube`, and the two cubes' `table` rows."""

    def __repr__(self) -> str:
        return f"<SharingMatrix: {self.rows:,} rows, {self.entries['other_id'].nunique():,} columns in use>"

    @property
    def phi(self) -> pd.Series:
        """Equation 7: how many tracks meet each cube of the main track."""
        met = self.entries.groupby("row")["other_id"].nunique()
        return met.reindex(pd.RangeIndex(1, self.rows + 1, name="row"), fill_value=0).rename("tracks")

    def prune(self, min_cubes: int = 10) -> "SharingMatrix":
        """Steps 1 and 2: drop the columns with fewer than `min_cubes` (the paper's β) filled rows."""
        check_range("min_cubes", min_cubes, 1, whole=True)
        filled = self.entries.groupby("other_id")["row"].transform("nunique")
        return replace(self, entries=self.entries[filled >= min_cubes])

    def best_range(self, *, min_tracks: int = 1, max_gap: int = 1) -> tuple[int, int]:
        """Step 4: the first and last row of the run with the greatest sum of Φ.

        The paper chooses by eye. Here a run is rows with Φ of `min_tracks` or more, bridging up to `max_gap` others.
        """
        check_range("min_tracks", min_tracks, 1, whole=True)
        check_range("max_gap", max_gap, 0, whole=True)
        phi = self.phi.loc[lambda phi: phi >= min_tracks]
        if phi.empty:
            raise InputError(f"No cube meets {min_tracks} or more tracks. Lower min_tracks, or prune fewer columns.")
        run = run_numbers(phi.index.to_numpy(), max_gap)
        rows = phi.index[run == np.bincount(run, phi).argmax()]
        return int(rows[0]), int(rows[-1])

    def between(self, first: int, last: int) -> "SharingMatrix":
        """Only the rows from `first` to `last`, both included. They keep their numbers."""
        check_range("first", first, 1, self.rows, whole=True)
        check_range("last", last, first, self.rows, whole=True)
        return replace(self, entries=self.entries[self.entries["row"].between(first, last)])

    def table(self) -> pd.DataFrame:
        """The rows in use, printed as the paper's Table I: cube numbers such as ``52,53``, and empty text for its 0."""
        cubes = self.entries.assign(cube=self.entries["cube"].astype(str)).groupby(["row", "other_id"])["cube"]
        return cubes.agg(",".join).unstack(fill_value="")

    def fixes(self) -> pd.DataFrame:
        """Step 5: the GPS points of the cubes in use, the main track's first."""
        pieces = np.r_[np.unique(self.entries["piece"]), np.unique(self.entries["other_piece"])]
        return self._cubes.fixes(pieces)


def run_numbers(ascending: np.ndarray, max_gap: int) -> np.ndarray:
    """The run of each number, from 0. A run ends where more than `max_gap` numbers are missing."""
    return np.cumsum(np.diff(ascending, prepend=ascending[:1]) > max_gap + 1)
