"""Slow and obvious: every order of the stops, and every group. And small random towns to try them on."""

import math
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd

import ridekit as rk

EPOCH = pd.Timestamp("2024-03-04 08:00")


def interleavings(lists):
    if not any(lists):
        yield []
    for k, stops in enumerate(lists):
        if stops:
            for rest in interleavings([*lists[:k], stops[1:], *lists[k + 1 :]]):
                yield [stops[0], *rest]


class Exhaustive:
    """Drives every order of a group's stops, and keeps the shortest that breaks no rule."""

    def __init__(
        self, trips, network, seats=4, max_detour=None, max_rider_detour=None, max_wait_s=None, max_delay_s=None
    ):
        self.rows = trips.to_dict("records")
        self.mm, self.ms = (np.ceil(m * 1000 - 1e-4).astype(int).tolist() for m in network.matrices(trips, trips))
        self.stops = {trip: list(rows) for trip, rows in trips.groupby("trip_id", sort=False).indices.items()}
        self.seats, self.max_detour, self.max_rider_detour = seats, max_detour, max_rider_detour
        self.wait_ms, self.delay_ms = (math.inf if s is None else s * 1000 for s in (max_wait_s, max_delay_s))
        self.own = {trip: self.drive(stops)[0][stops[-1]] for trip, stops in self.stops.items()}
        self.alone_at = {stop: at for stops in self.stops.values() for stop, at in self.drive(stops)[1].items()}
        self.length = cache(self.length)

    def about(self, trip, column, default):
        return self.rows[self.stops[trip][0]].get(column, default)

    def clock(self, stop, column, default):
        time = self.rows[stop].get(column)
        return default if pd.isna(time) else (time - EPOCH).total_seconds() * 1000

    def drive(self, order):
        along, at = {}, {}
        for before, stop in zip([None, *order], order):
            opens = self.clock(stop, "earliest", self.clock(stop, "time", -math.inf))
            along[stop] = 0 if before is None else along[before] + self.mm[before][stop]
            at[stop] = opens if before is None else max(opens, at[before] + self.ms[before][stop])
        return along, at

    def allowed(self, group, order):
        along, at = self.drive(order)
        if any(at[s] > min(self.clock(s, "latest", math.inf), self.alone_at[s] + self.delay_ms) for s in order):
            return False
        if any(self.alone_at[s] > self.clock(s, "latest", math.inf) for s in order):
            return False
        aboard = np.zeros(len(order))
        for trip in group:
            first, last, drives = self.stops[trip][0], self.stops[trip][-1], trip == group[0]
            cap = self.max_detour if drives else self.max_rider_detour
            if cap is not None and along[last] - along[first] > self.own[trip] * (1 + cap):
                return False
            if at[first] > self.clock(first, "time", math.inf) + self.wait_ms:
                return False
            if self.alone_at[first] > self.alone_at[self.stops[group[0]][-1]] + self.wait_ms > -math.inf:
                return False
            if self.about(trip, "role", "either") == ("rider" if drives else "driver"):
                return False
            aboard[order.index(first) : order.index(last)] += 0 if drives else self.about(trip, "party_size", 1)
        return aboard.max() <= self.about(group[0], "seats", self.seats)

    def length(self, group):
        """Millimetres of the best route, or infinity."""
        if len(group) == 1:
            return self.own[group[0]]
        (first, *middle, last), *riders = (self.stops[trip] for trip in group)
        orders = ([first, *order, last] for order in interleavings([middle, *riders]))
        return min((self.drive(order)[0][last] for order in orders if self.allowed(group, order)), default=math.inf)

    def best(self, driver, passengers):
        """The size and the length of the best group: as large as is allowed, and then as short."""
        others = [trip for trip in self.stops if trip != driver]
        for size in range(passengers, -1, -1):
            length = min((self.length((driver, *riders)) for riders in combinations(others, size)), default=math.inf)
            if length < math.inf:
                return size, length


def random_network(rng, weight="length", nodes=12):
    """A one-way ring with one-way chords, some two-way. Lengths and times owe little to the geometry, or each other."""
    points = (10.4, 43.7) + rng.uniform(0, 0.01, (nodes, 2))
    ring = np.column_stack([np.arange(nodes), np.roll(np.arange(nodes), 1)])
    chords = rng.integers(0, nodes, (nodes, 2))
    tail, head = np.concatenate([ring, chords, chords[::2, ::-1], ring[::3, ::-1]]).T
    length_m = rk.city.haversine_m(points[tail], points[head]) * rng.uniform(0.7, 2, len(tail))
    time_s = length_m / rng.choice([3, 10, 30], len(tail))
    return rk.RoadNetwork(points, tail, head, length_m=length_m, time_s=time_s, weight=weight, max_snap_m=5000)


def random_trips(rng, count, most_stops=3, places=9):
    """Trips among a few places, so that twins and ties are common."""
    points = (10.4, 43.7) + rng.uniform(0, 0.01, (places, 2))
    rows = [
        (f"t{trip}", stop, *points[rng.integers(places)])
        for trip in range(count)
        for stop in range(rng.integers(2, most_stops + 1))
    ]
    return pd.DataFrame(rows, columns=["trip_id", "stop", "lon", "lat"])


def with_random_limits(rng, trips):
    """The trips with some of the optional columns, and some of the limits."""

    def times(low_s, high_s):
        return EPOCH + pd.to_timedelta(pd.Series(rng.integers(low_s, high_s, len(trips))), unit="s")

    columns = {
        "earliest": times(0, 600).where((rng.random(len(trips)) < 0.4) & (trips["stop"] > 0)),
        "latest": times(600, 1800).where(rng.random(len(trips)) < 0.6),
        "role": rng.choice(["driver", "rider", "either", "either", "either"], len(trips)),
        "party_size": rng.integers(1, 3, len(trips)),
        "seats": rng.integers(0, 5, len(trips)),
    }
    limits = {"seats": 1, "max_detour": 2, "max_rider_detour": 0.5, "max_wait_s": 400, "max_delay_s": 500}
    columns, limits = ({k: v for k, v in options.items() if rng.random() < 0.4} for options in (columns, limits))
    return trips.assign(time=times(0, 200).where(trips["stop"] == 0), **columns), limits
