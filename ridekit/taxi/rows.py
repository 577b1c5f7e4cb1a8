"""An array that can be appended to."""

from typing import Any

import numpy as np


class Rows:
    """`all` is a view of the rows so far. It goes stale when more are added."""

    def __init__(self, dtype: Any, shape: tuple[int, ...] = ()) -> None:
        self._room = np.zeros((16, *shape), dtype)
        self.all = self._room[:0]

    def __len__(self) -> int:
        return len(self.all)

    def extend(self, rows: Any) -> int:
        """Append `rows`, and return the number of the first."""
        first, end = len(self.all), len(self.all) + len(rows)
        if end > len(self._room):
            self._room = np.zeros((2 * end, *self._room.shape[1:]), self._room.dtype)
            self._room[:first] = self.all
        self._room[first:end] = rows
        self.all = self._room[:end]
        return first
