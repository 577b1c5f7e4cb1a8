"""The legs of the diaries, each with its window of time: Algorithm 1 and equations 1 to 3.

A leg is the journey between two consecutive activities, wherever they take place.
"""

import numpy as np
import pandas as pd

from ridekit.city import Trips

ANY_SEATS = 1_000_000


def legs_of(visits: pd.DataFrame, carpool: bool) -> pd.DataFrame:
    """A row for each leg that is driven, with the `visit` (a row of `visits`) that it leaves.

    `seats` are what it offers when it boards first, and `party_size` what it needs when it boards second.
    """
    origins = visits[visits["driven"]]
    chain = np.cumsum(origins["splitter"] != "") - 1
    legs = origins[["person_id", "stop", "direct_s"]].assign(chain=chain, seats=ANY_SEATS, party_size=1)
    legs["person"] = pd.factorize(legs["person_id"])[0]
    if carpool and len(legs):
        named = origins.assign(trip_id=origins["person_id"].astype(str) + ", from stop " + origins["stop"].astype(str))
        trips = Trips(pd.concat([named.assign(stop=0), named.assign(stop=1)]))
        legs["seats"] = np.where(trips.role == "rider", -1, trips.seats(ANY_SEATS))
        legs["party_size"] = np.where(trips.role == "driver", np.inf, trips.party_size(least=0))
    return legs.reset_index(names="visit")


def paper_windows(visits: pd.DataFrame, legs: pd.DataFrame, detour_rate: float, max_chain_s: float) -> pd.DataFrame:
    """The legs, with Algorithm 1's `earliest_s` (EST) and `latest_s` (LET), and `budget_s` between the two."""
    visit, chain, direct = (legs[column].to_numpy() for column in ("visit", "chain", "direct_s"))
    opens = np.diff(chain, prepend=-1) != 0
    closes = np.roll(opens, -1)
    stay = np.where(closes, 0, (visits["depart_s"] - visits["arrive_s"])[visit + 1])
    chain_direct, chain_stay = np.bincount(chain, direct), np.bincount(chain, stay)

    # Equation 1. A cap below the direct time would forbid the original trips.
    longest = np.clip(max_chain_s, chain_direct, (1 + detour_rate) * chain_direct)
    start, end = _chain_bounds(visits, visit[opens], visit[closes] + 1, longest + chain_stay)
    travel = end - start - chain_stay  # equation 2
    stretch = travel / np.where(chain_direct, chain_direct, 1)
    budget = direct * np.clip(stretch, 1, 1 + detour_rate)[chain]  # equation 3

    step = pd.Series(budget + stay)
    earliest = start[chain] + step.groupby(chain).cumsum() - step
    latest = np.where(closes, end[chain], earliest + budget)
    return legs.assign(earliest_s=earliest, latest_s=latest, board_by_s=latest, budget_s=latest - earliest)


def service_windows(visits: pd.DataFrame, legs: pd.DataFrame, detour_rate: float, max_wait_s: float) -> pd.DataFrame:
    """The legs, with the limits of a ride service in place of Algorithm 1: a longest wait and a longest ride."""
    earliest = visits["depart_s"].to_numpy()[legs["visit"]]
    next_departure = np.where(visits["last"], np.inf, visits["depart_s"])[legs["visit"] + 1]
    longest = (1 + detour_rate) * legs["direct_s"]
    latest = np.minimum(earliest + max_wait_s + longest, next_departure)
    budget = np.minimum(longest, latest - earliest)
    return legs.assign(earliest_s=earliest, latest_s=latest, board_by_s=earliest + max_wait_s, budget_s=budget)


def _chain_bounds(
    visits: pd.DataFrame, origin: np.ndarray, destination: np.ndarray, span: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Lines 2 to 14, for chains that may last `span`; then the windows that overlap at a weak splitter are clipped."""
    arrive, depart = visits[["arrive_s", "depart_s"]].to_numpy().T
    flexible, first = visits[["flexible_time", "first"]].to_numpy().T
    start = np.where(flexible[origin], arrive[destination] - span, depart[origin])
    end = np.where(flexible[destination] & ~flexible[origin], start + span, arrive[destination])
    start = np.where(first[origin], np.maximum(start, arrive[origin]), start)

    before = np.flatnonzero((destination[:-1] == origin[1:]) & (end[:-1] > start[1:]))
    splitter = destination[before]
    end[before] = start[before + 1] = np.clip((end[before] + start[before + 1]) / 2, arrive[splitter], depart[splitter])
    return start, end
