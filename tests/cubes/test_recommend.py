import json

import pytest

import ridekit as rk
from ridekit.city import METRES_PER_DEGREE
from ridekit.cubes import Cubes, corridors, partners
from tests.cubes.builders import drive, together


@pytest.fixture
def cubes():
    """Ann drives 2.4 km twice. Bo joins her for the second half, and Cy for the last quarter."""
    ann = [drive(day, 0, 2400, user="ann") for day in ("mon", "tue")]
    return Cubes(together(*ann, drive("b", 1200, 2400, user="bo"), drive("c", 1800, 2400, user="cy")))


def test_partners_say_who_where_and_when(cubes):
    table = partners(cubes)
    assert table[["user", "other_user", "tracks"]].to_numpy().tolist() == [["ann", "bo", 2], ["bo", "ann", 1]]
    # Bo's one track counts once, though it meets both of Ann's.
    assert table.shared_m.tolist() == pytest.approx([2 * 1160, 1160])
    best = table.iloc[0]
    assert (best.start_s, best.end_s) == (8 * 3600 + 300, 8 * 3600 + 590)
    assert (best.from_lon * METRES_PER_DEGREE, best.to_lon * METRES_PER_DEGREE) == pytest.approx((1200, 2360))


def test_beta_and_the_limit_choose_the_rows(cubes):
    assert len(partners(cubes, min_cubes=5)) == 6
    assert len(partners(cubes, min_cubes=5, limit=1)) == 1


def test_a_track_with_no_user_is_its_own():
    tracks = together(drive(1), drive(2))
    assert partners(Cubes(tracks)).user.tolist() == [1, 2]
    assert partners(Cubes(tracks.assign(user=None))).user.tolist() == [1, 2]
    assert set(partners(Cubes(together(drive(1, user="ann"), drive(2)))).user) == {"ann", 2}


def test_a_stretch_ends_where_the_logger_was_off():
    logs = [together(drive(name, 0, 600), drive(name, 5000, 5960, start_s=9 * 3600)) for name in "ab"]
    assert partners(Cubes(together(*logs))).stretch_m.tolist() == pytest.approx([920, 920])


def test_a_corridor_counts_users_and_is_listed_once(cubes, tmp_path):
    assert corridors(cubes, min_users=3, min_cubes=5)[["users", "stretch_m"]].round().to_numpy().tolist() == [[3, 560]]
    corridors(cubes, min_users=2).to_file(tmp_path / "corridors.geojson")
    (feature,) = json.loads((tmp_path / "corridors.geojson").read_text())["features"]
    assert feature["geometry"]["type"] == "LineString" and feature["properties"]["users"] == 2.5


def test_uncut_tracks_are_refused():
    with pytest.raises(rk.InputError, match="a DataFrame. Give the tracks as cut"):
        partners(drive("a"))
