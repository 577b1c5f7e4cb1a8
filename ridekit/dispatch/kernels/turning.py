"""The time between two places, a bound on it, and where a vehicle on its way can first change course."""

import math
from typing import NamedTuple

import numpy as np

from ridekit.city.dijkstra import LOWER_HALF, SHIFT
from ridekit.city.legs import BY_TIME, LINES, Legs, apart_m, direct_cost, road_cost, whole_leg
from ridekit.city.paths import ARRIVED, NO_NODE, Walk, cost_to_stop, next_arc
from ridekit.compiled import inlined, leaf

MARKS = 16
LARGEST_MARK = 1 << 29
ROUNDING_MS = 5


class Map(NamedTuple):
    """Places are rows of ``legs.stops``. On roads the first of them are the nodes."""

    legs: Legs
    walk: Walk
    is_junction: np.ndarray
    marks: np.ndarray
    """For each place, some numbers of which none grows by more than one for each millisecond of driving."""
    axes: np.ndarray
    """On straight lines, the directions along which the marks are measured."""


@leaf
def leg_ms(legs: Legs, start: int, end: int) -> int:
    return whole_leg(legs, start, end)[1]


@inlined
def least_ms(marks: np.ndarray, start: int, end: int) -> int:
    """No way from `start` to `end` takes less, whatever stops it makes."""
    before, after, most = marks[start], marks[end], np.int32(0)
    for column in range(len(before)):  # in 32 bits and of no fixed length, this loop becomes vector instructions
        most = max(most, np.int32(after[column] - before[column]))
    return int(most) - ROUNDING_MS


@leaf
def turning_point(city: Map, start: int, end: int, elapsed_ms: int, spare: int) -> tuple[int, int]:
    """The place, and the time from `start` to it. On straight lines it may be a new one, written to the row `spare`."""
    if city.legs.kind != LINES:
        return _next_junction(city, start, end, elapsed_ms)
    total_ms = leg_ms(city.legs, start, end)
    if elapsed_ms >= total_ms:
        return end, total_ms
    _place_between(city.legs.stops, start, end, elapsed_ms / total_ms, spare)
    x, y, z = city.legs.stops[spare].xyz
    for column in range(MARKS):
        mark = city.axes[column, 0] * x + city.axes[column, 1] * y + city.axes[column, 2] * z
        city.marks[spare, column] = min(max(mark, -LARGEST_MARK), LARGEST_MARK)
    return spare, elapsed_ms


@inlined
def _place_between(stops: np.ndarray, start: int, end: int, share: float, row: int) -> None:
    """On the great circle, since a straight line in degrees would be metres off."""
    a, b, xyz = stops[start].xyz, stops[end].xyz, stops[row].xyz
    angle = 2 * math.asin(apart_m(a, b) / (2 * math.sqrt(a[0] ** 2 + a[1] ** 2 + a[2] ** 2)))
    of_a = math.sin((1 - share) * angle) / math.sin(angle)
    of_b = math.sin(share * angle) / math.sin(angle)
    for axis in range(3):
        xyz[axis] = of_a * a[axis] + of_b * b[axis]
    stops[row].point[0] = math.degrees(math.atan2(xyz[1], xyz[0]))
    stops[row].point[1] = math.degrees(math.atan2(xyz[2], math.hypot(xyz[0], xyz[1])))


@leaf
def _next_junction(city: Map, start: int, end: int, elapsed_ms: int) -> tuple[int, int]:
    """Follow the best path. Each turn depends on the node and `end` alone, so a walk can resume at any junction."""
    legs = city.legs
    first, last = legs.stops[start], legs.stops[end]
    total = road_cost(legs.hierarchy, first, last)
    if first.fraction == 0 or first.fraction == 1:
        door = int(first.fraction)
    elif direct_cost(first, last) == total:
        return end, _ms(legs, total)
    else:
        door = int(first.out_cost[0] + cost_to_stop(legs.hierarchy, first.nodes[0], last) != total)
    node, left = first.nodes[door], total - first.out_cost[door]
    behind = NO_NODE
    while not (city.is_junction[node] and _ms(legs, total - left) >= elapsed_ms):
        arc, leaves = next_arc(legs.hierarchy, city.walk, behind, node, last, left)
        if leaves != node:  # by streets of no length, perhaps to a junction
            node = leaves
        elif arc == ARRIVED:
            return end, _ms(legs, total)
        else:
            behind = node
            node = city.walk.arcs.neighbour[arc]
            left -= city.walk.arcs.cost[arc]
    return node, _ms(legs, total - left)


@inlined
def _ms(legs: Legs, cost: int) -> int:
    return cost >> SHIFT if legs.kind == BY_TIME else cost & LOWER_HALF
