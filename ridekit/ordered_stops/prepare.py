"""From a sorted trips table and a network to what the compiled search takes."""

import warnings

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning
from ridekit.city import EARTH_RADIUS_M, Network, RoadNetwork, Stops
from ridekit.ordered_stops.legs import Legs, by_other_weight, fill_legs, least_circuity, prepare_legs, unit_vectors
from ridekit.ordered_stops.problem import FAR, Limits, Problem, head_counts, longest, roles
from ridekit.ordered_stops.shared import Roads
from ridekit.ordered_stops.windows import Windows


def own_legs(legs: Legs, first: np.ndarray) -> np.ndarray:
    """Millimetres and milliseconds from each stop to its trip's next one; zero from the last."""
    steps = np.zeros((first[-1], 2), np.int64)
    for row in np.setdiff1d(np.arange(first[-1]), first[1:] - 1):
        fill_legs(legs, np.array([row]), np.array([row + 1]), steps[row].reshape(1, 1, 2))
    return steps


def prepare_roads(network: Network, stops: Stops, legs: Legs, windows: Windows) -> Roads:
    """The legs, with those by the other weight wherever a measure counts that the network does not minimise."""
    if isinstance(network, RoadNetwork) and (network.weight == "time" or (windows.latest < FAR).any()):
        other, at = by_other_weight(network), network.snap(stops)
        return Roads(legs, prepare_legs(other, other.segments.at(at.segment, at.fraction)), False)
    return Roads(legs, legs, True)


def prepare_problem(
    starts: pd.DataFrame,
    first: np.ndarray,
    steps: np.ndarray,
    windows: Windows,
    limits: Limits,
    network: Network,
    stops: Stops,
) -> Problem:
    """The arrays of the trips whose first stops are `starts`."""
    if windows.late_alone.any():
        late = starts["trip_id"][windows.late_alone].tolist()
        warnings.warn(
            f"{len(late):,} of {len(starts):,} trips, such as {late[0]!r}, miss a time window even when driven alone. "
            "They stay alone; widen their windows to let them share.",
            DataWarning,
            stacklevel=3,
        )
    own, (drives, rides) = np.add.reduceat(steps[:, 0], first[:-1]), roles(starts)
    xyz = unit_vectors(stops.points) * EARTH_RADIUS_M * 1000 * least_circuity(network)
    origins, destinations = xyz[first[:-1]], xyz[first[1:] - 1]
    return Problem(
        first=first,
        earliest=windows.earliest,
        latest=windows.latest,
        own=own,
        shortest_ride=np.linalg.norm(origins - destinations, axis=1) if network.weight == "time" else own.astype(float),
        longest_drive=longest(own, limits.max_detour),
        longest_ride=longest(own, limits.max_rider_detour),
        last_call=windows.last_call,
        party=head_counts(starts, "party_size", 1),
        seats=head_counts(starts, "seats", limits.seats),
        drives=drives & ~windows.late_alone,
        rides=rides & ~windows.late_alone,
        ends=np.stack([origins, destinations], axis=1),
    )
