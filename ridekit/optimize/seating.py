"""The fewest cars for people who all make one journey: bin packing, as a flow over the seats that are left."""

from collections import defaultdict
from typing import Any

import highspy
import pandas as pd


def fill_cars(people: pd.DataFrame, *, pairs_only: bool = False) -> list[list[Any]]:
    """The shared cars, as labels of `people` with the driver's first, in which the most parties ride.

    The columns are ``may_drive, may_ride, party, spare_seats``, in this order. Parties alike in all four are counted,
    not told apart, so the program is small however many they are.
    """
    people = people.assign(spare_seats=people["spare_seats"].clip(upper=people["party"].sum()))
    kinds = {kind: list(labels) for kind, labels in people.groupby(list(people)).groups.items()}
    solver: Any = highspy.Highs()
    solver.silent()
    drive = {kind: solver.addIntegral(ub=len(labels) * kind[0]) for kind, labels in kinds.items()}
    ride = {kind: solver.addIntegral(ub=len(labels) * kind[1]) for kind, labels in kinds.items()}
    boardings: dict[tuple[int, int], Any] = {}  # by the seats free, and the size of the party that takes some
    cars_with = defaultdict(list)
    for kind, labels in kinds.items():
        solver.addConstr(drive[kind] + ride[kind] <= len(labels))
        cars_with[kind[3]].append(drive[kind])
    sizes = sorted(set(people["party"]))
    for free in range(people["spare_seats"].max(), 0, -1):
        here = {(free, size): solver.addIntegral() for size in sizes if size <= free and cars_with[free]}
        if here:
            solver.addConstr(sum(here.values()) <= sum(cars_with[free]))
        for (_, size), count in here.items():
            cars_with[0 if pairs_only else free - size].append(count)
        boardings |= here
    for size in sizes:
        seats = sum(count for (_, party), count in boardings.items() if party == size)
        solver.addConstr(sum(count for kind, count in ride.items() if kind[2] == size) == seats)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.maximize(sum(ride.values()))

    waiting: dict[int, list[Any]] = defaultdict(list)  # by the size of their party
    cars: dict[int, list[Any]] = defaultdict(list)  # by their free seats
    for kind, labels in kinds.items():
        cars[kind[3]] += [[labels.pop()] for _ in range(round(solver.val(drive[kind])))]
        waiting[kind[2]] += labels[: round(solver.val(ride[kind]))]
    for (free, size), count in boardings.items():
        for _ in range(round(solver.val(count))):
            cars[0 if pairs_only else free - size].append([*cars[free].pop(), waiting[size].pop()])
    return [car for some in cars.values() for car in some if len(car) > 1]
