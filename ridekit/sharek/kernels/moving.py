"""Drivers on the move along roads. Each picks the next street on reaching a junction, so no route is stored.

The rest of a best path is a best path, so a moving driver's remaining trip needs a subtraction and no search. A step
is one direction of a segment: ``2 * segment`` from its first node to its second, and one more for the way back.
"""

from typing import Any, NamedTuple

import numpy as np

from ridekit.city import RoadNetwork
from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT
from ridekit.city.hierarchy import Hierarchy
from ridekit.city.legs import direct_cost, road_cost
from ridekit.city.paths import ARRIVED, NO_NODE, Walk, cost_to_stop, next_arc
from ridekit.city.streets import Streets, place
from ridekit.compiled import inlined, leaf

PROGRESS = [
    ("started", "?"),
    ("on_last_step", "?"),
    ("step", "i8"),
    ("behind", "i8"),  # the node that the step left, unless the driver set out on it
    ("left", "i8"),  # the packed cost from the start of the step to the destination
    ("into", "f8"),  # how much of the step is driven, in the unit of waits
]


class Roads(NamedTuple):
    streets: Streets
    walk: Walk
    arc_step: np.ndarray
    length_shift: int
    """Where the length sits in a packed cost; `wait_shift` says the same of the weight that waits follow."""
    wait_shift: int

    @classmethod
    def of(cls, network: RoadNetwork, *, timed: bool) -> "Roads":
        streets, graph = network.segments.streets, network.forward
        nodes = len(network.node_points)
        tail = np.repeat(np.arange(nodes), np.diff(graph.first))
        head = graph.neighbour
        segment = np.searchsorted(streets.nodes @ (nodes, 1), np.minimum(tail, head) * nodes + np.maximum(tail, head))
        length_shift = SHIFT if network.weight == "length" else 0
        wait_shift = SHIFT - length_shift if timed else length_shift
        return cls(streets, Walk.of(graph), 2 * segment + (tail > head), length_shift, wait_shift)


@leaf
def drive(roads: Roads, hierarchy: Hierarchy, drivers: np.ndarray, amount: float, arrived: np.ndarray) -> None:
    """Move every driver on by `amount`, in the unit of waits, and flag those who arrive."""
    for row in range(len(drivers)):
        driver = drivers[row]
        if not driver.started:
            _set_out(roads, hierarchy, driver)
        driver.into += amount
        if driver.into >= _half(driver.left, roads.wait_shift):
            arrived[row] = True
            continue

        segment, way = divmod(driver.step, 2)
        cost = roads.streets.cost[segment, way]
        while driver.into >= _half(cost, roads.wait_shift):
            driver.into -= _half(cost, roads.wait_shift)
            driver.left -= cost
            _turn(roads, hierarchy, driver, roads.streets.nodes[segment, 1 - way])
            segment, way = divmod(driver.step, 2)
            cost = roads.streets.cost[segment, way]

        share = driver.into / _half(cost, roads.wait_shift)
        fraction = 1 - share if way else share
        if driver.on_last_step:  # rounding must not pass the goal
            fraction = max(fraction, driver.goal.fraction) if way else min(fraction, driver.goal.fraction)
        place(roads.streets, driver.here, segment, fraction)
        driver.trip_mm = _half(driver.left - driver.here.in_cost[way], roads.length_shift)


@leaf
def _set_out(roads: Roads, hierarchy: Hierarchy, driver: Any) -> None:
    """Choose the first step, and count the part of it that lies behind the driver as driven."""
    here, goal = driver.here, driver.goal
    driver.started = True
    driver.behind = NO_NODE
    driver.left = road_cost(hierarchy, here, goal)
    if not driver.left:
        return
    driver.on_last_step = direct_cost(here, goal) == driver.left
    if driver.on_last_step:
        way = int(goal.fraction < here.fraction)
    else:
        way = int(here.out_cost[0] + cost_to_stop(hierarchy, here.nodes[0], goal) == driver.left)
        if here.fraction == 1 - way or roads.streets.cost[here.segment, way] == NEVER:  # or at a stop-only node
            _turn(roads, hierarchy, driver, here.nodes[1 - way])
            return
    driver.step = 2 * here.segment + way
    driver.left += here.in_cost[way]
    behind = 1 - here.fraction if way else here.fraction
    driver.into = _half(roads.streets.cost[here.segment, way], roads.wait_shift) * behind


@inlined
def _turn(roads: Roads, hierarchy: Hierarchy, driver: Any, junction: int) -> None:
    arc, node = next_arc(hierarchy, roads.walk, driver.behind, junction, driver.goal, driver.left)
    driver.behind = node
    driver.on_last_step = arc == ARRIVED
    if driver.on_last_step:
        driver.step = 2 * driver.goal.segment + (node != driver.goal.nodes[0])
    else:
        driver.step = roads.arc_step[arc]


@inlined
def _half(cost: int, shift: int) -> int:
    return cost >> shift & LOWER_HALF
