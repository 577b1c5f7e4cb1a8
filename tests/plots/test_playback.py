import json

import numpy as np
import pandas as pd
import pytest

import ridekit as rk
from ridekit.city import lonlat
from tests.plots.cases import KM, ROAD, ann_and_bob, taxi_plan


def film_of(figure):
    return json.loads(figure.layout.meta["playback"])


def at(car, seconds):
    aboard = car["aboard"][np.searchsorted(car["time_s"], seconds, side="right") - 1]
    return np.interp(seconds, car["time_s"], car["lon"]) / KM, aboard


def test_a_taxi_moves_with_its_load_while_its_riders_wait():
    film = film_of(rk.plots.playback("", taxi_plan(), ann_and_bob(), ROAD))
    (car,) = film["cars"]
    # A kilometre a minute from km 0. Ann's party of two rides from km 1 to 9, and Bob from km 4 to 7.
    for minute, aboard in (0.5, 0), (2.5, 2), (5, 3), (8, 2):
        assert at(car, 60 * minute) == (pytest.approx(minute, abs=0.01), aboard)
    waits = {wait["id"]: (wait["ready_s"], round(wait["until_s"]), wait["refused"]) for wait in film["waits"]}
    assert waits == {"Ann": (0, 60, False), "<b>Bob</b>": (120, 240, False), "Cy": (180, 300, True)}
    assert [row[1:] for row in car["timetable"] if row[2] == "Ann"] == [["board", "Ann", 2], ["alight", "Ann", 0]]


def test_the_still_picture_shows_the_middle_of_the_window():
    figure = rk.plots.playback("", taxi_plan(), ann_and_bob(), ROAD)
    shown = {trace.name: trace.x[0] / KM for trace in figure.data if trace.x[0] is not None}
    assert shown == pytest.approx({"3": 4.5, "refused": 50}, abs=0.02)
    assert "the whole plan" in figure.layout.title.text


def test_a_private_car_is_there_only_for_its_journey_and_its_driver_does_not_wait():
    trips = ann_and_bob()
    film = film_of(rk.plots.playback("", rk.compare.plan(trips, ROAD, method="best_pairs"), trips, ROAD))
    assert [car["stays"] for car in film["cars"]] == [False, False]
    assert [wait["id"] for wait in film["waits"]] == ["<b>Bob</b>"]


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_in_any_window_every_car_is_at_its_stops_on_time(zone):
    city = rk.demo_city()
    trips, network = city.trips(200), city.network_by_time
    trips["time"] = trips["time"].dt.tz_localize(zone)
    plan = rk.dispatch.simulate(trips, network, vehicles=15, stop_s=20)
    for start in rk.plots.windows(plan)[:4]:
        cars = {car["id"]: car for car in film_of(rk.plots.playback("", plan, trips, network, start=start))["cars"]}
        assert len(cars) == 15
        seconds = (plan["time"] - pd.Timestamp(start, tz=zone)).dt.total_seconds()
        within = plan.assign(seconds=seconds)[seconds.between(0, 1800)]
        for row, point in zip(within.itertuples(), lonlat(within)):
            car = cars[str(row.vehicle)]
            there = [np.interp(row.seconds, car["time_s"], car[axis]) for axis in ("lon", "lat")]
            assert rk.city.haversine_m(there, point) < 2


def test_a_window_ends_early_rather_than_grow_too_large(monkeypatch):
    monkeypatch.setattr(rk.plots.motion, "MOST_STOPS", 2)
    figure = rk.plots.playback("", taxi_plan(), ann_and_bob(), ROAD)
    assert film_of(figure)["end_s"] == pytest.approx(240, abs=0.1)
    assert "08:00 to 08:04 on 2024-03-14: 2 of the plan's 4 stops" in figure.layout.title.text


def test_trip_ids_may_be_numbers():
    trips = ann_and_bob().assign(trip_id=[1, 1, 2, 2, 3, 3])
    film = film_of(rk.plots.playback("", rk.dispatch.simulate(trips, ROAD, vehicles=2), trips, ROAD))
    assert {wait["id"] for wait in film["waits"]} <= {"1", "2", "3"}
    assert max(max(car["aboard"]) for car in film["cars"]) >= 2


def test_a_plan_with_no_cars_says_so():
    plan = taxi_plan()[:0]
    (start,) = rk.plots.windows(plan)
    assert "no cars" in rk.plots.playback("", plan, ann_and_bob(), ROAD, start=start).layout.title.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start": "2020-01-01 08:00"}, "the stops run from 2024-03-14 08:01"),
        ({"start": "soon"}, "start is 'soon', but the stops run from"),
        ({"plan": taxi_plan().drop(columns="order")}, "has no column 'order'"),
        ({"plan": taxi_plan().astype({"time": str})}, "pandas.to_datetime"),
        ({"minutes": 0}, "minutes is 0"),
        ({"trips": ann_and_bob()[2:]}, "serves trip 'Ann', which trips lacks"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(rk.InputError, match=message):
        rk.plots.playback("", **{"plan": taxi_plan(), "trips": ann_and_bob(), "network": ROAD} | change)
