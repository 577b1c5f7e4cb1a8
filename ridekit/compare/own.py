"""A method of the user's own: what it is given, and how its groups become cars."""

from collections.abc import Callable, Hashable, Iterable
from importlib import import_module
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError, did_you_mean
from ridekit.city import Trips
from ridekit.compare.demand import Car, Demand
from ridekit.compare.insertion import CAR_STOPS


class Carpools:
    """What a function passed as `method` receives. It returns groups of trip ids, each with its driver first.

    Attributes
    ----------
    trips
        A row a trip, in order of departure: ``trip_id``, ``time``, the ``alone_m`` and ``alone_s`` without sharing,
        ``party_size``, spare ``seats``, ``may_drive`` and ``may_ride``.
    stops
        The trips table itself, in the same order.
    network, limits
        The network, and the `max_wait_s`, `max_detour` and `seats` of this plan.
    """

    def __init__(self, demand: Demand, stops: pd.DataFrame) -> None:
        self._demand = demand
        self._ids = demand.trips["trip_id"].array
        self._numbers = {trip_id: number for number, trip_id in enumerate(self._ids)}
        self.network, terms = demand.network, demand.terms
        self.limits = SimpleNamespace(max_wait_s=terms.max_wait_s, max_detour=terms.max_detour, seats=terms.capacity)
        self.stops = Trips(stops).table.sort_values("trip_id", key=lambda ids: ids.map(self._numbers), kind="stable")
        trips = demand.trips.rename(columns={"party": "party_size", "spare_seats": "seats"})
        self.trips = trips[["trip_id", "alone_m", "alone_s", "party_size", "seats", "may_drive", "may_ride"]]
        self.trips.insert(1, "time", demand.timestamps(demand.leaves_s))

    def __len__(self) -> int:
        return len(self._demand)

    def pairs(self) -> pd.DataFrame:
        """Every pair that keeps the limits and saves distance: ``driver``, ``rider`` and ``saving_m``."""
        pairs = self._demand.saving_pairs.reset_index(drop=True)
        return pairs.assign(driver=self._ids[pairs["driver"]], rider=self._ids[pairs["rider"]])

    def saving_m(self, group: Iterable[Any]) -> float:
        """The metres saved when the first trip takes the others on its best route; minus infinity if it cannot."""
        return float(self._demand.saving_m(_car(self._demand, self._trips(group))))

    def _trips(self, group: Any) -> list[int]:
        if isinstance(group, set) or not _is_list(group) or not (group := list(group)):
            raise InputError(f"A group is {group!r:.60}. Give a list of trip ids, the driver's first.")
        for trip_id in group:
            if not isinstance(trip_id, Hashable) or trip_id not in self._numbers:
                raise InputError(f"The group {group!r:.200} holds {trip_id!r:.60}, which is not among the trip ids.")
        return [self._numbers[trip_id] for trip_id in group]


OwnMethod = Callable[[Carpools], Any]


def share(demand: Demand, stops: pd.DataFrame, method: OwnMethod) -> list[Car]:
    """The cars of the groups that `method` returns. One that breaks a rule is refused."""
    carpools = Carpools(demand, stops)
    groups = method(carpools)
    if isinstance(groups, pd.DataFrame) and {"driver", "rider"} <= set(groups):
        groups = zip(groups["driver"], groups["rider"])
    if not _is_list(groups):
        raise InputError(f"The method returned {groups!r:.60}. Return a list of groups, [[driver, rider], ...].")
    cars = []
    taken: set[int] = set()
    for trips in map(carpools._trips, groups):
        car, ids = _car(demand, trips), carpools._ids[trips].tolist()
        twice = [name for name, trip in zip(ids, trips) if trip in taken or trips.count(trip) > 1]
        if twice or not car:
            rule = f"served_twice: trip {twice[0]!r} has a place already" if twice else _broken_rule(demand, trips)
            raise InputError(
                f"The group {ids} breaks the rule {rule}. "
                "Return each trip at most once, in groups for which demand.saving_m is finite."
            )
        taken.update(trips)
        if len(trips) > 1:
            cars.append(car)
    return cars


def _car(demand: Demand, trips: list[int]) -> Car:
    return demand.car(trips) if _keeps_roles(demand, trips) else []


def _keeps_roles(demand: Demand, trips: list[int]) -> bool:
    driver, *riders = trips
    return not riders or (demand.trips["role"].array[driver] != "rider" and all(demand.trips["may_ride"].array[riders]))


def _broken_rule(demand: Demand, trips: list[int]) -> str:
    """The first of the checker's rules under which the group has no route, when they are added one by one."""
    if not _keeps_roles(demand, trips):
        return "role: its first trip must be free to drive, and the others to ride"
    if demand.trips["person"][trips].duplicated().any():
        return "same_person: two of its trips are one person's"
    if np.isin(demand.trip, trips).sum() > CAR_STOPS:
        return f"that a car makes at most {CAR_STOPS} stops"
    roomy = demand.rows.assign(capacity=demand.trips["party"].sum())
    unhurried = roomy.assign(closes_s=(roomy["leaves_s"] + roomy["max_wait_s"]).where(roomy["boards"], np.inf))
    tries = {
        "wait: someone would leave too late": unhurried.assign(max_ride_s=np.inf),
        "detour: someone's ride would take too long": unhurried,
        "too_late: someone would miss their latest time, or their next trip": roomy,
    }
    broken = (rule for rule, rows in tries.items() if not demand.replaced(rows).car(trips))
    return next(broken, "seats: its riders do not fit in the driver's car") + ", in any order of stops"


def find_method(name: str) -> OwnMethod:
    """The function that ``module:function`` names."""
    module_name, _, function_name = name.partition(":")
    if not all(part.isidentifier() for part in [*module_name.split("."), function_name]):
        raise InputError(f"method is {name!r}. Write module:function, such as mine:greedy for greedy in mine.py.")
    try:
        module = import_module(module_name)
    except ModuleNotFoundError as error:
        if not f"{module_name}.".startswith(f"{error.name}."):
            raise
        raise InputError(
            f"method is {name!r}, but there is no module {module_name!r}. "
            "Put its file in the folder that you run from, and name it without .py."
        ) from None
    function = getattr(module, function_name, None)
    if not callable(function):
        hint = did_you_mean(function_name, dir(module))
        raise InputError(f"method is {name!r}, but {module_name} has no function {function_name!r}.{hint}")
    return function


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | dict | pd.DataFrame)
