"""A binary program in sparse form, and its solution by HiGHS. A deadline is a value of `time.monotonic`."""

import math
import time
from functools import cached_property
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

PRICED_AT_ONCE = 3_000
MAX_COLUMNS = 300_000  # beyond this HiGHS overruns its time limit by far
TOLERANCE = 1e-4
Status = highspy.HighsModelStatus
STOPPED = Status.kTimeLimit, Status.kSolutionLimit


class Outcome(NamedTuple):
    chosen: np.ndarray
    """Which variables are 1 in the best solution."""
    bound: float
    optimal: bool


class Program:
    """Maximise ``gain @ x`` over binary x. Add all the rows, then solve."""

    def __init__(self, gain: np.ndarray) -> None:
        self.gain = gain.astype(float)
        self._batches: list[sparse.coo_array] = []
        self._low = self._high = np.zeros(0)

    def add(self, count: int, *terms: tuple[ArrayLike, ArrayLike, float], low: float = -math.inf, high: float) -> None:
        """Add `count` rows. Each term gives rows (from 0), columns, and the coefficient that they all have."""
        rows, columns = (np.concatenate([np.asarray(term[axis], np.int32) for term in terms]) for axis in (0, 1))
        values = np.repeat([float(term[2]) for term in terms], [np.size(term[0]) for term in terms])
        self._batches.append(sparse.coo_array((values, (rows, columns)), shape=(count, len(self.gain))))
        self._low, self._high = np.r_[self._low, np.full(count, low)], np.r_[self._high, np.full(count, high)]

    def solve(
        self,
        deadline: float = math.inf,
        *,
        start: np.ndarray | None = None,
        gap: float = 1e-6,
        columns: np.ndarray | None = None,
        max_nodes: int = highspy.kHighsIInf,
    ) -> Outcome:
        """Search until the bound is within `gap`. Variables outside `columns` stay 0.

        `start` is a known solution; without one, all zeros must be feasible. A limit on the nodes of the search,
        unlike a deadline, gives the same answer on any machine.
        """
        columns = np.arange(len(self.gain)) if columns is None else columns
        known = np.zeros(len(self.gain), bool) if start is None else start
        if time.monotonic() >= deadline or len(columns) > MAX_COLUMNS:
            return Outcome(known, math.inf, False)
        highs = self._highs(columns, mip_rel_gap=0.0, mip_abs_gap=gap, mip_max_nodes=max_nodes)
        every = len(columns), np.arange(len(columns))
        highs.changeColsIntegrality(*every, np.ones(len(columns), np.uint8))
        if start is not None:
            highs.setSolution(*every, start[columns])
        status = _run(highs, deadline)
        info, chosen = highs.getInfo(), known.copy()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            chosen[columns] = np.round(highs.getSolution().col_value)
        is_bound = status == Status.kOptimal or (status in STOPPED and info.valid and info.mip_node_count >= 0)
        bound = -info.mip_dual_bound if is_bound else math.inf
        return Outcome(max(chosen, known, key=self.gain.dot), bound, status == Status.kOptimal)

    def solve_by_pricing(self, deadline: float, *, start: np.ndarray, core: np.ndarray) -> Outcome:
        """`solve` for very many variables. The relaxation's prices prove that most are 0 in every better solution."""
        profit, bound = self._priced(np.union1d(core, np.flatnonzero(start)), deadline)
        promising, best = np.argsort(-profit, kind="stable"), start
        count = int((profit > -TOLERANCE).sum()) + PRICED_AT_ONCE
        while True:
            columns = np.union1d(promising[:count], np.flatnonzero(best))
            best, inside, finished = self.solve(deadline, start=best, gap=TOLERANCE, columns=columns)
            # A solution that uses a variable falls short of the bound by at least that variable's loss.
            outside = bound + profit[promising[count]] if count < len(profit) else -math.inf
            value = self.gain @ best
            if not finished or outside <= value + TOLERANCE:
                return Outcome(best, min(bound, max(inside, outside)), finished)
            count = min(4 * count, int((bound + profit > value).sum()))

    def _priced(self, columns: np.ndarray, deadline: float) -> tuple[np.ndarray, float]:
        """Each variable's profit at the relaxation's prices, by column generation, and the bound that they prove."""
        highs, unused = self._highs(columns), np.ones(len(self.gain), bool)
        profit, bound = self.gain, math.inf
        while len(columns) and time.monotonic() < deadline and _run(highs, deadline) == Status.kOptimal:
            prices = -np.array(highs.getSolution().row_dual)
            prices = np.where(np.isinf(self._low), np.maximum(prices, 0), prices)
            profit = self.gain - self._matrix.T @ prices
            bound = prices @ self._high + np.maximum(profit, 0).sum()
            unused[columns] = False
            columns = self._varied(np.flatnonzero(unused & (profit > TOLERANCE / 100)), profit)
            self._add_columns(highs, columns)
        return profit, bound

    def _varied(self, columns: np.ndarray, profit: np.ndarray) -> np.ndarray:
        """Of `columns`, the most profitable one in each row."""
        columns = columns[np.argsort(-profit[columns], kind="stable")]
        part = self._matrix[:, columns].tocoo()
        return np.unique(columns[part.col[np.unique(part.row, return_index=True)[1]]])

    @cached_property
    def _matrix(self) -> sparse.csc_array:
        return sparse.vstack(self._batches, format="csc")

    def _highs(self, columns: np.ndarray, **options: float) -> highspy.Highs:
        highs = highspy.Highs()
        for name, value in {"output_flag": False, **options}.items():
            highs.setOptionValue(name, value)
        highs.addRows(len(self._low), self._low, self._high, 0, [], [], [])
        self._add_columns(highs, columns)
        return highs

    def _add_columns(self, highs: highspy.Highs, columns: np.ndarray) -> None:
        part, count = self._matrix[:, columns], len(columns)
        limits = np.zeros(count), np.ones(count)
        highs.addCols(count, -self.gain[columns], *limits, part.nnz, part.indptr[:-1], part.indices, part.data)


def _run(highs: highspy.Highs, deadline: float) -> Status:
    highs.setOptionValue("time_limit", highs.getRunTime() + max(deadline - time.monotonic(), 0.0))
    highs.run()
    return highs.getModelStatus()
