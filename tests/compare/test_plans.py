import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridekit as rk
from ridekit.compare import ALL_METHODS, METHODS, ONLINE, check, diary_trips, kpis, plan, routes
from tests.compare.cases import CITY, NETWORKS, ROAD, at, lon, random_trips, road_trips, with_column
from tests.oracles.compare import best_saving_m

pytestmark = pytest.mark.filterwarnings("error::ridekit.DataWarning")

SHARING = ALL_METHODS[1:]
ON_THE_WAY = road_trips(a=(0, 0, 10), b=(100, 2, 8))
limits = st.fixed_dictionaries(
    {
        "max_wait_s": st.sampled_from([300, 0, 60, 900]),
        "max_detour": st.sampled_from([0.5, 0, 0.2, 2]),
        "seats": st.sampled_from([4, 2, 1]),
    }
)


def figures(trips, method, network=ROAD, **options):
    return kpis(plan(trips, network, method=method, **options), trips, network, **options)


@pytest.mark.parametrize("method", SHARING)
def test_every_method_takes_a_rider_who_is_on_the_way(method):
    found = plan(ON_THE_WAY, ROAD, method=method)
    assert found["trip_id"].tolist() == ["a", "b", "b", "a"]
    assert found["action"].tolist() == ["board", "board", "alight", "alight"]
    assert found["time"].tolist() == [at(0), at(200), at(800), at(1000)]
    assert set(found["vehicle"]) == {"a"}


@pytest.mark.parametrize("method", SHARING)
def test_every_method_refuses_what_a_limit_forbids(method):
    assert figures(ON_THE_WAY, method, max_wait_s=99)["vehicles"] == 2
    assert figures(ON_THE_WAY, method, seats=1)["vehicles"] == 2
    assert figures(with_column(ON_THE_WAY, "role", a="rider"), method)["vehicles"] == 2
    assert figures(with_column(ON_THE_WAY, "latest", b=at(750)), method)["vehicles"] == 2
    assert figures(ON_THE_WAY.assign(person_id="ann"), method)["vehicles"] == 2


def test_a_driver_waits_at_home_and_then_at_the_kerb():
    # b wants to leave km 2 at second 600: a puts off leaving by the full 300 s, and stands for 100 s.
    found = plan(road_trips(a=(0, 0, 10), b=(600, 2, 8)), ROAD, method="best_pairs")
    assert found["time"].tolist() == [at(300), at(600), at(1200), at(1400)]


@pytest.mark.parametrize("method", ["taxi", "ordered_stops", "first_come", "best_plan"])
def test_fuller_cars_beat_the_best_pairs(method):
    trips = road_trips(a=(0, 0, 10), b=(100, 1, 9), c=(200, 2, 8))
    assert figures(trips, "best_pairs")["vehicle_km"] == pytest.approx(10 + 6)
    assert figures(trips, method)["vehicle_km"] == pytest.approx(10)


def test_trips_keeps_its_papers_search_radius():
    # Theorem 3.1 passes over a short trip in the middle of a long one.
    trips = road_trips(a=(0, 0, 30), b=(1400, 14, 16))
    assert [figures(trips, method)["vehicles"] for method in ("taxi", "sharek")] == [2, 1]


def test_the_released_methods_stay_as_they_are():
    assert METHODS == ("alone", "best_pairs", "cubes", "taxi", "ordered_stops", "sharek", "activity")
    assert set(METHODS) < set(ALL_METHODS)


def test_trips_asks_the_car_that_is_likeliest_to_accept():
    # c saves 6 km with either driver. That is more of a's short trip, so a gains the greater share of the fare.
    trips = with_column(road_trips(b=(0, 0, 12), a=(10, 0, 8), c=(200, 2, 8)), "role", a="driver", b="driver")
    chosen = [plan(trips, ROAD, method=method).set_index("trip_id")["vehicle"]["c"].iloc[0] for method in ONLINE[::2]]
    assert chosen == ["a", "b"]


def test_other_modes_ride_only_when_asked_and_save_no_car_distance():
    trips = with_column(road_trips(a=(0, 0, 10), b=(100, 2, 8), c=(9000, 0, 5)), "mode", a="car", b="walk", c="pt")
    for method in SHARING:
        for other_modes, riding in (False, {"a"}), (True, {"a", "b"}):
            found = plan(trips, ROAD, method=method, other_modes=other_modes)
            assert set(found["trip_id"]) == riding
            assert kpis(found, trips, ROAD)["km_saved_share"] == 0
    best = rk.compare.best_plan(trips, ROAD, other_modes=True)
    assert (best.alone_km, best.vehicle_km) == pytest.approx((10, 10))
    assert check(plan(trips.drop(columns="mode"), ROAD, method="alone"), trips, ROAD)["rule"].tolist() == ["role"] * 2


