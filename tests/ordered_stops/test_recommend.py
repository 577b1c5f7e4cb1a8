import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridekit as rk
from ridekit.ordered_stops import Paths, groups, problem, recommend
from tests.oracles.ordered_stops import EPOCH, Exhaustive, random_network, random_trips, with_random_limits

pytestmark = pytest.mark.filterwarnings("ignore:.*miss a time window")
seeds, weights = st.integers(0, 10**6), st.sampled_from(["length", "time"])


def assert_best(found, slow, passengers):
    for row in found.itertuples():
        assert (len(row.passengers), round(row.length_m * 1000)) == slow.best(row.trip_id, passengers)
        order = [slow.stops[trip][stop] for trip, stop in row.route]
        assert slow.drive(order)[0][order[-1]] == round(row.length_m * 1000)
        assert not row.passengers or slow.allowed((row.trip_id, *row.passengers), order)


def test_a_passenger_going_the_other_way_costs_their_length_twice(along, street):
    # 0 -> 3 -> 1 -> 4 is 8 km; alone they drive 4 + 2.
    row = recommend(along({"a": [0, 4], "b": [3, 1]}), street).iloc[0]
    assert row["route"] == (("a", 0), ("b", 0), ("b", 1), ("a", 1))
    assert row[["length_m", "detour_m", "saving_m"]].tolist() == pytest.approx([8000, 4000, -2000], abs=0.01)


@given(seeds, st.integers(1, 3), weights)
def test_exact_search_equals_exhaustive_search(seed, passengers, weight):
    rng = np.random.default_rng(seed)
    trips, network = random_trips(rng, 5, 3 if passengers < 3 else 2), random_network(rng, weight)
    assert_best(recommend(trips, network, passengers=passengers), Exhaustive(trips, network), passengers)


@pytest.mark.parametrize("seed", range(120))
def test_with_limits_it_equals_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    network, passengers = random_network(rng, rng.choice(["length", "time"])), 3 if seed % 4 == 0 else 2
    trips, limits = with_random_limits(rng, random_trips(rng, 5, 3 if passengers < 3 else 2))
    found = recommend(trips, network, passengers=passengers, **limits)
    assert_best(found, Exhaustive(trips, network, **limits), passengers)


@pytest.mark.parametrize("seed", range(24))
def test_a_poor_first_guess_changes_nothing(seed, monkeypatch):
    monkeypatch.setattr(groups, "FIRST_GUESS_FROM", 2)
    rng = np.random.default_rng(seed)
    network = random_network(rng, ["length", "time"][seed % 2]) if seed % 3 else rk.StraightLines()
    trips, limits = with_random_limits(rng, random_trips(rng, 10, 2, places=20))
    assert_best(recommend(trips, network, passengers=2, **limits), Exhaustive(trips, network, **limits), 2)


def test_no_pool_beats_the_exact_search(pisa):
    exact, pooled = (pisa.recommend(passengers=3, pool_size=size)["detour_m"] for size in (None, 5))
    assert (exact <= pooled).all() and (exact < pooled).any()


def test_twins_cost_nothing_and_the_first_is_taken(pisa):
    # Paths 26, 99 and 100 are the same.
    found = pisa.recommend().set_index("trip_id").loc[[26, 99, 100]]
    assert found["passengers"].tolist() == [(99,), (26,), (26,)]
    assert found["detour_m"].tolist() == [0, 0, 0]


def test_a_window_can_favour_a_longer_start(along, street):
    # b's stops lie on the way, but c must be fetched from km 3 by 300 s and b is not ready before 400 s.
    times = EPOCH + pd.to_timedelta([0, 400, 0], unit="s")
    trips = along({"a": [0, 6], "b": [1, 5], "c": [3, 4]}, time=times)
    assert Paths(trips, street).share([list("abc")])["length_m"][0] == pytest.approx(6000, abs=0.01)
    row = Paths(trips, street, max_wait_s=301).share([list("abc")]).iloc[0]
    assert [trip for trip, _ in row["route"]] == list("acbcba")
    assert row["length_m"] == pytest.approx(10_000, abs=0.01)


