import numpy as np
import pandas as pd
import pytest

import ridekit as rk
from ridekit.city import haversine_m, lonlat
from ridekit.sharek import generate_trips
from tests.sharek.cases import PLANE, at

NETWORK = rk.demo_city().network


def straight_m(trips):
    return haversine_m(lonlat(trips)[::2], lonlat(trips)[1::2])


def test_a_seed_fixes_the_trips():
    pd.testing.assert_frame_equal(generate_trips(NETWORK, 50, seed=3), generate_trips(NETWORK, 50, seed=3))
    assert not generate_trips(NETWORK, 50, seed=[3, 0]).equals(generate_trips(NETWORK, 50, seed=[3, 1]))


@pytest.mark.parametrize("start", ["nodes", "area", "centre"])
def test_trips_join_two_different_nodes(start):
    trips = generate_trips(NETWORK, 300, length_scale_m=100, start=start)
    assert set(map(tuple, lonlat(trips))) <= set(map(tuple, NETWORK.node_points))
    assert trips["trip_id"].nunique() == 300 and straight_m(trips).min() > 0


def test_lengths_are_half_normal():
    # The quartiles of the size of a standard normal draw.
    quartiles = np.quantile(straight_m(generate_trips(NETWORK, 5000, length_scale_m=2000)), [0.25, 0.5, 0.75])
    assert quartiles / 2000 == pytest.approx([0.319, 0.674, 1.150], abs=0.05)


def test_the_default_scale_is_a_fifth_of_the_diagonal():
    square = PLANE.to_lonlat(100 * np.argwhere(np.ones((61, 81))))  # 6 by 8 km
    assert np.median(straight_m(generate_trips(square, 5000))) == pytest.approx(0.674 * 2000, rel=0.05)


def test_starts_follow_the_nodes_or_the_area():
    points = [*(at(east, 10) for east in range(99)), at(10_000)]
    share = {s: (generate_trips(points, 2000, start=s)["lon"][::2] == at(10_000)[0]).mean() for s in ("nodes", "area")}
    assert share["nodes"] == pytest.approx(0.01, abs=0.01) and share["area"] == pytest.approx(0.5, abs=0.05)
    assert (generate_trips(points, 2000, start="centre")["lon"][::2] < at(100)[0]).all()


def test_no_trips_is_an_empty_table():
    assert generate_trips(NETWORK, 0).shape == (0, 4)


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (NETWORK, {"count": -1}, "count is -1"),
        (NETWORK, {"start": "center"}, "Did you mean 'centre'"),
        (NETWORK, {"length_scale_m": 0}, "length_scale_m is 0"),
        (NETWORK, {"seed": -1}, "seed is -1"),
        ([at(0), at(0)], {}, "two different points"),
        (rk.StraightLines(), {}, "network is StraightLines"),
    ],
)
def test_bad_input_is_refused(network, options, message):
    with pytest.raises(rk.InputError, match=message):
        generate_trips(network, **{"count": 5, **options})
