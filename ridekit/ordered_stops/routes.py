"""The shortest shared path of a group: a dynamic program over the nodes of Appendix A's DAG.

A node is how many stops of each traveller are done, and whose came last. A label is one way to reach a node. Without
limits the shortest label is the only one kept. A window or a cap on a rider's detour may favour a longer label that is
earlier, or that took the rider on later, so a node keeps every label that no other beats in all those respects.
"""

from typing import NamedTuple

import numpy as np

from ridekit.checks import InputError
from ridekit.city.legs import Legs, whole_leg
from ridekit.compiled import inlined, kernel, leaf
from ridekit.ordered_stops.problem import FAR, Problem

MM, MS = 0, 1
# A label's columns. From OVER on, each traveller has two: the length ridden less their cap, which is -FAR unless they
# are on board and have a cap; and, counted from the end of the row, their next stop.
DONE, STOP, PARENT, SIBLING, LOAD, LENGTH, CLOCK, OVER = range(8)
NO_ROUTE, NO_ROOM = -1, -2
MAX_LABELS = 16_000_000
_TOO_MANY = f"One group needs over {MAX_LABELS:,} labels. Take fewer passengers, or narrow the time windows."


class Group(NamedTuple):
    """A driver and passengers. Their stops are numbered afresh, and traveller `k` owns ``first[k]:first[k + 1]``."""

    trips: np.ndarray
    first: np.ndarray
    stops: np.ndarray
    """The number of each in the `Problem`."""
    legs: np.ndarray
    relaxed_legs: np.ndarray
    stride: np.ndarray
    """What a stop of each traveller adds to DONE. A node is DONE plus whose stop came last; all are below the last."""


@kernel
def lengths_with(problem: Problem, trips: np.ndarray, rivals: np.ndarray, limit: int, relaxed: bool) -> np.ndarray:
    """The shared length of `trips` with each of `rivals` added, or `FAR` if that is not under `limit`.

    When `relaxed`, it is a lower bound that holds for every larger group too. Otherwise only the first best counts.
    """
    lengths = np.empty_like(rivals)
    larger = np.empty(len(trips) + 1, np.int64)
    for who, trip in enumerate(trips):
        larger[who] = trip
    for place, rival in enumerate(rivals):
        larger[-1] = rival
        lengths[place] = best_route(problem, larger, limit, relaxed)[0]
        if not relaxed:
            limit = min(limit, lengths[place])
    return lengths


@kernel
def best_route(problem: Problem, trips: np.ndarray, limit: int, relaxed: bool) -> tuple[int, np.ndarray]:
    """The length and the stops of the best route of `trips`, driver first. `FAR` and none, if none is under `limit`."""
    people = len(trips)
    first = np.zeros(people + 1, np.int64)
    stride = np.full(people + 1, people)
    for who, trip in enumerate(trips):
        size = problem.first[trip + 1] - problem.first[trip]
        first[who + 1] = first[who] + size
        stride[who + 1] = stride[who] * (size + 1 if who else size)
    stops = np.array([stop for trip in trips for stop in range(problem.first[trip], problem.first[trip + 1])])
    legs = low = np.full((len(stops), len(stops), 2), FAR)
    _lower(legs, problem.legs, stops, problem.timed)
    if not problem.metric:
        low = legs.copy()
        _lower(low, problem.other, stops, problem.timed)
    group = Group(trips, first, stops, low if relaxed else legs, low, stride)
    limit = min(limit, problem.longest_drive[trips[0]] + 1)

    room = stride[-1] + 2
    while True:
        labels = np.empty((room, OVER + 2 * people), np.int64)
        at = _sweep(problem, group, labels, np.full(stride[-1], -1), limit)
        if at != NO_ROOM:
            break
        room *= 4
        if room > MAX_LABELS:
            raise InputError(_TOO_MANY)
    if at == NO_ROUTE:
        return FAR, stops[:0]
    length, route = labels[at, LENGTH], stops.copy()
    for turn in range(len(stops)):
        route[~turn] = stops[labels[at, STOP]]
        at = labels[at, PARENT]
    return length, route


