"""Many trips from one place at one time."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest

import ridekit as rk
from ridekit.compare import ALL_METHODS, best_plan, crowds, kpis, plan
from tests.compare.cases import ROAD, road_trips

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.DataWarning")


def twins(count, **columns):
    trips = road_trips(**{f"t{number}": (0, 0, 5) for number in range(count)})
    return trips.assign(**{name: np.repeat(values, 2) for name, values in columns.items()})


def cars(trips, method):
    return kpis(plan(trips, ROAD, method=method), trips, ROAD)["vehicles"]


def test_240_drivers_take_240_riders():
    trips = twins(480, role=["driver"] * 240 + ["rider"] * 240)
    best = best_plan(trips, ROAD)
    assert best.vehicle_km == pytest.approx(best.alone_km / 2)
    assert cars(trips, "best_pairs") == 240


@pytest.mark.parametrize("method", ALL_METHODS[1:])
@pytest.mark.parametrize("crowd", [240, 10])
def test_identical_trips_fill_their_cars_whole_or_in_parts(method, crowd, monkeypatch):
    monkeypatch.setattr(crowds, "CROWD", crowd)
    fills_seats = method in ("best_plan", "taxi", "ordered_stops", "first_come")
    assert cars(twins(24), method) == (6 if fills_seats else 12)
    assert cars(twins(24, role=["rider"] * 12 + ["driver"] * 12), method) == 12


def fewest_cars(role, party, seats, most_riders):
    """By trying every way to seat the first who is left."""

    def fits(driver, riders):
        free_to = role[driver] != "rider" and all(role[rider] != "driver" for rider in riders)
        return not riders or (free_to and sum(party[rider] for rider in riders) <= seats[driver])

    @cache
    def fewest(left):
        if not left:
            return 0
        groups = [{min(left), *some} for n in range(most_riders + 1) for some in combinations(left - {min(left)}, n)]
        return 1 + min(fewest(left - car) for car in groups if any(fits(driver, car - {driver}) for driver in car))

    return fewest(frozenset(range(len(role))))


@pytest.mark.parametrize("seed", range(12))
def test_identical_trips_of_any_mix_take_the_fewest_cars(seed, monkeypatch):
    monkeypatch.setattr(crowds, "CROWD", 3)
    rng = np.random.default_rng(seed)
    role, party, seats = rng.choice(["driver", "rider", "either"], 9), rng.integers(1, 4, 9), rng.integers(0, 7, 9)
    trips = twins(9, role=role, party_size=party, seats=seats)
    assert cars(trips, "best_plan") == fewest_cars(role, party, seats, 6)
    assert cars(trips, "best_pairs") == fewest_cars(role, party, seats, 1)


def test_a_coach_takes_all_its_riders():
    assert cars(twins(51, role=["driver"] + ["rider"] * 50, seats=[50] * 51), "best_plan") == 1


@pytest.mark.parametrize("seed", range(2))
def test_no_method_beats_the_best_plan_on_a_crowd_that_scatters(seed, monkeypatch):
    monkeypatch.setattr(crowds, "CROWD", 8)
    rng = np.random.default_rng(seed)
    trips = road_trips(**{f"t{number}": (0, 0, km) for number, km in enumerate(rng.choice([-4, 2, 3, 5, 9], 30))})
    trips = trips.assign(role=rng.choice(["driver", "rider", "either"], 30).repeat(2))
    with pytest.warns(rk.DataWarning, match="one place at one time"):
        best = best_plan(trips, ROAD)
    others_km = [kpis(plan(trips, ROAD, method=name), trips, ROAD)["vehicle_km"] for name in ALL_METHODS[2:]]
    assert not best.proven and kpis(best.plan, trips, ROAD)["vehicle_km"] <= min(others_km) + 1e-6
