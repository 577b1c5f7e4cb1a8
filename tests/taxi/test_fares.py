from itertools import pairwise

import numpy as np
import pytest

import ridekit as rk
from ridekit.taxi import Tariff, sequence_costs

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


def ours(sequence, m):
    return sequence_costs(sequence, 1000 * KM, spread_s=100 * KM, companions=m, tariff=LITERAL)


@pytest.mark.parametrize("m", [1, 3])
@pytest.mark.parametrize("sequence", [1, 2, 3, 4])
def test_equations_4_to_11(sequence, m):
    np.testing.assert_allclose(ours(sequence, m), equations(m)[sequence])


def test_equations_12_to_15():
    fixed = equations(2)
    np.testing.assert_allclose(ours(5, 2), [[fixed[1][0][0], fixed[4][0][1]], [fixed[4][1][0], fixed[1][1][1]]])


def test_sequence_6_spans_both_orders_of_drop_off():
    fixed = equations(1)  # the seeker pays less in sequence 1, and the companion in sequence 2
    np.testing.assert_allclose(ours(6, 1), [[fixed[1][0][0], fixed[2][0][1]], [fixed[2][1][0], fixed[1][1][1]]])


def test_by_default_the_flag_fall_is_due_once():
    seeker, companion = sequence_costs(1, 1000 * KM)
    np.testing.assert_allclose([seeker[0], companion[0]], [12 + 2.2 * 3, 12 + 2.2 * (1 + 3 + 3)])


def test_by_default_waiting_is_charged_at_the_rate_of_ones_own_trip():
    # Every pair may lose 600 s: 100 s a km for the seeker, who pays for 3 km, and 60 s for the companion's 7 km.
    seeker, companion = sequence_costs(1, 1000 * KM, spread_s=600)
    np.testing.assert_allclose([np.ptp(seeker), np.ptp(companion)], [3.0, 4.2])


@pytest.mark.parametrize("tariff", [Tariff(), LITERAL])
@pytest.mark.parametrize(("sequence", "order"), [(1, "iodj"), (2, "iojd"), (3, "oidj"), (4, "oijd")])
def test_shares_equal_the_sequences(sequence, order, tariff):
    stops = ["seeker" if stop in "od" else "party" for stop in order]
    leg_m = [1000 * KM["odij".index(a), "odij".index(b)] for a, b in pairwise(order)]
    seeker, companion = sequence_costs(sequence, 1000 * KM, companions=3, tariff=tariff)
    paid = tariff.shares(stops, leg_m, party_sizes={"party": 3})
    assert paid == pytest.approx({"seeker": seeker[0], "party": 3 * companion[0]})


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
        lambda: sequence_costs(7, KM),
        lambda: sequence_costs(1, KM[:3]),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(rk.InputError):
        call()
