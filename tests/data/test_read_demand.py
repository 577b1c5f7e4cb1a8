"""Demand as planners have it: node ids, zones, matrices and counts; and trips from a street map alone."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import ridekit as rk
from ridekit.data import draw_trips, drawing
from ridekit.folders import shipped

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

# One street along latitude 50, from 10.00 to 10.04, through zones 1 and 2. Zone 3 lies 5 km north of it.
BOXES = [
    shapely.box(10, 49.99, 10.02, 50.01),
    shapely.box(10.02, 49.99, 10.05, 50.01),
    shapely.box(10, 50.04, 10.02, 50.06),
]
ZONES = gpd.GeoDataFrame({"zone_id": [1, 2, 3]}, geometry=BOXES, crs=4326)
LONG = pd.DataFrame({"origin": [1, 1, 2, 2], "destination": [1, 2, 1, 2], "trips": [3, 20, 10, 0]})


@pytest.fixture(scope="module")
def network():
    nodes = pd.DataFrame({"id": ["a", "b", "c"], "lon": [10, 10.005, 10.04], "lat": 50})
    return rk.read_network((nodes, pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"], "oneway": "no"})))


def flows(trips):
    zone = 1 + shapely.contains_xy(np.array(BOXES)[:, None], rk.city.lonlat(trips)).argmax(axis=0)
    return pd.Series(zip(zone[::2], zone[1::2])).value_counts().to_dict()


def hours(trips):
    return ((trips["time"] - pd.Timestamp(0)).dropna() / pd.Timedelta(hours=1)).to_numpy()


def test_node_ids_as_exmas_writes_them(network):
    source = pd.DataFrame({"origin": ["a", "c"], "destination": ["c", "gone"], "treq": [60, 90], "pax_id": [7, 8]})
    with pytest.warns(rk.DataWarning, match=r"a node is not in the network.*\(1\).*if they are zones, pass zones="):
        trips = rk.read_trips(source, network=network)
    assert trips[["trip_id", "lon"]].values.tolist() == [["7", 10], ["7", 10.04]]
    assert hours(trips).tolist() == [1 / 60]
    assert "drawn" not in trips.attrs


def test_ids_need_zones_or_their_own_network(network):
    with pytest.raises(rk.InputError, match="origin holds ids such as '1'.*zones=.*network="):
        rk.read_trips(LONG)
    with pytest.raises(rk.InputError, match="100% of them are not among the network's, such as 'a'"):
        rk.read_trips(LONG, network=network)
    with pytest.raises(rk.InputError, match="No column of zones has the zones of trips, such as '1'.*has '11'"):
        rk.read_trips(LONG, zones=ZONES.assign(zone_id=[11, 12, 13]))


def test_a_long_matrix_is_drawn_from_its_seed_and_labelled():
    with pytest.warns(rk.DataWarning, match="Drawn with seed 0, not observed: 33 trips"):
        trips = rk.read_trips(LONG, zones=ZONES)
    assert flows(trips) == {(1, 1): 3, (1, 2): 20, (2, 1): 10}
    assert trips["trip_id"].nunique() == 33 and trips["lon"].is_unique
    assert "points anywhere in their zones; times by a made-up weekday" in trips.attrs["drawn"]
    assert_frame_equal(trips, rk.read_trips(LONG, zones=ZONES, seed=0))
    assert not trips.equals(rk.read_trips(LONG, zones=ZONES, seed=1))


@pytest.mark.parametrize(
    "text",
    [
        ",1,2\n1,3,20\n2,10,0\n",
        "from/to;1;2\n1;3,0;20,0\n2;10,0;\n",
        "Trips by car\n\nzone,2,1,Total\n1,20,3,23\n2,-,10,10\nTotal,20,13,33\n",
        "0 1 2\n1 3 20\n2 10 0\n",
    ],
)
def test_a_square_matrix(tmp_path, text):
    (tmp_path / "od.csv").write_text(text)
    assert flows(rk.read_trips(tmp_path / "od.csv", zones=ZONES)) == {(1, 1): 3, (1, 2): 20, (2, 1): 10}


def test_a_square_matrix_from_pandas_or_a_workbook_with_named_zones(tmp_path):
    names = ["North", "East"]  # which are also names of coordinates
    square = pd.DataFrame([[3, 20], [10, 0]], index=names, columns=names)
    square.to_excel(tmp_path / "od.xlsx")
    zones = ZONES.assign(name=[*names, "Far"])
    for source in square, tmp_path / "od.xlsx":
        assert_frame_equal(rk.read_trips(source, zones=zones).iloc[:, 1:], rk.read_trips(LONG, zones=ZONES).iloc[:, 1:])


def test_points_lie_evenly_on_the_streets_within_their_zone(network):
    source = pd.DataFrame({"o_zone_id": [1, 3], "d_zone_id": 2, "volume": [2000, 5]})
    with pytest.warns(rk.DataWarning, match="more than 500 m.*held 5 of 2,005 trips.*on the streets of their zones"):
        ends = rk.city.trip_ends(rk.read_trips(source, zones=ZONES, network=network))
    assert len(ends) == 2000 and (ends[["origin_lat", "destination_lat"]] == 50).all(axis=None)
    assert ends["origin_lon"].quantile([0, 0.25, 0.5, 1]).tolist() == pytest.approx(
        [10, 10.005, 10.01, 10.02], abs=8e-4
    )
    assert ends["destination_lon"].between(10.02, 10.04).all()


def test_trips_within_a_zone_that_is_only_a_centre_are_counted_out():
    centres = pd.DataFrame({"taz": [1, 2], "lon": [10.01, 10.03], "lat": 50})
    with pytest.warns(rk.DataWarning, match=r"ends where it starts \(1\).*only a centre.*held 3 of 33 trips"):
        assert flows(rk.read_trips(LONG, zones=centres)) == {(1, 2): 20, (2, 1): 10}


def test_ids_that_a_spreadsheet_has_respelled():
    source = LONG.assign(
        origin=["6.001e+03", "6,001", "6002.0", "6002"], destination=["06001", "6 002", "6.001", "6002"]
    )
    zones = ZONES.assign(zone_id=["06001", "06002", "06003"])
    assert flows(rk.read_trips(source, zones=zones)) == {(1, 1): 3, (1, 2): 20, (2, 1): 10}


def test_zones_in_a_zipped_shapefile_and_in_parts(tmp_path):
    (tmp_path / "zones").mkdir()
    ZONES.assign(zone_id=[1, 2, 1]).to_file(tmp_path / "zones" / "zones.shp")
    packed = shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "zones")
    assert set(flows(rk.read_trips(LONG.iloc[[1]], zones=packed))) == {(1, 2), (3, 2)}


@pytest.mark.parametrize(
    "period",
    [
        {"period": "07:00-09:00"},
        {"period": "7-9"},
        {"time_period": "0700_0900"},
        {"time": "07:00-09:00"},
        {"time": "7 am to 9 am"},
        {"start_time": "07:00", "end_time": "09:00"},
        {"hour": [7, 8]},
        {"hour": ["1970-01-01 07:00:00", "1970-01-01 08:00:00"]},
    ],
)
def test_times_are_spread_over_their_period(period):
    leaving = hours(rk.read_trips(LONG.iloc[1:3].assign(trips=500, **period), zones=ZONES))
    assert leaving.min() >= 7 and leaving.max() < 9
    assert np.quantile(leaving, [0.25, 0.75]) == pytest.approx([7.5, 8.5], abs=0.1)


def test_a_period_may_have_a_date_and_pass_midnight():
    source = LONG.assign(date="2024-03-14", period="23:00-01:00")
    leaving = rk.read_trips(source, zones=ZONES, timezone="Europe/Rome")["time"].dropna()
    assert set(leaving.dt.strftime("%d %H")) == {"14 23", "15 00"}


def test_a_profile_times_the_rows_that_have_no_hours():
    named = LONG.assign(period="AM")
    with pytest.raises(rk.InputError, match="period holds 'AM'.*profile="):
        rk.read_trips(named, zones=ZONES)
    assert set(hours(rk.read_trips(named, zones=ZONES, profile="07:00-08:00")) // 1) == {7}
    dated = rk.read_trips(LONG.assign(date="2024-03-14"), zones=ZONES, profile=[0] * 17 + [1] + [0] * 6)
    assert set(dated["time"].dropna().dt.strftime("%F %H")) == {"2024-03-14 17"}
    for profile in "morning", [1, 2], [0] * 24:
        with pytest.raises(rk.InputError, match="profile is .*24 weights"):
            rk.read_trips(LONG, zones=ZONES, profile=profile)


@settings(max_examples=25)
@given(st.lists(st.floats(0, 50), min_size=1, max_size=30), st.integers(0, 100))
def test_rounding_keeps_each_count_and_the_total_within_one(counts, seed):
    whole = drawing.round_counts(np.random.default_rng(seed), np.array(counts))
    assert (np.floor(counts) <= whole).all() and (whole <= np.ceil(counts)).all()
    assert abs(whole.sum() - sum(counts)) < 1 + 1e-9


def test_rounding_has_no_bias():
    rng, counts = np.random.default_rng(0), np.array([0.1, 0.4, 2.5, 0.9])
    assert np.mean([drawing.round_counts(rng, counts) for _ in range(4000)], axis=0) == pytest.approx(counts, abs=0.03)
    assert len(rk.read_trips(pd.concat([LONG] * 25).assign(trips=0.3), zones=ZONES)) == 2 * 30


def test_a_matrix_whose_counts_go_by_other_names_says_so():
    with pytest.warns(rk.DataWarning, match="no count. If it is AM or PM, pass columns={'count': 'AM'}"):
        rk.read_trips(LONG.rename(columns={"trips": "AM"}).assign(PM=4), zones=ZONES)
    assert len(rk.read_trips(LONG.assign(trips="many"), zones=ZONES)) == 2 * 4


def test_counts_that_cannot_be_used():
    rejected = rk.read_trips(LONG.assign(trips=["2", "-1", "many", ""]), zones=ZONES, return_rejected=True)[1]
    assert rejected["reason"].tolist() == ["a count of 0 or less", "count is not a number", "no count"]
    with pytest.raises(rk.InputError, match="asks for 4,000,000,000,000 trips.*limit is 25,000,000"):
        rk.read_trips(LONG.assign(trips=1e12), zones=ZONES)
    with pytest.raises(rk.InputError, match="no row is left of 4: a count of 0 or less"):
        rk.read_trips(LONG.assign(trips=0), zones=ZONES)
    assert len(rk.read_trips(LONG, zones=ZONES, columns={"count": None})) == 2 * 4


def test_the_example_matrix_fits_the_example_network():
    folder = shipped("data") / "examples"
    network = rk.read_network(folder / "network")
    trips = rk.read_trips(folder / "od.csv", zones=folder / "zones.geojson", network=network)
    assert len(trips) == 2 * pd.read_csv(folder / "od.csv")["trips"].sum()
    assert network.snap(trips).gap_m.max() < 0.01


def test_synthetic_trips_lie_on_the_streets_and_follow_the_profile(network):
    trips = draw_trips(network, 5000)
    assert trips.attrs["drawn"].startswith("Synthetic trips: 5,000") and trips["trip_id"][0] == "synthetic-1"
    assert_frame_equal(rk.read_trips(trips, network=network), trips)
    assert network.snap(trips).gap_m.max() < 0.01
    assert (np.diff(hours(trips)) >= 0).all()
    assert np.bincount(hours(trips).astype(int)) / 50 == pytest.approx(drawing.WEEKDAY, abs=1.5)
    assert_frame_equal(draw_trips(network, 5000), trips)
    assert not draw_trips(network, 5000, seed=1).equals(trips)


def test_synthetic_trips_shorten_with_the_decay(network):
    def mean_m(decay_km):
        points = rk.city.lonlat(draw_trips(network, 2000, decay_km=decay_km))
        return rk.city.haversine_m(points[::2], points[1::2]).mean()

    # Two points drawn evenly on a street of 2,859 m lie a third of it apart.
    assert mean_m(1000) == pytest.approx(953, rel=0.05)
    assert mean_m(0.2) == pytest.approx(200, rel=0.15)


def test_synthetic_trips_need_streets_and_a_count_within_the_limit(network):
    with pytest.raises(rk.InputError, match="Give streets to draw on"):
        draw_trips(rk.StraightLines(), 10)
    with pytest.raises(rk.InputError, match="limit is 25,000,000"):
        draw_trips(network, 10**12)


def test_two_columns_of_zone_ids_that_disagree_are_refused():
    centres = pd.DataFrame({"id": [1, 2, 3], "NO": [2, 1, 3], "lon": [10.01, 10.03, 10.04], "lat": 50})
    with pytest.raises(rk.InputError, match="both id and NO could be the zones' ids.*'zone_id': 'NO'"):
        rk.read_trips(LONG, zones=centres)
    assert flows(rk.read_trips(LONG, zones=centres, columns={"zone_id": "NO"})) == {(2, 1): 20, (1, 2): 10}
    # The row number has every id only by chance: the file lacks zone 1.
    with pytest.raises(rk.InputError, match="both id and taz"):
        rk.read_trips(LONG.assign(origin=[1, 1, 2, 3]), zones=centres.drop(columns="NO").assign(taz=[2, 3, 4]))


def test_two_columns_of_counts_that_disagree_are_refused():
    with pytest.raises(rk.InputError, match="trips and volume differ"):
        rk.read_trips(LONG.assign(volume=7), zones=ZONES)


def test_a_gmns_zone_is_its_boundary():
    zones = pd.DataFrame({"zone_id": [1, 2, 3], "x_coord": 10.01, "y_coord": 50, "boundary": shapely.to_wkt(BOXES)})
    assert flows(rk.read_trips(LONG, zones=zones)) == {(1, 1): 3, (1, 2): 20, (2, 1): 10}


def test_zones_alone_go_by_their_id_or_name_or_number():
    assert rk.data.read_zones(ZONES).to_dict() == dict(zip("123", BOXES))
    named = ZONES.drop(columns="zone_id").assign(county="Kent", name=["East", "West", "Far"])
    assert rk.data.read_zones(named).index.tolist() == ["East", "West", "Far"]
    assert rk.data.read_zones(named.drop(columns="name")).index.tolist() == ["1", "2", "3"]
