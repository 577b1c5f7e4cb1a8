from itertools import compress, product

import numpy as np
import pytest

from ridekit.optimize import greedy_packing, packing


def share_nobody(groups):
    members = [member for group in groups for member in group if member >= 0]
    return len(members) == len(set(members))


def test_greedy_passes_over_a_group_with_a_taken_member():
    groups = np.array([[0, 1, -1], [1, 2, 3], [4, 2, -1]])
    assert greedy_packing(groups).tolist() == [True, False, True]
    assert greedy_packing(groups[[1, 2, 0]]).tolist() == [True, False, False]


@pytest.mark.parametrize("seed", range(5))
def test_a_packing_takes_nobody_twice_and_bounds_the_best_of_all_choices(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    groups = np.array([rng.choice(10, 3, replace=False) for _ in range(12)], np.int32)
    groups[::2, 2] = -1
    savings = rng.integers(1000, 5000, 12).astype(float)
    choices = [choice for choice in product([0, 1], repeat=12) if share_nobody(compress(groups.tolist(), choice))]
    optimum = (choices @ savings).max()
    chosen, bound = packing.pack(groups, savings, 10, np.inf)
    assert savings[chosen].sum() == optimum == bound

    monkeypatch.setattr(packing, "SOLVER_COLUMNS", -1)
    for deadline in np.inf, 0:
        chosen, bound = packing.pack(groups, savings, 10, deadline)
        assert share_nobody(groups[chosen]) and optimum / 2 <= savings[chosen].sum() <= optimum <= bound
