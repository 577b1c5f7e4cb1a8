import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridekit as rk
from ridekit.activity import check, match, prepare, rides
from ridekit.activity.search import Options
from ridekit.city import lonlat
from tests.activity.cases import LINES, diary, plain_case, random_case, shops, two_shoppers
from tests.oracles.activity import Exhaustive, named_trips, paper

seeds, CITY = st.integers(0, 9999), rk.demo_city()


def ride_set(problem):
    return {frozenset(pair) for pair in problem.rides[["first", "second"]].values.tolist()}


@pytest.fixture(scope="module")
def town():
    return prepare(CITY.diaries(70), CITY.places(), CITY.network_by_time, lengths=True)


def test_two_shoppers_share_only_if_they_may_change_shop():
    # Calling at both shops takes 412 + 200 s, and the budget is 1.1 x 412 s.
    diaries, places = two_shoppers()
    assert match(diaries, places, LINES, alternatives=False, detour_rate=0.1).pairs.empty
    plan = match(diaries, places, LINES, detour_rate=0.1)
    assert (len(plan.pairs), plan.bound, plan.optimal, check(plan)) == (2, 2, True, [])
    assert plan.visits["place_id"].dropna().tolist() == ["s0", "s0"]
    assert plan.vehicle_km == pytest.approx(8)


@settings(max_examples=20)
@given(seeds, st.booleans())
def test_every_objective_equals_exhaustive_search(seed, dead_ends):
    diaries, places = random_case(seed, 4, 3)
    problem = prepare(diaries, places, LINES, lengths=True, dead_ends=dead_ends)
    outcomes = Exhaustive(diaries, places, LINES).outcomes()
    most = max(outcomes)[0]
    plans = [problem.solve(), problem.solve(objective="pairs_then_distance")]
    assert [len(plan.pairs) for plan in plans] == [most] * 2
    assert plans[1].vehicle_km == pytest.approx(min(metres for pairs, metres in outcomes if pairs == most) / 1000)
    shortest = problem.solve(objective="distance")
    assert [shortest.vehicle_km, shortest.bound_km] == pytest.approx([min(m for _, m in outcomes) / 1000] * 2)
    assert all(plan.optimal and check(plan) == [] for plan in [*plans, shortest])


@settings(max_examples=20)
@given(seeds)
def test_the_small_program_alone_reaches_the_printed_optimum(seed):
    case = random_case(seed, 9, 4)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Options, "improved", lambda options, choice, *limits: choice)
        plan = match(*case, LINES, detour_rate=0.15)
    assert plan.optimal and check(plan) == []
    assert len(plan.pairs) == len(paper.abra(*plain_case(*case), paper.Rules(0.15))[-1])


def test_on_roads_the_baseline_is_a_maximum_matching_and_alternatives_add_to_it(town):
    fixed = match(CITY.diaries(70), CITY.places(), CITY.network_by_time, alternatives=False)
    graph = nx.Graph(map(tuple, ride_set(fixed.problem)))
    assert len(fixed.pairs) == len(nx.max_weight_matching(graph, maxcardinality=True)) > 0
    assert ride_set(fixed.problem) == ride_set(town.without_alternatives())
    plan = town.solve()
    assert plan.optimal and len(plan.pairs) > len(fixed.pairs) and check(plan) == check(fixed) == []
    pd.testing.assert_frame_equal(plan.visits, town.solve().visits)


def test_a_subset_equals_preparing_those_people(town):
    diaries = CITY.diaries(70)
    some = diaries[diaries["person_id"].astype(int) % 2 == 0]
    part, fresh = town.among(some["person_id"]), prepare(some, CITY.places(), CITY.network_by_time)
    assert [trip[:4] for trip in named_trips(part)] == [trip[:4] for trip in named_trips(fresh)]
    assert ride_set(part) == ride_set(fresh)
    assert check(part.solve()) == []


def test_small_batches_find_the_same_rides(town, monkeypatch):
    monkeypatch.setattr(rides, "AT_ONCE", 70)
    tiled = prepare(CITY.diaries(70), CITY.places(), CITY.network_by_time, lengths=True)
    assert len(tiled.rides) == len(town.rides) and ride_set(tiled) == ride_set(town)


