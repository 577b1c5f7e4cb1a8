"""Random days of booking and driving, with every search and every offer held against the notebook's."""

from collections import namedtuple
from copy import copy
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridekit as rk
from ridekit.taxi import Fleet, Grid, Logs, Tariff, TravelTimes
from tests import notebooks

paper = notebooks.method("taxi")
Trip = namedtuple("Trip", "name origin destination early wait delay party")
CITY = rk.demo_city()
NETWORKS = {"lines": rk.StraightLines(), "by length": CITY.network, "by time": CITY.network_by_time}
seeds, networks = st.integers(0, 10_000), st.sampled_from(list(NETWORKS))


def random_trips(seed, count, *, span_s=1500, start_s=85_700, width_m=np.inf):
    """Trips that head north-east, within a corridor."""
    rng, nodes = np.random.default_rng(seed), CITY.network.node_points
    east, north = rk.city.Plane.around(nodes).to_xy(nodes).T
    nodes = nodes[abs(east - north) < width_m]
    for number, time in enumerate(np.sort(start_s + rng.uniform(0, span_s, count))):
        ends = sorted(
            map(tuple, nodes[rng.choice(len(nodes), 2, replace=False)] + rng.normal(0, 1e-4, (2, 2))), key=sum
        )
        wait, delay = rng.choice([120, 900]), rng.choice([300, 1500, 1500, 1500, 100_000])
        yield Trip(f"trip {number}", *ends, time, wait, delay, int(rng.choice([1, 1, 1, 2, 3])))


def play(fleet, trips, *, live=False):
    """Yield each trip and its request; then book it into the best offer or a new taxi."""
    for trip in trips:
        if live:
            fleet.advance(trip.early)
        limits = {"max_wait_s": trip.wait, "max_delay_s": trip.delay, "party_size": trip.party}
        request = fleet.request(trip.origin, trip.destination, time=trip.early, trip_id=trip.name, **limits)
        yield trip, request
        if offers := fleet.rank(request):
            fleet.book(request, offers[0].taxi_id)
        else:
            fleet.add(request, taxi_id=len(fleet.snapshot().schedules))  # so a taxi's id is its row


def found(fleet, request, method):
    return sorted(fleet.candidates([request], method=method).rows.tolist())


def small_grid(size):
    """It leaves part of the city outside."""
    return Grid(*np.quantile(CITY.network.node_points, [0.15, 0.9], axis=0).ravel(), size)


@settings(max_examples=12)
@given(seeds, networks, st.booleans(), st.sampled_from([1500, 20_000]))
def test_the_radius_equals_the_notebooks_fixed_search(seed, network, live, span_s):
    fleet = Fleet(None, NETWORKS[network])
    for _, request in play(fleet, random_trips(seed, 20, span_s=span_s), live=live):
        assert found(fleet, request, "ipfs") == sorted(paper.fixed_search(request, fleet.snapshot()))


@settings(max_examples=10)
@given(seeds, st.sampled_from([1, 3, 8]))
def test_the_notebooks_searches_agree_with_each_other(seed, size):
    fleet = Fleet(None, NETWORKS["lines"], grid=small_grid(size))
    for _, query in play(fleet, random_trips(seed, 20)):
        city = fleet.snapshot()
        index = paper.build_index(city)
        met = paper.indexed_search(query, index)
        assert set(met) == paper.search_as_listed(query, index)
        assert met == paper.search_clusters(query, map(paper.build_index, paper.object_clusters(city, 3)))
        assert paper.decremental_search(query, city) in (set(), paper.incremental_search(query, city))


def test_on_a_fine_grid_ipfs_finds_what_fs_does_but_near_the_rim():
    trips = CITY.trips(300)
    fleet = Fleet(trips, NETWORKS["lines"], grid=Grid.around(trips, size=128))
    city = fleet.snapshot()
    index, half_diagonal = paper.build_index(city), np.hypot(*city.grid.segment_m) / 2
    total = 0
    for query in fleet.requests(rk.demo_city(seed=1).trips(30)):
        inner, outer = copy(query), copy(query)
        inner.radius -= half_diagonal
        outer.radius += half_diagonal
        taxis = set(paper.indexed_search(query, index))
        assert paper.fixed_search(inner, city) <= taxis <= paper.fixed_search(outer, city)
        total += len(taxis)
    assert total > 20


