"""Slow, obvious versions of TRIPS: they work from plain tables and lists, and use none of the package's kernels."""

import itertools
from collections import namedtuple

import numpy as np
import pandas as pd

from ridekit.city import haversine_m

Trip = namedtuple("Trip", "name taxi origin destination early wait delay party")


def windows(trip, network):
    arrival = trip.early + network.legs(trip.origin, trip.destination)[1][0]
    return (trip.early, trip.early + trip.wait), (arrival, arrival + trip.delay)


def _meets(trip, period, network):
    return trip.early <= period[1] and windows(trip, network)[1][1] >= period[0]


def fixed_search(booked, seeker, network, grid):
    """Algorithm 1."""
    radius = network.legs(seeker.origin, seeker.destination)[0][0] / getattr(network, "circuity", 1)
    during = [trip for trip in booked if _meets(trip, (seeker.early, windows(seeker, network)[1][1]), network)]

    def near(a, b):
        return np.hypot(*np.subtract(*grid.plane.to_xy(network.snap([a, b]).points))) <= radius

    first = {trip.taxi for trip in during if near(trip.origin, seeker.origin)}
    return first & {trip.taxi for trip in during if near(trip.destination, seeker.destination)}


def _common_taxis(booked, seeker, network, grid, rings):
    def get_taxis(end, window):
        for trip in booked:
            points = network.snap([getattr(trip, end), getattr(seeker, end)]).points
            shares = (points - (grid.west, grid.south)) / (grid.east - grid.west, grid.north - grid.south)
            cells = np.clip(np.floor(shares * grid.size), 0, grid.size - 1)
            if np.abs(cells[0] - cells[1]).max() <= rings and _meets(trip, window, network):
                yield trip.taxi

    pickup, dropoff = windows(seeker, network)
    return set(get_taxis("origin", pickup)) & set(get_taxis("destination", dropoff))


def incremental_search(booked, seeker, network, grid, rings=0):
    """Algorithm 5."""
    found = _common_taxis(booked, seeker, network, grid, rings)
    return found if found or rings == grid.size else incremental_search(booked, seeker, network, grid, rings + 1)


def decremental_search(booked, seeker, network, grid, rings=None):
    """Algorithm 6."""
    if rings is None:
        radius = network.legs(seeker.origin, seeker.destination)[0][0] / getattr(network, "circuity", 1)
        rings = min(int(np.ceil(radius / (min(grid.extent_m) / grid.size))), grid.size)
    found = _common_taxis(booked, seeker, network, grid, rings)
    return (found and rings and decremental_search(booked, seeker, network, grid, rings - 1)) or found


def _drive(start, time, aboard, order, network, seats, tariff, spread):
    """Each party's lowest and highest fare, and who rides together; None if a window or the seats are broken."""
    fares = {trip: np.zeros(2) + tariff.per_party for trip, _ in order}
    aboard, together = set(aboard), set()
    for trip, side in order:
        point, (early, late) = (trip.origin, trip.destination)[side], windows(trip, network)[side]
        (metres,), (seconds,) = network.legs(start, point)
        for rider in aboard:
            waiting = spread(start, point)
            if tariff.waiting_on == "ride":
                waiting = spread(rider.origin, rider.destination) * metres
                waiting /= network.legs(rider.origin, rider.destination)[0][0]
            leg = tariff.per_leg + tariff.per_km * metres / 1000 + np.array([0, tariff.per_wait_s * waiting])
            fares[rider] += leg * rider.party / sum(other.party for other in aboard)
        aboard ^= {trip}
        together |= set(itertools.permutations(aboard, 2))
        start, time = point, max(time + seconds, early)
        if time > late + 1e-6 or sum(rider.party for rider in aboard) > seats:
            return None
    return fares, together


def best_offer(start, time, order, seeker, network, seats, tariff, spread=lambda a, b: 0):
    """(saving, saving in the worst traffic, acceptance) of the best order of stops, or None.

    `order` lists (trip, 0) for each pickup to come and (trip, 1) for each drop-off.
    """
    aboard = [trip for trip, _ in order if (trip, 0) not in order]
    rules, best = (network, seats, tariff, spread), None
    alone = _drive(seeker.origin, seeker.early, [], [(seeker, 0), (seeker, 1)], *rules)
    for on, off in itertools.combinations_with_replacement(range(len(order) + 1), 2):
        tried = _drive(
            start, time, aboard, [*order[:on], (seeker, 0), *order[on:off], (seeker, 1), *order[off:]], *rules
        )
        companions = [other for one, other in tried[1] if one == seeker] if tried else []
        if not companions:
            continue
        before = _drive(start, time, aboard, order, *rules)[0] | alone[0]
        gains = {trip: before[trip] - tried[0][trip] for trip in before}
        if all(gains[trip][0] > 1e-6 for trip in [seeker, *companions]):
            chances = [min(tariff.acceptance_slope * gains[trip][0] / before[trip][0], 1) for trip in companions]
            offer = (*sum(gains.values()), np.prod(chances))
            best = offer if best is None or offer[0] > best[0] + 1e-6 else best
    return best


def possible_orders(low, high, depth):
    """The starts of all permutations in which nothing stands after an alternative that it wholly exceeds."""

    def precedes(a, b):
        return low[a] >= high[b] and not low[b] >= high[a]

    orders = itertools.permutations(range(len(low)))
    return {order[:depth] for order in orders if not any(precedes(b, a) for a, b in itertools.combinations(order, 2))}


def travel_times(tracks, grid, max_trip_s):
    """{(segment, segment): [seconds, ...]} from a table of tracks, a record at a time."""
    seen = {}
    tracks = tracks.assign(segment=grid.segments(tracks[["lon", "lat"]].to_numpy())).query("segment >= 0")
    for _, track in tracks.drop_duplicates(["track_id", "time"]).sort_values("time").groupby("track_id"):
        run = []
        for record in track.itertuples():
            if run:
                metres = haversine_m((run[-1].lon, run[-1].lat), (record.lon, record.lat))
                run = run if 1 <= 3.6 * metres / (record.time - run[-1].time).total_seconds() < 90 else []
            for earlier in run:
                seconds = (record.time - earlier.time).total_seconds()
                if earlier.segment != record.segment and seconds <= max_trip_s:
                    seen.setdefault((earlier.segment, record.segment), []).append(seconds)
            run.append(record)
    return seen


def stored_permutations(logs, max_trip_s=3600):
    """The least and greatest seconds by pair of segments, from a table that holds every permutation."""
    pairs = np.concatenate([first + np.array(np.triu_indices(end - first, 1)) for first, end in logs.runs], axis=1)
    start, end = logs.segment[pairs]
    table = pd.DataFrame({"start": start, "end": end, "seconds": np.diff(logs.seconds[pairs], axis=0)[0]})
    return (
        table[(start != end) & (table["seconds"] <= max_trip_s)]
        .groupby(["start", "end"])["seconds"]
        .agg(["min", "max"])
    )