@leaf
def _lower(table: np.ndarray, legs: Legs, stops: np.ndarray, timed: bool) -> None:
    """Where time plays no part the clock stands still, so that it never tells two labels apart."""
    for i, origin in enumerate(stops):
        for j, destination in enumerate(stops):
            mm, ms = whole_leg(legs, origin, destination)
            table[i, j, MM] = min(table[i, j, MM], mm)
            table[i, j, MS] = min(table[i, j, MS], ms * timed)


@leaf
def _sweep(problem: Problem, group: Group, labels: np.ndarray, newest: np.ndarray, limit: int) -> int:
    """Extend each label in turn by one stop, and return the row of the best finished one."""
    people, end = len(group.trips), group.first[1] - 1
    labels[0] = 0
    labels[0, CLOCK] = problem.earliest[group.stops[0]]
    for who in range(people):
        labels[0, OVER + who] = -FAR
        labels[0, ~who] = max(group.first[who], 1)
    best, at, count = NO_ROUTE, 0, 1
    while at < count:
        if count + people > len(labels):
            return NO_ROOM
        label = labels[at]
        for who in range(people):
            stop, new = label[~who], labels[count]
            node = label[DONE] + group.stride[who] + who
            ends_too_soon = stop == end and node != len(newest) - people
            if stop == group.first[who + 1] or ends_too_soon or not _serve(problem, group, label, who, new, limit):
                continue
            new[PARENT] = at
            if stop == end:
                best, limit = count, new[LENGTH]
                count += 1
            else:
                count += _keep(labels, count, newest, node, people)
        at += 1
    return best


@inlined
def _serve(problem: Problem, group: Group, label: np.ndarray, who: int, new: np.ndarray, limit: int) -> bool:
    """Make `new`, which is `label` after the next stop of `who`. False if someone then cannot finish within limits."""
    stop, trip, end = label[~who], group.trips[who], group.first[1] - 1
    mm = group.legs[label[STOP], stop, MM]
    new[LENGTH] = label[LENGTH] + mm
    new[CLOCK] = max(label[CLOCK] + group.legs[label[STOP], stop, MS], problem.earliest[group.stops[stop]])
    for other in range(len(group.trips)):
        ahead, last, over = label[~other], group.first[other + 1] - 1, label[OVER + other]
        new[~other] = ahead
        new[OVER + other] = over + mm if over > -FAR else over
        if ahead <= last:
            left = group.relaxed_legs[stop, ahead, MM] + problem.to_end[group.stops[ahead]]
            too_long = new[LENGTH] + left + group.relaxed_legs[last, end, MM] >= limit
            too_late = new[CLOCK] + group.relaxed_legs[stop, ahead, MS] > problem.latest[group.stops[ahead]]
            if too_long or too_late or new[OVER + other] + left > 0:
                return False
    new[DONE] = label[DONE] + group.stride[who]
    new[STOP] = stop
    new[~who] = stop + 1
    new[LOAD] = label[LOAD]
    if who and stop == group.first[who]:
        new[LOAD] += problem.party[trip]
        new[OVER + who] = -problem.longest_ride[trip]
    elif who and stop == group.first[who + 1] - 1:
        new[LOAD] -= problem.party[trip]
        new[OVER + who] = -FAR
    return new[LOAD] <= problem.seats[group.trips[0]]


@inlined
def _keep(labels: np.ndarray, row: int, newest: np.ndarray, node: int, people: int) -> bool:
    """Whether the label in `row` joins its node's. It is dropped if one of them beats it, or written over a loser."""
    new, rival = labels[row], newest[node]
    while rival >= 0:
        better = worse = False
        for column in range(LENGTH, OVER + people):
            better |= new[column] < labels[rival, column]
            worse |= new[column] > labels[rival, column]
        if not better:
            return False
        new[SIBLING] = labels[rival, SIBLING]
        if not worse:
            for column, value in enumerate(new):
                labels[rival, column] = value
            return False
        rival = new[SIBLING]
    new[SIBLING] = newest[node]
    newest[node] = row
    return True
