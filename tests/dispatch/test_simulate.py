import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridekit as rk
from ridekit.city import lonlat
from ridekit.dispatch import Day, TaxiSharing, check, kpis, outcomes, simulate
from tests.dispatch.cases import ROAD, clock, days, ladder, requests, served, story, taxis
from tests.notebooks import method
from tests.sharek.cases import at, street

plain = method("fleet")
HOUR = 3600


def last(request, offers):
    return offers[-1]


def to_the_latest_origin(now):
    return dict.fromkeys(np.flatnonzero(now.idle), now.origins[-1])


def agree(day, name, rebalance):
    trips, network, options = day
    prepared = Day(trips, network, **options)
    rule = {"insertion": plain.insertion, "solo": plain.solo, "trips": TaxiSharing(prepared), last: last}[name]
    plan = simulate(trips, network, method=name, rebalance=rebalance, **options)
    by_hand = plain.serve(prepared, rule, plain.follow_demand if rebalance is True else rebalance)
    pd.testing.assert_frame_equal(plan, by_hand, check_exact=True)
    assert check(plan, trips, network, **options).empty


@settings(max_examples=120)
@given(
    days(),
    st.sampled_from(["insertion", "insertion", "solo", "trips", last]),
    st.sampled_from([False, True, to_the_latest_origin]),
)
def test_the_engine_gives_the_notebooks_plan_and_the_checker_accepts_it(day, name, rebalance):
    agree(day, name, rebalance)


@pytest.mark.parametrize(
    ("network", "turn"), [(ladder(), ("divert", 2, 200)), (ROAD, ("divert", 1.5, 150))], ids=["roads", "lines"]
)
def test_a_taxi_is_diverted_from_the_next_junction_or_from_where_it_is(network, turn):
    plan = simulate(requests((1, 9, 0), (4, 7, 150)), network, vehicles=taxis(0), stop_s=0)
    rest = [("board", 4, 400), ("alight", 7, 700), ("alight", 9, 900)]
    assert story(plan) == [("start", 0, 0), ("board", 1, 100), turn, *rest]


def test_a_bend_is_no_junction():
    assert served(simulate(requests((1, 9, 0), (4, 7, 150)), street(), vehicles=taxis(0))) == ["d0"]


@pytest.mark.parametrize(
    ("options", "columns"),
    [
        ({"method": "solo"}, {}),
        ({"capacity": 1}, {}),
        ({}, {"party_size": [3, 3, 2, 2]}),
        ({"max_wait_s": 279}, {}),  # d1 would wait from 150 to 430
        ({"max_detour": 0.07}, {}),  # two more stops would add 60 s to d0's 800
        ({}, {"max_ride_s": [859, 859, np.nan, np.nan]}),
        ({}, {"latest": clock([np.nan, 989, np.nan, np.nan])}),  # d0 would arrive at 900 + 3 * 30
        ({"vehicles": taxis(0, shift_end=clock(1019))}, {}),  # and be out at 1020
    ],
)
def test_a_request_that_would_break_a_limit_or_a_promise_is_refused(options, columns):
    rides = (1, 9, 0), (4, 7, 150)
    assert served(simulate(requests(*rides), ladder(), vehicles=taxis(0))) == ["d0", "d1"]
    assert served(simulate(requests(*rides, **columns), ladder(), **{"vehicles": taxis(0)} | options)) == ["d0"]


def test_a_taxi_leaves_as_late_as_it_can_and_is_free_until_then():
    trips = requests((9, 10, 0), (0, 2, 900), earliest=clock([4 * HOUR, np.nan, np.nan, np.nan]))
    plan = simulate(trips, ROAD, vehicles=taxis(0))
    assert served(plan) == ["d1", "d0"]
    assert story(plan)[-3:-1] == [("depart", 2, 4 * HOUR - 700), ("board", 9, 4 * HOUR)]


def test_one_solo_taxi_serves_a_day_of_bookings():
    opens = [when for hour in range(1, 11) for when in (hour * HOUR, np.nan)]
    trips = requests(*[(0, 3, 0), (3, 0, 0)] * 5, earliest=clock(opens))
    assert len(served(simulate(trips, ROAD, vehicles=taxis(0), method="solo"))) == 10


def test_nobody_sits_in_the_taxi_until_their_dropoff_opens():
    trips = requests((0, 6, 0), earliest=clock([np.nan, 5100]), latest=clock([np.nan, 5400]))
    each = outcomes(simulate(trips, ROAD, vehicles=taxis(0)), trips, ROAD)
    assert 600 <= each["ride_s"][0] <= 900.005


def test_a_pickup_is_put_off_so_that_a_ride_keeps_its_limit():
    # d1 opens at 400. Boarding at 0, d0 would wait for it and ride 600 s, where 450 are allowed.
    trips = requests((0, 3, 0), (1, 3, 0), earliest=clock([np.nan, np.nan, 400, np.nan]))
    plan = simulate(trips, ROAD, vehicles=taxis(0), stop_s=0)
    assert [row for row in story(plan) if row[0] == "board"] == [("board", 0, 150), ("board", 1, 400)]


def test_people_at_one_stop_get_in_and_out_together():
    plan = simulate(requests(*[(0, 2, 0)] * 3, (0, 2, 10)), ROAD, vehicles=taxis(0))
    assert [second for *_, second in story(plan)[1:]] == [0, 0, 0, 10, 240, 240, 240, 240]


