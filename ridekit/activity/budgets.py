"""The time window of each leg: Algorithm 1 and equations 1 to 3.

A leg is the journey between two consecutive activities, wherever they take place.
"""

import numpy as np
import pandas as pd


def legs_of(visits: pd.DataFrame) -> pd.DataFrame:
    """A row for each leg: `person_id`, the `stop` that it leaves, that row's label as `visit`, `chain`, `direct_s`."""
    starts = np.flatnonzero(~visits["last"])
    origins = visits.iloc[starts]
    legs = origins[["person_id", "stop"]].reset_index(drop=True)
    chain = np.cumsum(origins["splitter"].to_numpy() != "") - 1
    return legs.assign(visit=starts, chain=chain, direct_s=visits["direct_s"].to_numpy()[starts + 1])


def paper_windows(visits: pd.DataFrame, detour_rate: float, max_chain_s: float) -> pd.DataFrame:
    """The legs, with Algorithm 1's `earliest_s` (EST) and `latest_s` (LET), and `budget_s` between the two."""
    legs = legs_of(visits)
    visit, chain, direct = (legs[column].to_numpy() for column in ("visit", "chain", "direct_s"))
    opens, closes = np.diff(chain, prepend=-1) != 0, np.diff(chain, append=-1) != 0
    stay = np.where(closes, 0, (visits["depart_s"] - visits["arrive_s"]).to_numpy()[visit + 1])
    chain_direct, chain_stay = np.bincount(chain, direct), np.bincount(chain, stay)

    # Equation 1. A cap below the direct time would forbid the original trips.
    longest = np.maximum(np.minimum((1 + detour_rate) * chain_direct, max_chain_s), chain_direct)
    start, end = _chain_bounds(visits, visit[opens], visit[closes] + 1, longest + chain_stay)
    travel = end - start - chain_stay  # equation 2
    stretch = np.divide(travel, chain_direct, out=np.ones(len(travel)), where=chain_direct > 0)
    budget = direct * np.clip(stretch, 1, 1 + detour_rate)[chain]  # equation 3

    step = pd.Series(budget + stay)
    earliest = start[chain] + (step.groupby(chain).cumsum() - step).to_numpy()
    latest = np.where(closes, end[chain], earliest + budget)
    return legs.assign(earliest_s=earliest, latest_s=latest, board_by_s=latest, budget_s=latest - earliest)


def service_windows(visits: pd.DataFrame, detour_rate: float, max_wait_s: float) -> pd.DataFrame:
    """The legs, with the limits of a ride service in place of Algorithm 1: a longest wait and a longest ride."""
    legs = legs_of(visits)
    visit, depart = legs["visit"].to_numpy(), visits["depart_s"].to_numpy()
    next_departure = np.where(visits["last"], np.inf, depart)[visit + 1]
    earliest, longest = depart[visit], (1 + detour_rate) * legs["direct_s"].to_numpy()
    latest = np.minimum(earliest + max_wait_s + longest, next_departure)
    budget = np.minimum(longest, latest - earliest)
    return legs.assign(earliest_s=earliest, latest_s=latest, board_by_s=earliest + max_wait_s, budget_s=budget)


def _chain_bounds(
    visits: pd.DataFrame, origin: np.ndarray, destination: np.ndarray, span: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Lines 2 to 14, for chains that may last `span`; then the windows that overlap at a weak splitter are clipped."""
    arrive, depart, hard = visits["arrive_s"].to_numpy(), visits["depart_s"].to_numpy(), ~visits["flexible_time"].values
    start = np.where(hard[origin], depart[origin], arrive[destination] - span)
    end = np.where(hard[origin] & ~hard[destination], start + span, arrive[destination])
    start = np.where(visits["first"].values[origin], np.maximum(start, arrive[origin]), start)

    before = np.flatnonzero((destination[:-1] == origin[1:]) & (end[:-1] > start[1:]))
    splitter = destination[before]
    end[before] = start[before + 1] = np.clip((end[before] + start[before + 1]) / 2, arrive[splitter], depart[splitter])
    return start, end
