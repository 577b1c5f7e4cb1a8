import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import ridekit as rk
from ridekit.city import lonlat
from tests.sharek import definition
from tests.sharek.cases import at, cities, rows, street, trips_table

ANY = {"max_wait_s": math.inf, "max_price": math.inf}
ANOTHER = trips_table([at(0)], [at(9000)], ["another"])


def on_street(journeys, network=None, **options):
    """Drivers from and to the given kilometres. At 36 km/h, a kilometre takes 100 s."""
    origins, destinations = ([at(1000 * journey[end]) for journey in journeys] for end in (0, 1))
    return rk.sharek.Drivers(trips_table(origins, destinations), network or street(), **{"speed_kph": 36, **options})


def test_the_price_is_the_riders_trip_plus_the_detour():
    # For km 4 to 6, d0 costs 1 + 2 * 2 + 5 - 4 = 6 km, and d1, who passes by anyway, 2 + 2 * 2 + 2 - 6 = 2 km.
    answer = on_street([(5, 1), (2, 8)], price_per_km=0.5).match(at(4000), at(6000))
    assert list(answer) == ["trip_id", "wait_s", "price"]
    assert rows(answer) == [("d0", 100, 3), ("d1", 200, 1)]


def test_both_limits_are_inclusive():
    drivers = on_street([(2, 8)])
    assert len(drivers.match(at(4000), at(6000), max_wait_s=200, max_price=2)) == 1
    assert drivers.match(at(4000), at(6000), max_wait_s=199.999, max_price=2).empty
    assert drivers.match(at(4000), at(6000), max_wait_s=200, max_price=1.99999).empty


def test_equal_drivers_stay_and_a_tie_in_one_respect_is_decided_by_the_other():
    # d0 is as near as d1 and d2 but dearer, and d3 is as cheap but farther.
    answer = on_street([(3, 5), (3, 8), (3, 9), (2, 8)]).match(at(4000), at(6000))
    assert rows(answer) == [("d1", 100, 2), ("d2", 100, 2)]


def test_on_a_one_way_street_the_pickup_runs_from_driver_to_rider():
    drivers = on_street([(4.6, 8), (2, 8)], street(one_way=True))
    assert rows(drivers.match(at(4500), at(6000), max_price=50)) == [("d1", 250, 1.5)]


@pytest.mark.parametrize("weight", ["length", "time"])
def test_without_a_speed_waits_are_the_networks_times(weight):
    assert on_street([(2, 8)], street(weight=weight), speed_kph=None).match(at(4000), at(6000))["wait_s"][0] == 200
    assert on_street([(2, 8)], street(weight=weight), speed_kph=72).match(at(4000), at(6000))["wait_s"][0] == 100


@settings(max_examples=200)
@given(cities())
def test_match_is_the_brute_force_skyline(city):
    drivers, requests = city
    for origin, destination, max_wait_s, max_price in requests:
        answer = drivers.match(origin, destination, max_wait_s=max_wait_s, max_price=max_price)
        assert rows(answer) == definition.skyline(drivers, origin, destination, max_wait_s, max_price)


@given(cities())
def test_an_offer_is_within_its_own_wait_and_price(city):
    drivers, [(origin, destination, *_), *_] = city
    for offer in rows(drivers.match(origin, destination, **ANY)):
        assert offer in rows(drivers.match(origin, destination, max_wait_s=offer[1], max_price=max(offer[2], 0)))


@given(cities())
def test_match_many_is_match_for_each_rider(city):
    drivers, requests = city
    origins, destinations, waits, prices = map(np.array, zip(*requests))
    expected = [
        (rider, *offer) for rider, request in enumerate(requests) for offer in definition.skyline(drivers, *request)
    ]
    assert rows(drivers.match_many(origins, destinations, max_wait_s=waits, max_price=prices)) == expected


@pytest.mark.parametrize("speed_kph", [40, None])
@pytest.mark.parametrize("name", ["network", "network_by_time"])
def test_the_demo_city_gets_the_brute_force_skyline(name, speed_kph):
    city = rk.demo_city()
    drivers, points = (
        rk.sharek.Drivers(city.trips(300), getattr(city, name), speed_kph=speed_kph),
        lonlat(city.trips(5)),
    )
    for request in zip(points[::2], points[1::2]):
        expected = definition.skyline(drivers, *request, 400, 20)
        assert expected and rows(drivers.match(*request, max_wait_s=400, max_price=20)) == expected


