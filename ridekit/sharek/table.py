"""The driver table (section II-E): a row for each registered driver, and the grid over their locations."""

from collections.abc import Hashable, Sequence

import numpy as np

from ridekit.checks import InputError
from ridekit.sharek.grid import Grid, build_grid

FIELDS = [("registered", "?"), ("xyz", "f8", 3), ("goal_xyz", "f8", 3), ("trip_mm", "i8")]


class DriverTable:
    """Rows in order of registration, each with a row of `labels` (see `ridekit.sharek.shortcuts`).

    A driver who leaves is only marked, until half the rows are such.
    """

    def __init__(self, dtype: np.dtype, label_size: int) -> None:
        self._store = np.zeros(0, dtype)
        self.labels = np.empty((0, label_size), np.int64)
        self.ids: list[Hashable] = []
        self.row_of: dict[Hashable, int] = {}
        self._grid: Grid | None = None

    @property
    def rows(self) -> np.ndarray:
        return self._store[: len(self.ids)]

    @property
    def grid(self) -> Grid:
        if self._grid is None:
            self._grid = build_grid(self.rows)
        return self._grid

    def moved(self) -> None:
        self._grid = None

    def append(self, ids: Sequence[Hashable], rows: np.ndarray, labels: np.ndarray) -> None:
        for trip_id in ids:
            if trip_id in self.row_of:
                raise InputError(f"Driver {trip_id!r} is already registered. Remove it first, or use another trip_id.")
        start, end = len(self.rows), len(self.rows) + len(rows)
        if end > len(self._store):
            self._store, self.labels = _grown(self.rows, end + start), _grown(self.labels[:start], end + start)
        self._store[start:end], self.labels[start:end] = rows, labels
        self._store["registered"][start:end] = True
        self.ids.extend(ids)
        self.row_of.update(zip(ids, range(start, end)))
        self.moved()

    def find(self, trip_id: Hashable) -> int:
        if trip_id not in self.row_of:
            raise InputError(
                f"No driver {trip_id!r} is registered: it has arrived, was removed, or has an id of another type. "
                "Test with `trip_id in drivers` first."
            )
        return self.row_of[trip_id]

    def drop(self, rows: Sequence[int]) -> None:
        for row in rows:
            del self.row_of[self.ids[row]]
            self.rows["registered"][row] = False
        if 2 * len(self.row_of) < len(self.rows):
            kept = np.flatnonzero(self.rows["registered"])
            self._store, self.labels = self.rows[kept], self.labels[kept]
            self.ids = list(self.row_of)
            self.row_of = {trip_id: row for row, trip_id in enumerate(self.ids)}
            self.moved()


def _grown(array: np.ndarray, size: int) -> np.ndarray:
    larger = np.empty((size, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger
