"""`Drivers.match` on San Francisco, against two bounded scipy searches and a numpy skyline."""

import time
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

import ridekit as rk
from tests.benchmarks.harness import Growth, Result, peak_memory_gb, timed

RIDERS, SPEED_KPH = 1000, 40
LIMITS = (300, 5), (1500, 25)


class TwoSearches:
    """The obvious good solution, in whole millimetres. It relies on two-way streets, and on trips between nodes."""

    def __init__(self, network, trips, remaining_m):
        ends = network.tail.astype(np.int32), network.head.astype(np.int32)
        self.graph = sparse.csr_array((np.rint(1000 * network.length_m), ends))
        self.here, self.goal = (node_of(network, stops) for stops in snapped(network, trips))
        self.trip = np.rint(1000 * remaining_m)

    def match(self, origin, destination, max_wait_s, max_price):
        max_pickup, max_price = int(max_wait_s * SPEED_KPH / 0.0036), 1e6 * max_price
        around = csgraph.dijkstra(self.graph, indices=origin, limit=max_pickup, min_only=True)
        near = np.flatnonzero(around[self.here] <= max_pickup)
        least_trip = min(around[destination], max_pickup)
        if not len(near) or least_trip > max_price:
            return []
        pickup = around[self.here[near]]
        limit = (max_price - pickup - 2 * least_trip + self.trip[near]).max()
        if around[destination] > max_pickup:  # then the second search must find the rider's trip too
            limit = max(limit, max_price)
        onward = csgraph.dijkstra(self.graph, indices=destination, limit=max(limit, 0), min_only=True)
        price = pickup + 2 * min(around[destination], onward[origin]) + onward[self.goal[near]] - self.trip[near]
        return pareto(np.column_stack([pickup, price, near])[price <= max_price])


def pareto(offers):
    """The rows of (wait, price, driver) that no other beats in wait or price without losing in the other, by wait."""
    offers = offers[np.lexsort(offers.T[::-1])]
    cheapest = np.minimum.accumulate(offers[:, 1])
    first_at_that_price = np.searchsorted(-cheapest, -cheapest)
    return offers[(offers[:, 1] == cheapest) & (offers[:, 0] == offers[first_at_that_price, 0])]


def snapped(network, trips):
    return [network.snap(trips[trips["stop"] == stop]) for stop in (0, 1)]


def node_of(network, stops):
    assert np.isin(stops.fraction, (0, 1)).all()
    return network.segments.nodes[stops.segment, stops.fraction.astype(int)]


def each(match, requests):
    """The answer to each request, and its processor time."""
    answers, seconds = [], []
    for request in requests:
        started = time.thread_time()
        answers.append(match(*request))
        seconds.append(time.thread_time() - started)
    return answers, seconds


def side_by_side(drivers, baseline, origins, destinations, max_wait_s, max_price):
    """The seconds of each side for each answered rider, n x 2. Both get points that are already snapped."""
    limits = {"max_wait_s": max_wait_s, "max_price": max_price}
    ours, ours_s = each(partial(drivers.match, **limits), [(origins[i], destinations[i]) for i in range(len(origins))])
    nodes = zip(*(node_of(drivers.network, stops).tolist() for stops in (origins, destinations)))
    theirs, theirs_s = each(partial(baseline.match, **limits), nodes)
    for table, offers in zip(ours, theirs):
        assert list(zip(table["trip_id"], table["price"])) == [(f"{row + 1:.0f}", mm / 1e6) for _, mm, row in offers]
    return np.column_stack([ours_s, theirs_s])[[len(table) > 0 for table in ours]]


def benchmarks():
    city = rk.demo_city()
    rk.sharek.Drivers(city.trips(5), city.network).match(*city.network.node_points[:2])  # compiles
    network = rk.data.paper_network("san-francisco")
    trips = rk.sharek.generate_trips(network, 100_000, length_scale_m=5000, seed=0)
    riders = snapped(network, rk.sharek.generate_trips(network, RIDERS, length_scale_m=2000, seed=1))

    drivers = rk.sharek.Drivers(trips[:20_000], network)
    baseline = TwoSearches(network, trips[:20_000], drivers.table()["remaining_m"].to_numpy())

    for max_wait_s, max_price in LIMITS:
        seconds = side_by_side(drivers, baseline, *riders, max_wait_s, max_price)
        setting = f"{max_wait_s // 60} min, ${max_price}, {len(seconds) / RIDERS:.0%} answered"
        ours_s, baseline_s = np.median(seconds, axis=0)
        yield Result(
            f"`match` among 10,000 drivers, {setting}: median", ours_s, "two bounded scipy searches", baseline_s, 10
        )
    yield from growth(drivers, trips, riders)


def growth(few, trips, riders):
    many = rk.sharek.Drivers(trips, few.network)
    for max_wait_s, max_price in LIMITS[1:]:
        limits = {"max_wait_s": max_wait_s, "max_price": max_price}
        _, few_s = timed(partial(few.match_many, *riders, **limits), 2)
        _, many_s = timed(partial(many.match_many, *riders, **limits), 2)
        what = f"`match_many`, {RIDERS:,} riders, {max_wait_s // 60} min, ${max_price}"
        yield Growth(what, "10,000 drivers", few_s, "100,000 drivers", many_s, peak_memory_gb())
    assert peak_memory_gb() < 2