@settings(max_examples=20)
@given(seeds)
def test_sampled_rides_keep_the_baseline_and_a_true_bound(seed):
    case = random_case(seed, 6, 5)
    whole = prepare(*case, LINES)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rides, "MAX_TRIES_A_PAIR", 4)
        sampled = prepare(*case, LINES)
    assert ride_set(sampled.without_alternatives()) == ride_set(whole.without_alternatives())
    for people in ["p0", "p2", "p3", "p5"], case[0]["person_id"]:
        plan = sampled.among(people).solve()
        assert len(plan.pairs) <= len(whole.among(people).solve().pairs) <= plan.bound and check(plan) == []
        assert plan.optimal == (len(plan.pairs) == plan.bound)


def test_a_sample_of_rides_proves_no_distance(monkeypatch):
    monkeypatch.setattr(rides, "MAX_TRIES_A_PAIR", 1)
    plan = match(*two_shoppers(), LINES, objective="distance")
    assert (plan.optimal, plan.bound_km, plan.bound) == (False, 0, 2)


def test_nobody_moves_who_gains_no_ride_by_it():
    diaries, places = two_shoppers()
    plan = match(diaries, places, LINES, detour_rate=1)  # time enough to call at both shops
    assert len(plan.pairs) == 2 and plan.visits["place_id"].isna().all()


def test_legs_that_were_not_driven_share_nothing_and_count_no_kilometres():
    days = [diary(name, ("home", 0, 0, 0, 1000), ("work", 2, 0, 2500, 9000)) for name in "abc"]
    diaries = pd.concat(days).assign(mode=["walk", None, "pt", None, "car", None])
    with pytest.warns(rk.DataWarning, match="2 of 3 legs are not driven"):
        plan = match(diaries, None, LINES)
    assert (len(plan.pairs), plan.vehicle_km, check(plan)) == (0, pytest.approx(2), [])
    assert plan.visits["arrive_s"][[1, 3]].tolist() == [2500, 2500]
    everyone = match(diaries, None, LINES, all_modes=True)
    assert (len(everyone.pairs), everyone.vehicle_km) == (1, pytest.approx(4))


def test_a_shop_that_is_left_on_foot_keeps_its_place_and_a_train_may_outrun_the_cars():
    diaries, places = two_shoppers()
    diaries = diaries.assign(mode=["car", "train", None] * 2, arrive_s=[0, 1413, 2100] * 2)
    with pytest.warns(rk.DataWarning) as caught:
        plan = match(diaries, places, LINES, detour_rate=0.1)
    assert len(caught) == 1 and plan.pairs.empty and check(plan) == []
    assert plan.visits["arrive_s"][2] == 2100 and plan.vehicle_km == pytest.approx(2 * 17**0.5, rel=1e-3)


@pytest.mark.parametrize("options", [{}, {"objective": "distance"}])
def test_a_solve_out_of_time_returns_a_plan_and_a_bound(town, options):
    problem = town.among(map(str, range(1, 31)))
    plan = problem.solve(time_limit_s=0, **options)
    assert not plan.optimal and check(plan) == []
    assert 0 < len(plan.pairs) < len(problem.solve().pairs) <= plan.bound


def test_a_carpool_keeps_the_wait_the_detour_and_the_roles():
    diaries = CITY.diaries(150).assign(arrive_s=np.nan)
    diaries["role"] = np.array(["driver", "rider", "either"])[diaries["person_id"].astype(int) % 3]
    diaries["party_size"] = np.where(diaries["person_id"].astype(int) % 5, 1, 3)
    limits = {"max_wait_s": 200, "detour_rate": 0.4, "carpool": True}
    plan = match(diaries.assign(seats=2), CITY.places(20), CITY.network_by_time, **limits)
    assert len(plan.pairs) > 10 and set(plan.pairs["order"]) == {"ABBA"} and check(plan) == []
    assert 1 not in set(plan.pairs["person_id"].astype(int) % 3)
    assert 0 not in {*plan.pairs["other_id"].astype(int) % 3, *plan.pairs["other_id"].astype(int) % 5}
    visits, leaves = plan.visits, np.flatnonzero(diaries.duplicated("person_id", keep="last"))
    assert (visits["depart_s"] - diaries["depart_s"])[leaves].between(-1e-6, 200 + 1e-6).all()
    direct = CITY.network_by_time.legs(lonlat(visits)[leaves], lonlat(visits)[leaves + 1])[1]
    assert (visits["arrive_s"].values[leaves + 1] - visits["depart_s"].values[leaves] <= 1.4 * direct + 0.01).all()