def test_a_trip_with_stops_on_the_way_is_refused_and_counted():
    trips = requests((0, 5, 0), (0, 0, 0)).assign(trip_id="round", stop=range(4)).drop(index=2)
    with pytest.warns(rk.DataWarning, match="1 trips have stops on the way"):
        plan = simulate(trips, ROAD, vehicles=1)
    assert outcomes(plan, trips, ROAD).loc[0, ["served", "alone_m"]].tolist() == [False, pytest.approx(10_000)]


def test_a_vehicle_keeps_its_shift_and_returns():
    trips = requests((1, 3, 0), (1, 3, 1000), (3, 8, 1400))  # the last would bring it home at 2760
    fleet = taxis(0, shift_start=clock(600), shift_end=clock(2700), returns=True)
    plan = simulate(trips, ROAD, vehicles=fleet, rebalance=False)
    assert served(plan) == ["d1"]
    assert [story(plan)[0], story(plan)[-1]] == [("start", 0, 600), ("return", 0, 1700)]


def test_rebalancing_brings_an_idle_taxi_to_where_it_is_needed():
    trips = requests((8, 9, 0), (8, 9, 1000))
    assert not served(simulate(trips, street(), vehicles=taxis(0), rebalance=False))
    plan = simulate(trips, street(), vehicles=taxis(0))
    assert story(plan)[1:5] == [("depart", 0, 180), ("rebalance", 8, 980), ("depart", 8, 1000), ("board", 8, 1000)]


@pytest.mark.parametrize(("count", "size"), [(150, 12), (600, 25)])
def test_rebalancing_helps_a_small_town_and_uses_no_request_before_it_is_made(count, size):
    trips, network = rk.demo_city().trips(count), rk.demo_city().network_by_time
    plan = simulate(trips, network, vehicles=size)
    assert len(served(plan)) > 1.2 * len(served(simulate(trips, network, vehicles=size, rebalance=False)))

    asked = trips.groupby("trip_id")["time"].transform("first")
    cut = asked.quantile(0.5, interpolation="lower")
    fleet = plan.query("action == 'start'").rename(columns={"vehicle": "vehicle_id"})
    blind = simulate(trips[asked <= cut], network, vehicles=fleet)
    before = [one[one["time"] < cut].reset_index(drop=True) for one in (plan, blind)]
    assert "rebalance" in set(before[0]["action"])
    pd.testing.assert_frame_equal(*before)


def test_a_party_too_large_for_every_vehicle_is_a_counted_refusal():
    trips = requests((1, 2, 0), (1, 2, 0), party_size=[9, 9, 1, 1])
    assert kpis(simulate(trips, street(), vehicles=2), trips, street())["served_share"] == 0.5


def test_trips_asks_the_companion_whose_fare_falls():
    # d0 rides 8 km for 12 + 8 * 2.2 = 29.6, and would halve the fare of 6 km: 6.6 less.
    trips = requests((1, 9, 0), (2, 8, 0))
    day, seen = Day(trips, ladder(), vehicles=taxis(1)), []

    def spy(request, offers):
        seen.append(TaxiSharing(day).chance(request, min(offers)))
        return min(offers)

    plain.serve(day, spy)
    assert seen == [0, pytest.approx(6.6 / 29.6)]
    shared = [len(simulate(trips, ladder(), vehicles=taxis(1), method="trips", seed=seed)) == 5 for seed in range(20)]
    assert 0 < sum(shared) < 10


def test_starts_are_spread_over_the_origins_and_a_smaller_fleet_is_part_of_a_larger():
    trips = requests(*[(10 * n, 10 * n + 1, 0) for n in range(20)])
    few, many = (simulate(trips, ROAD, vehicles=size) for size in (18, 20))
    assert [len(served(few)), len(served(many))] == [18, 20]
    assert lonlat(few.query("action == 'start'")).tolist() == lonlat(many.query("action == 'start'"))[:18].tolist()


def swapped():
    trips = requests((1, 2, 0)).assign(lon=10.0, lat=[45, 45.01])
    return {"trips": trips, "network": ROAD, "vehicles": taxis(0).assign(lon=45.0, lat=10.0)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vehicles": 0}, "vehicles is 0"),
        ({"vehicles": taxis(1)[:0]}, "no rows"),
        ({"vehicles": "taxis.csv"}, "Give a count, or a table"),
        ({"vehicles": taxis(1, 30)}, "Vehicle 'v1' starts 20,0.. m from any street"),
        ({"vehicles": taxis(1, 2).assign(vehicle_id="a")}, "'a' is missing or repeated"),
        ({"vehicles": taxis(1, capacity=0)}, "capacity is 0"),
        ({"vehicles": taxis(1, shift_start=clock(9), shift_end=clock(8))}, "ends before it starts"),
        (
            {"vehicles": taxis(1, shift_end=pd.Timedelta("9h")), "trips": requests((1, 2, 0), (1, 2, 25 * HOUR))},
            "Give shifts a date",
        ),
        (swapped(), "lon and lat swapped"),
        ({"method": "insert"}, "Did you mean 'insertion'"),
        ({"method": lambda request, offers: offers[0]._replace(on=7)}, "none of its offers"),
        ({"rebalance": lambda now: None}, "Return a dict"),
        ({"rebalance": lambda now: {1: now.origins[0]}}, "only vehicles that are `idle`"),
        ({"rebalance": lambda now: {0: at(0)}}, "only to the situation's `origins`"),
        ({"trips": requests((1, 2, np.nan))}, "no time on its first stop"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(rk.InputError, match=message):
        simulate(**{"trips": requests((1, 2, 0), (1, 2, 900)), "network": street(), "vehicles": 1} | options)
