"""The notebook's method, against the package's engine."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridekit as rk
from ridekit.activity import check, copy_people, draw_population, prepare
from tests.activity.cases import LINES, diary, plain_case, random_case, two_shoppers
from tests.notebooks import method
from tests.oracles.activity import Exhaustive, named_trips

paper = method("activity")
seeds = st.integers(0, 9999)


def assert_same(problem, case, rules):
    trips, pairs, chosen = paper.abra(*case, rules)
    ours = named_trips(problem)
    assert sorted(trip[:4] for trip in ours) == sorted(trip[:4] for trip in trips)
    np.testing.assert_allclose([trip[4:] for trip in sorted(ours)], [trip[4:] for trip in sorted(trips)], atol=1e-6)
    rides = [sorted([ours[a][:4], ours[b][:4]]) for a, b in zip(problem.rides["first"], problem.rides["second"])]
    assert sorted(rides) == sorted(sorted([a[:4], b[:4]]) for a, b in pairs)
    assert len(problem.solve().pairs) == len(chosen)


@settings(max_examples=40)
@given(seeds, st.sampled_from([0, 0.3, 2]), st.sampled_from([10, 3600]), st.sampled_from([900, np.inf]), st.booleans())
def test_windows_trips_rides_and_pairs_are_the_notebooks(seed, rate, splitter_s, cap, clocks):
    diaries, places = random_case(seed, 4, 3)
    rules = paper.Rules(rate, splitter_s, cap, clocks)
    problem = prepare(diaries, places, LINES, dead_ends=True, **rules._asdict())
    assert_same(problem, plain_case(diaries, places), rules)


@pytest.mark.parametrize("routed_by", ["network_by_time", "network"])
def test_they_are_the_notebooks_on_roads_too(routed_by):
    city = rk.demo_city()
    network = getattr(city, routed_by)
    inputs = draw_population(city.diaries(30).assign(arrive_s=np.nan), network, 30), city.places(8), network
    assert_same(prepare(*inputs, dead_ends=True), plain_case(*inputs), paper.Rules())


@settings(max_examples=20)
@given(seeds)
def test_the_program_equals_exhaustive_search(seed):
    case = *plain_case(*random_case(seed, 3, 3)), paper.Rules()
    assert len(paper.abra(*case)[-1]) == paper.exhaustive(*case)


@settings(max_examples=20)
@given(seeds)
def test_a_ride_takes_the_shortest_order(seed):
    diaries, places = random_case(seed, 4, 4)
    problem = prepare(diaries, places, LINES, lengths=True)
    slow = Exhaustive(diaries, places, LINES)
    trips, length = named_trips(problem), problem.trips["length_m"]
    for ride in problem.rides.itertuples():
        metres = length[ride.first] + length[ride.second] - ride.saving
        assert metres == pytest.approx(slow.ride_m(trips[ride.first], trips[ride.second]))


@pytest.mark.parametrize("shift_s", [0, 300, 5000])
def test_a_population_has_the_times_of_the_notebooks_algorithm_2(shift_s):
    survey, rng = random_case(1, 8, 0)[0], np.random.default_rng(3)
    copies = copy_people(survey, LINES, 20, seed=rng)
    deltas = iter(rng.uniform(-shift_s, shift_s, (len(copies), 2)))
    days = [list(rows.itertuples()) for _, rows in copies.groupby("person_id", sort=False)]
    drawn = draw_population(survey, LINES, 20, shift_s=shift_s, seed=3)
    times = [one for day in days for one in paper.shifted_times(day, deltas)]
    np.testing.assert_allclose(drawn[["arrive_s", "depart_s"]], times)


def test_a_pair_that_ignores_the_clocks_fails_the_check():
    # The same 1,000 s trip, with windows from 1,000 to 2,300 and from 1,900 to 3,200: Ann would arrive at 2,900.
    days = [
        diary(name, ("work", 0, 0, 0, leaves), ("home", 10, 0, leaves + 1000, 9000))
        for name, leaves in [("ann", 1000), ("bob", 1900)]
    ]
    assert prepare(pd.concat(days), None, LINES).rides.empty
    plan = prepare(pd.concat(days), None, LINES, clocks=False).solve()
    assert "Person 'ann', stop 0: the trip ends after its window." in check(plan)


def test_a_swapped_rule_changes_the_pairs_and_they_stay_exact(monkeypatch):
    def far_apart(one, other, drive_s, rules):
        return any(paper.orders(one, other, drive_s, rules)) and (one.origin, one.leg) != (other.origin, other.leg)

    case = *plain_case(*two_shoppers()), paper.Rules(detour_rate=0.1)
    assert len(paper.abra(*case)[-1]) == 2
    monkeypatch.setattr(paper, "can_share", far_apart)
    assert len(paper.abra(*case)[-1]) == paper.exhaustive(*case) == 0
