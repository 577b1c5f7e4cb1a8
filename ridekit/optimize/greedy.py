"""Taking groups in turn, and passing over those in which someone is taken already."""

import numpy as np

from ridekit.compiled import leaf


def greedy_packing(groups: np.ndarray) -> np.ndarray:
    """Whether each row of `groups` is taken, when they are tried from the top. Short rows are padded with -1."""
    chosen = np.ones(len(groups), bool)
    _choose(np.ascontiguousarray(groups, np.int32), np.zeros(groups.max(initial=-1) + 1, bool), chosen)
    return chosen


def greedy_matching(mate: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`mate` (each vertex's partner, or -1) with each edge added in turn whose ends are both free."""
    edges = np.column_stack([a, b])[(mate[a] < 0) & (mate[b] < 0)]
    pairs = edges[greedy_packing(edges)]
    mate = mate.copy()
    mate[pairs] = pairs[:, ::-1]
    return mate


@leaf
def _choose(groups: np.ndarray, taken: np.ndarray, chosen: np.ndarray) -> None:
    for row, group in enumerate(groups):
        for member in group:
            if member >= 0 and taken[member]:
                chosen[row] = False
        for member in group:
            if member >= 0 and chosen[row]:
                taken[member] = True