def test_a_trips_own_limits_on_its_ride_bind():
    # Fetching b from 1 km behind takes a 200 s, a fifth of the trip.
    trips = road_trips(a=(0, 0, 10), b=(0, -1, 8))
    assert figures(with_column(trips, "max_ride_s", a=1200), "best_plan", max_detour=0)["vehicles"] == 1
    assert figures(with_column(trips, "max_detour", a=0.19, b=0.1), "best_plan")["vehicles"] == 2


def test_first_come_takes_the_best_earlier_driver_and_never_a_later_one():
    # c saves 6 km with b, and 5 km with a, who would overshoot by half a kilometre.
    trips = with_column(road_trips(a=(0, 0, 7.5), b=(10, 0, 10), c=(200, 2, 8)), "role", a="driver", b="driver")
    assert plan(trips, ROAD, method="first_come").groupby("trip_id")["vehicle"].first()["c"] == "b"
    asks_first = road_trips(a=(10, 0, 10), b=(0, 2, 8))
    assert [figures(asks_first, method)["vehicles"] for method in ("first_come", "best_plan")] == [2, 1]


def test_random_pairs_follow_their_seed():
    trips = random_trips(1, 30)
    first, again, other = (plan(trips, CITY.network, method="random_pairs", seed=seed) for seed in (0, 0, 1))
    assert first.equals(again) and not first.equals(other)


def test_abra_counts_pairs_even_when_they_add_distance():
    # Fetching b costs a 2 km, and spares b 0.5 km.
    trips = road_trips(a=(0, 1, 11), b=(0, 0, 0.5))
    assert figures(trips, "activity")["vehicle_km"] == pytest.approx(12)
    assert figures(trips, "best_pairs")["vehicle_km"] == pytest.approx(10.5)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from(list(NETWORKS)), st.integers(2, 3), limits)
def test_best_pairs_equals_trying_every_pair_in_every_order(seed, network, most_stops, limits):
    trips, network = random_trips(seed, 9, most_stops), NETWORKS[network]
    ours = figures(trips, "best_pairs", network, **limits)
    saved_m = 1000 * ours["vehicle_km"] * (1 / (1 - ours["km_saved_share"]) - 1)
    assert saved_m == pytest.approx(best_saving_m(trips, network, **limits), abs=0.02)


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.sampled_from(list(NETWORKS)), st.integers(2, 4), limits)
def test_every_plan_passes_and_no_pairing_beats_the_best(seed, network, most_stops, limits):
    trips, rng = random_trips(seed, 14, most_stops), np.random.default_rng(seed)
    for column, seconds in ("earliest", rng.uniform(-100, 200)), ("latest", rng.uniform(200, 900)):
        trips[column] = (trips["time"] + pd.Timedelta(seconds=seconds)).where(rng.random(len(trips)) < 0.2)
    trips = trips.sample(frac=1, random_state=seed)
    km = {method: figures(trips, method, NETWORKS[network], **limits)["vehicle_km"] for method in ALL_METHODS}
    assert km["best_pairs"] <= min(km["cubes"], km["sharek"], km["activity"], km["random_pairs"]) + 0.01
    assert km["best_plan"] <= min(km.values()) + 0.001
    assert km["alone"] >= max(km["cubes"], km["sharek"], km["taxi"], km["ordered_stops"]) - 0.01


@pytest.mark.parametrize("method", ALL_METHODS)
def test_odd_trips_get_a_plan(method):
    assert figures(road_trips(a=(0, 0, 1)), method)["vehicles"] == 1
    assert figures(road_trips(a=(0, 1, 1), b=(0, 1, 1)), method)["vehicle_km"] == 0
    twins = road_trips(a=(0, 0, 5), b=(0, 0, 5))
    twins = twins.assign(trip_id=[7, 7, 8, 8], stop=[10, 20, 1, 2], time=twins["time"].dt.tz_localize("Asia/Tokyo"))
    assert figures(twins, method)["vehicles"] == (2 if method == "alone" else 1)


