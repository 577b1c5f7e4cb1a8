"""Diaries, and the places that go with them."""

import gzip
import io

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pandas.testing import assert_frame_equal

import ridekit as rk
from ridekit.city.tables import COLUMNS

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

PLANS = """<?xml version="1.0"?>
<!DOCTYPE population SYSTEM "absent.dtd">
<population>
<attributes><attribute name="coordinateReferenceSystem">EPSG:28992</attribute></attributes>
<person id="007"><plan selected="yes">
<activity type="home" x="155000" y="463000" end_time="08:00:00"/><leg mode="walk" trav_time="00:05:00"/>
<activity type="pt interaction" x="155100" y="463000" max_dur="00:00:00"/><leg mode="pt" trav_time="00:03:00"/>
<activity type="shop" x="155000" y="464000" max_dur="00:30:00"/><leg mode="car"/>
<activity type="home" x="155000" y="463000"/>
</plan></person>
<person id="008"><plan><activity type="home" link="1" end_time="08:00:00"/><leg mode="car"/>
<activity type="work" x="155000" y="464000"/></plan></person>
</population>"""
VISTA = """ORIGSA1,DESTSA1,PERSID,TRIPID,STAR-TIME,ARR-TIME,ORIG-PLACE2,DEST-PLACE2,DURATION
2,1,P1,P1-T02,673,690,301,-2,-2
1,2,P1,P1-T01,512,542,201,301,131
1,9,P2,P2-T01,600,610,201,301,-2
"""
ZONES = gpd.GeoDataFrame(
    {"SA1_7DIG11": [1, 2]},
    geometry=[shapely.box(145, -38, 145.1, -37.9), shapely.box(145.2, -38, 145.3, -37.9)],
    crs=4326,
)


def day(arrive, depart, person="007"):
    activity = ["Home", "Work", "gym"][: len(arrive)]
    return pd.DataFrame(
        {"person": person, "purpose": activity, "x": 4.35, "y": 52, "arrive_s": arrive, "depart_s": depart}
    )


@pytest.mark.parametrize(
    ("arrive", "depart"),
    [
        ([None, 30600, 90000], [28800, 61200, None]),
        (["0", "8:30", "25:00"], ["8:00 AM", "17:00:00", ""]),
        ([None, "2024-03-14 08:30", "2024-03-15 01:00"], ["2024-03-14 08:00", "2024-03-14 17:00", None]),
        (pd.to_timedelta([None, "8.5h", "25h"]), pd.to_timedelta(["8h", "17h", None])),
    ],
)
def test_times_become_seconds_from_midnight(arrive, depart):
    diaries = rk.read_diaries(day(arrive, depart))
    assert list(diaries) == COLUMNS["diaries"]
    assert diaries[["arrive_s", "depart_s"]].values.tolist() == [[0, 28800], [30600, 61200], [90000, 90000]]


def test_small_numbers_without_a_unit_are_refused():
    source = day([0, 510], [480, 1020]).rename(columns={"arrive_s": "start", "depart_s": "end"})
    with pytest.raises(
        rk.InputError, match="start holds numbers such as 255.*seconds, minutes, hours.*'arrive_s': 'start'"
    ):
        rk.read_diaries(source)
    assert rk.read_diaries(source, columns={"arrive_s": "start"})["depart_s"].tolist() == [480, 1020]


def test_times_in_utc_become_local():
    source = day([None, "2024-03-14T07:30Z"], ["2024-03-14T07:00Z", None])
    assert rk.read_diaries(source, timezone="Europe/Rome")["depart_s"].tolist() == [8 * 3600, 24 * 3600]


def test_flexibility_is_read_or_else_follows_the_name():
    source = day([0, 2, 4], [1, 3, 5])
    with pytest.warns(rk.DataWarning, match="no flexible_time.*no flexible_place"):
        diaries = rk.read_diaries(source)
    assert diaries[["flexible_time", "flexible_place"]].values.tolist() == [[True, False], [False, False], [True, True]]
    given = rk.read_diaries(source.assign(flexible_time=["FALSE", "yes", "0"]))
    assert given["flexible_time"].tolist() == [False, True, False]


