"""The notebook's method, against the package's engine."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridekit as rk
from ridekit.city import lonlat
from tests.notebooks import method
from tests.sharek import definition
from tests.sharek.cases import at, cities, trips_table

paper = method("sharek")


@settings(max_examples=100)
@given(cities(kinds=("length", "length", "straight"), speeds=(36, 40)), st.sampled_from([0, 15]))
def test_the_notebooks_methods_give_the_answers_and_counts_of_the_engine(city, seconds):
    drivers, requests = city
    drivers.advance(seconds)
    for origin, destination, max_wait_s, max_price in requests:
        limits = {"max_wait_s": max_wait_s, "max_price": max_price}
        fast = drivers.match(origin, destination, **limits).set_index("trip_id")["price"].to_dict()
        within = {one[0]: one[2] for one in definition.feasible(drivers, origin, destination, max_wait_s, max_price)}
        for name, answer in paper.METHODS.items():
            offers = answer(drivers.query(origin, destination, **limits))
            prices = {one.trip_id: one.price * drivers.price_per_km for one in offers}
            assert prices == pytest.approx(within if name == "No-Skyline" else fast, abs=1e-9)
        query = drivers.query(origin, destination, **limits)
        near = paper.phase1(query)
        assert (len(near), len(paper.phase2(query, near))) == drivers.count_candidates(origin, destination, **limits)


def test_a_swapped_price_changes_the_answers_on_roads_and_they_stay_exact(monkeypatch):
    city = rk.demo_city()
    drivers, points = rk.sharek.Drivers(city.trips(60), city.network), lonlat(city.trips(10))

    def answers(find):
        return [
            find(drivers.query(*request, max_wait_s=300, max_price=6)) for request in zip(points[::2], points[1::2])
        ]

    before = answers(paper.sharek)
    monkeypatch.setattr(paper, "price", lambda pickup, ride, onward, own: round(pickup + ride + onward - own, 6))
    after = answers(paper.sharek)
    assert after == answers(paper.METHODS["Pure-SP"])
    assert sum(map(len, after)) > sum(map(len, before)) > 0


def test_dealing_keeps_roles_and_uses_no_trip_twice():
    roles = ["rider", "driver", *["either"] * 10]
    trips = trips_table([at(0)] * 12, [at(1000)] * 12).assign(role=[role for role in roles for _ in range(2)])
    driving, riding = (set(table["trip_id"]) for table in rk.sharek.deal_trips(trips, 100, 3))
    assert "d0" in riding and "d1" in driving
    assert (len(driving), len(riding), driving & riding) == (9, 3, set())
    with pytest.raises(rk.InputError, match="1 drivers and 1 riders"):
        rk.sharek.deal_trips(trips[:4], 100, 3)
