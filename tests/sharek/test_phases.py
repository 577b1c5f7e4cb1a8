import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridekit as rk
from ridekit.city import haversine_m, lonlat
from ridekit.city.bounds import Bound
from tests.sharek import definition
from tests.sharek.cases import at, street, trips_table
from tests.sharek.definition import paper

COLUMNS = ["straight_pickup", "straight_return", "pickup", "return", "driver_trip"]
# Figures 3 to 7 of the paper.
PRINTED = pd.DataFrame.from_dict(
    {
        "d1": (7.3, 9.1, None, None, 8),
        "d2": (6.5, 5, 9.4, 6.6, 9.2),
        "d3": (4.5, 7.5, 8.7, None, 10),
        "d4": (5.8, 7.7, None, None, 9.6),
        "d5": (6, 4.2, 9.1, 7.6, 10),
        "d6": (6.1, 6, 9.3, 7.3, 13.4),
    },
    orient="index",
    columns=COLUMNS,
)
QUERY = {"rider_trip": 12, "max_pickup": 15, "max_price": 30}


def turns(query):
    return [
        (one.trip_id, case, one.price) for case, one in paper.phase3(query, paper.phase2(query, paper.phase1(query)))
    ]


def test_the_running_example_goes_as_printed():
    query = rk.sharek.Query.given(PRINTED, **QUERY)
    assert turns(query) == [("d3", 2, 30.2), ("d5", 3, 30.7), ("d6", 4, 27.2), ("d2", 2, 29.2)]
    assert query.work()["searches"] == 4  # the rider's trip, the expansion, and the returns of d5 and d6


def test_case_1_ends_the_query():
    assert [turn[:2] for turn in turns(rk.sharek.Query.given(PRINTED, **QUERY | {"max_pickup": 9}))] == [
        ("d3", 2),
        ("d5", 1),
    ]


@pytest.mark.parametrize(
    ("lengths", "variant", "message"),
    [
        (PRINTED, "Pure-SP", "needs the pickup"),
        (PRINTED.drop(columns="return"), "SHAREK", "lacks return"),
        (PRINTED.assign(driver_trip=math.nan), "SHAREK", "lacks driver_trip"),
        (PRINTED.assign(straight_pickup=9), "SHAREK", "'d3' has a straight line longer"),
    ],
)
def test_a_query_refuses_missing_or_impossible_lengths(lengths, variant, message):
    with pytest.raises(rk.InputError, match=message):
        paper.METHODS[variant](rk.sharek.Query.given(lengths, **QUERY))


@settings(max_examples=200)
@given(st.lists(st.tuples(*[st.integers(0, 3)] * 5), max_size=12), st.integers(0, 6), st.integers(0, 12))
def test_algorithm_2_is_the_skyline_when_nearly_everything_ties(drawn, max_wait, max_price):
    lengths = pd.DataFrame([(a, b, a + c, b + d, e) for a, b, c, d, e in drawn], columns=COLUMNS)
    offers = [(row, a + c, a + c + 2 + b + d - e) for row, (a, b, c, d, e) in enumerate(drawn)]
    expected = definition.undominated([one for one in offers if one[1] <= max_wait and one[2] <= max_price])
    query = rk.sharek.Query.given(lengths, rider_trip=1, max_pickup=max_wait, max_price=max_price)
    assert [(one.trip_id, one.pickup, one.price) for one in definition.paper.sharek(query)] == expected


@pytest.mark.parametrize("max_wait_s", [30, 120, 400])
def test_the_grid_finds_the_drivers_in_a_circle_of_true_metres(max_wait_s):
    city = rk.demo_city()
    drivers = rk.sharek.Drivers(city.trips(1000), city.network, speed_kph=36)
    for origin in lonlat(city.trips(5)):
        near = paper.phase1(drivers.query(origin, origin, max_wait_s=max_wait_s))
        inside = drivers.table()["trip_id"].isin([driver.trip_id for driver in near]).to_numpy()
        away_m = haversine_m(lonlat(drivers.table()), origin)
        assert (away_m[inside] < 10 * max_wait_s + 1).all() and (away_m[~inside] > 10 * max_wait_s - 1).all()


def test_the_work_of_each_variant_is_counted():
    # d0 is outside the circle, d1 is going the other way, and d2 beats d3, who then needs no return.
    origins, destinations = [at(0), at(5000), at(3000), at(2000)], [at(9000), at(0), at(8000), at(4500)]
    drivers = rk.sharek.Drivers(trips_table(origins, destinations), street(), speed_kph=36)
    work = {}
    for variant, answer in paper.METHODS.items():
        answer(query := drivers.query(at(4000), at(6000), max_price=5.5))
        work[variant] = query.work()
    searches = {"Pure-SP": 1 + 8, "ETP+SP": 1 + 6, "ETP+ECP+SP": 1 + 4, "No-Skyline": 2 + 2, "SHAREK": 2 + 1}
    assert {variant: summary["searches"] for variant, summary in work.items()} == searches
    assert work["Pure-SP"]["settled"] > work["ETP+SP"]["settled"] > work["ETP+ECP+SP"]["settled"] > 0


def test_one_arc_of_zero_length_costs_slack_and_keeps_the_rate():
    bound = Bound.fit(np.full(100, 50.0), np.r_[0, np.full(99, 50_000)])
    assert bound.rate == 1000 and bound.slack == pytest.approx(50_000, abs=3)


def test_lengths_shorter_than_the_geometry_lower_the_rate():
    assert Bound.fit(np.full(100, 50.0), np.full(100, 40_000)).rate == 800
