"""A driver's best group, by branch and bound. It rests on one fact: a passenger more never shortens a relaxed route."""

import numpy as np

from ridekit.city.bounds import chord_m
from ridekit.ordered_stops.problem import FAR, Problem
from ridekit.ordered_stops.routes import lengths_with

FIRST_GUESS_FROM = 16
ROUNDING_MM = 10


def best_group(problem: Problem, driver: int, among: np.ndarray, passengers: int) -> tuple[int, np.ndarray]:
    """The shortest shared length, and the driver and passengers who have it: as many as asked, or as limits allow."""
    alone = np.array([driver])
    rivals = among[may_take(problem, driver, among)]
    for size in range(min(passengers, len(rivals)), 0, -1):
        hopeful, limit = _hopeful(problem, alone, rivals, size) if len(rivals) > FIRST_GUESS_FROM else (rivals, FAR)
        length, group = _shortest(problem, alone, hopeful, size, limit)
        if length < FAR:
            group[1:].sort()
            return length, group
    return problem.own[driver], alone


def may_take(problem: Problem, driver: int, others: np.ndarray) -> np.ndarray:
    """Whether roles, persons and the hours of their trips let `driver` take each of `others`."""
    boards = problem.first[others]
    closes = min(problem.latest[problem.first[driver + 1] - 1], problem.last_call[driver])
    in_time = (problem.latest[boards] >= problem.earliest[problem.first[driver]]) & (problem.earliest[boards] <= closes)
    return in_time & problem.rides[others] & (problem.person[others] != problem.person[driver]) & problem.drives[driver]


def _hopeful(problem: Problem, alone: np.ndarray, rivals: np.ndarray, size: int) -> tuple[np.ndarray, int]:
    """The rivals who could be in the best group, and a length that it stays under: that of the nearest few.

    A shared path goes to the passenger's first stop, through their trip, and on. Straight lines for those two legs
    rule out most rivals, and the legs by road nearly all the rest.
    """
    origin, destination = problem.first[alone[0]], problem.first[alone[0] + 1] - 1
    boards, leaves = problem.first[rivals], problem.first[rivals + 1] - 1
    legs = problem.other if problem.by_time else problem.legs
    xyz, least = legs.stops["xyz"], legs.least_mm.least
    ride = problem.to_end[boards] - ROUNDING_MM
    straight = least(chord_m(xyz[origin], xyz[boards])) + ride + least(chord_m(xyz[leaves], xyz[destination]))
    nearest = np.argpartition(straight, FIRST_GUESS_FROM)[:FIRST_GUESS_FROM]
    limit = min(_shortest(problem, alone, rivals[nearest], size, FAR)[0], problem.longest_drive[alone[0]]) + 1
    near = straight < limit
    by_road = 1000 * (legs.pairs(origin, boards[near])[0] + legs.pairs(leaves[near], destination)[0]) + ride[near]
    return rivals[near][by_road < limit], min(limit, FAR)


def _shortest(problem: Problem, group: np.ndarray, rivals: np.ndarray, size: int, limit: int) -> tuple[int, np.ndarray]:
    """The least length under `limit` of `group` with `size` of the rivals, and that group; or `FAR`.

    We branch on the worst rival that the group takes, and choose the rest from the better ones. So good groups come
    first, and one rival over the limit ends the search.
    """
    rivals = rivals[problem.person[rivals] != problem.person[group[-1]]]
    lengths = lengths_with(problem, group, rivals, limit, size > 1)
    order = lengths.argsort(kind="stable")
    best = FAR, group
    for place in range(size - 1, len(order)):
        found = lengths[order[place]], np.append(group, rivals[order[place]])
        if found[0] >= limit:
            break
        if size > 1:
            found = _shortest(problem, found[1], rivals[order[:place]], size - 1, limit)
        if found[0] < limit:
            best, limit = found, found[0]
    return best
