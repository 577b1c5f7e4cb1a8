"""From diaries and places to the trips and rides that a population could make, and on to a plan."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ridekit.activity.alternatives import PlaceKinds, alternative_trips, serving_places
from ridekit.activity.budgets import legs_of, paper_windows, service_windows
from ridekit.activity.days import classify, timed_visits
from ridekit.activity.plan import Plan, timetable
from ridekit.activity.programs import least_distance, most_pairs
from ridekit.activity.rides import shared_rides
from ridekit.activity.search import Options
from ridekit.checks import InputError, check_choice, check_range
from ridekit.city import Network, Stops, lonlat

OBJECTIVES = ["pairs", "distance", "pairs_then_distance"]
ENDS = ["first", "second"]


@dataclass(frozen=True, repr=False)
class Problem:
    """What `prepare` returns: modules 2 and 3 of the paper, ready for module 4."""

    visits: pd.DataFrame
    """The diaries, with each activity's `kind` and `splitter`."""
    legs: pd.DataFrame
    """The drive from each `stop` to the next: its `chain`, `direct_s`, `earliest_s`, `latest_s` and `budget_s`."""
    trips: pd.DataFrame
    """Each way to travel a `leg`, from `origin` to `destination` (rows of `sites`): the paper's X."""
    rides: pd.DataFrame
    """Each pair of trips (`first` and `second`, rows of `trips`) that can share: the paper's U."""
    sampled: pd.DataFrame
    """The pairs of legs that have too many pairs of trips to try them all, so that `rides` may lack some of theirs."""
    offers: pd.DataFrame
    """The places that serve each `errand`, which is an activity that may move, and the `site` of each."""
    sites: Stops
    network: Network
    max_wait_s: float | None

    def __repr__(self) -> str:
        return f"Problem({len(self.legs):,} legs, {len(self.trips):,} trips, {len(self.rides):,} rides)"

    def among(self, people: Iterable[object]) -> "Problem":
        """The same problem for some of the people, given by id, with no routing done again."""
        wanted = set(people)
        if unknown := wanted - set(self.visits["person_id"]):
            raise InputError(f"No one has the id {min(unknown, key=str)!r}. Take ids from the diaries' person_id.")
        present, driving = (table["person_id"].isin(wanted).to_numpy() for table in (self.visits, self.legs))
        part = self._with_trips(driving[self.trips["leg"]])
        return replace(
            part,
            visits=self.visits[present].reset_index(drop=True),
            legs=_renumbered(self.legs, ["visit"], present),
            trips=_renumbered(part.trips, ["leg"], driving),
            sampled=_renumbered(self.sampled, ENDS, driving),
        )

    def without_alternatives(self) -> "Problem":
        """The same problem with the original trips alone: the paper's trip-based baseline."""
        part = self._with_trips(self.trips["original"].to_numpy())
        return replace(part, sampled=self.sampled[:0], offers=self.offers[:0])

    def without_rides(self) -> "Problem":
        """The same problem with everyone travelling alone."""
        return replace(self, rides=self.rides[:0], sampled=self.sampled[:0])

    def solve(self, *, objective: str = "pairs", time_limit_s: float = 300) -> Plan:
        """Choose the places and the pairs. The options are those of `match`."""
        check_choice("objective", objective, OBJECTIVES)
        check_range("time_limit_s", time_limit_s, 0)
        if objective != "pairs" and "saving" not in self.rides:
            raise InputError(f"objective is {objective!r}, which needs lengths. Prepare the problem with lengths=True.")
        deadline = time.monotonic() + time_limit_s
        alive = self._with_trips(~self.trips["dead_end"].to_numpy())
        options = Options(self.legs, alive.trips, alive.rides)
        choice, bound = most_pairs(options, self.sampled.to_numpy(), -math.inf if objective == "distance" else deadline)
        optimal = objective == "distance" or choice.pairs == bound
        bound_km = None if objective == "pairs" else 0.0
        if objective != "pairs" and len(self.legs):
            metres = alive.trips["length_m"].to_numpy(), alive.rides["saving"].to_numpy()
            like = None if objective == "distance" else choice
            choice, bound_m, shortest = least_distance(options, *metres, deadline, like)
            optimal = optimal and shortest and self.sampled.empty  # a ride that was not tried might save more
            bound_km = bound_m / 1000 if self.sampled.empty else 0.0
        tables = timetable(alive, alive.trips.iloc[choice.trip], alive.rides.iloc[options.rides_of(choice)])
        return Plan(*tables, bound, optimal, bound_km, self)

    def _with_trips(self, kept: np.ndarray) -> "Problem":
        rides = _renumbered(self.rides, ENDS, kept)
        return replace(self, trips=self.trips[kept].reset_index(drop=True), rides=rides)


def _renumbered(table: pd.DataFrame, columns: list, kept: np.ndarray) -> pd.DataFrame:
    """The rows whose `columns` point to rows of another table that are `kept`, and now to their new rows."""
    table = table[np.all([kept[table[column]] for column in columns], axis=0)].reset_index(drop=True)
    for column in columns:
        table[column] = np.cumsum(kept, dtype=table[column].dtype)[table[column]] - 1
    return table