def test_cubes_finds_the_same_in_small_blocks(monkeypatch):
    trips = random_trips(1, 20)
    whole = plan(trips, CITY.network, method="cubes")
    monkeypatch.setattr("ridekit.compare.methods.cubes.BLOCK", 7)
    assert whole["vehicle"].nunique() < 20 and plan(trips, CITY.network, method="cubes").equals(whole)


def test_places_let_abra_move_a_shop_onto_a_drivers_way():
    # Bob's own shop lies 4 km behind him, and Ann drives the other way, past one that is 3 km ahead.
    rows = [("ann", 0, "home", 0, 0), ("ann", 1, "work", 5, 9000)]
    rows += [("bob", 0, "home", 1, 0), ("bob", 1, "shop", -3, 2000), ("bob", 2, "home", 1, 9000)]
    diaries = pd.DataFrame(rows, columns=["person_id", "stop", "activity", "km", "depart_s"])
    diaries = diaries.assign(lon=lon(diaries["km"]), lat=0.0, arrive_s=np.nan, flexible_time=True)
    trips = diary_trips(diaries.assign(flexible_place=diaries["activity"] == "shop"))
    places = pd.DataFrame({"place_id": ["1"], "activity": "shop", "lon": lon(4), "lat": 0.0})
    assert trips["trip_id"].unique().tolist() == ["ann/0", "bob/0", "bob/1"]
    assert figures(trips, "activity")["vehicle_km"] == pytest.approx(5 + 4 + 4)
    assert figures(trips, "activity", places=places)["vehicle_km"] == pytest.approx(5 + 3)
    # A latest arrival that the other shop would miss keeps the day as it was.
    hurried = trips.assign(latest=trips["time"].min())
    assert figures(hurried, "activity", places=places.assign(lon=lon(5.5)))["vehicle_km"] == pytest.approx(13)


def test_every_method_keeps_the_demo_diaries_in_order():
    trips, places = diary_trips(CITY.diaries(60)), CITY.places(20)
    shared = {method: figures(trips, method, CITY.network_by_time, places=places)["shared_share"] for method in SHARING}
    assert min(shared.values()) > 0
    assert shared["activity"] >= figures(trips, "activity", CITY.network_by_time)["shared_share"]


def test_routes_follow_the_streets_and_survive_geojson(tmp_path):
    trips = random_trips(1, 20)
    found = plan(trips, CITY.network, method="taxi")
    routes(found, CITY.network).to_file(tmp_path / "plan.geojson")
    legs, each = gpd.read_file(tmp_path / "plan.geojson"), rk.compare.outcomes(found, trips, CITY.network)
    assert legs["trips_aboard"].min() == 1 < legs["trips_aboard"].max()
    driven_m = each["ride_m"][each["drives"] & each["shared"]].sum()
    assert legs["length_m"].sum() == pytest.approx(driven_m)
    assert legs.to_crs(legs.estimate_utm_crs()).length.sum() == pytest.approx(driven_m, rel=0.02)
    assert routes(plan(trips, CITY.network, method="alone"), CITY.network).empty


@pytest.mark.parametrize(
    ("trips", "options", "message"),
    [
        (ON_THE_WAY, {"method": "sharec"}, "Did you mean 'sharek'"),
        (ON_THE_WAY, {"max_detour": 50}, "max_detour is 50"),
        (ON_THE_WAY, {"max_wait_s": -1}, "max_wait_s is -1"),
        (ON_THE_WAY, {"seats": 2.5}, "whole number"),
        (ON_THE_WAY, {"places": CITY.places(3)}, "diary_trips"),
        (ON_THE_WAY[:0], {}, "no rows"),
        (ON_THE_WAY[:3], {}, "'b' has one stop"),
        (ON_THE_WAY.drop(columns="time"), {}, "has no time"),
        (ON_THE_WAY.assign(time=pd.NaT), {}, "'a' has no time"),
        (ON_THE_WAY.assign(time="08:00"), {}, "to_datetime"),
        (ON_THE_WAY.assign(stop=0), {}, "stop 0 twice"),
        (ON_THE_WAY.assign(party_size=0), {}, "has party_size 0"),
        (ON_THE_WAY.assign(role="pilot"), {}, "role is 'pilot'"),
        (road_trips(a=(0, *range(9))), {}, "more than 8 stops"),
    ],
)
def test_bad_input_is_refused_with_its_cause(trips, options, message):
    with pytest.raises(rk.InputError, match=message):
        plan(trips, ROAD, **options)