def test_seats_limit_who_is_aboard_at_once(along, street):
    def detour_m(second):
        trips = along({"a": [0, 9], "b": [1, 4], "c": second}, seats=[2, 0, 0], party_size=[1, 2, 1])
        return recommend(trips, street, passengers=2)["detour_m"][0]

    assert detour_m([5, 8]) == pytest.approx(0, abs=0.01)
    assert detour_m([3, 8]) == pytest.approx(2000, abs=0.01)  # drop b at km 4, and go back for c


def test_roles_and_the_cap_leave_a_driver_fewer_passengers(along, street):
    trips = along({"a": [0, 4], "b": [1, 3], "c": [1, 2], "d": [3, 1]}, role=["driver", "rider", "driver", "rider"])
    found = recommend(trips, street, passengers=3, max_detour=0.5)
    assert dict(zip(found["trip_id"], found["passengers"])) == {"a": ("b",), "c": ()}


def test_one_persons_trips_never_share_a_car(along, street):
    stops = {"a": [0, 4], "b": [0, 4], "c": [1, 3], "d": [1, 3], "e": [3, 1]}
    paths = Paths(along(stops, person_id=["Ann", "Ann", "Bo", "Bo", None]), street)
    assert paths.recommend(passengers=2)["passengers"][0] in [("c", "e"), ("d", "e")]
    assert paths.share([["a", "b"], ["a", "c", "d"], ["a", "c"]])["length_m"].isna().tolist() == [True, True, False]


def test_a_walker_drives_nobody_and_saves_no_driving(along, street):
    found = recommend(along({"a": [0, 4], "b": [1, 3]}, mode=["car", "walk"]), street)
    assert found[["trip_id", "passengers"]].to_numpy().tolist() == [["a", ("b",)]]
    assert found["saving_m"][0] == pytest.approx(0, abs=0.01)


def test_a_trips_own_cap_replaces_the_common_one(along, street):
    # Taking b doubles a's 4 km, and taking a makes b's 2 km into 3 + 4 + 3.
    trips = along({"a": [0, 4], "b": [3, 1]}, max_detour=[1.5, None])
    assert recommend(trips, street, max_detour=0.5)["passengers"].tolist() == [("b",), ()]


def test_results_do_not_depend_on_whether_the_legs_are_tabulated(monkeypatch):
    city = rk.demo_city()
    with_table = recommend(city.trips(80), city.network, passengers=2, max_wait_s=900)
    monkeypatch.setattr(problem, "MAX_TABLE_STOPS", 0)
    pd.testing.assert_frame_equal(recommend(city.trips(80), city.network, passengers=2, max_wait_s=900), with_table)
    assert with_table["passengers"].map(len).max() == 2


def test_a_forbidden_group_has_no_route(along, street):
    row = Paths(along({"a": [0, 4], "b": [3, 1]}), street, max_detour=0.5).share([["a", "b"]]).iloc[0]
    assert row["route"] == () and np.isnan(row["length_m"])


def test_the_order_of_rows_within_trips_does_not_matter(pisa):
    trips = rk.data.published("pisa_table3_paths").sort_values(["trip_id", "lon"])
    pd.testing.assert_frame_equal(recommend(trips, rk.StraightLines(), passengers=2), pisa.recommend(passengers=2))


@pytest.mark.dataset("pisa")
def test_on_pisas_streets_no_choice_of_table_4_beats_the_exact_one():
    paths = Paths(rk.data.published("pisa_table3_paths"), rk.data.paper_network("pisa"))
    table4 = rk.data.published("pisa_table4_recommendations")
    theirs = paths.share(zip(table4["driver"], table4["passenger"]))
    assert (paths.recommend()["length_m"] <= theirs["length_m"]).all()
