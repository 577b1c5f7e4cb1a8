"""Set packing among millions of groups, by a deadline: solve the relaxation, fix its surest groups, and repeat.

The relaxation is solved roughly, by primal-dual steps (Chambolle and Pock) on the few groups that look best at the
current prices. Each step is linear in those groups, and any prices at all give a true bound.
"""

import math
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
    """Packing in which a group may be used in part: a share of each group, and a price on each trip."""

    def __init__(self, groups: np.ndarray, savings: np.ndarray, prices: np.ndarray) -> None:
        self.groups = groups
        self.savings = savings
        self.prices = prices.astype(float)
        self.shares = np.zeros(len(groups))
        self._scale = PRICE_SCALE * savings.mean()

    def margins(self) -> np.ndarray:
        """What each group saves beyond the prices of its trips."""
        return _margins(self.groups, self.savings, self.prices)

    def improve(self) -> None:
        rows = np.flatnonzero(_core(self.groups, self.margins(), len(self.prices)) | (self.shares > 0))
        groups = self.groups[rows]
        shares = self.shares[rows]
        price_steps = self._scale / np.bincount(groups[groups >= 0], minlength=len(self.prices)).clip(1)
        share_steps = 1 / (self._scale * (groups >= 0).sum(axis=1))
        _step(groups, self.savings[rows], shares, share_steps, self.prices, price_steps, np.empty(len(self.prices)))
        self.shares[rows] = shares

    def safe_prices(self) -> np.ndarray:
        """The prices, raised until no group saves more than its trips cost. No choice saves more than their sum."""
        excess = np.zeros(len(self.prices))
        margins = self.margins()
        np.maximum.at(excess, self.groups[margins > 0, 0], margins[margins > 0])
        return self.prices + excess

    def rounded(self) -> np.ndarray:
        """Groups that share nobody, the most used first."""
        used = np.flatnonzero(self.shares > 0)
        return greedy_packing(self.groups, used[np.argsort(-self.shares[used], kind="stable")])

    def keep(self, rows: np.ndarray) -> None:
        self.groups = self.groups[rows]
        self.savings = self.savings[rows]
        self.shares = self.shares[rows]


def pack(groups: np.ndarray, savings: np.ndarray, trips: int, deadline: float = math.inf) -> tuple[np.ndarray, int]:
    """The rows of `groups` to use, and a saving that no choice passes.

    Each row lists trips from 0 to `trips`, padded with -1, and saves a whole amount. Past the `deadline`, the groups
    still open are taken greedily.
    """
    if not len(groups):
        return np.empty(0, np.int64), 0
    prices = np.zeros(trips)  # at first, each driver's best saving a head
    np.maximum.at(prices, groups[:, 0], savings / (groups >= 0).sum(axis=1))
    relaxed = Relaxation(groups, savings, prices)
    safe = relaxed.safe_prices()
    for _ in range(FIRST_ROUNDS):
        if time.monotonic() < deadline:
            relaxed.improve()
            safe = min(safe, relaxed.safe_prices(), key=np.sum)
    chosen = _fix_in_turn(relaxed, deadline)
    bound = safe.sum()

    # A plan falls short of the bound by at least the loss of any one of its groups.
    hopeful = bound + _margins(groups, savings, safe) >= savings[chosen].sum() - 1
    if hopeful.sum() <= SOLVER_COLUMNS:
        rows = np.flatnonzero(hopeful)
        column, place = np.nonzero(groups[rows] >= 0)
        program = Program(savings[rows])
        program.add(trips, (groups[rows][column, place], column, 1), high=1)
        best, proved, _ = program.solve(deadline, start=np.isin(rows, chosen), max_nodes=SOLVER_NODES)
        chosen = rows[best]
        bound = min(bound, proved)
    return chosen, max(int(bound + 0.5), int(savings[chosen].sum()))


def _fix_in_turn(relaxed: Relaxation, deadline: float) -> np.ndarray:
    left = np.arange(len(relaxed.groups))
    taken = np.zeros(len(relaxed.prices) + 1, bool)  # the last stands for the padding
    fixed = []
    while len(left):
        rounded = relaxed.rounded()
        if not len(rounded):
            rounded = greedy_packing(relaxed.groups, np.argsort(-relaxed.margins(), kind="stable"))
        if time.monotonic() < deadline:
            rounded = rounded[: (relaxed.shares[rounded] > SURE).sum() + int(FIXED_SHARE * len(rounded)) + 1]
        fixed.append(left[rounded])
        members = relaxed.groups[rounded]
        taken[members[members >= 0]] = True
        still_open = ~taken[relaxed.groups].any(axis=1)
        left = left[still_open]
        relaxed.keep(still_open)
        if len(left) and time.monotonic() < deadline:
            relaxed.improve()
    return np.concatenate(fixed)


@leaf
def _step(
    groups: np.ndarray,
    savings: np.ndarray,
    shares: np.ndarray,
    share_steps: np.ndarray,
    prices: np.ndarray,
    price_steps: np.ndarray,
    load: np.ndarray,
) -> None:
    """Use more of each group that beats its prices, and raise the price of each trip that is used more than once."""
    for _ in range(STEPS):
        for trip in range(len(prices)):
            load[trip] = 0.0
        for row in range(len(groups)):
            margin = float(savings[row])
            size = 0
            while size < groups.shape[1] and groups[row, size] >= 0:
                margin -= prices[groups[row, size]]
                size += 1
            before = shares[row]
            shares[row] = min(max(before + share_steps[row] * margin, 0.0), 1.0)
            if before or shares[row]:
                for place in range(size):
                    load[groups[row, place]] += 2 * shares[row] - before
        for trip in range(len(prices)):
            prices[trip] = max(prices[trip] + price_steps[trip] * (load[trip] - 1), 0.0)


@kernel
def _margins(groups: np.ndarray, savings: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """What each group saves beyond the prices of its people."""
    margins = savings.astype(np.float64)
    for row in range(len(groups)):
        for k in range(groups.shape[1]):
            if groups[row, k] >= 0:
                margins[row] -= prices[groups[row, k]]
    return margins


@kernel
def _core(groups: np.ndarray, margins: np.ndarray, trips: int) -> np.ndarray:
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
