"""The grid index on the drivers' current locations (section II-E), and its circular range query."""

import numpy as np

from ridekit.city.bounds import chord_m

CELLS = 32


class Grid:
    """32 x 32 cells over points in space, along the two axes on which they spread most."""

    def __init__(self, xyz: np.ndarray) -> None:
        self.xyz = np.ascontiguousarray(xyz)
        covered = xyz if len(xyz) else np.zeros((1, 3))
        self.corner = covered.min(axis=0)
        self.cell_m = (np.ptp(covered, axis=0) + 1) / CELLS
        self.axes = np.argsort(self.cell_m)[1:]
        cells = self._line_and_column(xyz) @ (CELLS, 1)
        self.rows = np.argsort(cells)
        self.first = np.searchsorted(cells[self.rows], np.arange(CELLS**2 + 1))
        """Cell `c` holds ``rows[first[c]:first[c + 1]]``."""

    def within(self, centre: np.ndarray, radius_m: float) -> np.ndarray:
        """The rows of the points inside a circle, in order."""
        (bottom, left), (top, right) = self._line_and_column(np.array([centre - radius_m, centre + radius_m]))
        lines = CELLS * np.arange(bottom, top + 1)
        spans = zip(self.first[lines + left], self.first[lines + right + 1])
        rows = np.concatenate([self.rows[start:end] for start, end in spans])
        return np.sort(rows[chord_m(self.xyz[rows], centre) <= radius_m])

    def _line_and_column(self, xyz: np.ndarray) -> np.ndarray:
        return ((xyz - self.corner) / self.cell_m)[:, self.axes].clip(0, CELLS - 1).astype(int)
