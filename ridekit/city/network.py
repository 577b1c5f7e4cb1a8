"""What both kinds of network offer: snapping, matrices of distance and duration, single legs and routes."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from ridekit.checks import InputError
from ridekit.city.legs import Legs

MAX_MATRIX_CELLS = 200_000_000


@dataclass(frozen=True)
class Stops:
    """Points that a network has snapped. Every call that takes points takes these too, and skips the snapping."""

    points: np.ndarray
    """Where each stop lies on the network, n x 2."""
    gap_m: np.ndarray
    """How far each was moved. The walk to the street is part of no distance."""

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Any) -> Self:
        rows = [rows] if isinstance(rows, int | np.integer) else rows
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def __add__(self, other: Self) -> Self:
        return type(self)(*(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)))


@dataclass(frozen=True)
class Route:
    """One path: its corners as (lon, lat), with the metres and seconds from the start to each."""

    points: np.ndarray
    along_m: np.ndarray
    along_s: np.ndarray

    @property
    def length_m(self) -> float:
        return float(self.along_m[-1])

    @property
    def duration_s(self) -> float:
        return float(self.along_s[-1])

    def at(self, *, along_m: Any = None, along_s: Any = None) -> np.ndarray:
        """The point or points reached after some metres, or some seconds; the route's end once it is over."""
        wanted, known = (along_m, self.along_m) if along_s is None else (along_s, self.along_s)
        return np.stack([np.interp(wanted, known, self.points[:, axis]) for axis in (0, 1)], axis=-1)


class Network(ABC):
    """Distances, durations and routes, which all describe the one path that is best by `weight`.

    Points are one (lon, lat) pair, a sequence of them, a table with `lon` and `lat`, or `Stops`.
    """

    weight: str
    max_snap_m: float = math.inf
    credit: str = ""
    """Whom a map of these streets must name."""

    @abstractmethod
    def with_speed(self, factor: float) -> "Network":
        """The same network with every speed times `factor`."""

    @abstractmethod
    def snap(self, points: Any, *, max_snap_m: float | None = None) -> Stops:
        """Move points onto the network. One farther than `max_snap_m` (default: the network's) is an error."""

    @abstractmethod
    def records(self, points: Any) -> np.ndarray:
        """The points as `STOP` records, which is what a `lookup` holds."""

    @abstractmethod
    def _legs(self, records: np.ndarray) -> Legs: ...

    @abstractmethod
    def _route(self, start: Any, end: Any) -> Route: ...

    def lookup(self, points: Any) -> Legs:
        """The legs between these points, for kernels and for many small questions. See `ridekit.city.legs`."""
        return self._legs(self.records(points))

    def matrices(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from each origin to each destination, both n x m."""
        legs, a, b = self._between(origins, destinations)
        if len(a) * len(b) > MAX_MATRIX_CELLS:
            raise InputError(
                f"A matrix of {len(a):,} x {len(b):,} is over the limit of {MAX_MATRIX_CELLS:,} cells. "
                "Ask for it in blocks of origins, or use legs() for chosen pairs."
            )
        return legs.matrices(a, b)

    def legs(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from the i-th origin to the i-th destination, both of length n."""
        legs, a, b = self._between(origins, destinations)
        _check_paired(a, b, len(a))
        return legs.pairs(a, b)

    def route(self, origin: Any, destination: Any) -> Route:
        """The path from one point to another."""
        start, end = self.records(origin), self.records(destination)
        _check_paired(start, end, 1)
        return self._route(start[0], end[0])

    def distances(self, origins: Any, destinations: Any) -> np.ndarray:
        """Metres from each origin to each destination, n x m."""
        return self.matrices(origins, destinations)[0]

    def durations(self, origins: Any, destinations: Any) -> np.ndarray:
        """Seconds from each origin to each destination, n x m."""
        return self.matrices(origins, destinations)[1]

    def leg_lengths(self, origins: Any, destinations: Any) -> np.ndarray:
        """The metres of `legs` alone."""
        return self.legs(origins, destinations)[0]

    def _between(self, origins: Any, destinations: Any) -> tuple[Legs, np.ndarray, np.ndarray]:
        """One look-up for both, and the rows of each in it."""
        a, b = self.records(origins), self.records(destinations)
        records = np.empty(len(a) + len(b), a.dtype)  # concatenating records is several times slower
        records[: len(a)], records[len(a) :] = a, b
        return self._legs(records), np.arange(len(a)), np.arange(len(a), len(records))


def _check_paired(origins: np.ndarray, destinations: np.ndarray, count: int) -> None:
    if not len(origins) == len(destinations) == count:
        raise InputError(
            f"Got {len(origins):,} origins and {len(destinations):,} destinations. legs() takes as many of one as of "
            "the other, and route() one of each; distances() gives every combination."
        )
