"""The fleet notebook's answers on small files, whose right results are known."""

import json
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import ridekit as rk
from ridekit.folders import shipped

INPUTS = Path(__file__).with_name("inputs")
CASES = INPUTS.parents[1] / "data" / "cases"
LINES = rk.StraightLines(circuity=1, speed_kph=60)
TAXI = pd.DataFrame({"vehicle_id": ["taxi"], "lon": [10.0], "lat": [0.0]})


def notebook(folder, *, edit=("", ""), **parameters):
    """Run the code cells in this process, and open what they stored."""
    names = {"__name__": "__main__", "display": lambda shown: None}
    for cell in json.loads((shipped("notebooks") / "07_fleet.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]).replace(*edit), names)
        if "parameters" in cell["metadata"].get("tags", []):
            names |= {"brief": True, "n_trips": 60, "out_dir": folder / "run"} | parameters
    stored = rk.load_run(folder / "run")
    return stored.info["facts"], stored.tables, " ".join(stored.tables["summary"]["summary"])


@pytest.mark.parametrize(
    ("file", "method", "count"),
    [
        ("booked_ahead", "solo", 10),
        ("booking_blocks_taxi", "insertion", 2),
        ("dropoff_window", "insertion", 1),
        ("four_at_one_stop", "insertion", 4),
    ],
)
def test_one_taxi_serves_them_all(file, method, count):
    trips = rk.read_trips(INPUTS / f"{file}.csv")
    each = rk.dispatch.outcomes(rk.dispatch.simulate(trips, LINES, vehicles=TAXI, method=method), trips, LINES)
    assert each["served"].sum() == count
    assert (each["ride_s"] <= 1.5 * each["alone_s"] + 0.005).all()


@pytest.mark.parametrize(
    ("file", "carriers"), [("capital_c", ["van", "car"]), ("shifts", ["car"]), ("zeros", ["007", "012"])]
)
def test_a_file_of_vehicles_keeps_its_seats_shifts_and_names(file, carriers):
    trips, fleet = rk.read_trips(CASES / "vehicles/trips.csv"), rk.read_vehicles(CASES / f"vehicles/{file}.csv")
    plan = rk.dispatch.simulate(trips, LINES, vehicles=fleet)
    assert plan.query("action == 'board'")["vehicle"].tolist() == carriers


def test_swapped_vehicles_stop_the_run(tmp_path):
    with pytest.raises(rk.InputError, match="swapped"):
        notebook(tmp_path, trips=CASES / "vehicles/trips.csv", vehicles=CASES / "vehicles/swapped.csv")


def test_isolated_requests_take_a_taxi_each_and_no_area_shows_one(tmp_path):
    facts, tables, summary = notebook(tmp_path, trips=INPUTS / "isolated.csv", cell_m=1000)
    assert [facts["shared_vehicles"], facts["served_share"]] == [90, 0.9]
    assert facts["left_out_share"] == pytest.approx(30 / 130)
    assert "100 of the 130 rows" in summary and "No fleet" not in summary
    assert set(tables["areas"].query("requests > 0")["area"]) == {"elsewhere"}


@pytest.mark.filterwarnings("ignore:1 trips have stops on the way")
def test_no_fleet_reaches_only_what_none_could(tmp_path):
    _, _, summary = notebook(tmp_path, trips=INPUTS / "roundtrip.csv", brief=False)
    assert "No fleet reaches 90%: 1 of the 1 requests" in summary
    # These could be served, but not from a depot that lies an hour away.
    _, _, summary = notebook(tmp_path, trips=INPUTS / "four_at_one_stop.csv", depot=[10.3, 0])
    assert "No fleet" not in summary and "the largest fleet that we tried" in summary


def test_a_depot_adds_its_runs_and_a_ride_costs_its_hours_and_kilometres(tmp_path):
    # One taxi drives 1.3 km to the stop, 2.73 km with all four, and 4.03 km home, at 30 km/h, and makes two stops.
    facts, _, summary = notebook(tmp_path, trips=INPUTS / "four_at_one_stop.csv", depot=[9.9910068, 0])
    hours = 8.06 / 30 + 60 / 3600
    assert [facts["shared_vehicles"], facts["vehicle_hours"]] == pytest.approx([1, hours], rel=1e-3)
    assert facts["cost_per_ride"] == pytest.approx((40 * hours + 0.5 * 8.06) / 4, rel=1e-3)
    assert "depot are counted" in summary


def test_own_rules_zones_and_bookings(tmp_path, monkeypatch):
    rules = "def same(request, offers):\n    return min(offers)\n\ndef stay(now):\n    return {}\n"
    (tmp_path / "fleet_rules.py").write_text(rules)
    monkeypatch.syspath_prepend(tmp_path)
    halves = {"zone_id": ["west", "east"], "geometry": [shapely.box(-36, 39, -35, 41), shapely.box(-35, 39, -34, 41)]}
    gpd.GeoDataFrame(halves, crs=4326).to_file(tmp_path / "zones.geojson")

    facts, tables, _ = notebook(
        tmp_path, methods=["fleet_rules:same", "fleet_rules:stay"], zones=tmp_path / "zones.geojson"
    )
    assert facts["same__cost_per_ride"] == facts["cost_per_ride"]
    assert facts["same__shared_vehicles"] == facts["shared_vehicles"] < facts["stay__shared_vehicles"]
    areas = tables["areas"].query("fleet == 'stay'")
    assert set(areas["area"]) == {"west", "east"} and areas["requests"].sum() == 60
    assert notebook(tmp_path, book_ahead_s=1800)[0]["shared_vehicles"] < facts["shared_vehicles"]


def test_an_edit_stops_the_fast_engine_and_reaches_the_plain_one(tmp_path):
    dearest = "return min(offers)", "return max(offers)"
    for edit in dearest, ("15 * MINUTE", "3 * MINUTE"):
        with pytest.raises(rk.InputError, match="plain"):
            notebook(tmp_path, edit=edit)
    edited = notebook(tmp_path, engine="plain", fleet_size=8, edit=dearest)[0]
    assert edited["km_saved_share"] != notebook(tmp_path, fleet_size=8)[0]["km_saved_share"]
