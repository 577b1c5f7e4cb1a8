"""The paper's three phases in one compiled call, with a contraction hierarchy in place of Dijkstra's algorithm.

Drivers leave a heap in order of wait, as in Algorithm 2. Each enters it with the straight-line wait, and gets a real
pickup only on reaching the top with a straight-line price that is still low enough. That prunes every driver whom case
2 would, and also works when waits are real travel times, which do not grow with the pickup's length.
"""

import heapq
from typing import NamedTuple

import numpy as np
from numba import njit

from ridekit.sharek.grid import Grid, apart_m, within
from ridekit.sharek.shortcuts import FROM_ROOT, TO_ROOT, Shortcuts, Tree
from ridekit.sharek.streets import Spot, Streets, half, leg_cost, locate, root_at

UNKNOWN = -1


class Measure(NamedTuple):
    """Where a weight sits in a packed cost, and its straight-line bound."""

    shift: int
    rate: float
    slack: float


@njit(cache=True, inline="always")
def _least(measure: Measure, straight_m: float) -> int:
    return np.int64(measure.rate * straight_m - measure.slack)


@njit(cache=True)
def skyline(
    streets: Streets,
    graph: Shortcuts,
    trees: tuple[Tree, Tree],
    length: Measure,
    wait: Measure,
    drivers: np.ndarray,
    grid: Grid,
    origin: Spot,
    destination: Spot,
    radius_m: float,
    max_wait: int,
    max_price: int,
) -> np.ndarray:
    """Wait, price and row of each skyline driver, n x 3, by wait and then by row. Prices are in millimetres."""
    rows, straight_m = within(grid, drivers, locate(streets, origin), radius_m)
    found, count = np.empty((len(rows), 3), np.int64), 0
    if not len(rows):
        return found
    pickups, returns = trees
    root_at(streets, graph, pickups, TO_ROOT, destination)
    twice_trip = 2 * half(leg_cost(streets, graph, pickups, TO_ROOT, destination, origin), length.shift)

    heap, end = [(0, 0, 0, 0)][:0], locate(streets, destination)  # wait, row, price at the least, real pickup
    for i, row in enumerate(rows):
        rest = twice_trip + _least(length, apart_m(drivers[row].goal_xyz, end)) - drivers[row].trip_mm
        if _least(length, straight_m[i]) + rest <= max_price:
            heap.append((_least(wait, straight_m[i]), row, _least(length, straight_m[i]) + rest, UNKNOWN))
    if not heap:
        return found[:0]

    heapq.heapify(heap)
    root_at(streets, graph, pickups, TO_ROOT, origin)
    root_at(streets, graph, returns, FROM_ROOT, destination)
    while heap:
        waited, row, price, pickup = heapq.heappop(heap)
        if price > max_price:
            continue
        driver = drivers[row]
        if pickup == UNKNOWN:
            cost = leg_cost(streets, graph, pickups, TO_ROOT, origin, (driver.segment, driver.fraction))
            pickup = half(cost, length.shift)
            price = pickup + twice_trip + _least(length, apart_m(driver.goal_xyz, end)) - driver.trip_mm
            if half(cost, wait.shift) <= max_wait and price <= max_price:
                heapq.heappush(heap, (half(cost, wait.shift), row, price, pickup))
            continue
        cost = leg_cost(streets, graph, returns, FROM_ROOT, destination, (driver.goal_segment, driver.goal_fraction))
        price = pickup + twice_trip + half(cost, length.shift) - driver.trip_mm
        if price <= max_price:
            count = _admit(found, count, waited, price, row)
            max_price, before = price, max_price
            if price < before:
                heap = [entry for entry in heap if entry[2] <= price]
                heapq.heapify(heap)
    return found[:count]


@njit(cache=True)
def _admit(found: np.ndarray, count: int, wait: int, price: int, row: int) -> int:
    """Add a driver who is neither earlier nor dearer than any found so far, and settle the ties."""
    if count and found[count - 1, 1] == price and found[count - 1, 0] < wait:
        return count
    while count and found[count - 1, 0] == wait and found[count - 1, 1] > price:
        count -= 1
    found[count, 0], found[count, 1], found[count, 2] = wait, price, row
    return count + 1
