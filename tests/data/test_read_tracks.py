import gzip

import pandas as pd
import pytest

import ridekit as rk

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

GPX = """<?xml version="1.0"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
<wpt lat="1" lon="1"><name>not a fix</name></wpt>
<trk><name>commute</name>
<trkseg><trkpt lat="52.01" lon="4.35"><time>2024-03-14T07:00:00Z</time></trkpt></trkseg>
<trkseg><trkpt lat="52.02" lon="4.36"><time>2024-03-14T07:00:10Z</time></trkpt><trkpt lat="52" lon="4"/></trkseg></trk>
<trk><name>commute</name><trkseg><trkpt lat="52.03" lon="4.37"><time>2024-03-14T16:00:00Z</time></trkpt></trkseg></trk>
</gpx>"""


def fixes(seconds, **more):
    time = pd.Timestamp("2024-03-14") + pd.to_timedelta(seconds, unit="s")
    return pd.DataFrame({"timestamp": time, "lng": range(1, len(seconds) + 1), "lat": 52, **more})


def test_unordered_times_are_sorted_and_repeated_ones_rejected():
    source = fixes([20, 5, 10, 20, 5], track=list("abaab"))
    with pytest.warns(rk.DataWarning, match=r"has this time \(2\)"):
        tracks, rejected = rk.read_tracks(source, return_rejected=True)
    assert tracks[["track_id", "lon"]].values.tolist() == [["a", 3], ["a", 1], ["b", 2]]
    assert rejected["row"].tolist() == [4, 5]


def test_a_track_runs_on_through_a_clock_change():
    source = fixes([0, 1], track=1).assign(timestamp=["2024-10-27T02:59:55+02:00", "2024-10-27T02:00:05+01:00"])
    tracks = rk.read_tracks(source, timezone="Europe/Rome")
    assert tracks["lon"].tolist() == [1, 2]
    assert tracks["time"].diff()[1].total_seconds() == 10


def test_ids_come_from_the_user_where_they_must():
    assert rk.read_tracks(fixes([0, 1]))["track_id"].tolist() == ["1", "1"]
    assert rk.read_tracks(fixes([0, 0], uid=["007", "008"]))["track_id"].tolist() == ["007", "008"]
    assert rk.read_tracks(fixes([0, 0], uid=["007", "008"], tid=1))["track_id"].tolist() == ["007/1", "008/1"]
    with pytest.raises(rk.InputError, match="id differs in every row"):
        rk.read_tracks(fixes([0, 1], id=[1, 2]))


def test_tracks_need_times():
    with pytest.raises(rk.InputError, match="no column for time"):
        rk.read_tracks(fixes([0, 1]).drop(columns="timestamp"))


def test_gpx(tmp_path):
    (tmp_path / "day.gpx").write_text(GPX)
    tracks, rejected = rk.read_tracks(tmp_path / "day.gpx", timezone="Europe/Amsterdam", return_rejected=True)
    assert tracks["track_id"].tolist() == ["commute", "commute", "commute (2)"]
    assert tracks["time"].dt.hour.tolist() == [8, 8, 17]
    assert tracks["lon"].tolist() == [4.35, 4.36, 4.37]
    assert rejected[["row", "reason"]].values.tolist() == [[3, "no time"]]


def test_a_folder_of_gpx_files(tmp_path):
    (tmp_path / "a.GPX").write_text(GPX)
    (tmp_path / "b.gpx.gz").write_bytes(gzip.compress(GPX.encode()))
    ids = rk.read_tracks(tmp_path)["track_id"].unique().tolist()
    assert ids == ["a/commute", "a/commute (2)", "b/commute", "b/commute (2)"]


def test_a_geolife_folder(tmp_path):
    folder = tmp_path / "Data" / "007" / "Trajectory"
    folder.mkdir(parents=True)
    rows = [(39.9, "00:00:00"), (400.1, "00:00:05"), (39.8, "00:00:00"), (39.7, "00:00:10")]
    lines = ["header"] * 6 + [f"{lat},116.3,0,0,0,2008-10-23,{clock}" for lat, clock in rows]
    (folder / "20081023.plt").write_text("\r\n".join(lines))
    tracks, rejected = rk.read_tracks(tmp_path, return_rejected=True)
    assert tracks[["track_id", "lat", "user"]].values.tolist() == [["007/20081023", lat, "007"] for lat in (39.9, 39.7)]
    assert str(tracks["time"][0]) == "2008-10-23 08:00:00+08:00"
    assert rejected["row"].tolist() == [8, 9]