def match(
    diaries: pd.DataFrame,
    places: pd.DataFrame | None,
    network: Network,
    *,
    alternatives: bool = True,
    time_limit_s: float = 300,
    objective: str = "pairs",
    **options: Any,
) -> Plan:
    """Choose a place for each flexible activity, and pair up the trips (ABRA).

    Parameters
    ----------
    diaries, places, network, **options
        As for `prepare`.
    alternatives
        False keeps every activity at its own place: the paper's trip-based baseline.
    time_limit_s
        For the solver; finding the trips and rides comes on top. At the limit, the best plan so far is returned with
        ``optimal=False``. It has no fewer pairs than the baseline, unless the objective is ``distance``.
    objective
        ``pairs`` is the paper's: as many as possible. ``distance`` minimises vehicle kilometres, and
        ``pairs_then_distance`` does so among the plans with the most pairs.
    """
    options.setdefault("lengths", objective != "pairs")
    problem = prepare(diaries, places if alternatives else None, network, **options)
    return problem.solve(objective=objective, time_limit_s=time_limit_s)


def prepare(
    diaries: pd.DataFrame,
    places: pd.DataFrame | None,
    network: Network,
    *,
    place_kinds: PlaceKinds | None = None,
    detour_rate: float = 0.3,
    splitter_s: float = 3600,
    max_chain_s: float = math.inf,
    all_modes: bool = False,
    dead_ends: bool = False,
    lengths: bool = False,
    max_wait_s: float | None = None,
    carpool: bool = False,
    clocks: bool = True,
) -> Problem:
    """Build the trip chains, their time budgets, the alternative trips and all feasible shared rides.

    Parameters
    ----------
    diaries, places
        The standard tables. A missing `arrive_s` is taken from the network. With no `places`, nothing moves.
    place_kinds
        For an activity of the diaries, the kind or kinds of place that serve it. Others are matched by name.
    detour_rate
        How much longer than its direct time a trip may take, as a share (DetRate).
    splitter_s
        A stay at a hard location that lasts longer than this splits the day (a weak splitter).
    max_chain_s
        The cap on a chain's travel time in equation 1 (GlobalDet). The original trips stay feasible under any cap.
    all_modes
        Every leg goes by car, as in the paper. Otherwise a leg whose `mode` is not driving stays as it is.
    dead_ends
        Keep the trips that lead to no whole day, as the paper does. They change no plan.
    lengths
        Keep the metres that each ride saves, which the distance objectives need. The rides then take twice the memory.
    max_wait_s
        Replaces Algorithm 1 by the limits of a ride service. Each trip boards at most this long after its `depart_s`,
        rides at most ``1 + detour_rate`` times its direct time, and ends before the person's next trip begins.
    carpool
        The first to board drives, and so alights last. The diaries may then give `role` (driver, rider or either),
        `seats` (spare) and `party_size`, on the row that a trip leaves. The paper's vehicles drive themselves.
    clocks
        False is the loosest reading of section 3.3: two trips share if their windows overlap and neither rides longer
        than their budget. Such a ride may make someone late, which `check` then reports.
    """
    check_range("detour_rate", detour_rate, 0, 10)
    check_range("splitter_s", splitter_s, 0)
    check_range("max_chain_s", max_chain_s, 0)
    visits = classify(timed_visits(diaries, network, all_modes=all_modes), splitter_s)
    legs = legs_of(visits, carpool)
    if max_wait_s is None:
        legs = paper_windows(visits, legs, detour_rate, max_chain_s)
    elif clocks:
        check_range("max_wait_s", max_wait_s, 0)
        legs = service_windows(visits, legs, detour_rate, max_wait_s)
    else:
        raise InputError(f"max_wait_s is {max_wait_s}, but clocks=False would ignore it. Give one or the other.")

    errand = visits["activity"].where(visits["flexible_place"] & (visits["splitter"] == "")).astype(object)
    offers = serving_places(errand.dropna(), places, place_kinds or {})
    points, site = np.unique(np.r_[lonlat(visits), lonlat(offers)], axis=0, return_inverse=True)
    sites = network.snap(points)
    offers = offers.assign(site=site[len(visits) :]).drop_duplicates(["errand", "site"])
    legs["origin"], legs["destination"] = site[legs["visit"]], site[legs["visit"] + 1]
    legs["errand"] = errand.to_numpy()[legs["visit"] + 1]

    roads = network.lookup(sites)
    trips = alternative_trips(legs, offers, roads)
    if not dead_ends:
        trips = trips[~trips["dead_end"]].reset_index(drop=True)
    own_limit = math.inf if max_wait_s is None else (1 + detour_rate) * trips["direct_s"]
    trips["longest_s"] = np.minimum(trips["leg"].map(legs["budget_s"]), own_limit)
    rides, sampled = shared_rides(legs, trips, roads, carpool=carpool, clocks=clocks, lengths=lengths)
    return Problem(visits, legs, trips, rides, sampled, offers, sites, network, max_wait_s)
