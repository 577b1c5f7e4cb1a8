import struct

import pandas as pd
import pyarrow.parquet as pq
import pytest

import ridekit as rk
from ridekit.data import geolife
from ridekit.data.geolife import read_geolife

HEADER = "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,My Track,0,0,2,8421376\n0\n"
FIX = "10.5,20.25,0,100,43831.75,2020-01-01,18:00:00\n"


def write(folder, user, name, rows):
    path = folder / "Data" / user / "Trajectory" / f"{name}.plt"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(HEADER + rows, newline="\r\n")
    return path


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("RIDEKIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(geolife, "MIN_CACHED_BYTES", 0)
    write(tmp_path / "logs", "010", "b", FIX)
    write(tmp_path / "logs", "007", "a", FIX + FIX.replace("18:00:00", "18:00:05"))
    return tmp_path / "logs"


def test_files_become_tracks_in_beijing_time(folder):
    tracks = read_geolife(folder)
    assert tracks.track_id.tolist() == ["007/a", "007/a", "010/b"]
    assert tracks.iloc[1, 1:].tolist() == [pd.Timestamp("2020-01-02 02:00:05+08:00"), 20.25, 10.5, "007"]
    assert tracks.time.dt.hour[0] == 2


@pytest.mark.parametrize("part", ["Data/010", "Data/010/Trajectory", "Data/010/Trajectory/b.plt"])
def test_a_part_has_the_same_ids_as_the_whole(folder, part):
    assert read_geolife(folder / part).track_id.tolist() == ["010/b"]


def test_bad_lines_are_counted_and_their_neighbours_kept(folder):
    write(folder, "007", "damaged", FIX + FIX.replace("10.5", "400.17") + "10.5,20\n" + FIX.replace("18:", "x:") + FIX)
    write(folder, "007", "empty", "")
    for _ in "parsed", "cached":
        with pytest.warns(rk.DataWarning, match="Left out 4 of 8 rows.*1 file had no fix"):
            tracks, rejected = rk.read_tracks(folder, return_rejected=True)
        assert (tracks.track_id == "007/damaged").sum() == 1 and set(rejected.track_id) == {"007/damaged"}
        assert rejected.row.tolist() == [8, 9, 10, 11]
        assert rejected.reason.tolist()[:3] == ["coordinates out of range", "no coordinates", "no time"]


def test_the_second_load_parses_nothing(folder, monkeypatch):
    first = read_geolife(folder)
    monkeypatch.delattr(geolife, "_parse")
    pd.testing.assert_frame_equal(read_geolife(folder), first)


def test_a_changed_file_or_a_damaged_cache_is_parsed_again(folder, tmp_path):
    read_geolife(folder)
    write(folder, "010", "b", FIX * 3)
    assert len(read_geolife(folder)) == 5
    (cached,) = (tmp_path / "cache").iterdir()
    cached.write_bytes(cached.read_bytes()[:100])
    assert len(read_geolife(folder)) == 5


def test_a_flipped_bit_in_the_caches_values_is_noticed(folder, tmp_path):
    first = read_geolife(folder)
    (cached,) = (tmp_path / "cache").iterdir()
    content = bytearray(cached.read_bytes())
    page = pq.read_metadata(cached).row_group(0).column(2).data_page_offset
    content[content.index(struct.pack("<d", 20.25)[-3:], page, page + 100)] ^= 1
    cached.write_bytes(content)
    pd.testing.assert_frame_equal(read_geolife(folder), first)


def test_a_cache_that_cannot_be_written_only_warns(folder, tmp_path):
    (tmp_path / "cache").write_text("a file, not a folder")
    with pytest.warns(rk.DataWarning, match="RIDEKIT_CACHE"):
        assert len(read_geolife(folder)) == 3


def test_what_cannot_be_read_is_refused(folder):
    with pytest.raises(rk.InputError, match="no .plt file"):
        read_geolife(folder / "absent")
    with pytest.raises(rk.InputError, match="no fix could be read"):
        rk.read_tracks(write(folder, "011", "c", "some other format\n"))
    write(folder / "copy", "010", "b", FIX)
    with pytest.raises(rk.InputError, match="010/b twice"):
        read_geolife(folder)


@pytest.mark.dataset("geolife")
def test_a_real_user_matches_a_plain_parse():
    folder = rk.data.dataset_folder("geolife") / "Data" / "000"
    plain = pd.concat(pd.read_csv(path, skiprows=6, header=None) for path in sorted(folder.rglob("*.plt")))
    tracks = read_geolife(folder)
    assert tracks[["lat", "lon"]].to_numpy() == pytest.approx(plain[[0, 1]].to_numpy(), abs=1e-12)
    assert (tracks.time.array == pd.to_datetime(plain[5] + " " + plain[6], utc=True).array).all()
