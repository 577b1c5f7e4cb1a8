"""A plan in which everyone travels exactly once."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, repr=False)
class Assignment:
    """Who drives whom.

    Attributes
    ----------
    cars
        One row a car, those of lone drivers too, with the columns of `recommend`.
    visits
        One row for each stop of each car, in order: `driver`, `trip_id`, `stop`, `lon`, `lat`, `along_m` and, where
        time plays a part, the `time` at which the stop is served. Cars leave as early as they may.
    unserved
        The ids of trips whose role is ``"rider"`` and that are in no car. Totals count them as driven alone.
    alone_m, length_m
        The total distance if everyone drove alone, and in this plan.
    bound_m
        No plan is shorter than this: no plan at all if `gap_is_global`, or else no plan made of the generated groups.
    groups
        How many groups were generated.
    """

    cars: pd.DataFrame
    visits: pd.DataFrame
    unserved: list[Any]
    alone_m: float
    length_m: float
    bound_m: float
    groups: int
    gap_is_global: bool

    @property
    def gap(self) -> float:
        """The share of `length_m` by which the plan may miss the best one; see `bound_m`."""
        return 1 - self.bound_m / self.length_m if self.length_m else 0.0

    def __repr__(self) -> str:
        scope = "all plans" if self.gap_is_global else f"{self.groups:,} generated groups"
        return (
            f"Assignment({len(self.cars):,} cars, {len(self.unserved):,} riders unserved, {self.length_m / 1000:,.1f} "
            f"km against {self.alone_m / 1000:,.1f} km alone, gap {self.gap:.2%} over {scope})"
        )
