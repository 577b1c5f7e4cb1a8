"""Prototype paths (section 3.1), which the paper describes but does not print, and the detours with them."""

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_range
from ridekit.city import Network, Plane, Stops, Trips

STOPS = (2, 5)
LENGTH_M = (200, 4000)
TRIES = 20


def draw_prototypes(places: Stops, network: Network, *, count: int, seed: int) -> pd.DataFrame:
    """Paths among `places`, starting in turn in the north, east, south and west quarter of them.

    Each has 2 to 5 stops and aims at a length drawn from 200 m to 4 km (Table 2). Of a few random walks among the
    places, the one nearest that length is kept.
    """
    check_range("count", count, 1, 1000, whole=True)
    check_range("seed", seed, 0, whole=True)
    if not len(places):
        raise InputError("trips is empty, so there are no places for prototype paths. Give at least one trip.")
    rng, plane = np.random.default_rng(seed), Plane.around(places.points)
    places = places[np.sort(np.unique(places.points, axis=0, return_index=True)[1])]
    xy = plane.to_xy(places.points)
    quarter = np.rint(np.arctan2(*xy.T) / (np.pi / 2)) % 4
    paths = []
    for number in range(count):
        starts = np.flatnonzero(quarter == number % 4) if number % 4 in quarter else np.arange(len(xy))
        start, stops, wanted_m = rng.choice(starts), int(rng.integers(STOPS[0], STOPS[1] + 1)), rng.uniform(*LENGTH_M)
        walks = np.array([_walk(rng, xy, start, stops, wanted_m * rng.uniform(0.3, 1)) for _ in range(TRIES)])
        lengths = network.leg_lengths(places[walks[:, :-1].ravel()], places[walks[:, 1:].ravel()])
        lengths = lengths.reshape(TRIES, -1).sum(axis=1)
        outside = (lengths < LENGTH_M[0]) | (lengths > LENGTH_M[1])
        lon, lat = places.points[walks[np.lexsort((np.abs(lengths - wanted_m).round(3), outside))[0]]].T
        paths.append(pd.DataFrame({"trip_id": f"P{number + 1}", "stop": range(1, stops + 1), "lon": lon, "lat": lat}))
    return pd.concat(paths, ignore_index=True)


def _walk(rng: np.random.Generator, xy: np.ndarray, start: int, stops: int, straight_m: float) -> list[int]:
    """Equal steps in roughly one direction, each to the nearest place not yet visited."""
    walk, heading = [start], rng.uniform(0, 2 * np.pi)
    for turn in rng.normal(0, 0.6, stops - 1):
        aim = xy[walk[-1]] + straight_m / (stops - 1) * np.array([np.sin(heading + turn), np.cos(heading + turn)])
        gaps = np.hypot(*(xy - aim).T)
        gaps[walk] = np.inf
        walk.append(int(np.argmin(gaps)))
    return walk


def detours_with(trips: Trips, step: np.ndarray, there: np.ndarray, back: np.ndarray, onward: np.ndarray) -> np.ndarray:
    """Every trip's detour with one prototype: Figure 3's DAG, for all the trips at once.

    `step` leads from each of the trips' stops to the next, and `onward` from each of the prototype's. `there` and
    `back` have a row for each stop of the prototype, with the lengths from the trips' stops and to them.
    """
    x = np.full((len(there) + 1, len(trips)), np.inf)  # the length at the driver's stop, by the prototype's stops done
    x[0] = 0
    for position in range(trips.sizes.max() - 1):
        going = trips.sizes > position + 1
        stop = trips.first[going] + position
        before = x[:, going]
        x[:, going] += step[stop]
        y = np.inf
        for j in range(len(there)):
            y = np.minimum(before[j] + there[j, stop], y + onward[j - 1])
            x[j + 1, going] = np.minimum(x[j + 1, going], y + back[j, stop + 1])
    return x[-1] - x[0]
