"""The ceiling: cars of any size, packed for the least distance, with a bound on what any plan could do."""

import math
import time
import warnings
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning, check_range
from ridekit.city import Network, StraightLines
from ridekit.compare import methods
from ridekit.compare.crowds import in_parts, parts, twins_first, warn_of_parts
from ridekit.compare.demand import Car, Demand
from ridekit.compare.groups import all_groups, likely_groups
from ridekit.compare.scoring import carpool_terms
from ridekit.compare.yardsticks import best_pairs, first_come, in_turn
from ridekit.optimize.packing import pack

LISTING_SHARE = 0.6  # of the time; the rest is for packing
ROUNDING_M = 0.002  # of each car's saving
FEW_TRIPS = 1000  # on which the other methods take no time to speak of
CLOSE = 0.02  # a proven gap, within which no method comes on many trips


@dataclass(frozen=True, repr=False)
class BestPlan:
    """The shortest plan found, and how far from the best it can be.

    Attributes
    ----------
    plan
        The table that `ridekit.compare.plan` returns.
    alone_km, vehicle_km
        The distance if everyone who has a car drove alone, and in this plan.
    bound_km
        If `proven`, no plan with these destinations drives less. Otherwise none does that uses the groups considered.
    proven
        Whether every possible group was considered.
    """

    plan: pd.DataFrame
    alone_km: float
    vehicle_km: float
    bound_km: float
    proven: bool

    @property
    def gap(self) -> float:
        """The share of the bound's saving that the plan misses."""
        most_km = self.alone_km - self.bound_km
        return (self.vehicle_km - self.bound_km) / most_km if most_km > 1e-6 else 0.0

    def __repr__(self) -> str:
        scope = "all plans" if self.proven else "the groups considered, not for all plans"
        return (
            f"BestPlan({self.vehicle_km:,.1f} km against {self.alone_km:,.1f} km alone; "
            f"the bound of {self.bound_km:,.1f} km holds for {scope})"
        )


def best_plan(
    trips: pd.DataFrame,
    network: Network,
    *,
    max_wait_s: float = 300,
    max_detour: float = 0.5,
    seats: int = 4,
    other_modes: bool = False,
    time_limit_s: float | None = 60,
) -> BestPlan:
    """The plan that drives least, with a bound. Where the search leaves doubt, the other methods' plans are tried too.

    Parameters
    ----------
    trips, network, max_wait_s, max_detour, seats, other_modes
        As for `ridekit.compare.plan`. If no trip has a time, all leave together, and nobody minds waiting.
    time_limit_s
        The search stops then, with a `DataWarning`. The plans of ``best_pairs`` and ``first_come`` are always finished
        first, and compiling does not count. With None, only fixed limits on the work apply, so the plan repeats.
    """
    if time_limit_s is not None:
        check_range("time_limit_s", time_limit_s, 0)
    _compile()
    deadline = math.inf if time_limit_s is None else time.monotonic() + time_limit_s
    terms = carpool_terms(max_wait_s=max_wait_s, max_detour=max_detour, seats=seats)
    demand = Demand.of(trips, network, terms, other_modes)
    crowded = parts(demand).any()
    search = _Search(deadline, list_all=not crowded)

    cars, identical = twins_first(demand, _Search(deadline, list_all=not crowded))
    if not (identical and crowded):
        cars = max(in_parts(demand, search), cars, key=demand.saved_m)
        warn_of_parts(demand)
    if time.monotonic() > deadline:
        message = f"best_plan stopped at its time_limit_s of {time_limit_s:g}. With more time it may save more."
        warnings.warn(message, DataWarning, stacklevel=2)
    lifts = demand.trips.eval("may_ride and not by_car").any()
    proven = search.listed_all and not demand.rows["narrowed"].any() and not lifts
    missed_m = search.most_saved_m - demand.saved_m(cars) if search.listed_all else math.inf
    few = len(demand) <= FEW_TRIPS
    if missed_m > (ROUNDING_M * len(cars) if few else CLOSE * search.most_saved_m) and not identical:
        # Outside crowds, the search has matched the methods that make pairs already.
        for name in methods.NAMES if crowded else ("taxi", "ordered_stops"):
            if few or time.monotonic() < deadline:
                cars = max(cars, methods.share(demand, name), key=demand.saved_m)

    by_car, saved_m = demand.trips["by_car"], demand.saved_m(cars)
    vehicle_m = demand.alone_m[by_car | demand.in_cars(cars)].sum() - saved_m
    metres = np.array([demand.alone_m[by_car].sum(), vehicle_m, vehicle_m - max(search.most_saved_m - saved_m, 0)])
    alone_km, vehicle_km, bound_km = (metres / 1000).tolist()
    return BestPlan(demand.plan(cars), alone_km, vehicle_km, bound_km, proven)


@dataclass
class _Search:
    """A method that adds up the bounds of all that it is given to plan."""

    deadline: float
    list_all: bool
    listed_all: bool = False
    most_saved_m: float = 0

    def __call__(self, demand: Demand) -> list[Car]:
        plans = [best_pairs(demand), first_come(demand)]
        now = time.monotonic()
        listed_by = now + LISTING_SHARE * (self.deadline - now)
        every = all_groups(demand, listed_by) if self.list_all else None
        self.listed_all = every is not None
        groups, saving_m = every or likely_groups(demand, listed_by)
        chosen, bound_mm = pack(groups, np.ceil(1000 * saving_m), len(demand), self.deadline)
        self.most_saved_m += bound_mm / 1000
        cars = []
        for driver, *riders in (group[group >= 0].tolist() for group in groups[chosen]):
            # A likely group took its riders one at a time, and may have too many orders to try them all.
            turns = [riders] if every else [[rider] for rider in riders]
            cars.append(reduce(demand.route, turns, demand.alone(driver)))
        if time.monotonic() < self.deadline:
            cars = in_turn(demand, demand.pairs, cars)
        return max(cars, *plans, key=demand.saved_m)


@cache
def _compile() -> None:
    """Plan two trips, so that compiling the kernels on first use does not eat the time limit."""
    trips = pd.DataFrame({"trip_id": [0, 0, 1, 1], "stop": [0, 1, 0, 1], "lon": [0, 0.1, 0, 0.1], "lat": 0.0})
    in_parts(Demand.of(trips, StraightLines(), carpool_terms()), _Search(math.inf, list_all=True))
