"""The rules that a fleet adds, on one straight road where a kilometre takes 100 s."""

import numpy as np
import pandas as pd
import pytest

import ridekit as rk
from ridekit.plans import FORMULAS, Terms, check, kpis, outcomes, routes

ROAD = rk.StraightLines(circuity=1, speed_kph=36)
KM = 1000 / rk.city.METRES_PER_DEGREE
START = (None, None, 0, 0)


def clock(seconds):
    return pd.Timestamp("2024-03-04 08:00") + pd.to_timedelta(seconds, unit="s")


def asked(**trips):
    """Each trip is its wanted second, then the kilometres of its stops."""
    rows = [(name, n, km * KM, 0.0, clock(s)) for name, (s, *kms) in trips.items() for n, km in enumerate(kms)]
    return pd.DataFrame(rows, columns=["trip_id", "stop", "lon", "lat", "time"])


def written(*rows):
    """One taxi's plan, from rows of trip, stop, kilometre and second."""
    trip, stop, km, second = zip(*rows)
    columns = {"trip_id": trip, "stop": stop, "lon": np.multiply(km, KM), "lat": 0.0, "time": clock(second)}
    return pd.DataFrame({"vehicle": "v", "order": range(len(rows)), **columns})


def rules(plan, trips, **terms):
    return set(check(plan, trips, ROAD, Terms(**terms))["rule"])


TRIPS = asked(a=(0, 1, 9), b=(150, 4, 7), c=(0, 0, 2))
PLAN = written(START, ("a", 0, 1, 100), ("b", 0, 4, 400), ("b", 1, 7, 700), ("a", 1, 9, 900))


def test_the_key_figures_of_a_fleet_worked_by_hand():
    # 9 km are driven, the first empty. The passengers ride 8 + 3 km, and the refused trip is 2 km.
    figures = kpis(PLAN, TRIPS, ROAD, Terms(stop_s=0))
    assert list(figures) == list(FORMULAS)
    expected = [3, 2 / 3, 2 / 3, 1, 9, 1 / 9, 1 - (9 + 2) / 13, (100 + 250) / 2, 242.5, 0, 11 / 9]
    assert list(figures.values()) == pytest.approx(expected)
    assert routes(PLAN, ROAD)["trips_aboard"].tolist() == [0, 1, 2, 1]


def test_only_car_trips_make_up_the_baseline():
    walked = TRIPS.assign(mode=np.repeat(["car", "walk", "pt"], 2))
    assert kpis(PLAN, walked, ROAD, Terms(stop_s=0))["km_saved_share"] == pytest.approx(1 - 9 / 8)


def test_trips_served_one_after_another_do_not_share():
    plan = written(START, ("c", 0, 0, 0), ("c", 1, 2, 200), ("b", 0, 4, 400), ("b", 1, 7, 700))
    assert kpis(plan, TRIPS, ROAD, Terms(stop_s=0))["shared_share"] == 0


def test_people_at_one_stop_share_its_time_and_a_ride_starts_when_it_ends():
    trips = asked(a=(0, 0, 1), b=(0, 0, 1))
    plan = written(START, ("a", 0, 0, 0), ("b", 0, 0, 0), ("a", 1, 1, 130), ("b", 1, 1, 130))
    assert outcomes(plan, trips, ROAD, Terms(max_detour=0))["ride_s"].tolist() == pytest.approx([100, 100])
    assert rules(plan, trips, stop_s=31) == {"too_fast"}


def test_a_trips_own_longest_ride_replaces_the_detour():
    slow = written(START, ("c", 0, 0, 0), ("c", 1, 2, 430))
    assert rules(slow, TRIPS) == {"detour"}
    assert rules(slow, TRIPS.assign(max_ride_s=400)) == rules(slow, TRIPS.assign(max_detour=1)) == set()
    assert rules(slow, TRIPS.assign(max_ride_s=399), max_detour=5) == {"detour"}


def test_a_late_window_puts_off_the_pickup_and_is_no_excuse_for_a_long_ride():
    trips = asked(a=(0, 0, 1)).assign(earliest=clock([np.nan, 5000]))
    assert rules(written(START, ("a", 0, 0, 0), ("a", 1, 1, 5000)), trips) == {"detour"}
    assert outcomes(written(START, ("a", 0, 0, 4870), ("a", 1, 1, 5000)), trips, ROAD, Terms())["wait_s"][0] < 0.01


def test_a_stop_on_the_way_must_be_made():
    trips = asked(a=(0, 0, 5, 0))
    assert rules(written(START, ("a", 0, 0, 0), ("a", 2, 0, 0)), trips) == {"missing_stop"}
    assert rules(written(START, ("a", 0, 0, 0), ("a", 1, 5, 530), ("a", 2, 0, 1060)), trips, max_detour=0) == set()


@pytest.mark.parametrize(
    ("columns", "broken"),
    [
        ({"shift_start": clock(0), "shift_end": clock(900)}, set()),
        ({"shift_start": clock(1)}, {"shift"}),
        ({"shift_end": clock(899)}, {"shift"}),
        ({"shift_end": pd.Timedelta(hours=8, seconds=899)}, {"shift"}),
        ({"returns": True}, {"no_return"}),
        ({"capacity": 1}, {"seats"}),
        ({"lon": KM}, {"wrong_start"}),
        ({"vehicle_id": "w"}, {"unknown_vehicle"}),
    ],
)
def test_a_vehicle_keeps_to_its_own_row(columns, broken):
    vehicles = pd.DataFrame({"vehicle_id": ["v"], "lon": 0.0, "lat": 0.0}).assign(**columns)
    assert rules(PLAN, TRIPS, stop_s=0, vehicles=vehicles) == broken


def test_a_fleet_that_serves_nobody():
    assert kpis(written(START), TRIPS, ROAD, Terms())["served_share"] == 0
    assert routes(written(START), ROAD).empty
    assert rules(PLAN[1:], TRIPS, stop_s=0) == {"no_start"}
