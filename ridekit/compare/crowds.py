"""Crowds: many trips that leave one place at one time. Each could take every other, so the work grows as a square."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning
from ridekit.city import Plane
from ridekit.compare.demand import LEAST_SAVING_M, Car, Demand
from ridekit.optimize.seating import KIND, fill_cars

PLACE_M = 50
MOMENT_S = 300
CROWD = 240  # the most of one crowd that a method takes at once
FEW_TWINS = 4  # so few identical trips are no trouble for any search

Method = Callable[[Demand], list[Car]]


def in_parts(demand: Demand, method: Method, rounds: int = 2) -> list[Car]:
    """The `method`'s cars. If there is a crowd it plans each part, and then the trips that all parts left alone."""
    part = parts(demand)
    if not part.any():
        return method(demand)
    cars = []
    for number in np.unique(part):
        cars += among(demand, part == number, method)
    if rounds > 1:
        cars += among(demand, ~demand.in_cars(cars), lambda left: in_parts(left, method, rounds - 1))
    return cars


def among(demand: Demand, chosen: np.ndarray, method: Method) -> list[Car]:
    """The cars that the `method` makes of the `chosen` trips."""
    rows = np.flatnonzero(chosen[demand.trip])
    return [rows[car].tolist() for car in method(demand.replaced(demand.rows.iloc[rows]))] if len(rows) else []


def parts(demand: Demand) -> np.ndarray:
    """Each trip's part. A crowd is cut by direction, each kind of traveller by itself, so every part has the same mix.

    All trips outside crowds are in the first part.
    """
    xy = Plane.around(demand.rows).to_xy(demand.stops.points)
    east, north = (xy[demand.last] - xy[demand.first]).T
    x, y = np.rint(xy[demand.first] / PLACE_M).T
    trips = demand.trips[KIND].assign(x=x, y=y, moment=demand.leaves_s // MOMENT_S)
    trips = trips.iloc[np.lexsort((demand.alone_m, np.arctan2(north, east)))]
    count = np.ceil(trips.groupby(["x", "y", "moment"])["x"].transform("size") / CROWD)
    kind = trips.groupby(list(trips))["x"]
    return (count * (kind.cumcount() + 0.5) // kind.transform("size") * (count > 1)).sort_index().to_numpy()


def warn_of_parts(demand: Demand) -> None:
    if parts(demand).any():
        message = (
            f"Over {CROWD} trips leave one place at one time, so they were planned in parts, by direction. "
            "Unless they are identical, a method may save less than it would on all at once."
        )
        warnings.warn(message, DataWarning, stacklevel=3)


def twins_first(demand: Demand, method: Method, *, pairs_only: bool = False) -> tuple[list[Car], bool]:
    """Identical trips in the fewest cars, with the `method`'s cars for the rest; and whether all trips are identical.

    If there are no such trips, there are no cars.
    """
    stops = demand.rows[["lon", "lat", "opens_s", "closes_s", "max_ride_s", "alone_m"]]
    trips = demand.trips.assign(key=np.add.reduceat(pd.util.hash_pandas_object(stops, index=False).array, demand.first))
    trips["again"] = trips.groupby(["key", "person"]).cumcount()  # nobody shares a car with themself
    groups = trips[demand.alone_m >= LEAST_SAVING_M].groupby(["key", "again"]).groups.values()
    cars: list[Car] = []
    for twins in groups:
        for car in fill_cars(trips.loc[twins], pairs_only=pairs_only) if len(twins) > FEW_TWINS else []:
            *calls, ends = np.transpose(list(map(demand.alone, car)))
            cars.append(np.concatenate([*calls, ends[::-1]]).tolist())
    if list(map(len, groups)) == [len(demand)] and len(demand) > FEW_TWINS:
        return cars, True
    return cars and cars + among(demand, ~demand.in_cars(cars), lambda rest: in_parts(rest, method)), False
