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
        if self.west >= self.east or self.south >= self.north:
            raise InputError(
                f"The area ({self.west}, {self.south}, {self.east}, {self.north}) is empty. "
                "Give west, south, east and north, in that order."
            )

    @classmethod
    def around(cls, points: Any, *, size: int = 76, margin_m: float = 100) -> "Grid":
        """The box that holds all `points`, with a margin on each side."""
        points = as_points(points)
        if not len(points):
            raise InputError("There are no points to lay a grid around. Give at least one, or the box itself.")
        margin = margin_m / np.array(Plane.around(points).scale)
        west, south = np.maximum(points.min(axis=0) - margin, (-180, -90)).tolist()
        east, north = np.minimum(points.max(axis=0) + margin, (180, 90)).tolist()
        return cls(west, south, east, north, size)

    @cached_property
    def segment_m(self) -> tuple[float, float]:
        """A segment's width and height."""
        east_m, north_m = Plane(0, (self.south + self.north) / 2).scale
        return (self.east - self.west) * east_m / self.size, (self.north - self.south) * north_m / self.size

    @cached_property
    def centres(self) -> np.ndarray:
        """The middle of every segment, as (lon, lat)."""
        row, column = np.divmod(np.arange(self.size**2), self.size)
        shares = (np.column_stack([column, row]) + 0.5) / self.size
        return (self.west, self.south) + shares * (self.east - self.west, self.north - self.south)

    @cached_property
    def _centres_m(self) -> list[tuple[float, ...]]:
        return list(map(tuple, in_space(self.centres).tolist()))  # `math.dist` would copy a list at every call

    def centre(self, segment: tuple[int, int]) -> tuple[float, ...]:
        """The middle of the segment in a column and row, in metres as the ends of a trip are."""
        column, row = segment
        return self._centres_m[row * self.size + column]

    def columns_and_rows(self, points: np.ndarray) -> np.ndarray:
        """Of each (lon, lat) point, 2 x n. Beyond the box they are below 0, or `size` and more."""
        column = (points[:, 0] - self.west) / (self.east - self.west) * self.size
        row = (points[:, 1] - self.south) / (self.north - self.south) * self.size
        return np.floor([column, row])

    def segments(self, points: np.ndarray) -> np.ndarray:
        """The segment of each (lon, lat) point; -1 outside the box."""
        column, row = self.columns_and_rows(points)
        inside = (column >= 0) & (column < self.size) & (row >= 0) & (row < self.size)
        return np.where(inside, row * self.size + column, -1).astype(np.int32)
