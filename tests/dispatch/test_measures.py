import numpy as np
import pandas as pd
import pytest

import ridekit as rk
from ridekit.dispatch import FORMULAS, check, hours, kpis, routes
from tests.dispatch.cases import ROAD, clock, requests, taxis
from tests.sharek.cases import at, street

TRIPS = requests((1, 9, 0), (4, 7, 150), (0, 2, 0))
ROWS = [(None, None, 0, 0), ("d0", 0, 1, 100), ("d1", 0, 4, 400), ("d1", 1, 7, 700), ("d0", 1, 9, 900)]


def written(rows=ROWS):
    """One taxi's plan, from rows of trip, stop, kilometre and second. It refuses d2."""
    trip, stop, km, second = zip(*rows)
    lon, lat = np.array([at(1000 * one) for one in km]).T
    columns = {"trip_id": trip, "stop": stop, "lon": lon, "lat": lat, "time": clock(second)}
    actions = [{None: "start", 0: "board", 1: "alight"}[one] for one in stop]
    return pd.DataFrame({"vehicle": "v0", "order": range(len(rows)), "action": actions, **columns})


def changed(row, to):
    return written([*ROWS[:row], *to, *ROWS[row + 1 :]])


def test_the_kpis_of_a_plan_worked_by_hand():
    # 9 km are driven, the first empty. The passengers ride 8 + 3 km, and the refused trip is 2 km.
    figures = kpis(written(), TRIPS, street(), stop_s=0)
    assert list(figures) == list(FORMULAS)
    expected = [3, 2 / 3, 2 / 3, 1, 9, 1 / 9, 1 - (9 + 2) / 13, (100 + 250) / 2, 242.5, 0, 11 / 9, 900 / 3600]
    assert list(figures.values()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("plan", "options", "rule"),
    [
        (changed(2, [("d1", 0, 4, 399)]), {}, "too_fast"),
        (changed(0, [ROWS[0], (None, None, 5, 50)]), {}, "too_fast"),
        (written(), {"stop_s": 1}, "too_fast"),
        (written(), {"max_wait_s": 249}, "wait"),
        (changed(4, [("d0", 1, 9, 1301)]), {}, "detour"),
        (written(), {"capacity": 1}, "seats"),
        (written(), {"vehicles": taxis(0, capacity=1)}, "seats"),
        (written(), {"vehicles": taxis(1)}, "wrong_start"),
        (written().assign(vehicle="x"), {"vehicles": taxis(0)}, "unknown_vehicle"),
        (written(), {"vehicles": taxis(0, shift_start=clock(1))}, "shift"),
        (written(), {"vehicles": taxis(0, shift_end=clock(899))}, "shift"),
        (written(), {"vehicles": taxis(0, returns=True)}, "no_return"),
        (changed(0, []), {}, "no_start"),
        (changed(3, []), {}, "missing_stop"),
        (changed(3, [ROWS[3], ROWS[3]]), {}, "served_twice"),
        (changed(3, [("d1", 1, 6.5, 650)]), {}, "wrong_place"),
        (
            written([ROWS[0], ("d1", 0, 4, 400), ("d1", 1, 7, 700)]).assign(time=clock([-300, 100, 400])),
            {},
            "too_early",
        ),
        (written([ROWS[0], ("d2", 1, 2, 200), ("d2", 0, 0, 400)]), {"max_wait_s": 400}, "order"),
        (written().assign(order=[0, 0, 1, 2, 3]), {}, "order"),
    ],
)
def test_a_plan_broken_on_purpose_fails(plan, options, rule):
    options = {"stop_s": 0} | options
    assert set(check(plan, TRIPS, street(), **options)["rule"]) == {rule}
    with pytest.raises(rk.InputError, match=rule):
        kpis(plan, TRIPS, street(), **options)


def test_a_plan_survives_a_csv_file(tmp_path):
    written().to_csv(tmp_path / "plan.csv", index=False)
    again = pd.read_csv(tmp_path / "plan.csv", parse_dates=["time"])
    assert kpis(again, TRIPS, street(), stop_s=0) == kpis(written(), TRIPS, street(), stop_s=0)


def test_routes_leave_out_legs_of_no_length():
    legs = routes(changed(0, [ROWS[0], ROWS[0]]), street())
    assert legs[["trips_aboard", "length_m"]].values.tolist() == [[0, 1000], [1, 3000], [2, 3000], [1, 2000]]


def test_hours_are_those_of_the_wanted_pickup_by_date_and_a_long_standstill_is_no_work():
    # All are asked for at 08:00. The taxi works from 08:50 to 09:40, with a short pause, and 15 minutes a day later.
    opens = [3000, np.nan, 5100, np.nan, 86_400, np.nan]
    trips = requests((0, 9, 0), (9, 0, 0), (0, 9, 0), earliest=clock(opens))
    plan = rk.dispatch.simulate(trips, ROAD, vehicles=taxis(0), stop_s=0)
    table = hours(plan, trips, ROAD, stop_s=0)
    assert table.index.tolist() == list(clock([0, 3600, 86_400]))
    assert table[["requests", "served", "vehicles"]].eq(1).all(axis=None)
    assert (60 * table["vehicle_hours"]).tolist() == pytest.approx([10, 40, 15], abs=1e-3)
    assert kpis(plan, trips, ROAD, stop_s=0)["vehicle_hours"] == pytest.approx(65 / 60, abs=1e-4)
