import pandas as pd
import pytest

import ridekit as rk
from ridekit.compare import check, kpis, outcomes
from tests.compare.cases import ROAD, at, lon, road_plan, road_trips, with_column

# a drives from km 0 to km 10, and passes km 2 at second 200, when b has waited there for 100 s.
TRIPS = road_trips(a=(0, 0, 10), b=(100, 2, 8), c=(0, 20, 24))
CALLS = [("a", 0, 0, 0), ("b", 0, 2, 200), ("b", 1, 8, 800), ("a", 1, 10, 1000)]
PLAN = road_plan(*CALLS)


def rules(plan, trips=TRIPS, **limits):
    return set(check(plan, trips, ROAD, **limits)["rule"])


def test_kpis_by_hand_count_the_trip_left_out_as_driven_alone():
    assert kpis(PLAN, with_column(TRIPS, "party_size", b=2), ROAD) == pytest.approx(
        {
            "trips": 3,
            "served_share": 1,
            "empty_km_share": 0,
            "shared_share": 2 / 3,
            "vehicles": 2,
            "vehicle_km": 10 + 4,
            "km_saved_share": 6 / 20,
            "wait_mean_s": 100 / 3,
            "wait_p95_s": 90,  # nine tenths of the way from the second wait, 0, to the third
            "detour_mean_share": 0,
            "occupancy": (10 + 2 * 6 + 4) / 14,
        }
    )


def test_standing_at_the_kerb_is_detour_and_delay():
    plan = road_plan(("a", 0, 0, 0), ("b", 0, 2, 300), ("b", 1, 8, 900), ("a", 1, 10, 1100))
    assert outcomes(plan, TRIPS, ROAD)["delay_s"].tolist() == pytest.approx([100, 200, 0])
    assert kpis(plan, TRIPS, ROAD)["detour_mean_share"] == pytest.approx(0.1 / 3)
    assert rules(plan, max_detour=0.1) == set()
    assert rules(plan, max_detour=0.09) == {"detour"}


def test_an_empty_plan_is_everyone_alone():
    figures = kpis(PLAN[:0], TRIPS, ROAD)
    assert (figures["vehicles"], figures["km_saved_share"], figures["wait_mean_s"]) == (3, 0, 0)


def test_every_kpi_has_its_formula():
    assert list(kpis(PLAN, TRIPS, ROAD)) == list(rk.compare.FORMULAS)


@pytest.mark.parametrize(
    ("rule", "plan"),
    [
        ("too_fast", road_plan(*CALLS[:3], ("a", 1, 10, 999.9))),
        ("too_early", PLAN.assign(time=PLAN["time"] - pd.Timedelta(seconds=1))),
        ("wait", PLAN.assign(time=PLAN["time"] + pd.Timedelta(seconds=201))),
        ("detour", road_plan(*CALLS[:3], ("a", 1, 10, 1501))),
        ("wrong_place", road_plan(*CALLS[:2], ("b", 1, 7.9, 790), CALLS[3])),
        ("missing_stop", PLAN.drop(index=2)),
        ("unknown_stop", PLAN.replace({"trip_id": {"b": "z"}})),
        ("served_twice", pd.concat([PLAN, PLAN[3:].assign(order=4)])),
        ("changes_car", PLAN.assign(vehicle=["a", "a", "x", "a"])),
        ("order", PLAN.assign(order=[0, 1, 1, 2])),
    ],
)
def test_a_plan_broken_on_purpose_fails_for_that_reason_alone(rule, plan):
    assert rules(PLAN) == set()
    assert rules(plan) == {rule}
    with pytest.raises(rk.InputError, match=rule):
        kpis(plan, TRIPS, ROAD)


def test_nobody_alights_before_boarding():
    assert "order" in rules(PLAN.assign(order=[0, 2, 1, 3]))


def test_the_driver_stays_to_the_end():
    trips = road_trips(a=(0, 0, 8), b=(100, 2, 10))
    assert rules(road_plan(*CALLS[:2], ("a", 1, 8, 800), ("b", 1, 10, 1000)), trips) == {"driver_leaves"}


def test_seats_count_people_and_a_trips_own_seats_come_first():
    party = with_column(TRIPS, "party_size", b=3, c=6)
    assert rules(PLAN, party) == set()
    assert rules(PLAN, party, seats=3) == {"seats"}
    assert rules(PLAN, with_column(party, "seats", a=2)) == {"seats"}
    assert rules(PLAN, with_column(party, "seats", a=3), seats=2) == set()


def test_roles():
    assert rules(PLAN, with_column(TRIPS, "role", a="driver", b="rider", c="rider")) == set()
    assert rules(PLAN, with_column(TRIPS, "role", a="rider")) == {"role"}
    assert rules(PLAN, with_column(TRIPS, "role", b="driver")) == {"role"}


def test_a_trips_own_windows_bind_but_never_forbid_driving_alone():
    assert rules(PLAN, with_column(TRIPS, "latest", b=at(799))) == {"too_late"}
    assert rules(PLAN, with_column(TRIPS, "earliest", b=at(201))) == {"too_early"}
    assert rules(PLAN, with_column(TRIPS, "latest", a=at(500))) == set()


DAY = road_trips(a=(0, 0, 5), b=(600, 5, 0)).assign(
    person_id="ann", activity=["home", "shop", "shop", "home"], flexible_place=[False, True, True, False]
)
SHOPS = pd.DataFrame({"place_id": ["1", "2"], "activity": ["shop", "gym"], "lon": [lon(4), lon(3)], "lat": 0.0})


def day_by_way_of(out_km, back_km, leaves_s=0):
    out = road_plan(("a", 0, 0, leaves_s), ("a", 1, out_km, leaves_s + 100 * out_km))
    return pd.concat([out, road_plan(("b", 0, back_km, 600), ("b", 1, 0, 600 + 100 * back_km), vehicle="b")])


def test_a_flexible_activity_may_move_to_a_place_of_its_kind():
    assert kpis(day_by_way_of(4, 4), DAY, ROAD, places=SHOPS)["km_saved_share"] == pytest.approx(0.2)
    assert rules(day_by_way_of(3, 3), DAY, places=SHOPS, place_kinds={"shop": ["gym"]}) == set()
    assert rules(day_by_way_of(3, 3), DAY, places=SHOPS, place_kinds={"Shop": "GYM"}) == set()
    assert rules(day_by_way_of(3, 3), DAY, places=SHOPS) == {"wrong_place"}
    assert rules(day_by_way_of(4, 4), DAY) == {"wrong_place"}
    assert rules(day_by_way_of(4, 4), DAY.assign(flexible_place=False), places=SHOPS) == {"wrong_place"}


def test_a_day_stays_connected_and_in_order():
    assert rules(day_by_way_of(4, 5), DAY, places=SHOPS) == {"broken_day"}
    assert rules(day_by_way_of(5, 5, leaves_s=101), DAY) == {"broken_day"}
    assert rules(PLAN, TRIPS.assign(person_id="ann")) == {"same_person"}


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (PLAN.drop(columns="order"), "columns"),
        (PLAN.assign(time=[at(0), pd.NaT, at(1), at(2)]), "no time in 1 rows"),
        (PLAN.astype({"time": str}), "to_datetime"),
        (PLAN.astype({"order": str}), "Give numbers"),
        (PLAN.assign(time=PLAN["time"].dt.tz_localize("UTC")), "time zone"),
    ],
)
def test_what_is_no_plan_is_refused(plan, message):
    with pytest.raises(rk.InputError, match=message):
        check(plan, TRIPS, ROAD)
