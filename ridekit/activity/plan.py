"""A solution as tables: who shares with whom, and where and when each activity takes place."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ridekit.city import lonlat

TIMES = ["board_s", "other_board_s", "alight_s", "other_alight_s"]


@dataclass(frozen=True)
class Plan:
    """What `match` and `Problem.solve` return."""

    pairs: pd.DataFrame = field(repr=False)
    """A row for each shared ride. `person_id` boards first, on leaving `stop`; `other_id` joins on leaving
    `other_stop`. `order` is ABAB or ABBA; then the four times, and the vehicle's `length_m`."""
    visits: pd.DataFrame = field(repr=False)
    """The diaries, with the chosen places and times. `place_id` is missing where the diary's own place is kept."""
    vehicle_km: float
    """The distance driven with someone on board: each shared ride once, and every other driven leg alone."""
    bound: int
    """No plan has more pairs than this."""
    optimal: bool
    """Whether the plan is proven best for its objective."""
    bound_km: float | None
    """For the objectives that count distance: no plan with as many pairs as the objective asks for drives less."""
    problem: Any = field(repr=False)


def timetable(problem: Any, taken: pd.DataFrame, rides: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """The `pairs`, `visits` and `vehicle_km` of a plan with these `rides`, and the trips `taken`, a row a leg.

    A ride is as early as both windows allow. Those who go alone leave as planned if they can.
    """
    legs, sites = problem.legs, problem.sites
    a, b = problem.trips["leg"].to_numpy()[rides[["first", "second"]].to_numpy().T]
    origin, destination = taken[["origin", "destination"]].to_numpy().T
    nested = rides["nested"].to_numpy()
    calls = np.array([origin[a], origin[b], *destination[np.where(nested, [b, a], [a, b])]])
    metres, seconds = np.reshape(problem.network.legs(sites[calls[:-1].ravel()], sites[calls[1:].ravel()]), (2, 3, -1))

    visits = problem.visits.drop(columns=["first", "last", "driven", "direct_s"])
    visit, direct = legs["visit"].to_numpy(), taken["direct_s"].to_numpy()
    earliest, latest, board_by = legs[["earliest_s", "latest_s", "board_by_s"]].to_numpy().T
    board = np.clip(visits["depart_s"].to_numpy()[visit], earliest, latest - direct)
    alight = board + direct
    board[b] = np.maximum(earliest[b], earliest[a] + seconds[0])
    board[a] = np.minimum(board[b] - seconds[0], board_by[a])
    drops = board[b] + np.cumsum(seconds[1:], axis=0)
    alight[a], alight[b] = np.where(nested, drops[::-1], drops)

    person, stop = legs["person_id"].array, legs["stop"].array
    who = {"person_id": person[a], "stop": stop[a], "other_id": person[b], "other_stop": stop[b]}
    times = dict(zip(TIMES, [board[a], board[b], alight[a], alight[b]]))
    pairs = pd.DataFrame({**who, "order": np.where(nested, "ABBA", "ABAB"), **times, "length_m": metres.sum(axis=0)})

    visits.loc[visit, "depart_s"] = board
    visits.loc[visit + 1, "arrive_s"] = alight
    visits["depart_s"] = np.maximum(visits["arrive_s"], visits["depart_s"])
    moved = destination != legs["destination"]
    wanted = pd.DataFrame({"errand": legs["errand"], "site": destination})[moved]
    places = wanted.merge(problem.offers, how="left").set_axis(visit[moved] + 1)
    visits.loc[places.index, ["lon", "lat"]] = lonlat(places)
    visits["place_id"] = places["place_id"]

    alone = np.setdiff1d(legs.index, [a, b])
    alone_m = problem.network.leg_lengths(sites[origin[alone]], sites[destination[alone]])
    return (
        pairs.sort_values("board_s", kind="stable", ignore_index=True),
        visits,
        float(alone_m.sum() + metres.sum()) / 1000,
    )