@pytest.mark.parametrize("options", [{}, {"objective": "pairs_then_distance"}])
@pytest.mark.parametrize("rows", [0, 1, 3])
def test_no_one_or_one_person_gives_no_pairs(rows, options):
    diaries, places = two_shoppers()
    plan = match(diaries[:rows], places, LINES, **options)
    assert (len(plan.pairs), len(plan.visits), plan.bound, plan.optimal, check(plan)) == (0, rows, 0, True, [])
    assert (plan.vehicle_km > 0) == (rows == 3)


def test_a_person_never_shares_with_themself_and_a_handover_is_no_ride():
    ann = diary("ann", ("work", 0, 0, 0, 0), ("work", 1, 0, 200, 200), ("work", 2, 0, 400, 400))
    bob = diary("bob", ("work", 2, 0, 0, 300), ("work", 3, 0, 900, 900))
    assert prepare(pd.concat([ann, bob]), shops(), LINES).rides.empty


def test_row_order_and_named_kinds_change_nothing():
    diaries, places = two_shoppers()
    plan = match(diaries[::-1], places.assign(activity="store"), LINES, place_kinds={"shop": "store"}, detour_rate=0.1)
    assert len(plan.pairs) == 2


@pytest.mark.parametrize(("kind", "place_kinds"), [("SHOP", None), ("Store", {"Shop": ["store"]})])
def test_kinds_match_in_any_letter_case(kind, place_kinds):
    diaries, places = two_shoppers()
    plan = match(diaries, places.assign(activity=kind), LINES, place_kinds=place_kinds, detour_rate=0.1)
    assert len(plan.pairs) == 2 and not check(plan)


def test_what_cannot_move_is_reported():
    diaries, places = two_shoppers()
    with pytest.warns(rk.DataWarning, match="2 flexible activities keep their place"):
        match(diaries, places.assign(activity="store"), LINES)
    with pytest.warns(rk.DataWarning, match="2 activities with a flexible place keep their own"):
        assert match(diaries.assign(flexible_time=False), places, LINES).visits["place_id"].isna().all()


@pytest.mark.parametrize(
    "columns, options, message",
    [
        ({"stop": 0}, {}, "appears twice"),
        ({"person_id": None}, {}, "has no id"),
        ({"depart_s": np.nan}, {}, "has no depart_s"),
        ({"depart_s": np.inf}, {}, "infinite"),
        ({"depart_s": 5}, {}, "stop 1 of person 'ann' goes back in time"),
        ({"depart_s": "08:00"}, {}, "seconds from midnight"),
        ({"flexible_time": "no"}, {}, "True or False"),
        ({"role": "pilot"}, {"carpool": True}, "role is 'pilot'"),
        ({"seats": 1.5}, {"carpool": True}, "'ann, from stop 0' has seats 1.5"),
        ({}, {"max_wait_s": 60, "clocks": False}, "would ignore it"),
        ({}, {"detour_rate": -1}, "detour_rate is -1"),
        ({}, {"time_limit_s": -1}, "time_limit_s is -1"),
        ({}, {"objective": "pair"}, "Did you mean 'pairs'"),
        ({}, {"place_kinds": {"shop": ["shops"]}}, "Did you mean 'shop'"),
    ],
)
def test_bad_input_is_refused(columns, options, message):
    diaries, places = two_shoppers()
    with pytest.raises(rk.InputError, match=message):
        match(diaries.assign(**columns), places, LINES, **options)


def test_a_problem_refuses_what_it_lacks(monkeypatch):
    problem = prepare(*two_shoppers(), LINES)
    with pytest.raises(rk.InputError, match="lengths=True"):
        problem.solve(objective="distance")
    with pytest.raises(rk.InputError, match="No one has the id 'cy'"):
        problem.among(["ann", "cy"])
    monkeypatch.setattr(rides, "MAX_RIDES", 1)
    with pytest.raises(rk.InputError, match="Over 1 pairs"):
        prepare(*two_shoppers(), LINES)
