import pandas as pd
import pytest

import ridekit as rk
from ridekit.data.tdrive import LOGS, read_tdrive


@pytest.fixture
def folder(tmp_path):
    (logs := tmp_path / "tdrive" / LOGS).mkdir(parents=True)
    (logs / "10.txt").write_bytes(b"10,2020-01-02 10:00:00,0.0,0.0\r\n")
    (logs / "2.txt").write_bytes(b"2,2020-01-01 09:00:00,10.5,50.25\r\n" * 2)
    (logs / "3.txt").touch()
    return logs


def test_every_row_is_kept_in_order_of_taxi(folder):
    assert read_tdrive(folder).to_dict("list") == {
        "track_id": ["2", "2", "10"],
        "time": [pd.Timestamp("2020-01-01 09:00")] * 2 + [pd.Timestamp("2020-01-02 10:00")],
        "lon": [10.5, 10.5, 0],
        "lat": [50.25, 50.25, 0],
    }


def test_the_default_is_the_data_set(folder, monkeypatch):
    monkeypatch.setenv("RIDEKIT_DATA", str(folder.parents[1]))
    assert read_tdrive(taxis=2)["track_id"].tolist() == ["2", "2"]


def test_a_missing_data_set_names_the_command(tmp_path, monkeypatch):
    monkeypatch.setenv("RIDEKIT_DATA", str(tmp_path))
    with pytest.raises(rk.InputError, match="ridekit fetch tdrive"):
        read_tdrive()


@pytest.mark.parametrize(
    "row", [b"4,yesterday,1,2\r\n", b"4,2020-01-01 09:00:00,1\r\n", b"4,2020-01-01 09:00:00,,2\r\n"]
)
def test_a_broken_file_is_named(folder, row):
    (folder / "4.txt").write_bytes(row)
    with pytest.raises(rk.InputError, match="4.txt is not a T-Drive log"):
        read_tdrive(folder)


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(rk.InputError, match="holds no T-Drive records"):
        read_tdrive(tmp_path)


@pytest.mark.dataset("tdrive")
def test_the_real_logs_are_one_week_in_beijing():
    tracks = read_tdrive(taxis=50)
    assert tracks["time"].between("2008-02-02", "2008-02-09").all()
    assert tracks[["lon", "lat"]].median().tolist() == pytest.approx([116.4, 39.9], abs=0.2)
