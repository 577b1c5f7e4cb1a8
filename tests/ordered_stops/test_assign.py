import numpy as np
import pandas as pd
import pytest

import ridekit as rk
from ridekit.optimize import packing
from ridekit.ordered_stops import assign
from tests.oracles.ordered_stops import EPOCH, Exhaustive, random_network, random_trips, with_random_limits


@pytest.mark.filterwarnings("ignore:.*miss a time window")
@pytest.mark.parametrize("seed", range(60))
def test_the_plan_is_the_best_partition(seed):
    rng = np.random.default_rng(seed)
    network, passengers = random_network(rng, rng.choice(["length", "time"])), 3 if seed % 6 == 0 else 2
    trips, limits = with_random_limits(rng, random_trips(rng, 6, 2, places=5))
    plan, slow = assign(trips, network, passengers=passengers, **limits), Exhaustive(trips, network, **limits)
    assert round(plan.length_m * 1000) == slow.least_total(passengers)
    assert plan.gap_is_global and plan.gap == 0
    travelling = [*plan.cars["trip_id"], *plan.cars["passengers"].explode().dropna(), *plan.unserved]
    assert sorted(travelling) == sorted(slow.stops)
    assert plan.alone_m - plan.cars["saving_m"].sum() == pytest.approx(plan.length_m)


def test_a_triple_is_found_though_none_of_its_pairs_saves(along, street):
    # With one rider the driver's 1 km becomes 9 km, against 1 + 4 alone. With three it is still 9, against 13.
    trips = along({"a": [0, 1], **dict.fromkeys("bcd", [1, 5])}, role=["driver", "rider", "rider", "rider"])
    assert assign(trips, street, passengers=1).unserved == ["b", "c", "d"]
    plan = assign(trips, street)
    assert plan.cars["passengers"].tolist() == [("b", "c", "d")]
    assert plan.length_m == pytest.approx(9000, abs=0.01)


@pytest.mark.parametrize(("count", "cars"), [(60, 12), (200, 40), (13, 3)])
def test_a_crowd_of_identical_trips_fills_its_cars(along, street, count, cars):
    plan = assign(along(dict.fromkeys(range(count), [0, 4])), street)
    assert len(plan.cars) == cars
    assert plan.bound_m <= plan.length_m == pytest.approx(4000 * cars, abs=0.1)


def test_two_crowds_listed_in_turn_need_no_solver(along, street, monkeypatch):
    monkeypatch.delattr(packing, "Program")
    plan = assign(along({trip: [10, 7] if trip % 2 else [0, 4] for trip in range(100)}), street)
    assert (len(plan.cars), plan.gap) == (20, 0)


def test_visits_are_timed_in_the_trips_zone(along, street):
    start = EPOCH.tz_localize("Europe/Rome")
    trips = along({"a": [0, 4], "b": [1, 3]}, time=[start, start + pd.Timedelta(seconds=150)])
    visits = assign(trips, street, max_wait_s=60).visits
    assert visits["trip_id"].tolist() == list("abba") and set(visits["driver"]) == {"a"}
    assert (visits["time"] - start).dt.total_seconds().tolist() == pytest.approx([0, 150, 350, 450], abs=0.01)
    assert visits["along_m"].tolist() == pytest.approx([0, 1000, 3000, 4000], abs=0.01)


def test_a_driver_does_not_wait_for_the_afternoon(along, street):
    trips = along({"a": [0, 4], "b": [1, 3]}, time=[EPOCH, EPOCH + pd.Timedelta(hours=6)])
    assert len(assign(trips, street, max_wait_s=300).cars) == 2
    assert len(assign(trips, street).cars) == 1


def test_the_gap_says_what_it_covers(pisa):
    few, every = pisa.assign(passengers=1, candidates=1), pisa.assign(passengers=1, candidates=None)
    assert not few.gap_is_global and "generated groups" in repr(few)
    assert every.gap_is_global and "all plans" in repr(every)
    assert every.length_m < few.length_m
    with pytest.raises(rk.InputError, match="392,617,500 groups"):
        pisa.assign(candidates=None)


def test_a_plan_too_large_for_the_solver_is_valid_and_bounds_the_optimum(monkeypatch):
    city = rk.demo_city()
    paths = rk.ordered_stops.Paths(city.trips(200), rk.StraightLines(), max_detour=0.3)
    best = paths.assign(passengers=2, candidates=5)
    monkeypatch.setattr(packing, "MAX_COLUMNS", 20)
    monkeypatch.setattr(packing, "REST_COLUMNS", 20)
    rough = paths.assign(passengers=2, candidates=5)
    assert best.gap == 0 < rough.gap < 0.03
    assert rough.bound_m <= best.length_m <= rough.length_m
    assert len(rough.visits) == len(rough.visits.drop_duplicates(["trip_id", "stop"])) == 400


def test_a_solver_stopped_at_its_node_limit_leaves_a_plan_and_a_gap(monkeypatch):
    monkeypatch.setattr(packing, "MAX_SOLVER_NODES", 0)
    rng = np.random.default_rng(0)
    rows = np.array([rng.choice(60, 4, replace=False) for _ in range(250)], np.int32)
    savings = rng.integers(9000, 10_000, 250)
    chosen, bound = packing.pack(rows, savings, 60)
    assert len(set(rows[chosen].ravel())) == 4 * len(chosen) > 0
    assert savings[chosen].sum() < bound <= 15 * 10_000
