import math
import time
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import ridekit as rk
from ridekit.dispatch import Day, best_plan, check, kpis, simulate
from tests.dispatch.cases import ROAD, awkward_day, clock, days, requests, served, taxis
from tests.notebooks import method

plain = method("fleet")


@settings(max_examples=40)
@given(days())
def test_the_best_plan_keeps_every_limit_and_is_never_worse_than_simulate(day):
    trips, network, options = day
    best = kpis(best_plan(trips, network, rounds=100, time_limit_s=None, **options).plan, trips, network, **options)
    online = kpis(simulate(trips, network, **options), trips, network, **options)
    assert (-best["served_share"], best["vehicle_km"]) <= (-online["served_share"], online["vehicle_km"] + 1e-4)


def exhaustive(day):
    """The most requests that one vehicle can serve, and the least driving for them, over every order of stops."""
    (shift,) = day.shifts
    taxi, best = plain.Vehicle(0, shift, shift.place, 0, 0), (0, 0)
    stops = [stop for request in day.requests for stop in (request.board, request.alight)]
    for order in (order for length in range(2, len(stops) + 1, 2) for order in permutations(stops, length)):
        rides = [[stop.action for stop in order if stop.request == one.request] for one in order]
        fits = rides == [["board", "alight"]] * len(order) and plain.most_aboard(order) <= shift.capacity
        if fits and plain.timetable(day, taxi, order, shift.place, shift.start_ms, 0):
            driving_ms = plain.driving_ms(day, shift.place, order) + day.leg_ms(order[-1].place, shift.home)
            best = min(best, (-len(order) // 2, driving_ms))
    return best


@pytest.mark.parametrize("seed", range(25))
def test_on_a_tiny_day_the_best_plan_is_the_best_of_all_orders(seed):
    trips, network, options = awkward_day(seed, "lines", most=4)
    options["vehicles"] = options["vehicles"][:1]
    minus_served, driving_ms = exhaustive(Day(trips, network, **options))
    plan = best_plan(trips, network, rounds=1000, **options).plan
    assert len(served(plan)) == -minus_served
    assert kpis(plan, trips, network, **options)["vehicle_km"] == pytest.approx(driving_ms / 120_000, abs=1e-3)


def test_hindsight_refuses_one_request_to_serve_two():
    trips = requests((0, 9, 0), (0, -1, 10), (-1, 0, 200))
    assert served(simulate(trips, ROAD, vehicles=taxis(0), max_wait_s=60, max_detour=0.1)) == ["d0"]
    assert served(best_plan(trips, ROAD, vehicles=taxis(0), max_wait_s=60, max_detour=0.1).plan) == ["d1", "d2"]


def test_the_way_home_counts():
    # v0 is nearer to the pickup, but drives 1 + 5 + 6 km in all, and v1 drives 3 + 5 + 2.
    trips = requests((1, 6, 0), earliest=clock([900, np.nan]))
    plan = best_plan(trips, ROAD, vehicles=taxis(0, 4, returns=True)).plan
    assert set(plan.dropna()["vehicle"]) == {"v1"}


def test_it_repeats_from_a_seed_and_gains_from_its_rounds():
    trips, network = rk.demo_city().trips(200), rk.demo_city().network_by_time
    none, some, again = (best_plan(trips, network, vehicles=5, rounds=n, time_limit_s=None) for n in (0, 1000, 1000))
    pd.testing.assert_frame_equal(some.plan, again.plan)
    assert some.rounds == 1000 and len(served(some.plan)) > len(served(none.plan))


def test_it_stops_by_the_clock(monkeypatch):
    seconds = iter(range(1000))
    trips = requests((0, 9, 0), (0, 1, 10))
    monkeypatch.setattr(time, "monotonic", lambda: next(seconds))
    best = best_plan(trips, ROAD, vehicles=1, time_limit_s=5, rounds=10**9)
    assert 0 < best.rounds < 10**4 and check(best.plan, trips, ROAD).empty


@pytest.mark.parametrize("options", [{"rounds": -1}, {"time_limit_s": math.nan}, {"capacity": 0}])
def test_bad_input_is_refused(options):
    with pytest.raises(rk.InputError, match=next(iter(options))):
        best_plan(requests((1, 2, 0)), ROAD, vehicles=1, **options)