@pytest.mark.dataset("pisa")
def test_pisas_one_way_streets_get_the_brute_force_skyline():
    network = rk.data.paper_network("pisa")
    drivers = rk.sharek.Drivers(rk.sharek.generate_trips(network, 200), network)
    drivers.advance(30)
    points = lonlat(rk.sharek.generate_trips(network, 5, seed=1))
    for request in zip(points[::2], points[1::2]):
        expected = definition.skyline(drivers, *request, 600, 25)
        assert expected and rows(drivers.match(*request, max_wait_s=600, max_price=25)) == expected
        offers = definition.paper.sharek(drivers.query(*request, max_wait_s=600, max_price=25))
        assert [one.trip_id for one in offers] == [one[0] for one in expected]


@pytest.mark.parametrize("network", [street(), rk.StraightLines()])
def test_no_drivers_or_no_riders_give_an_empty_table(network):
    for trips in None, trips_table([], []):
        drivers = rk.sharek.Drivers(trips, network)
        assert drivers.match(at(0), at(1000)).shape == (0, 3) and not drivers.query(at(0), at(1000)).everyone()
        assert drivers.advance(10) == [] and drivers.table().empty
    assert list(on_street([(2, 8)], network).match_many([], [])) == ["rider", "trip_id", "wait_s", "price"]


@pytest.mark.parametrize("trip_id", ["007", 7])
def test_ids_keep_their_type(trip_id):
    trips = trips_table([at(2000)], [at(8000)], [trip_id])
    answer = rk.sharek.Drivers(trips, street()).match(at(4000), at(6000))
    pd.testing.assert_series_equal(answer["trip_id"], trips["trip_id"][:1])


def test_drivers_can_be_pickled_on_the_move():
    drivers = on_street([(2, 8)])
    drivers.register("far", at(9000), at(0))
    drivers.advance(50)
    copy = pickle.loads(pickle.dumps(drivers))
    copy.advance(50)
    copy.register("new", at(0), at(9000))
    assert rows(copy.match(at(4000), at(6000))) == [("d0", 100, 2)]


def test_riders_and_stops_on_the_way_are_counted_in_a_warning():
    trips = trips_table([at(0), at(1000)], [at(5000), at(6000)]).assign(role=["rider", None, "driver", None])
    with pytest.warns(rk.DataWarning, match="1 trips with the role 'rider'"):
        assert rk.sharek.Drivers(trips, street()).table()["trip_id"].tolist() == ["d1"]
    with pytest.warns(rk.DataWarning, match="1 trips have stops on the way"):
        drivers = rk.sharek.Drivers(trips.assign(trip_id="one", stop=range(4), role="driver"), street())
    assert drivers.table()["remaining_m"].tolist() == [6000]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: rk.sharek.Drivers(None, "streets.graphml"), "rk.read_network"),
        (lambda _: rk.sharek.Drivers(None, street(), speed_kph=0), "speed_kph is 0"),
        (lambda _: rk.sharek.Drivers(None, street(), price_per_km=-1), "price_per_km is -1"),
        (lambda drivers: drivers.match(at(0), at(1000), max_wait_s=-1), "max_wait_s is -1"),
        (lambda drivers: drivers.match(at(0), at(1000), max_price=math.nan), "max_price is nan"),
        (lambda drivers: drivers.match(at(0, 5000), at(1000)), "from any street"),
        (lambda drivers: drivers.match([at(0)] * 2, [at(1000)] * 2), "match_many"),
        (lambda drivers: drivers.match_many([at(0)] * 2, [at(1000)]), "in pairs"),
        (lambda drivers: drivers.match_many([at(0)], [at(1000)], max_price=[1, 2]), "2 values for 1 riders"),
        (lambda drivers: drivers.register("d0", at(0), at(1000)), "already registered"),
        (lambda drivers: drivers.add(ANOTHER.assign(stop=["pickup", "dropoff"])), "stop holds 'pickup'"),
        (lambda drivers: drivers.add(ANOTHER.assign(stop=0)), "has stop 0 twice"),
        (lambda drivers: drivers.add(ANOTHER.assign(role="Rider")), "Did you mean 'rider'"),
        (lambda drivers: drivers.remove("d9"), "No driver 'd9'"),
        (lambda drivers: drivers.advance(-1), "seconds is -1"),
        (lambda _: on_street([], street(weight="time")).query(at(0), at(1000)), "weight='length'"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(call, message):
    drivers = on_street([(2, 8)])
    with pytest.raises(rk.InputError, match=message):
        call(drivers)
    assert rows(drivers.match(at(4000), at(6000), max_price=2)) == [("d0", 200, 2)]
