"""The notebook's cells on a user's own tracks, as `ridekit run` keeps them."""

import json

import numpy as np
import pytest

import ridekit as rk
from ridekit.folders import shipped
from tests.cubes.builders import drive, together, track

CIRCLE = "def meet(a, b, limits): return dist(*a[:2], *b[:2]) < limits.size_m"


def run_cells(tracks, tmp_path, engine="plain"):
    tracks.to_csv(tmp_path / "tracks.csv", index=False)
    names = {"__name__": "notebook"}
    for cell in json.loads((shipped("notebooks") / "01_cubes.ipynb").read_text("utf-8"))["cells"]:
        tags = cell["metadata"].get("tags", [])
        if cell["cell_type"] == "code" and not {"audit", "lab"} & set(tags):
            exec("".join(cell["source"]), names)
        if "parameters" in tags:
            names |= {"tracks": str(tmp_path / "tracks.csv"), "engine": engine}
    return names


def askew():
    """Each cube meets two of the other track's, one of them only by a corner of equation 6's square."""
    return together(drive("a", 0, 2400, at=(10, 50)), drive("b", 40, 2440, north=80, at=(10, 50)))


def test_an_edit_to_the_method_reaches_every_result(tmp_path):
    names = run_cells(askew(), tmp_path)

    def results():
        matrix, _, _ = names["application"](names["limits"])
        return names["figure9_km"]()["cubes"], names["close_table"]()["pairs"]["Figure 8"], len(matrix)

    before = results()
    exec("def meet(a, b, limits): return False", names)
    assert all(before) and results() == (0, 0, 0)
    assert not names["engines_agree"]()


@pytest.mark.parametrize("edit", [CIRCLE, "def warped_gaps(cube, other): return [0]"])
def test_the_fast_engine_stops_after_an_edit(edit, tmp_path):
    names = run_cells(askew(), tmp_path, engine="fast")
    exec(edit, names)
    with pytest.raises(rk.InputError, match="cannot follow an edit"):
        names["run"].table(names["close_table"](), "gaps")


def test_sparse_cars_that_pass_each_other_leave_nothing_to_recommend(tmp_path):
    north = 167 * np.arange(40)
    cars = [track(name, 0, way, step_s=15, at=(4.36, 52)) for name, way in {"a": north, "b": north[::-1]}.items()]
    names = run_cells(together(*cars), tmp_path)
    assert "nothing to recommend" in names["sentences"][0]
    assert names["figure9_km"]()["cubes"] == 0
