"""Seats and times along one car's route."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ridekit.city.legs import Legs, leg
from ridekit.compiled import kernel, leaf

SLACK_S = 1e-6  # a limit that is met exactly must not be lost to rounding
SLOTS = 1 << 15

GIVEN = ["first", "last", "person", "joining", "capacity", "opens_s", "closes_s", "max_ride_s", "alone_m"]
WORKED_OUT = ["direct_s", "leg_s", "at_s", "due_s", "slot", "behind"]
VISIT = np.dtype([(name, float if name.endswith(("_s", "_m")) else int) for name in GIVEN + WORKED_OUT])
"""A stop of a trip. A route is a list of rows of such `visits`, and starts and ends with its driver's own.

`first` and `last` are the rows of the trip's ends, and `joining` counts the people who get in, less those who get out.
"""

# For leaves that only kernels call. A way in from Python for their large tuples would take most of the compiling.
inner = partial(kernel, _nrt=False, no_cpython_wrapper=True)


class Memo(NamedTuple):
    """A look-up that remembers its recent legs, since a search asks for the same few again and again."""

    legs: Legs
    keys: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, legs: Legs) -> "Memo":
        return cls(legs, np.full(SLOTS, -1), np.empty((SLOTS, 2)))


@inner(forceinline=True)
def recall(memo: Memo, a: int, b: int) -> tuple[float, float]:
    """The metres and seconds from stop `a` to stop `b`."""
    key, slot = (a << 32) + b, (a * 20011 + b) % SLOTS
    if memo.keys[slot] != key:
        memo.keys[slot] = key
        memo.values[slot, 0], memo.values[slot, 1] = _look_up(memo.legs, a, b)
    return memo.values[slot, 0], memo.values[slot, 1]


@inner
def _look_up(legs: Legs, a: int, b: int) -> tuple[float, float]:
    return leg(legs, a, b)


@leaf
def drive(visits: np.ndarray, memo: Memo, route: np.ndarray) -> float:
    """The route's metres, or infinity if it cannot keep the limits. Each visit gets its `leg_s` and earliest `at_s`.

    This is Bellman-Ford on the times: drive forwards, put off the boarding of anyone who sits too long, and repeat.
    """
    metres, free, here = 0.0, visits[route[0]].capacity, route[0]
    for row in route:
        visit = visits[row]
        free -= visit.joining
        if free < 0:
            return np.inf
        leg_m, visit.leg_s = recall(memo, here, row)
        metres += leg_m
        visit.at_s = visit.opens_s
        here = row
    for _ in range(len(route) + 1):
        settled, clock_s = True, -np.inf
        for row in route:
            visit = visits[row]
            visit.at_s = clock_s = max(visit.at_s, clock_s + visit.leg_s)
            if clock_s > visit.closes_s + SLACK_S:
                return np.inf
            if clock_s - visit.max_ride_s > visits[visit.first].at_s + SLACK_S:
                visits[visit.first].at_s = clock_s - visit.max_ride_s
                settled = False
        if settled:
            return metres
    return np.inf
