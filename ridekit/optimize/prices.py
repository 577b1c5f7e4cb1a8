"""What a price on each trip says about the groups, for both ways of packing them."""

import numpy as np

from ridekit.compiled import kernel

CORE_GROUPS_A_TRIP = 10


def first_prices(groups: np.ndarray, savings: np.ndarray, trips: int) -> np.ndarray:
    """Each driver's best saving a head."""
    prices = np.zeros(trips)
    np.maximum.at(prices, groups[:, 0], savings / (groups >= 0).sum(axis=1))
    return prices


@kernel
def margins_at(groups: np.ndarray, savings: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """What each group saves beyond the prices of its people."""
    margins = savings.astype(np.float64)
    for row in range(len(groups)):
        for k in range(groups.shape[1]):
            if groups[row, k] >= 0:
                margins[row] -= prices[groups[row, k]]
    return margins


@kernel
def core_groups(groups: np.ndarray, margins: np.ndarray, trips: int) -> np.ndarray:
    """The groups that are among the best few for at least one of their people."""
    top = np.full((trips, CORE_GROUPS_A_TRIP), -1)
    for row in range(len(groups)):
        for trip in groups[row]:
            k = CORE_GROUPS_A_TRIP
            while trip >= 0 and k and (top[trip, k - 1] < 0 or margins[top[trip, k - 1]] < margins[row]):
                k -= 1
                if k + 1 < CORE_GROUPS_A_TRIP:
                    top[trip, k + 1] = top[trip, k]
                top[trip, k] = row
    core = np.zeros(len(groups), np.bool_)
    for row in top.ravel():
        if row >= 0:
            core[row] = True
    return core