@given(st.sampled_from([0, 1.7e9]), st.floats(0, 3e8), st.floats(-0.01, 0))
def test_exact_keeps_a_ride_that_is_just_in_time_however_far_off(now, ahead_s, lon):
    # The seeker's windows stay open for years. The companion can wait for nobody, and passes both of their stops.
    road, day = rk.StraightLines(circuity=1), {"stop": [0, 1], "lat": 0.0}
    booked = pd.DataFrame({"trip_id": "companion", "lon": [lon, 0.05], "time": now + ahead_s, **day})
    fleet = Fleet(booked, road, max_wait_s=0, max_delay_s=0.001)
    seeker = pd.DataFrame({"trip_id": "seeker", "lon": [0.01, 0.04], "time": now, "latest": now + 4e8, **day})
    assert len(fleet.rank(*fleet.requests(seeker))) == 1


@pytest.fixture(scope="module")
def times():
    tracks = CITY.taxi_logs(10)
    return TravelTimes(Logs(tracks, Grid.around(tracks, size=6)))


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize(
    ("network", "tariff"),
    [
        ("lines", Tariff()),
        ("lines", Tariff(flag_fall=0.5, flag_fall_on="every_leg", waiting_on="every_leg", acceptance_slope=4)),
        ("by length", Tariff(per_wait_s=0)),
        ("by time", Tariff()),
    ],
)
@pytest.mark.parametrize(("seed", "span_s"), [(1, 400), (2, 2000)])
def test_offers_equal_the_notebooks_over_every_taxi(network, tariff, live, seed, span_s, times):
    fleet = Fleet(None, NETWORKS[network], tariff=tariff, travel_times=times, open_order=True)
    offered = 0
    for _, request in play(fleet, random_trips(seed, 24, span_s=span_s, width_m=700), live=live):
        city = fleet.snapshot()
        for use_acceptance in True, False:
            plain = paper.rank(city.query(request), city.schedules, city, use_acceptance=use_acceptance)
            fast = fleet.rank(request, use_acceptance=use_acceptance)
            assert [offer[:5] for offer in fast] == [pytest.approx(offer[:5], abs=1e-4) for offer in plain]
            assert [offer.after for offer in fast] == [offer.after for offer in plain]
        offered += len(plain)
    assert offered >= 3


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 3)), max_size=5))
def test_the_tree_holds_just_the_orders_that_the_intervals_allow(intervals):
    offers = [paper.Offer(name, low, low + width, 1, 0, ()) for name, (low, width) in enumerate(intervals)]
    possible = [
        order
        for order in permutations(offers)
        if all(earlier.saving_high >= later.saving_low for earlier, later in combinations(order, 2))
    ]
    assert paper.build_tree(offers, depth=5) == possible


def test_a_swapped_acceptance_changes_the_ranking(monkeypatch):
    trips = CITY.trips(600)
    fleet = Fleet(trips[:1000], NETWORKS["lines"])
    requests, city = fleet.requests(trips[:100].assign(lon=lambda t: t["lon"] + 0.004)), fleet.snapshot()

    def rankings():
        queries = map(city.query, requests)
        return [[one.taxi_id for one in paper.rank(query, paper.fixed_search(query, city), city)] for query in queries]

    before = rankings()
    monkeypatch.setattr(paper, "acceptance", lambda alone, shared, slope: 1 / alone**3)
    after = rankings()
    assert after != before
    assert list(map(sorted, after)) == list(map(sorted, before))


@settings(max_examples=10)
@given(seeds, networks, st.booleans())
def test_every_plan_can_be_driven_and_keeps_its_promises(seed, network, carpool):
    off_m = 2 if network == "lines" else 0.01  # a turn lies on a line that is straight in degrees, not on the globe
    network, trips = NETWORKS[network], list(random_trips(seed, 40))
    fleet = Fleet(None, network, carpool=carpool)
    for trip, _ in play(fleet, trips):
        fleet.advance(trip.early)
    stops = fleet.stops()
    onward = (stops["taxi_id"] == stops["taxi_id"].shift()).to_numpy()[1:]
    metres, seconds = network.legs(stops[:-1], stops[1:])
    np.testing.assert_allclose(stops["leg_m"][1:][onward], metres[onward], atol=off_m)
    assert (np.diff(stops["time"]) >= seconds - off_m / 5)[onward].all()
    assert stops["aboard"].between(0, 4).all()
    for trip in trips:
        own = stops[stops["trip_id"] == trip.name]
        assert own["kind"].tolist() == ["pickup", "dropoff"]
        assert own["taxi_id"].nunique() == 1
        arrival = trip.early + network.legs(trip.origin, trip.destination)[1][0]
        windows = (trip.early, trip.early + trip.wait), (arrival, arrival + trip.delay)
        for time, (early, late) in zip(own["time"], windows):
            assert early - 1e-5 <= time <= late + 1e-5
    if carpool:
        drivers = stops.groupby("taxi_id")["trip_id"]
        pd.testing.assert_series_equal(drivers.first(), drivers.last())
