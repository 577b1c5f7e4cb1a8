"""Moving idle vehicles to where the next requests are likely to be made."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from ridekit.city import Legs
from ridekit.dispatch.day import Day

ROUND_MS, RECENT_MS, HOUR_MS = 180_000, 900_000, 3_600_000
AREA_S = 120
FAR_SHARE = 0.8


class Situation(NamedTuple):
    """What a rule for rebalancing sees. It returns a dict from the numbers of idle vehicles to places."""

    now_ms: int
    places: np.ndarray
    """For each vehicle, where it will have nothing left to do."""
    free_ms: np.ndarray
    """And when: now at the earliest, and never once its shift is over."""
    idle: np.ndarray
    """Whether it stands there now, and so can be sent."""
    origins: np.ndarray
    """The places of the requests made in the last hour, served or not, oldest first."""
    asked_ms: np.ndarray
    notice_ms: np.ndarray
    """From each request to the latest time for its pickup."""
    legs: Legs
    speed_m_s: float

    @classmethod
    def of(cls, day: Day, now_ms: int, places: ArrayLike, free_ms: ArrayLike, idle: ArrayLike) -> "Situation":
        first, last = day.asked_ms.searchsorted([now_ms - HOUR_MS, now_ms])
        pickups = day.visits[2 * first : 2 * last : 2]
        vehicles = np.array(places), np.array(free_ms), np.array(idle, bool)
        requests = pickups["place"].copy(), pickups["asked_ms"].copy(), pickups["closes_ms"] - pickups["asked_ms"]
        return cls(now_ms, *vehicles, *requests, day.city.legs, day.speed_m_s)

    def drive_ms(self, starts: ArrayLike, ends: ArrayLike) -> np.ndarray:
        """The time from each of some places to each of some others."""
        return 1000 * self.legs.matrices(starts, ends)[1]

    def areas(self, places: np.ndarray, across_s: float) -> np.ndarray:
        """A number for the cell of a grid that holds each place. A cell takes about `across_s` to cross."""
        cells = self.legs.stops["xyz"][places] // (across_s * self.speed_m_s)
        return cells.astype(int) @ [1, 1 << 20, 1 << 40]


def rounds_ms(day: Day) -> list[int]:
    """When idle vehicles may be sent: every three minutes up to the last request, unless none came within the hour."""
    first_ms = day.asked_ms[:1]
    busy = np.unique((day.asked_ms - first_ms) // ROUND_MS)
    due = np.unique(busy[:, None] + np.arange(HOUR_MS // ROUND_MS) + 1)
    return (first_ms + ROUND_MS * due[due <= busy.max(initial=0)]).tolist()


def follow_demand(now: Situation) -> dict[int, int]:
    """Match the vehicles to the latest origins, and send those idle ones that would have been hard put to serve theirs.

    The notebook explains each step.
    """
    vehicles = np.argsort(-now.free_ms, kind="stable")
    vehicles = vehicles[now.free_ms[vehicles] <= now.now_ms + HOUR_MS]
    latest = np.flatnonzero(now.asked_ms >= now.now_ms - RECENT_MS)[::-1][: len(vehicles)]
    have, want = now.areas(now.places[vehicles], AREA_S), now.areas(now.origins[latest], AREA_S)
    vehicles, latest = vehicles[_left_over(have, want)], latest[_left_over(want, have)]
    drive_ms = now.drive_ms(now.places[vehicles], now.origins[latest])
    rows, columns = linear_sum_assignment(drive_ms + (now.free_ms[vehicles, None] - now.now_ms))
    vehicles, latest = vehicles[rows], latest[columns]
    sent = now.idle[vehicles] & (drive_ms[rows, columns] > FAR_SHARE * now.notice_ms[latest])
    return dict(zip(vehicles[sent].tolist(), now.origins[latest[sent]].tolist()))


def _left_over(areas: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The positions in `areas` that remain when each of the `others` has taken the first of its own area."""
    order = np.argsort(areas, kind="stable")
    areas, others = areas[order], np.sort(others)
    rank = np.arange(len(areas)) - np.searchsorted(areas, areas)
    return np.sort(order[rank >= np.searchsorted(others, areas, "right") - np.searchsorted(others, areas)])
