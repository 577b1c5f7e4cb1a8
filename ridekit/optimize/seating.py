"""The fewest cars for people who all make one journey: bin packing, as a flow over the seats that are left."""

from collections import defaultdict
from typing import Any

import highspy
import pandas as pd

KIND = ["may_drive", "may_ride", "party", "spare_seats"]


def fill_cars(people: pd.DataFrame, *, pairs_only: bool = False) -> list[list[int]]:
    """The shared cars, as labels of `people` with the driver's first, in which the most parties ride.

    Parties alike in the columns `KIND` are counted, not told apart, so the program is small however many they are.
    Each takes a car with some seats free, and leaves it with fewer. A driver takes an `empty` one, of which there is no
    lack.
    """
    solver: Any = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0.0)
    empty = min(people["spare_seats"].max(), people["party"].sum()) + 1
    moves = []
    left: dict[int, Any] = defaultdict(solver.expr)  # how many cars end with so many seats free
    for (may_drive, may_ride, party, seats), kind in people.groupby(KIND):
        steps = {free: 0 if pairs_only else free - party for free in range(party, empty) if may_ride}
        if may_drive:
            steps[empty] = min(seats, empty - 1)
        labels, placed = list(kind.index), solver.expr()
        for before, after in steps.items():
            count = solver.addIntegral(obj=before < empty)
            placed += count
            left[before] -= count
            left[after] += count
            moves.append((before, after, count, labels))
        solver.addConstr(placed <= len(labels))
    solver.addConstrs(left[free] >= 0 for free in range(empty))
    solver.maximize()

    cars = defaultdict(list, {empty: [[]] * len(people)})
    for before, after, count, labels in sorted(moves, key=lambda move: -move[0]):
        for _ in range(round(solver.val(count))):
            cars[after].append([*cars[before].pop(), labels.pop()])
    return [car for some in cars.values() for car in some if len(car) > 1]
