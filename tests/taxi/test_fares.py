from collections import namedtuple
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

import ridekit as rk
from ridekit.taxi import Tariff
from ridekit.taxi.plans import Plan
from ridekit.taxi.requests import Stop
from tests import notebooks

paper = notebooks.method("taxi")

# Kilometres between o, d, i and j; no two legs are alike, so a wrong leg shows.
KM = np.array([[0, 6, 2, 9], [6, 0, 8, 3], [1, 7, 0, 10], [9, 4, 10, 0]])
LITERAL = Tariff(flag_fall_on="every_leg", waiting_on="every_leg")


def cost(leg):
    """Equation 21, with 100 s of possible waiting a kilometre."""
    km = KM["odij".index(leg[0]), "odij".index(leg[1])]
    return np.array([12 + 2.2 * km, 12 + 2.2 * km + 0.01 * 100 * km])


def equations(m):
    return {
        1: (cost("od") / (m + 1), cost("io") / m + cost("od") / (m + 1) + cost("dj") / m),
        2: (cost("oj") / (m + 1) + cost("jd"), cost("io") / m + cost("oj") / (m + 1)),
        3: (cost("oi") + cost("id") / (m + 1), cost("id") / (m + 1) + cost("dj") / m),
        4: (cost("oi") + cost("ij") / (m + 1) + cost("jd"), cost("ij") / (m + 1)),
    }


ORDERS = {1: "iodj", 2: "iojd", 3: "oidj", 4: "oijd"}
Party = namedtuple("Party", "name party")


def metres(start, end):
    return 1000 * KM["odij".index(start), "odij".index(end)]


def city_and_plans(m, tariff=LITERAL):
    trips = dict.fromkeys("od", Party("seeker", 1)) | dict.fromkeys("ij", Party("companions", m))
    city = SimpleNamespace(tariff=tariff, leg=lambda *ends: (metres(*ends), 0))
    city.spread_s = lambda trip, *ends: metres(*ends) / 10
    stops = {number: [Stop(trips[at], at, 0, 0) for at in order] for number, order in ORDERS.items()}
    return city, {number: Plan(own[0].place, 0, 4, frozenset(), own) for number, own in stops.items()}


def a_head(low, high):
    """The bounds for the seeker, and for one companion."""
    return [[low[trip] / trip.party, high[trip] / trip.party] for trip in sorted(low, reverse=True)]


@pytest.mark.parametrize("m", [1, 3])
@pytest.mark.parametrize("sequence", ORDERS)
def test_the_notebook_gives_equations_4_to_11(sequence, m):
    city, plans = city_and_plans(m)
    low, high = (paper.fares(plans[sequence], city, traffic=traffic) for traffic in (False, True))
    np.testing.assert_allclose(a_head(low, high), equations(m)[sequence])


@pytest.mark.parametrize("m", [1, 3])
def test_the_notebook_gives_equations_12_to_15(m):
    city, plans = city_and_plans(m)
    seeker = (cost("od") / (m + 1))[0], (cost("oi") + cost("ij") / (m + 1) + cost("jd"))[1]
    companion = (cost("ij") / (m + 1))[0], (cost("io") / m + cost("od") / (m + 1) + cost("dj") / m)[1]
    np.testing.assert_allclose(a_head(*paper.fare_bounds(plans.values(), city)), [seeker, companion])


@pytest.mark.parametrize("tariff", [Tariff(), LITERAL])
@pytest.mark.parametrize("sequence", ORDERS)
def test_shares_equal_the_notebooks_fares(sequence, tariff):
    city, plans = city_and_plans(3, tariff)
    trips = [stop.trip for stop in plans[sequence].stops]
    leg_m = [metres(*ends) for ends in pairwise(ORDERS[sequence])]
    paid = tariff.shares(trips, leg_m, party_sizes={trip: trip.party for trip in trips})
    assert paid == pytest.approx(paper.fares(plans[sequence], city))


def test_by_default_the_flag_fall_is_due_once():
    assert Tariff().shares("cssc", [1000, 6000, 3000]) == pytest.approx({"s": 12 + 2.2 * 3, "c": 12 + 2.2 * 7})


def test_an_empty_leg_costs_nobody_anything():
    assert LITERAL.shares("aabb", [1000, 5000, 2000]) == pytest.approx({"a": 14.2, "b": 16.4})


def test_trips_that_get_in_together_pay_for_no_leg_between_them():
    # Both ride the first kilometre, at 12 + 2.2, and b rides two more alone, at 12 + 4.4.
    assert LITERAL.shares("aab", [1000, 2000], aboard="b") == pytest.approx({"a": 7.1, "b": 7.1 + 16.4})


def test_acceptance_is_the_share_saved_within_0_and_1():
    assert [Tariff(acceptance_slope=2).acceptance(40, shared) for shared in (50, 40, 30, 10)] == [0, 0, 0.5, 1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: Tariff(flag_fall=-1),
        lambda: Tariff(per_km=0),
        lambda: Tariff(flag_fall_on="twice"),
        lambda: Tariff(waiting_on="leg"),
        lambda: Tariff(acceptance_slope=0),
        lambda: Tariff().shares("aba", [1, 1]),
        lambda: Tariff().shares("aa", [1, 1]),
        lambda: Tariff().acceptance(np.nan, 1),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(rk.InputError):
        call()
