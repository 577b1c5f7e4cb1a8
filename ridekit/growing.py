"""Arrays that grow: `Rows` in Python, and `with_room` in a kernel."""

from typing import Any

import numpy as np

from ridekit.compiled import kernel


class Rows:
    """An array that can be appended to. `all` is a view of the rows so far, and goes stale when more are added."""

    def __init__(self, dtype: Any, shape: tuple[int, ...] = ()) -> None:
        self._room = np.zeros((16, *shape), dtype)
        self._count = 0

    @property
    def all(self) -> np.ndarray:
        return self._room[: self._count]

    def __len__(self) -> int:
        return self._count

    def extend(self, rows: Any) -> int:
        """Append `rows`, and return the number of the first."""
        first = self._count
        end = first + len(rows)
        if end > len(self._room):
            kept = self.all
            self._room = np.zeros((2 * end, *kept.shape[1:]), kept.dtype)
            self._room[:first] = kept
        self._room[first:end] = rows
        self._count = end
        return first


@kernel
def with_room(array: np.ndarray, used: int, more: int) -> np.ndarray:
    """`array`, or a longer copy of its first `used` rows if `more` would not fit. Unwritten rows take no memory."""
    if used + more <= len(array):
        return array
    longer = np.empty((2 * (used + more), *array.shape[1:]), array.dtype)
    old, new = array[:used].reshape(-1), longer.reshape(-1)
    for at in range(len(old)):  # assigning a slice would take seconds to compile
        new[at] = old[at]
    return longer