def test_a_day_is_left_out_whole():
    days = [day([0, 2], [1, 3]), day([0, 2], [5, 6], "late"), day([0, None], [1, 3], "gap"), day([0], [9], "still")]
    diaries, rejected = rk.read_diaries(pd.concat(days), return_rejected=True)
    assert diaries["person_id"].tolist() == ["007", "007"]
    starts = ["another row", "times run backwards", "another row", "no arrival", "the diary has one activity"]
    assert [reason[: len(start)] for reason, start in zip(rejected["reason"], starts, strict=True)] == starts


def test_matsim_plans(tmp_path):
    (tmp_path / "plans.xml.gz").write_bytes(gzip.compress(PLANS.encode()))
    with pytest.warns(rk.DataWarning, match="1 row had neither a start nor a travel time"):
        diaries, rejected = rk.read_diaries(tmp_path / "plans.xml.gz", crs=3857, return_rejected=True)
    assert diaries["activity"].tolist() == ["home", "shop", "home"]
    assert diaries["mode"].tolist()[:2] == ["pt", "car"]
    assert diaries.loc[0, ["lon", "lat"]].tolist() == pytest.approx([5.3872, 52.1552], abs=1e-4)
    # 5 + 3 minutes to the shop and 30 there; then 1.3 x 1 km at 30 km/h, which is 156 s.
    assert diaries["arrive_s"].tolist() == [0, 29280, 31080 + 156]
    assert diaries["depart_s"].tolist() == [28800, 31080, 86400]
    assert rejected["row"].tolist() == [4, 5]


def test_vistas_trip_table():
    source = pd.read_csv(io.StringIO(VISTA))
    diaries, rejected = rk.read_diaries(source, zones=ZONES, return_rejected=True)
    assert list(diaries) == COLUMNS["diaries"]
    assert diaries["activity"].tolist() == ["201", "301", "-2"]
    assert (diaries[["arrive_s", "depart_s"]] / 60).values.tolist() == [[0, 512], [542, 673], [690, 1440]]
    assert diaries["flexible_place"].tolist() == [False, True, False]
    home, away, back = shapely.points(diaries[["lon", "lat"]].to_numpy())
    assert home == back and home.within(ZONES.geometry[0]) and away.within(ZONES.geometry[1])
    assert rejected[["row", "reason"]].values.tolist() == [[3, "a zone is not among the zones"]]
    assert not diaries.equals(rk.read_diaries(source, zones=ZONES, seed=1))


def test_vistas_zones_may_lie_in_a_folder_with_it(tmp_path):
    (tmp_path / "trips.csv").write_text(VISTA)
    with pytest.raises(rk.InputError, match="gives zones, not coordinates. Pass zones="):
        rk.read_diaries(tmp_path / "trips.csv")
    ZONES.to_file(tmp_path / "zones.gpkg")
    assert_frame_equal(rk.read_diaries(tmp_path), rk.read_diaries(tmp_path / "trips.csv", zones=ZONES))


def test_zones_may_be_centres():
    centres = pd.DataFrame({"zone": [1, 2], "lon": [145.0, 145.2], "lat": -38})
    assert rk.read_diaries(pd.read_csv(io.StringIO(VISTA)), zones=centres)["lon"].tolist() == [145.0, 145.2, 145.0]


def test_places_from_points_and_areas():
    shapes = [shapely.Point(4.35, 52), shapely.box(4, 52, 5, 53), None, shapely.Point(4.36, 52)]
    source = gpd.GeoDataFrame({"amenity": ["cafe", "gym", "cafe", None]}, geometry=shapes, crs=4326)
    with pytest.warns(rk.DataWarning, match="1 row had a line or an area"):
        places, rejected = rk.read_places(source, return_rejected=True)
    assert places.values.tolist() == [["1", "cafe", 4.35, 52], ["2", "gym", 4.5, 52.5]]
    assert rejected["reason"].tolist() == ["no coordinates", "no activity"]
    assert rejected["geometry"][1] == "POINT (4.36 52)"
