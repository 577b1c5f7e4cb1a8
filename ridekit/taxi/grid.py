"""The area of interest, cut into the paper's segments."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ridekit.checks import InputError, check_range
from ridekit.city import Plane, as_points
from ridekit.city.bounds import in_space

MAX_SIZE = 128  # travel times take 4 bytes for each pair of segments: 1 GB at this size


@dataclass(frozen=True)
class Grid:
    """A box in degrees, cut into `size` by `size` segments, which are numbered row by row from the south-west."""

    west: float
    south: float
    east: float
    north: float
    size: int = 76

    def __post_init__(self) -> None:
        as_points([(self.west, self.south), (self.east, self.north)], "The area")
        check_range("The grid's size", self.size, 1, MAX_SIZE, whole=True)
        if min(self._degrees) <= 0:
            raise InputError(
                f"The area ({self.west}, {self.south}, {self.east}, {self.north}) is empty. "
                "Give west, south, east and north, in that order."
            )

    @classmethod
    def around(cls, points: Any, *, size: int = 76, margin_m: float = 100) -> "Grid":
        """The box that holds all `points`, with a margin on each side."""
        points = as_points(points)
        margin = margin_m / np.array(Plane.around(points).scale)
        return cls(*(points.min(axis=0) - margin).tolist(), *(points.max(axis=0) + margin).tolist(), size)  # type: ignore

    @cached_property
    def segment_m(self) -> list[float]:
        """A segment's width and height."""
        return (np.multiply(self._degrees, Plane(0, (self.south + self.north) / 2).scale) / self.size).tolist()

    @cached_property
    def centres(self) -> np.ndarray:
        """The middle of every segment, as (lon, lat)."""
        row, column = np.divmod(np.arange(self.size**2), self.size)
        shares = (np.column_stack([column, row]) + 0.5) / self.size
        return (self.west, self.south) + shares * self._degrees

    @cached_property
    def _centres_m(self) -> list[tuple[float, ...]]:
        return list(map(tuple, in_space(self.centres).tolist()))  # `math.dist` would copy a list at every call

    def centre(self, segment: tuple[int, int]) -> tuple[float, ...]:
        """The middle of the segment in a column and row, in metres as the ends of a trip are."""
        column, row = segment
        return self._centres_m[row * self.size + column]

    def nearest_segments(self, points: Any) -> list[Any]:
        """The (column, row) of each (lon, lat) point. The outermost segments take what lies beyond the box."""
        return list(map(tuple, self._columns_and_rows(points).clip(0, self.size - 1).astype(int).tolist()))

    def segments(self, points: np.ndarray) -> np.ndarray:
        """The segment of each (lon, lat) point; -1 outside the box."""
        cells = self._columns_and_rows(points)
        inside = ((cells >= 0) & (cells < self.size)).all(axis=1)
        return np.where(inside, cells @ (1, self.size), -1).astype(np.int32)

    def _columns_and_rows(self, points: Any) -> np.ndarray:
        return np.floor(np.subtract(points, (self.west, self.south)) / self._degrees * self.size)

    @property
    def _degrees(self) -> tuple[float, float]:
        return self.east - self.west, self.north - self.south
