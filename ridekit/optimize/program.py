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
        self._low, self._high = np.zeros(0), np.zeros(0)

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
        max_nodes: int | None = None,
    ) -> Outcome:
        """Search until the bound is within `gap`. Variables outside `columns` stay 0.

        `start` is a known solution; without one, all zeros must be feasible. A limit on the nodes of the search,
        unlike a deadline, gives the same answer on any machine.
        """
        columns = np.arange(len(self.gain)) if columns is None else columns
        known = np.zeros(len(self.gain), bool) if start is None else start
        if time.monotonic() >= deadline or len(columns) > MAX_COLUMNS:
            return Outcome(known, math.inf, False)
        count = len(columns)
        index = np.arange(count, dtype=np.int32)
        highs = self._highs(columns)
        highs.changeColsIntegrality(count, index, np.ones(count, np.uint8))
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_abs_gap", gap)
        if max_nodes is not None:
            highs.setOptionValue("mip_max_nodes", max_nodes)
        if start is not None:
            highs.setSolution(count, index, start[columns].astype(float))
        _run(highs, deadline)
        info, optimal = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        stopped = highs.getModelStatus() in (
            highspy.HighsModelStatus.kTimeLimit,
            highspy.HighsModelStatus.kSolutionLimit,
        )
        bound = -info.mip_dual_bound if optimal or (stopped and info.valid and info.mip_node_count >= 0) else math.inf
        chosen = np.zeros(len(self.gain), bool)
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        chosen[columns] = np.array(highs.getSolution().col_value) > 0.5 if found else known[columns]
        return Outcome(chosen if self.gain @ chosen >= self.gain @ known else known, bound, optimal)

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
        while len(columns) and time.monotonic() < deadline:
            _run(highs, deadline)
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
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
        part = self._matrix[:, columns].tocoo()
        best = np.zeros(part.shape[0])
        np.maximum.at(best, part.row, profit[columns[part.col]])
        wins = profit[columns[part.col]] == best[part.row]
        return np.unique(columns[part.col[wins][np.unique(part.row[wins], return_index=True)[1]]])

    @cached_property
    def _matrix(self) -> sparse.csc_array:
        return sparse.vstack(self._batches, format="csc")

    def _highs(self, columns: np.ndarray) -> highspy.Highs:
        highs, none = highspy.Highs(), np.zeros(0, np.int32)
        highs.setOptionValue("output_flag", False)
        highs.addRows(len(self._low), self._low, self._high, 0, none, none, np.zeros(0))
        self._add_columns(highs, columns)
        return highs

    def _add_columns(self, highs: highspy.Highs, columns: np.ndarray) -> None:
        part, count = self._matrix[:, columns], len(columns)
        limits = np.zeros(count), np.ones(count)
        highs.addCols(count, -self.gain[columns], *limits, part.nnz, part.indptr[:-1], part.indices, part.data)


def _run(highs: highspy.Highs, deadline: float) -> None:
    highs.setOptionValue("time_limit", highs.getRunTime() + max(deadline - time.monotonic(), 0.0))
    highs.run()
