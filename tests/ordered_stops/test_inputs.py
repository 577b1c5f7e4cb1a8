import pandas as pd
import pytest

import ridekit as rk
from ridekit.ordered_stops import Paths, recommend
from tests.oracles.ordered_stops import EPOCH

TWO = {"a": [0, 4], "b": [1, 3]}
LATER = EPOCH + pd.Timedelta(seconds=60)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({}, {"passengers": 0}, "passengers is 0"),
        ({}, {"passengers": 3, "pool_size": 2}, "pool_size is 2.*3 or more"),
        ({}, {"max_detour": -1}, "max_detour is -1"),
        ({}, {"max_wait_s": 60}, "Trip 'a' has no time on its first stop"),
        ({"time": ["8:00", "8:05"]}, {"max_wait_s": 60}, "time holds '8:00'"),
        ({"role": ["driver", "ridr"]}, {}, "Did you mean 'rider'"),
        ({"seats": [2, 1.5]}, {}, "Trip 'b' has seats 1.5"),
        ({"party_size": ["two", 1]}, {}, "Trip 'a' has party_size 'two'"),
        (
            {"earliest": [LATER, LATER], "latest": [LATER, EPOCH]},
            {},
            "Trip 'b' has a window that closes before it opens",
        ),
        ({"earliest": [EPOCH] * 2, "latest": [LATER.tz_localize("UTC")] * 2}, {}, "only some have a time zone"),
        ({"stop": [1, 0]}, {}, "Trip 'a' has stop 1 twice"),
        ({"stop": ["home", 0]}, {}, "stop holds 'home'"),
        ({"trip_id": ["a", "c"]}, {}, "Trip 'c' has one stop"),
        ({"trip_id": ["a", None]}, {}, "1 rows of trips have no trip_id"),
    ],
)
def test_bad_input_is_refused_with_the_value(along, street, columns, options, message):
    with pytest.raises(rk.InputError, match=message):
        recommend(along(TWO, **columns), street, **options)


@pytest.mark.parametrize("group", [["a", "z"], ["a", "a"], [], "ab", 3])
def test_a_group_needs_distinct_known_ids(along, street, group):
    with pytest.raises(rk.InputError, match="distinct trip ids"):
        Paths(along(TWO), street).share([group])


@pytest.mark.parametrize("pools", [[[1]], [[1], [2]], [[-1], [0]]])
def test_pools_must_fit_the_trips(along, street, pools):
    with pytest.raises(rk.InputError, match="row numbers from 0 to 1"):
        Paths(along(TWO), street).recommend(pools=pools)


def test_a_file_name_is_no_network(along):
    with pytest.raises(rk.InputError, match="rk.read_network"):
        recommend(along(TWO), "Delft.graphml")


@pytest.mark.parametrize("roads", [False, True])
@pytest.mark.parametrize("count", [0, 1, 2])
@pytest.mark.parametrize("limits", [{}, {"max_wait_s": 1e5}])
def test_tiny_inputs_work(roads, count, limits):
    city = rk.demo_city()
    trips, network = city.trips(2)[: 2 * count], city.network if roads else rk.StraightLines()
    for pool_size in None, 5:
        found = recommend(trips, network, passengers=2, pool_size=pool_size, **limits)
        assert found["passengers"].map(len).tolist() == [count - 1] * count


def test_a_trip_that_cannot_be_on_time_stays_alone_with_a_warning(along, street):
    trips = along(TWO, time=[EPOCH, EPOCH]).assign(latest=[pd.NaT, pd.NaT, pd.NaT, LATER])
    with pytest.warns(rk.DataWarning, match="1 of 2 trips, such as 'b'"):
        found = recommend(trips, street)
    assert found["passengers"].tolist() == [(), ()]


def test_too_large_a_group_is_refused_with_its_size_and_the_limit(along, street):
    # 20 stops each: 21^5 states, in each of which one of five came last.
    paths = Paths(along({trip: range(20) for trip in "abcde"}), street)
    for call in lambda: paths.share([list("abcde")]), lambda: paths.recommend(passengers=4):
        with pytest.raises(rk.InputError, match="20,420,505 nodes, and the limit is 4,000,000"):
            call()
    assert len(paths.recommend(passengers=2)) == 5
