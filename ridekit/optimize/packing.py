"""Choosing groups that share nobody and save the most: set packing.

Driving alone saves nothing, so it is the slack of each traveller's row. A price on each traveller bounds the saving
(the Lagrangian dual) and shows which groups cannot be in a better plan. If few enough are left, the solver proves the
optimum. Otherwise the safest groups are fixed, round by round, until the rest is small enough for it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ridekit.compiled import kernel
from ridekit.optimize.greedy import greedy_packing
from ridekit.optimize.prices import core_groups, first_prices, margins_at
from ridekit.optimize.program import Program

MAX_COLUMNS = 12_000
REST_COLUMNS = 3_000
MAX_SOLVER_NODES = 500
FIXED_SHARE = 0.15
PRICE_STEPS = 400


class Packing(NamedTuple):
    chosen: np.ndarray
    bound: int
    """No choice saves more than this."""


def pack(groups: np.ndarray, savings: np.ndarray, trips: int) -> Packing:
    """The rows of `groups` to use. Each lists trips from 0 to `trips`, padded with -1, and saves a whole amount.

    No plan saves more than if everyone had their best saving a head. Taking those in turn reaches that in a crowd of
    identical trips, whose equal groups would give the solver nothing to tell apart.
    """
    a_head = savings / (groups >= 0).sum(axis=1)
    most = np.zeros(trips + 1)  # the last takes the padding
    np.maximum.at(most, groups, a_head[:, None])
    bound = round(most[:-1].sum())
    greedy = greedy_packing(groups, np.argsort(-a_head, kind="stable"))
    if savings[greedy].sum() >= bound:
        return Packing(greedy, bound)
    priced = _by_prices(groups, savings, trips)
    return Packing(max(priced.chosen, greedy, key=lambda rows: savings[rows].sum()), min(priced.bound, bound))


def _by_prices(groups: np.ndarray, savings: np.ndarray, trips: int) -> Packing:
    left = _best_drivers(groups, savings)
    prices = first_prices(groups[left], savings[left], trips)
    fixed = best = left[:0]
    bound = None
    while True:
        prices, ceiling, greedy = _price(groups[left], savings[left], prices)
        best = max(best, np.concatenate([fixed, left[greedy]]), key=lambda rows: savings[rows].sum())
        margins = margins_at(groups[left], savings[left], prices)
        hopeful = ceiling + np.minimum(margins, 0) >= savings[left[greedy]].sum() - 1
        if hopeful.sum() <= (MAX_COLUMNS if bound is None else REST_COLUMNS):
            break
        bound = int(ceiling) + 1 if bound is None else bound
        safest = left[greedy[: int(FIXED_SHARE * len(greedy)) + 1]]
        fixed, left = np.concatenate([fixed, safest]), left[hopeful]
        taken = groups[safest][groups[safest] >= 0]
        left = left[~np.isin(groups[left], taken).any(axis=1)]
    left = left[hopeful]
    chosen, proved = _solve(groups[left], savings[left])
    best = max(np.concatenate([fixed, left[chosen]]), best, key=lambda rows: savings[rows].sum())
    return Packing(best, max(int(savings[best].sum()), min(proved, int(ceiling) + 1) if bound is None else bound))


def _best_drivers(groups: np.ndarray, savings: np.ndarray) -> np.ndarray:
    """Of the groups that hold the same people, the one that saves most."""
    people = np.sort(groups, axis=1)
    order = np.lexsort((-savings, *people.T))
    return np.sort(order[np.diff(people[order], axis=0, prepend=-2).any(axis=1)])


def _solve(groups: np.ndarray, savings: np.ndarray) -> tuple[np.ndarray, int]:
    """The best rows, and a bound on their saving."""
    if not len(groups):
        return np.empty(0, np.int64), 0
    column, place = np.nonzero(groups >= 0)
    row, members = pd.factorize(groups[column, place])
    program = Program(savings)
    program.add(len(members), (row, column, 1), high=1)
    chosen, bound, _ = program.solve(max_nodes=MAX_SOLVER_NODES)
    return np.flatnonzero(chosen), int(min(bound + 0.5, savings.sum()))


def _price(groups: np.ndarray, savings: np.ndarray, prices: np.ndarray) -> tuple[np.ndarray, float, np.ndarray]:
    """Good prices, the bound that they give, and the best greedy choice met on the way, safest group first."""
    present = np.zeros(len(prices), bool)
    present[groups[groups >= 0]] = True
    prices = best_prices = prices * present
    ceiling, greedy, core = np.inf, np.empty(0, np.int64), np.zeros(len(groups), bool)
    for scale in 0.1, 0.05, 0.02, 0.01, 0.005, 0.002:
        core |= core_groups(groups, margins_at(groups, savings, prices), len(prices))
        prices = _descend(groups[core], savings[core], prices, scale * savings.mean() if len(groups) else 0.0)
        margins = margins_at(groups, savings, prices)
        value = prices.sum() + margins[margins > 0].sum()
        if value < ceiling:
            ceiling, best_prices = value, prices
        rows = np.flatnonzero(core | (margins > 0))
        choice = greedy_packing(groups, rows[np.argsort(-margins[rows], kind="stable")])
        greedy = max(greedy, choice, key=lambda rows: savings[rows].sum())
    return best_prices, ceiling, greedy


@kernel
def _descend(groups: np.ndarray, savings: np.ndarray, prices: np.ndarray, step: float) -> np.ndarray:
    """Raise the price of whoever is wanted in several groups and lower that of whoever is in none; give the mean."""
    prices, mean = prices.copy(), np.zeros(len(prices))
    for _ in range(PRICE_STEPS):
        demand = np.full(len(prices), -1.0)
        margins = margins_at(groups, savings, prices)
        for row in range(len(groups)):
            if margins[row] > 0:
                for k in range(groups.shape[1]):
                    if groups[row, k] >= 0:
                        demand[groups[row, k]] += 1
        for trip in range(len(prices)):
            prices[trip] = max(prices[trip] + step * min(demand[trip], 5), 0)
            mean[trip] += (prices[trip] - mean[trip]) * 0.05
    return mean
