import pandas as pd
import pytest

import ridekit as rk
from ridekit.city import haversine_m
from ridekit.cubes import Cubes
from ridekit.data.geolife import read_geolife
from tests.cubes.builders import drive, together


@pytest.fixture
def cubes():
    # Of the main track's ten cubes, "early" meets 1-3, "late" 6-10, and "offset", half a cube along, 8-10.
    return Cubes(together(drive("main"), drive("early", 0, 360), drive("late", 600), drive("offset", 900, 1140)))


def test_phi_counts_tracks_and_not_cubes(cubes):
    assert cubes.matrix("main").phi.tolist() == [1, 1, 1, 0, 0, 1, 1, 2, 2, 2]
    assert cubes.matrix("main", "late").phi.sum() == 5


def test_a_cell_can_hold_two_cubes(cubes):
    table = cubes.matrix("main").between(7, 9).table()
    assert table.to_dict("list") == {"late": ["2", "3", "4"], "offset": ["", "1", "1,2"]}


def test_pruning_keeps_columns_with_exactly_beta_rows(cubes):
    assert list(cubes.matrix("main").prune(3).table()) == ["early", "late", "offset"]
    assert list(cubes.matrix("main").prune(4).table()) == ["late"]


def test_the_best_range_has_the_greatest_sum_of_phi(cubes):
    matrix = cubes.matrix("main")
    assert matrix.best_range() == (6, 10)
    assert matrix.best_range(max_gap=2) == (1, 10)
    assert matrix.best_range(min_tracks=2) == (8, 10)


def test_a_range_gives_back_its_gps_points(cubes):
    fixes = cubes.matrix("main").between(1, 2).fixes()
    assert fixes.track_id.tolist() == ["main"] * 6 + ["early"] * 6


def test_mistakes_are_explained(cubes):
    with pytest.raises(rk.InputError, match="Did you mean 'main'"):
        cubes.matrix("mian")
    with pytest.raises(rk.InputError, match="others names the track 'lat'"):
        cubes.matrix("main", ["early", "lat"])
    with pytest.raises(rk.InputError, match="last is 11"):
        cubes.matrix("main").between(1, 11)
    with pytest.raises(rk.InputError, match="No cube meets"):
        cubes.matrix("main").prune(6).best_range()


@pytest.mark.dataset("geolife")
def test_the_printed_cells_of_table_1():
    folder = rk.data.dataset_folder("geolife") / "Data"
    tracks = pd.concat([read_geolife(folder / user) for user in ("000", "002")])
    tracks = tracks[tracks.lon.between(116.091945, 116.714733) & tracks.lat.between(39.688403, 40.179632)]
    others = list(tracks.track_id[tracks.user == "002"].unique())
    printed = rk.data.published("cubes_table1").set_index("main").astype(str)
    columns = [others[int(number) - 1] for number in printed]
    assert [name[4:12] for name in columns] == ["20081119", "20081205", "20090309"]  # the dates in section V

    cubes = Cubes(tracks, still="east")
    matrix = cubes.matrix("000/20090403011657", others).prune(10)
    # The paper's numbers for the main track are one more than ours.
    assert matrix.best_range() == (782 - 1, 816 - 1)
    ours = matrix.table().loc[printed.index - 1, columns].replace("", "0")
    differs = (ours.to_numpy() != printed).stack()
    assert differs.index[differs].tolist() == [(795, "53")]

    # The paper leaves that one cell of the 36 empty. Its two cubes meet with about half a metre to spare.
    (extra,) = matrix.between(794, 794).entries.query("other_id == @columns[1]").itertuples()
    lon, lat = cubes.table.loc[[extra.piece, extra.other_piece], ["lon", "lat"]].to_numpy().T
    assert 99 < haversine_m((lon[0], lat[0]), (lon[1], lat[0])) < 100
