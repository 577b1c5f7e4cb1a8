"""Set packing among millions of groups, by a deadline: solve the relaxation, fix its surest groups, and repeat.

The relaxation is solved roughly, by primal-dual steps (Chambolle and Pock) on the few groups that look best at the
current prices. Each step is linear in those groups, and any prices at all give a true bound.
"""

import time

import numpy as np

from ridekit.compiled import kernel, leaf
from ridekit.optimize.greedy import greedy_packing
from ridekit.optimize.program import Program

STEPS = 100  # between two choices of the groups to work on
FIRST_ROUNDS = 15
FIXED_SHARE = 0.04
SURE = 0.95
PRICE_SCALE = 0.1  # how far prices move against shares, in mean savings
CORE_GROUPS_A_TRIP = 10
SOLVER_COLUMNS = 2_000
SOLVER_NODES = 200


class Relaxation:
    """Packing in which a group may be used in part: a share of each group, and a price on each trip.

    Each row of `groups` lists trips, padded with -1, and its saving is a whole number, as a float.
    """

    def __init__(self, groups: np.ndarray, savings: np.ndarray, prices: np.ndarray) -> None:
        self.groups, self.savings, self.prices = groups, savings, prices
        self.shares = np.zeros(len(groups))
        self._scale = PRICE_SCALE * savings.mean()

    def margins(self) -> np.ndarray:
        return _margins(self.groups, self.savings, self.prices)

    def improve(self) -> None:
        best = np.full((len(self.prices), CORE_GROUPS_A_TRIP), -1)
        _rank(self.groups, self.margins(), best)
        rows = np.union1d(best[best >= 0], np.flatnonzero(self.shares))
        groups, shares = self.groups[rows], self.shares[rows]
        price_steps = self._scale / np.bincount(groups[groups >= 0], minlength=len(best)).clip(1)
        share_steps = 1 / (self._scale * (groups >= 0).sum(axis=1))
        _step(groups, self.savings[rows], shares, share_steps, self.prices, price_steps)
        self.shares[rows] = shares

    def safe_prices(self) -> np.ndarray:
        """The prices, raised until no group saves more than its trips cost. No choice saves more than their sum."""
        excess = np.zeros(len(self.prices))
        margins = self.margins()
        np.maximum.at(excess, self.groups[margins > 0, 0], margins[margins > 0])
        return self.prices + excess

    def fix_in_turn(self, deadline: float) -> np.ndarray:
        """Groups that share nobody: the most used are taken, those that they rule out are dropped, and so on."""
        left = np.arange(len(self.groups))
        fixed = []
        while len(left):
            rows = np.flatnonzero(self.shares)
            rows = rows[np.argsort(-self.shares[rows], kind="stable")]
            if not len(rows):
                rows = np.argsort(-self.margins(), kind="stable")
            rows = rows[greedy_packing(self.groups[rows])]
            if in_time := time.monotonic() < deadline:
                rows = rows[: (self.shares[rows] > SURE).sum() + int(FIXED_SHARE * len(rows)) + 1]
            fixed.extend(left[rows])
            taken = self.groups[rows]
            kept = ~np.isin(self.groups, taken[taken >= 0]).any(axis=1)
            left, self.groups = left[kept], self.groups[kept]
            self.savings, self.shares = self.savings[kept], self.shares[kept]
            if in_time:
                self.improve()
        return np.array(fixed)


def pack(groups: np.ndarray, savings: np.ndarray, trips: int, deadline: float) -> tuple[np.ndarray, int]:
    """The rows of `groups` to use, and a saving that no choice passes. Past the `deadline`, it chooses greedily."""
    if not len(groups):
        return np.empty(0, int), 0
    prices = np.zeros(trips)  # at first, each driver's best saving a head
    np.maximum.at(prices, groups[:, 0], savings / (groups >= 0).sum(axis=1))
    relaxed = Relaxation(groups, savings, prices)
    safe = relaxed.safe_prices()
    for _ in range(FIRST_ROUNDS):
        if time.monotonic() < deadline:
            relaxed.improve()
            safe = min(safe, relaxed.safe_prices(), key=np.sum)
    chosen = relaxed.fix_in_turn(deadline)
    bound = safe.sum()

    # A plan falls short of the bound by at least the loss of any one of its groups.
    hopeful = np.flatnonzero(bound + _margins(groups, savings, safe) >= savings[chosen].sum() - 1)
    if len(hopeful) <= SOLVER_COLUMNS:
        column, place = np.nonzero(groups[hopeful] >= 0)
        program = Program(savings[hopeful])
        program.add(trips, (groups[hopeful[column], place], column, 1), high=1)
        best, proved, _ = program.solve(deadline, start=np.isin(hopeful, chosen), max_nodes=SOLVER_NODES)
        chosen = hopeful[best]
        bound = min(bound, proved)
    return chosen, int(bound + 0.5)


@kernel
def _step(
    groups: np.ndarray,
    savings: np.ndarray,
    shares: np.ndarray,
    share_steps: np.ndarray,
    prices: np.ndarray,
    price_steps: np.ndarray,
) -> None:
    """Use more of each group that beats its prices, and raise the price of each trip that is used more than once."""
    for _ in range(STEPS):
        load = np.zeros(len(prices))
        for row, margin in enumerate(_margins(groups, savings, prices)):
            before = shares[row]
            shares[row] = min(max(before + share_steps[row] * margin, 0.0), 1.0)
            if before or shares[row]:
                for trip in groups[row]:
                    if trip < 0:
                        break
                    load[trip] += 2 * shares[row] - before
        for trip, step in enumerate(price_steps):
            prices[trip] = max(prices[trip] + step * (load[trip] - 1), 0.0)


@kernel
def _margins(groups: np.ndarray, savings: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """What each group saves beyond the prices of its trips."""
    margins = savings.copy()
    for row in range(len(groups)):
        for place in range(groups.shape[1]):
            if groups[row, place] < 0:
                break
            margins[row] -= prices[groups[row, place]]
    return margins


@leaf
def _rank(groups: np.ndarray, margins: np.ndarray, best: np.ndarray) -> None:
    """Fill each trip's row of `best` with its groups of the highest margins, by insertion."""
    for row, group in enumerate(groups):
        for trip in group:
            top, place = best[trip], CORE_GROUPS_A_TRIP
            while trip >= 0 and place and (top[place - 1] < 0 or margins[top[place - 1]] < margins[row]):
                place -= 1
                if place + 1 < CORE_GROUPS_A_TRIP:
                    top[place + 1] = top[place]
                top[place] = row
