"""A value of ours with its 95% interval, to hand to a claim."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit


class Estimate(NamedTuple):
    """`low` and `high` are NaN where there is no interval."""

    ours: float
    low: float = math.nan
    high: float = math.nan


def estimate(value: Any) -> Estimate:
    """A number, a truth, None, or ``(ours, low, high)``."""
    return Estimate(*np.ravel(np.array(value, float)).tolist())


def mean(values: ArrayLike) -> Estimate:
    """The mean of independent values, with Student's interval for that mean."""
    values = np.asarray(values, float)
    centre = float(values.mean()) if len(values) else math.nan
    if len(values) < 2:
        return Estimate(centre)
    margin = float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))
    return Estimate(centre, centre - margin, centre + margin)


def draws(values: ArrayLike) -> Estimate:
    """The mean of our draws, with the range that holds 95% of them: for a paper's number that is one such draw."""
    values = np.asarray(values, float)
    return Estimate(float(values.mean()), *np.quantile(values, [0.025, 0.975]).tolist())


def ratio(tops: ArrayLike, bottoms: ArrayLike) -> Estimate:
    """The ratio of the means of paired values, such as two methods' times for the same riders, by the delta method."""
    tops, bottoms = np.asarray(tops, float), np.asarray(bottoms, float)
    if not bottoms.sum():
        return Estimate(math.nan)
    centre = tops.mean() / bottoms.mean()
    return mean(centre + (tops - centre * bottoms) / bottoms.mean())
