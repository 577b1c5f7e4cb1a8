"""What every solver takes, and what it gives back."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ridekit.activity.kernels.moves import Adjacency, adjacency, in_order
from ridekit.activity.kernels.paths import Layers
from ridekit.optimize import greedy_matching, maximum_matching


class Choice(NamedTuple):
    trip: np.ndarray
    """For each leg, the trip that is taken."""
    mate: np.ndarray
    """For each leg, the leg that it shares with, or -1."""

    @property
    def pairs(self) -> int:
        return int((self.mate >= 0).sum()) // 2


@dataclass(frozen=True)
class Options:
    """The trips to choose from, and the pairs of them that can share."""

    layers: Layers
    original: np.ndarray
    first: np.ndarray
    second: np.ndarray
    saving: np.ndarray
    sampled: np.ndarray

    @classmethod
    def of(cls, trips: pd.DataFrame, rides: pd.DataFrame) -> "Options":
        columns = trips["original"], rides["first"], rides["second"], rides["saving"], rides["sampled"]
        return cls(Layers.of(trips), *(column.to_numpy(copy=True) for column in columns))

    @property
    def legs(self) -> int:
        return len(self.layers.first) - 1

    @cached_property
    def partners(self) -> Adjacency:
        """For each trip, the trips that it can share with, ascending."""
        return in_order(adjacency(len(self.original), self.first, self.second))

    @cached_property
    def neighbours(self) -> Adjacency:
        """For each leg, the legs that it can share with under some choice of places."""
        return adjacency(self.legs, *self.leg_pairs[:2])

    @cached_property
    def leg_pairs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The pairs of legs that can share under some choice of places, lower leg first; then each ride's pair."""
        u, v = self.layers.leg[self.first], self.layers.leg[self.second]
        pair, keys = pd.factorize(np.minimum(u, v) << 32 | np.maximum(u, v))
        return keys >> 32, keys & 0xFFFFFFFF, pair

    @cached_property
    def most_pairs(self) -> int:
        """A bound: the largest matching if each pair of legs could pick its own places."""
        return int((maximum_matching(np.full(self.legs, -1), *self.leg_pairs[:2]) >= 0).sum()) // 2

    def open_rides(self, trip: np.ndarray) -> np.ndarray:
        """The rides between the given trips."""
        taken = np.zeros(len(self.original), bool)
        taken[trip] = True
        rides = np.flatnonzero(taken[self.first])
        return rides[taken[self.second[rides]]]

    def ride_legs(self, rides: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.layers.leg[self.first[rides]], self.layers.leg[self.second[rides]]

    def rides_of(self, choice: Choice) -> np.ndarray:
        rides = self.open_rides(choice.trip)
        u, v = self.ride_legs(rides)
        return rides[choice.mate[u] == v]

    def sharing(self, trip: np.ndarray, rides: np.ndarray) -> Choice:
        """The given trips, with each of the `rides` in turn whose legs are both still free."""
        return Choice(trip, greedy_matching(np.full(self.legs, -1), *self.ride_legs(rides)))

    def paired(self, trip: np.ndarray, mate: np.ndarray | None = None) -> Choice:
        """The most pairs among the given trips, grown from the valid pairs `mate`, and trying large savings first."""
        rides = self.open_rides(trip)
        u, v = self.ride_legs(rides[np.argsort(-self.saving[rides], kind="stable")])
        return Choice(trip, maximum_matching(np.full(self.legs, -1) if mate is None else mate, u, v))
