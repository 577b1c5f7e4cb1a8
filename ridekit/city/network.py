"""What both kinds of network offer: snapping, matrices of distance and duration, single legs and routes."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ridekit.checks import InputError, check_type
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
        return type(self)(*(values[rows] for values in vars(self).values()))

    def __add__(self, other: Self) -> Self:
        return type(self)(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))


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
    def lookup(self, points: Any) -> Legs:
        """The legs between these points, for kernels and for many small questions. See `ridekit.city.legs`."""

    @abstractmethod
    def _route(self, start: Any, end: Any) -> Route: ...

    def matrices(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from each origin to each destination, both n x m."""
        a, b = self.snap(origins), self.snap(destinations)
        if len(a) * len(b) > MAX_MATRIX_CELLS:
            raise InputError(
                f"A matrix of {len(a):,} x {len(b):,} is over the limit of {MAX_MATRIX_CELLS:,} cells. "
                "Ask for it in blocks of origins, or use legs() for chosen pairs."
            )
        return self.lookup(a + b).matrices(np.arange(len(a)), len(a) + np.arange(len(b)))

    def legs(self, origins: Any, destinations: Any) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds from the i-th origin to the i-th destination, both of length n."""
        stops = self._paired(origins, destinations)
        return self.lookup(stops).pairs(*np.arange(len(stops)).reshape(2, -1))

    def route(self, origin: Any, destination: Any) -> Route:
        """The path from one point to another."""
        return self._route(*self.records(self._paired(origin, destination, most=1)))

    def distances(self, origins: Any, destinations: Any) -> np.ndarray:
        """Metres from each origin to each destination, n x m."""
        return self.matrices(origins, destinations)[0]

    def durations(self, origins: Any, destinations: Any) -> np.ndarray:
        """Seconds from each origin to each destination, n x m."""
        return self.matrices(origins, destinations)[1]

    def leg_lengths(self, origins: Any, destinations: Any) -> np.ndarray:
        """The metres of `legs` alone."""
        return self.legs(origins, destinations)[0]

    def _paired(self, origins: Any, destinations: Any, most: float = math.inf) -> Stops:
        a, b = self.snap(origins), self.snap(destinations)
        if not len(a) == len(b) <= most:
            raise InputError(
                f"Got {len(a):,} origins and {len(b):,} destinations. legs() takes as many of one as of the other, "
                "and route() one of each; distances() gives every combination."
            )
        return a + b


def check_network(network: object) -> None:
    check_type("network", network, Network, "one from rk.read_network, or rk.StraightLines()")
