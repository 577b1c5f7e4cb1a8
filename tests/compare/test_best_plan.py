import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridekit as rk
from ridekit.city import RoadNetwork
from ridekit.compare import ALL_METHODS, best_plan, groups, kpis, plan
from tests.compare.cases import CITY, ROAD, at, lon, random_trips, road_trips, with_column
from tests.oracles.compare import least_m, shortest_cars

pytestmark = pytest.mark.filterwarnings("error::ridekit.DataWarning")

limits = st.fixed_dictionaries(
    {
        "max_wait_s": st.sampled_from([300, 600, 60]),
        "max_detour": st.sampled_from([1, 0.5, 2, 0]),
        "seats": st.sampled_from([4, 3, 2]),
    }
)


def tangle(seed, weight):
    """Five trips on one-way streets whose lengths and times have nothing to do with each other."""
    rng = np.random.default_rng(seed)
    nodes = rng.random((7, 2)) / 100
    tail = np.r_[np.arange(7), rng.integers(7, size=4)]
    head = np.r_[np.roll(np.arange(7), -1), rng.integers(7, size=4)]
    length_m, time_s = rng.integers(100, 2000, 11), rng.integers(5, 120, 11)
    network = RoadNetwork(nodes, tail, head, length_m=length_m, time_s=time_s, weight=weight)
    rows = []
    for trip in "abcde":
        time = at(int(rng.integers(200)))
        people = rng.choice([1, 1, 1, 2]), rng.choice(["either"] * 6 + ["driver", "rider"])
        for stop, node in enumerate(rng.choice(7, rng.choice([2, 2, 2, 3]), replace=False)):
            point = nodes[node] + rng.choice([0, 0.4]) * (nodes[head[node]] - nodes[node])
            earliest = time + pd.Timedelta(seconds=int(rng.integers(200))) if rng.random() < 0.15 else pd.NaT
            latest = time + pd.Timedelta(seconds=int(rng.integers(200, 600))) if rng.random() < 0.15 else pd.NaT
            rows.append((trip, stop, *point, time, earliest, latest, *people))
    columns = ["trip_id", "stop", "lon", "lat", "time", "earliest", "latest", "party_size", "role"]
    return pd.DataFrame(rows, columns=columns), network


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(["length", "time"]), st.booleans(), limits)
def test_the_best_plan_equals_exhaustive_search(seed, weight, on_lines, limits):
    trips, network = tangle(seed, weight)
    network = ROAD if on_lines and weight == "time" else network
    cars = shortest_cars(trips, network, **limits)
    best = best_plan(trips, network, **limits)
    least_km = least_m(cars, frozenset("abcde")) / 1000
    assert best.proven or trips["earliest"][trips["stop"] > 0].notna().any()
    assert kpis(best.plan, trips, network, **limits)["vehicle_km"] == pytest.approx(least_km, abs=1e-5)
    assert (best.vehicle_km, best.bound_km) == pytest.approx((least_km, least_km), abs=1e-5)

    def tries_three(demand):
        alone_m = sum(cars[frozenset(trip)] for trip in "abc")
        saving_m = max(map(demand.saving_m, [["a", "b", "c"], ["b", "c", "a"], ["c", "a", "b"]]))
        assert alone_m - saving_m == pytest.approx(cars.get(frozenset("abc"), np.inf), abs=0.01)
        return []

    plan(trips, network, method=tries_three, **limits)


def test_a_group_can_save_though_none_of_its_pairs_does():
    # Going 1.5 km back costs a 3 km, and spares b or c 2 km each. Neither of those may drive.
    trips = with_column(road_trips(a=(0, 0, 10), b=(0, -1.5, 0.5), c=(0, -1.5, 0.5)), "role", b="rider", c="rider")
    assert plan(trips, ROAD, method="best_pairs")["vehicle"].nunique() == 3
    assert best_plan(trips, ROAD).vehicle_km == pytest.approx(13)


def test_a_rider_can_be_in_time_only_by_way_of_another():
    # The shortest way from 0 to 2 is a slow lane. Fetching b at node 1 takes the car round by the fast road.
    nodes = [(0, 0), (lon(0.5), lon(0.5)), (lon(1), 0), (lon(6), 0)]
    arcs = {"length_m": [1000, 800, 800, 5000, 6000], "time_s": [900, 50, 50, 300, 900]}
    network = RoadNetwork(nodes, [0, 0, 1, 2, 3], [2, 1, 2, 3, 0], **arcs)
    ends = {"a": (0, 3), "b": (1, 3), "c": (2, 3)}
    rows = [(trip, stop, *nodes[node], at(0)) for trip in ends for stop, node in enumerate(ends[trip])]
    trips = pd.DataFrame(rows, columns=["trip_id", "stop", "lon", "lat", "time"])
    best = best_plan(trips, network)
    assert best.proven and kpis(best.plan, trips, network)["vehicle_km"] == pytest.approx(6.6)


def test_one_spare_seat_serves_many_riders_in_turn():
    trips = road_trips(a=(0, 0, 18), **{f"r{km}": (100 * km, km, km + 2) for km in range(0, 18, 2)})
    best = best_plan(trips, ROAD, seats=2)
    assert best.proven and best.vehicle_km == pytest.approx(18)


def test_too_many_groups_give_a_good_plan_that_is_not_proven(monkeypatch):
    trips, network = random_trips(1, 40), CITY.network_by_time
    proven = best_plan(trips, network)
    monkeypatch.setattr(groups, "TRIES_A_DRIVER", 3)
    likely = best_plan(trips, network)
    assert proven.proven and not likely.proven and "not for all plans" in repr(likely)
    pairs_km = kpis(plan(trips, network, method="best_pairs"), trips, network)["vehicle_km"]
    assert proven.bound_km - 1e-6 <= kpis(likely.plan, trips, network)["vehicle_km"] < pairs_km


def test_with_no_time_it_says_so_and_still_matches_the_best_pairs():
    trips, network = random_trips(1, 40), CITY.network_by_time
    with pytest.warns(rk.DataWarning, match="stopped at its time_limit_s of 0"):
        best = best_plan(trips, network, time_limit_s=0)
    pairs_km = kpis(plan(trips, network, method="best_pairs"), trips, network)["vehicle_km"]
    assert not best.proven and kpis(best.plan, trips, network)["vehicle_km"] <= pairs_km + 1e-6
    with pytest.raises(rk.InputError, match="time_limit_s is -1"):
        best_plan(trips, network, time_limit_s=-1)


def test_no_proof_is_claimed_for_a_hurried_day():
    # The checker would let Ann's second trip wait for her first, which the search does not try.
    day = with_column(road_trips(a=(0, 0, 5), b=(510, 5, 0)), "person_id", a="ann", b="ann")
    assert not best_plan(day, ROAD).proven


def test_trips_with_no_times_leave_together_and_nobody_minds_waiting():
    trips = road_trips(a=(0, 0, 20), b=(0, 12, 18), c=(0, 5, 0)).drop(columns="time")
    best = best_plan(trips, ROAD)
    assert best.proven and best.vehicle_km == pytest.approx(20 + 5) == kpis(best.plan, trips, ROAD)["vehicle_km"]


def test_a_poor_search_gives_way_to_the_best_of_the_other_methods(monkeypatch):
    trips, network = random_trips(2, 30), CITY.network_by_time
    monkeypatch.setattr("ridekit.compare.best._Search.__call__", lambda search, demand: [])
    others_km = [kpis(plan(trips, network, method=name), trips, network)["vehicle_km"] for name in ALL_METHODS[4:6]]
    assert best_plan(trips, network).vehicle_km == pytest.approx(min(others_km))
