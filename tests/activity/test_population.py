import numpy as np
import pandas as pd
import pytest

import ridekit as rk
from ridekit.activity import draw_population
from ridekit.city import haversine_m, lonlat

CITY = rk.demo_city()
NETWORK, SURVEY = CITY.network_by_time, CITY.diaries(20)


def test_everyone_is_used_once_before_copies_whose_places_move_within_the_radius():
    drawn = draw_population(SURVEY, NETWORK, 50, radius_m=300)
    source = drawn["person_id"].str.split("#").str[0]
    assert sorted(drawn.groupby(source)["person_id"].nunique()) == [2] * 10 + [3] * 10
    own = drawn[["stop"]].assign(person_id=source).merge(SURVEY, how="left")
    moved_m, is_copy = haversine_m(lonlat(drawn), lonlat(own)), drawn["person_id"] != source
    assert (moved_m[~is_copy] == 0).all() and moved_m[is_copy].min() > 0 and 250 < moved_m.max() <= 300.1
    assert (drawn[drawn["activity"] == "home"].groupby("person_id")["lon"].nunique() == 1).all()


@pytest.mark.parametrize("shift_s", [0, 300, 5000])
def test_every_trip_has_time_for_its_drive(shift_s):
    drawn = draw_population(SURVEY, NETWORK, 60, shift_s=shift_s)
    ends, points = np.flatnonzero(drawn["stop"] > 0), lonlat(drawn)
    gap = drawn["arrive_s"].values[ends] - drawn["depart_s"].values[ends - 1]
    assert (gap >= NETWORK.legs(points[ends - 1], points[ends])[1] - 1e-6).all()
    assert (drawn["depart_s"] >= drawn["arrive_s"]).all()


def test_first_departures_and_durations_shift_by_at_most_delta():
    both = draw_population(SURVEY, NETWORK, 20, shift_s=100).merge(SURVEY, on=["person_id", "stop"])
    change = both.eval("depart_s_x - arrive_s_x - depart_s_y + arrive_s_y").abs()
    assert 80 < change.max() <= 100


def test_the_seed_decides():
    one, again, other = (draw_population(SURVEY, NETWORK, 30, seed=seed) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(one, again)
    assert not one.equals(other)


@pytest.mark.parametrize("survey, people, message", [(SURVEY[:0], 5, "empty"), (SURVEY, 0, "people is 0")])
def test_nothing_to_draw_is_refused(survey, people, message):
    with pytest.raises(rk.InputError, match=message):
        draw_population(survey, NETWORK, people)
