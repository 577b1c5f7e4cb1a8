from pathlib import Path

import pandas as pd
import pytest

import ridekit as rk

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

CASES = Path(__file__).parent / "cases" / "vehicles"


@pytest.mark.parametrize(
    ("name", "ids"), [("capital_c", ["van", "car"]), ("zeros", ["007", "012"]), ("cp1252", ["Bürgerbus", "car"])]
)
def test_ids_and_seats_are_as_written(name, ids):
    assert rk.read_vehicles(CASES / f"{name}.csv").values.tolist() == [[ids[0], 10, 45, 8], [ids[1], 10.05, 45.02, 3]]


def test_swapped_columns_are_refused():
    network = rk.RoadNetwork([(10, 45), (10.05, 45.02)], [0, 1], [1, 0])
    with pytest.raises(rk.InputError, match="swapped.*columns={'lon': 'lat', 'lat': 'lon'}"):
        rk.read_vehicles(CASES / "swapped.csv", network=network)


def test_shifts_with_dates_are_datetimes():
    fleet = rk.read_vehicles(CASES / "shifts.csv", timezone="Europe/Rome")
    assert fleet["shift_start"][0] == pd.Timestamp("2024-03-14 14:00+01:00")


def test_shifts_by_the_clock_count_from_midnight_and_may_pass_it():
    source = pd.DataFrame({"x": 10, "y": 45, "shift_start": ["05:00", "14:00", None], "shift_end": "06:00 AM"})
    fleet = rk.read_vehicles(source.assign(returns=["yes", "", "no"]))
    assert (fleet["shift_end"] / pd.Timedelta(hours=1)).tolist() == [6, 30, 6]
    assert fleet["shift_start"].isna().tolist() == [False, False, True]
    assert fleet[["vehicle_id", "returns"]].values.tolist() == [["1", True], ["2", False], ["3", False]]


def test_vehicles_that_cannot_be_used_are_counted():
    source = pd.DataFrame({"id": list("aabcd"), "x": 10, "y": 45, "seats": [None, 4, 0, 2.5, 4]})
    source = source.assign(shift_start="2024-03-14 08:00", shift_end=["2024-03-14 16:00"] * 4 + ["2024-03-14 07:00"])
    assert rk.read_vehicles(source, return_rejected=True)[1]["reason"].tolist() == [
        "an earlier row has this vehicle_id",
        "capacity is 0",
        "capacity is not a whole number from 0 to 100",
        "the shift does not end after it starts",
    ]
