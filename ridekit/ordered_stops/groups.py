"""A driver's best group, and the groups from which a plan for everyone is chosen."""

import numpy as np

from ridekit.checks import InputError
from ridekit.ordered_stops.kernels.groups import saving_groups, shortest_group
from ridekit.ordered_stops.kernels.partners import partners
from ridekit.ordered_stops.kernels.problem import FAR, Problem, Roads

FIRST_GUESS_FROM = 12
MAX_GROUPS = 20_000_000


def best_group(problem: Problem, roads: Roads, driver: int, among: np.ndarray, passengers: int) -> np.ndarray:
    """The driver, then the passengers with the shortest shared path: as many as asked, or as the limits allow.

    The best group of the few nearest gives a limit, and only who fits under it as a single passenger can do better.
    """
    few = FIRST_GUESS_FROM + passengers
    no_credit = np.zeros(len(problem.own), np.int64)
    near, near_lengths = partners(problem, roads, driver, among, few, FAR, no_credit)
    for size in range(min(passengers, len(near)), 0, -1):
        group, length = shortest_group(problem, roads, driver, near, near_lengths, size, FAR)
        if len(near) == few < len(among) and length >= near_lengths[-1]:
            limit = min(length + 1, FAR)
            rivals, lengths = partners(problem, roads, driver, among, len(among), limit, no_credit)
            group, length = shortest_group(problem, roads, driver, rivals, lengths, size, limit)
        if length < FAR:
            group[1:].sort()
            return group
    return np.array([driver])


def generate_groups(problem: Problem, roads: Roads, passengers: int, candidates: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows of a driver and passengers, padded with -1, and the millimetres that each saves."""
    riders = np.flatnonzero(problem.rides)
    groups = [np.empty((0, passengers + 1), np.int32)]
    savings = [np.empty(0, np.int64)]
    total = 0
    for driver in np.flatnonzero(problem.drives).tolist():
        # Ties go to the trips that follow the driver. If they went to the first, a crowd would all want the same few.
        in_turn = np.roll(riders, -np.searchsorted(riders, driver))
        rivals, _ = partners(problem, roads, driver, in_turn, candidates, FAR, problem.own)
        rivals = rivals[np.argsort(-problem.own[rivals], kind="stable")]
        rows = saving_groups(problem, roads, driver, rivals, passengers).reshape(-1, passengers + 2)
        groups.append(rows[:, :-1].astype(np.int32))
        savings.append(rows[:, -1].copy())
        total += len(rows)
        if total > MAX_GROUPS:
            raise InputError(
                f"The first {driver + 1:,} of {len(problem.own):,} trips give {total:,} groups, and the limit is "
                f"{MAX_GROUPS:,}. Lower candidates or passengers, or tighten the limits on wait and detour."
            )
    return np.concatenate(groups), np.concatenate(savings)
