"""A binary program in sparse form, and its solution by HiGHS."""

import math
import time
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse


class Outcome(NamedTuple):
    chosen: np.ndarray | None
    """Which variables are 1 in the best solution; None when none was found in time."""
    bound: float
    optimal: bool


class Program:
    """Maximise ``gain @ x`` over binary x, subject to rows that are added in batches."""

    def __init__(self, gain: np.ndarray) -> None:
        self.gain = gain.astype(float)
        self._rows: list[sparse.csr_array] = []
        self._low: list[np.ndarray] = []
        self._high: list[np.ndarray] = []

    def add(self, count: int, *terms: tuple[ArrayLike, ArrayLike, float], low: float = -math.inf, high: float) -> None:
        """Add `count` rows. Each term gives rows (from 0), columns, and the coefficient that they all have."""
        rows, columns = (np.concatenate([np.asarray(term[axis], np.int64) for term in terms]) for axis in (0, 1))
        values = np.repeat([float(term[2]) for term in terms], [np.size(term[0]) for term in terms])
        self._rows.append(sparse.csr_array((values, (rows, columns)), shape=(count, len(self.gain))))
        self._low.append(np.full(count, float(low)))
        self._high.append(np.full(count, float(high)))

    def solve(self, deadline: float, *, start: np.ndarray | None = None, gap: float = 1e-6) -> Outcome:
        """Search until the bound is within `gap` of the best solution, or `time.monotonic` reaches the `deadline`."""
        if time.monotonic() >= deadline:
            return Outcome(None, math.inf, False)
        highs, count = self._model(deadline), len(self.gain)
        highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_abs_gap", gap)
        if start is not None:
            highs.setSolution(count, np.arange(count, dtype=np.int32), start.astype(float))
        highs.run()
        return read_outcome(highs)

    def _model(self, deadline: float) -> highspy.Highs:
        highs, count, rows = highspy.Highs(), len(self.gain), sparse.vstack(self._rows, format="csr")
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), -self.gain)
        limits = np.concatenate(self._low), np.concatenate(self._high)
        highs.addRows(rows.shape[0], *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        return highs


def read_outcome(highs: highspy.Highs) -> Outcome:
    """The result of a run that minimised the negated gain."""
    info, status = highs.getInfo(), highs.getModelStatus()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    chosen = np.array(highs.getSolution().col_value) > 0.5 if found else None
    optimal = status == highspy.HighsModelStatus.kOptimal
    has_bound = optimal or (status == highspy.HighsModelStatus.kTimeLimit and info.valid and info.mip_node_count >= 0)
    return Outcome(chosen, -info.mip_dual_bound if has_bound else math.inf, optimal)
