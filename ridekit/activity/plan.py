"""A solution as tables: who shares with whom, and where and when each activity takes place."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ridekit.city import lonlat

if TYPE_CHECKING:
    from ridekit.activity.problem import Problem

TIMES = ["board_s", "other_board_s", "alight_s", "other_alight_s"]


@dataclass(frozen=True)
class Plan:
    """What `match` and `Problem.solve` return."""

    pairs: pd.DataFrame = field(repr=False)
    """A row for each shared ride. `person_id` boards first, on leaving `stop`; `other_id` joins on leaving
    `other_stop`. `order` is ABAB or ABBA; then the four times, and the vehicle's `length_m`."""
    visits: pd.DataFrame = field(repr=False)
    """The diaries, with the chosen places and times. `place_id` is missing where the diary's own place is kept."""
    bound: int
    """No plan has more pairs than this."""
    optimal: bool
    """Whether the plan is proven best for its objective."""
    problem: "Problem" = field(repr=False)
    bound_km: float | None = None
    """For the objectives that count distance: no plan with as many pairs as the objective asks for drives less."""

    @cached_property
    def vehicle_km(self) -> float:
        """The distance driven with someone on board: each shared ride once, and every other trip alone."""
        shared = {*zip(self.pairs["person_id"], self.pairs["stop"])}
        shared |= {*zip(self.pairs["other_id"], self.pairs["other_stop"])}
        person, stop = self.visits["person_id"].tolist(), self.visits["stop"].tolist()
        leaves = [n for n in range(len(stop) - 1) if person[n] == person[n + 1] and (person[n], stop[n]) not in shared]
        points, rows = lonlat(self.visits), np.array(leaves, int)
        alone = self.problem.network.leg_lengths(points[rows], points[rows + 1])
        return float(alone.sum() + self.pairs["length_m"].sum()) / 1000


def plan_tables(problem: "Problem", trip: np.ndarray, rides: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The pairs and the visits, from the trip taken on each leg and the rows of the rides that are shared."""
    legs, taken = problem.legs, problem.trips.iloc[trip]
    origin, direct = problem.visits.index.get_indexer(legs["visit"]), taken["direct_s"].to_numpy()
    arrive, depart = (problem.visits[column].to_numpy(copy=True) for column in ("arrive_s", "depart_s"))
    board = np.clip(depart[origin], legs["earliest_s"].to_numpy(), legs["latest_s"].to_numpy() - direct)
    depart[origin], arrive[origin + 1] = board, board + direct

    pairs, a, b = _timed_rides(problem, problem.rides.iloc[rides])
    depart[origin[a]], depart[origin[b]], arrive[origin[a] + 1], arrive[origin[b] + 1] = pairs[TIMES].to_numpy().T

    place, points = np.full(len(arrive), -1), lonlat(problem.visits).copy()
    place[origin + 1] = taken["place"]
    points[place >= 0] = lonlat(problem.places)[place[place >= 0]]
    visits = problem.visits.drop(columns=["first", "last", "direct_s", "site"]).reset_index(drop=True)
    visits = visits.assign(lon=points[:, 0], lat=points[:, 1], arrive_s=arrive, depart_s=np.maximum(arrive, depart))
    visits["place_id"] = problem.places["place_id"].reindex(place).array
    return pairs.sort_values("board_s", kind="stable", ignore_index=True), visits


def _timed_rides(problem: "Problem", rides: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """Each ride as early as both windows allow, with the first rider not kept waiting in the vehicle needlessly."""
    one, other = (problem.trips.iloc[rides[column]] for column in ("first", "second"))
    a, b, nested = one["leg"].to_numpy(), other["leg"].to_numpy(), rides["nested"].to_numpy()
    drops = np.stack([one["destination"], other["destination"]])
    calls = np.stack([one["origin"], other["origin"], *np.where(nested, drops[::-1], drops)])
    travel = problem.network.legs(problem.sites[calls[:-1].ravel()], problem.sites[calls[1:].ravel()])
    metres, seconds = (part.reshape(3, -1) for part in travel)
    earliest, board_by = problem.legs["earliest_s"].to_numpy(), problem.legs["board_by_s"].to_numpy()
    joins = np.maximum(earliest[b], earliest[a] + seconds[0])
    leaves = joins + np.cumsum(seconds[1:], axis=0)
    times = [np.minimum(joins - seconds[0], board_by[a]), joins, *np.where(nested, leaves[::-1], leaves)]
    person, stop = problem.legs["person_id"].array, problem.legs["stop"].array
    who = {"person_id": person[a], "stop": stop[a], "other_id": person[b], "other_stop": stop[b]}
    order = np.where(nested, "ABBA", "ABAB")
    return pd.DataFrame({**who, "order": order, **dict(zip(TIMES, times)), "length_m": metres.sum(axis=0)}), a, b
