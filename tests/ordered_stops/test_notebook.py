"""The notebook's cells on a user's own trips, as `ridekit run` keeps them."""

import json

import pytest

import ridekit as rk
from ridekit.folders import shipped


def run_cells(trips, tmp_path):
    trips.to_csv(tmp_path / "trips.csv", index=False)
    names = {"__name__": "notebook"}
    for cell in json.loads((shipped("notebooks") / "03_ordered_stops.ipynb").read_text("utf-8"))["cells"]:
        tags = cell["metadata"].get("tags", [])
        if cell["cell_type"] == "code" and not {"audit", "lab"} & set(tags):
            exec("".join(cell["source"]), names)
        if "parameters" in tags:
            names |= {"trips": str(tmp_path / "trips.csv"), "engine": "plain", "draws": 1, "max_passengers": 1}
    return names


@pytest.mark.parametrize(
    "edit",
    [
        "def length(path, dist): return 2 * sum(dist(a, b) for a, b in pairwise(path))",
        "def diameter(entry): return 0",
        "def cosine_distance(a, b): return 0",
    ],
)
def test_an_edit_to_the_method_reaches_table_5(edit, tmp_path):
    names = run_cells(rk.demo_city().trips(24), tmp_path)
    before = names["table5"]()["detour_m"]
    exec(edit, names)
    assert not names["table5"]()["detour_m"].equals(before)


def test_a_walker_and_one_persons_two_trips_leave_nobody_to_recommend(tmp_path):
    trips = rk.demo_city().trips(3)
    trips["person_id"] = trips["trip_id"].map({"1": "Ann", "2": "Ann", "3": "Bo"})
    trips["mode"] = trips["person_id"].map({"Ann": "car", "Bo": "walk"})
    assert "nobody to recommend" in run_cells(trips, tmp_path)["sentences"][0]
