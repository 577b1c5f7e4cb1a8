"""The trips that the notebooks on carpools and on a fleet work on, and what a summary must say of them."""

import math
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ridekit import data as sources
from ridekit.checks import InputError, check_range
from ridekit.city import Network, RoadNetwork, Trips, lonlat
from ridekit.plans.wanted import legs_along

if TYPE_CHECKING:
    from ridekit.workbook.run import Run

STRAY = 5  # an observed pace this many times off the median is a wrong clock, not traffic


@dataclass(frozen=True)
class Demand:
    trips: pd.DataFrame
    network: Network
    """The network at `speed_factor`. Plan on this one."""
    speed_factor: float
    speed_kph: float
    """Of the trips driven alone: all their kilometres over all their hours."""
    left_out: pd.DataFrame
    """The `lon` and `lat` of the origin of each trip that could not be used, where that is known."""
    left_out_share: float
    """Of the input, before other modes and those who take no part are set aside."""
    basis: str
    """For `Run.summary`."""
    notes: list[str]
    """Sentences for the summary: on the speed, on what was left out, and on other modes."""


def demand(
    run: "Run",
    network: Network,
    *,
    count: int,
    share: float = 1,
    speed_factor: float | None = None,
    other_modes: bool = False,
) -> Demand:
    """The user's `trips` or `diaries`, the New York day, or `count` synthetic trips.

    Parameters
    ----------
    share
        Of the travellers, who are drawn by the run's seed. A person takes part with all their trips, or none.
    speed_factor
        Multiplies every speed. None fits it to the trips' arrival times, or without those keeps the network's speeds.
    other_modes
        Keep the trips that are not driven by car today. They may ride, and are no part of the distance to be saved.
    """
    check_range("share", share, 0, 1, above=True)
    trips, left_out, left_out_share = _read(run, network, count)
    checked = Trips(trips)
    leg_m, leg_s = legs_along(network, network.snap(checked.points), np.diff(checked.trip, prepend=-1) == 0)
    alone_m, alone_s = np.bincount(checked.trip, leg_m), np.bincount(checked.trip, leg_s)
    speed_factor, why = _speed(run, checked, alone_s) if speed_factor is None else (speed_factor, "as you asked")
    network = network.with_speed(speed_factor)

    others = int((~checked.by_car).sum())
    other_modes = other_modes or others == len(checked)  # so that a run can still say that there is nothing to save
    usable = checked.by_car | other_modes
    chosen = _taking_part(checked, usable, share, run.reading.get("seed", 0))
    hours = alone_s[chosen].sum() / speed_factor / 3600
    speed_kph = alone_m[chosen].sum() / 1000 / hours if hours else math.nan

    scaled = f"{speed_factor:g} times the network's speeds, {why}" if why else "the network's own speeds"
    notes = [f"Driven alone, the trips average {speed_kph:.0f} km/h: {scaled}."] if hours else []
    if left_out_share:
        notes.append(f"{100 * left_out_share:.3g}% of the input could not be used, and is in none of these figures.")
    basis = f"{chosen.sum():,} {'synthetic ' if run.data == 'demo' else ''}trips"
    if share < 1:
        basis += f" (those of a drawn {100 * share:g}% of the travellers, out of {usable.sum():,})"
    if others == len(checked):
        basis += ", none of them driven by car"
    elif others:
        basis += f", {'with' if other_modes else 'without'} the {others:,} that are not driven by car"
        fate = (
            "They may ride, but have no car distance to save" if other_modes else "other_modes brings them in as riders"
        )
        notes.append(f"{others:,} of the {len(checked):,} trips are made by other modes than driving a car. {fate}.")
    if run.data == "paper":
        notes.append("The trips are a sample of New York's taxi trips of 21 December 2014, and not all of that day's.")
    trips = checked.table[chosen[checked.trip]].reset_index(drop=True)
    return Demand(trips, network, speed_factor, speed_kph, left_out, left_out_share, basis, notes)


def _read(run: "Run", network: Network, count: int) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """The trips, the origins of those left out, and their share of the input."""
    seed = run.reading.get("seed", 0)
    nowhere = pd.DataFrame(columns=["lon", "lat"], dtype=float)
    if "trips" in run.own and "diaries" in run.own:
        raise InputError("Both trips and diaries name a file. Give one or the other.")
    if "diaries" in run.own:
        return _from_diaries(run, network)
    if "trips" in run.own or run.data == "paper":
        trips = run.read("trips", run.own["trips"] if run.own else sources.new_york_trips(), network=network)
        rejected = run.rejected.get("trips", nowhere)
        return trips, rejected.reindex(columns=["lon", "lat"]).dropna(), len(rejected) / trips.attrs["rows_read"]
    if run.data == "demo":
        return sources.demo_city(seed=seed).trips(count), nowhere, 0
    if not isinstance(network, RoadNetwork):
        raise InputError(f"Only {' and '.join(run.own)} is given. Give trips, diaries or a network too.")
    trips = sources.draw_trips(network, count, seed=seed, profile=run.reading.get("profile"))
    print(trips.attrs["drawn"])
    run.drawn = "synthetic"
    return trips, nowhere, 0


def _from_diaries(run: "Run", network: Network) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """The reader would drop a whole day for one far point. Here it costs only the trips that touch it."""
    from ridekit.compare import diary_trips

    boundless = copy(network)
    boundless.max_snap_m = math.inf
    diaries = run.read("diaries", run.own["diaries"], network=boundless)
    read_share = 1 - len(run.rejected.get("diaries", ())) / diaries.attrs["rows_read"]
    trips = diary_trips(diaries)
    far = (boundless.snap(lonlat(trips)).gap_m > network.max_snap_m).reshape(-1, 2).any(axis=1)
    if far.all():
        network.snap(lonlat(trips))  # refuses them, with the likely cause
    origins = trips[::2].loc[far, ["trip_id", "lon", "lat"]]
    run.reject("trips", origins.assign(reason=f"an end lies over {network.max_snap_m:g} m from any street"))
    return trips[~far.repeat(2)], origins[["lon", "lat"]], 1 - read_share * (1 - far.mean())


def _speed(run: "Run", trips: Trips, alone_s: np.ndarray) -> tuple[float, str]:
    """The factor at which the direct car trips with an `arrival` take as long in all as they did, and its source."""
    if run.data == "paper":
        return sources.NEW_YORK_SPEED_FACTOR, "as fitted to the taxi meters of another day"
    if not {"time", "arrival"} <= set(trips.table) or trips.table["arrival"].isna().all():
        return 1, ""
    arrival = trips.table["arrival"].iloc[trips.last].reset_index(drop=True)
    took_s = (arrival - trips.starts["time"]).dt.total_seconds()
    pace = (took_s / alone_s)[trips.by_car & (trips.sizes == 2) & (took_s > 0) & (alone_s > 0)]
    fitted = pace.index[pace.between(pace.median() / STRAY, pace.median() * STRAY)]
    if fitted.empty:
        return 1, ""
    factor = alone_s[fitted].sum() / took_s[fitted].sum()
    return float(f"{factor:.3g}"), f"fitted to the arrival times of {len(fitted):,} trips"


def _taking_part(trips: Trips, usable: np.ndarray, share: float, seed: int) -> np.ndarray:
    """The trips of a `share` of those who make the `usable` ones. With one seed, a larger share holds a smaller."""
    people = np.random.default_rng(seed).permutation(np.unique(trips.person[usable]))
    return usable & np.isin(trips.person, people[: max(round(share * len(people)), 1)])
