import numpy as np
import pandas as pd
import pytest

import ridekit as rk

LINES = rk.StraightLines(circuity=1, speed_kph=60)
KM = 1000 / rk.city.METRES_PER_DEGREE
CITY = rk.demo_city()


def demand(network=LINES, *, share=1, seed=0, speed_factor=None, other_modes=False, **own):
    run = rk.Run("your_city", own=own, reading={"seed": seed})
    return run.demand(network, count=10, share=share, speed_factor=speed_factor, other_modes=other_modes)


def commutes(modes, took_s=240):
    """A diary for each mode: 2 km to work and back, which the network drives in 120 s."""
    day = {"activity": ["home", "work", "home"], "lon": [4, 4 + 2 * KM, 4], "lat": 0.0}
    day |= {"arrive_s": [0, 28_800 + took_s, 60_000 + took_s], "depart_s": [28_800, 60_000, 80_000]}
    return pd.concat([pd.DataFrame(day).assign(person_id=f"p{n}", mode=mode) for n, mode in enumerate(modes)])


def test_other_modes_are_counted_and_come_in_only_when_asked_for():
    diaries = commutes(["car", "walk", "pt"])
    cars, everyone = demand(diaries=diaries), demand(diaries=diaries, other_modes=True)
    assert (cars.trips["trip_id"].nunique(), everyone.trips["trip_id"].nunique()) == (2, 6)
    assert cars.basis == "2 trips, without the 4 that are not driven by car"
    assert cars.left_out_share == 0


def test_the_speed_is_fitted_to_the_car_trips_arrivals_unless_it_is_given():
    diaries = pd.concat([commutes(["car"] * 3), commutes(["walk"], took_s=900).assign(person_id="walker")])
    fitted = demand(diaries=diaries)
    assert (fitted.speed_factor, fitted.speed_kph, fitted.network.speed_kph) == pytest.approx((0.5, 30, 30))
    assert demand(diaries=diaries, speed_factor=0.8).speed_kph == pytest.approx(48)
    stuck_clock = commutes(["car"], took_s=19_000).assign(person_id="stuck")
    assert demand(diaries=pd.concat([diaries, stuck_clock])).speed_factor == 0.5


def test_a_share_takes_whole_people_and_follows_the_seed():
    diaries = commutes(["car"] * 20)
    few, more, other = (demand(diaries=diaries, share=s, seed=n).trips for s, n in [(0.25, 0), (0.5, 0), (0.25, 1)])
    assert few.groupby("person_id").size().tolist() == [4] * 5
    assert set(few["person_id"]) < set(more["person_id"]) and set(few["person_id"]) != set(other["person_id"])
    with pytest.raises(rk.InputError, match="share is 0"):
        demand(diaries=diaries, share=0)


def test_a_far_point_costs_only_the_trips_that_touch_it():
    points = CITY.network.node_points[[0, 50, 50, 100, 0]] + np.array([[0, 0], [0, 0], [0.2, 0], [0, 0], [0, 0]])
    times = {"arrive_s": 7200 * np.arange(5), "depart_s": 7200 * np.arange(5) + 3600}
    day = pd.DataFrame({"person_id": "a", "activity": "shop", "lon": points[:, 0], "lat": points[:, 1], **times})
    found = demand(CITY.network, diaries=day)
    assert found.trips["trip_id"].unique().tolist() == ["a/0", "a/3"]
    assert found.left_out_share == 0.5 and found.left_out.to_numpy() == pytest.approx(points[1:3])
    with pytest.raises(rk.InputError, match="from any street"):
        demand(CITY.network, diaries=day.assign(lon=day["lon"] + 0.3))
