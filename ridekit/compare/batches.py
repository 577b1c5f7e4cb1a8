"""A rolling horizon, for the methods that would otherwise weigh a whole day's trips against each other at once."""

from collections.abc import Callable

import numpy as np

from ridekit.compare.demand import Car, Demand


def in_batches(demand: Demand, size: int, share: Callable[[Demand, np.ndarray], list[Car]]) -> list[Car]:
    """Call `share` on `size` trips at a time, in order of departure.

    Trips that stay unshared, and could still be under way, join the next batch too: the latest `size` of them.
    """
    cars: list[Car] = []
    left = np.arange(0)
    for start in range(0, len(demand), size):
        left = left[demand.closes_s[demand.last[left]] >= demand.leaves_s[start]][-size:]
        batch = np.concatenate([left, np.arange(start, min(start + size, len(demand)))])
        found = share(demand, batch) if len(batch) > 1 else []
        left = np.setdiff1d(batch, demand.trip[[stop for car in found for stop in car]])
        cars += found
    return cars
