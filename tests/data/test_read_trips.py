import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from pyproj import Transformer

import ridekit as rk
from ridekit.folders import data_home

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

# A two-way street along latitude 52, and a one-way dead end that runs 2.2 km north from its east end.
NODES = [(4.35, 52.0), (4.37, 52.0), (4.37, 52.02)]
GOOD = (4.351, 52.0, 4.369, 52.0)
ENDS = ["origin_lon", "origin_lat", "destination_lon", "destination_lat"]


@pytest.fixture(scope="module")
def network():
    return rk.RoadNetwork(NODES, [0, 1, 1], [1, 0, 2])


def trips(*rows, **more):
    return pd.DataFrame(rows, columns=ENDS).assign(**more)


def reasons(source, **options):
    rejected = rk.read_trips(source, return_rejected=True, **options)[1]
    return dict(zip(rejected["row"], rejected["reason"]))


def test_new_york_names_work_as_they_are():
    names = ["pickup_longitude", "pickup_latitude", "dropoff_longitude", "dropoff_latitude"]
    source = pd.DataFrame([GOOD, GOOD], columns=names).assign(
        tpep_dropoff_datetime="2014-01-09 21:00:00", tpep_pickup_datetime="2014-01-09 20:45:25", passenger_count=[2, 0]
    )
    with pytest.warns(rk.DataWarning, match="1 row had a blank or 0 for party_size, read as 1"):
        table = rk.read_trips(source)
    assert table["trip_id"].tolist() == ["1", "1", "2", "2"]
    assert table["party_size"].tolist() == [2, 2, 1, 1]
    assert table["time"].dropna().tolist() == [pd.Timestamp("2014-01-09 20:45:25")] * 2


def test_the_manhattan_files_are_read_unchanged():
    folder = data_home() / "manhattan"
    if not folder.is_dir():
        pytest.skip("manhattan is not in RIDEKIT_DATA")
    network = rk.read_network(folder, max_snap_m=200)
    table, rejected = rk.read_trips(folder / "taxi_trips.csv", network=network, return_rejected=True)
    assert len(table) // 2 + len(rejected) == 7829
    assert len(table) // 2 == pytest.approx(6400, rel=0.02)
    assert network.snap(table).gap_m.max() <= 200


def test_stops_are_put_in_order_and_numbered_from_zero():
    source = pd.DataFrame({"trip": list("ababa"), "seq": [30, 2, 10, 1, 20], "x": [3, 5, 1, 4, 2], "y": 52})
    table = rk.read_trips(source.assign(role=[None, None, "Driver", "passenger", None]))
    assert table[["trip_id", "stop", "lon", "role"]].values.tolist() == [
        ["a", 0, 1, "driver"],
        ["a", 1, 2, "driver"],
        ["a", 2, 3, "driver"],
        ["b", 0, 4, "rider"],
        ["b", 1, 5, "rider"],
    ]


def test_a_trip_is_left_out_whole():
    rows = [("ok", 0, 1), ("ok", 1, 2), ("ok", 1, 2), ("gap", 0, 1), ("gap", 1, None), ("gap", 2, 3)]
    rows += [("lone", 0, 1), ("twice", 0, 1), ("twice", 0, 2), (None, 0, 1)]
    assert reasons(pd.DataFrame(rows, columns=["trip_id", "stop", "lon"]).assign(lat=52)) == {
        3: "a copy of an earlier row",
        4: "another row of the trip was left out",
        5: "no coordinates",
        6: "another row of the trip was left out",
        7: "the trip has one stop",
        8: "two rows of the trip have one stop number",
        9: "two rows of the trip have one stop number",
        10: "no trip_id",
    }


def test_missing_ids_become_row_numbers_that_clash_with_none():
    table = rk.read_trips(trips(GOOD, GOOD, GOOD, trip_id=[2, None, None]))
    assert table["trip_id"].unique().tolist() == ["2", "row 2", "3"]
    stops = pd.DataFrame({"stop": [1, 2, 1, 2, 3], "lon": [1, 2, 3, 4, 5], "lat": 52})
    assert rk.read_trips(stops)["trip_id"].tolist() == ["1", "1", "2", "2", "2"]


def test_bad_details_are_rejected_by_name():
    source = trips(*[GOOD] * 5, trip_id=list("aabcd"), seats=[None, 1, 1.5, 1, 1], role=["rider"] * 3 + ["pilot", None])
    assert reasons(source) == {
        2: "an earlier row has this trip_id",
        3: "seats is not a whole number from 0 to 100",
        4: "role is not driver, rider or either",
    }
    table = rk.read_trips(source)
    assert table["seats"].isna().tolist() == [True, True, False, False]
    assert table["role"].tolist() == ["rider", "rider", "either", "either"]


def test_a_window_opens_at_the_origin_and_closes_at_the_destination():
    source = trips(GOOD, GOOD, date="2024-03-14", earliest="08:00", latest=["08:30", "07:30"])
    table = rk.read_trips(source)
    assert table["earliest"].tolist() == [pd.Timestamp("2024-03-14 08:00"), pd.NaT]
    assert table["latest"].tolist() == [pd.NaT, pd.Timestamp("2024-03-14 08:30")]
    assert reasons(source) == {2: "latest is before earliest"}


def test_a_trip_that_ends_where_it_starts(network):
    across_the_street = (4.36, 52.0001, 4.36, 51.9999)
    source = trips(GOOD, (4.36, 52, 4.36, 52), across_the_street)
    assert reasons(source) == {2: "the trip ends where it starts"}
    assert list(reasons(source, network=network)) == [2, 3]
    round_trip = pd.DataFrame({"trip_id": 1, "lon": [4.35, 4.36, 4.35], "lat": 52})
    assert len(rk.read_trips(round_trip)) == 3


def test_points_at_zero_or_far_from_any_street_are_not_snapped(network):
    # 0.004 degrees north is 445 m, and 0.005 is 556 m.
    source = trips(GOOD, (0, 0, 4.36, 52), (4.351, 52.004, 4.36, 52), (4.351, 52.005, 4.36, 52), (4.35, 400, 4.36, 52))
    with pytest.warns(rk.DataWarning, match=r"1 row had a point over 100 m from its street \(at most 445 m\)"):
        found = reasons(source, network=network)
    assert list(found) == [2, 4, 5]
    assert [found[2], found[4][:32], found[5]] == [
        "at (0, 0)",
        "more than 500 m from any street ",
        "coordinates out of range",
    ]
    assert list(reasons(source, network=rk.StraightLines())) == [2, 5]


def test_a_stop_that_one_way_streets_cut_off_is_rejected(network):
    found = reasons(trips(GOOD, (4.351, 52, *NODES[2])), network=network)
    assert found == {2: "more than 500 m from any street that can be driven to and from"}


def test_swapped_columns_are_refused_with_a_fix_that_works(network):
    source = pd.DataFrame({"trip_id": 1, "y": [4.351, 4.369], "x": 52.0})
    with pytest.raises(rk.InputError, match="swapped.*columns={'lon': 'y', 'lat': 'x'}"):
        rk.read_trips(source, network=network)
    assert rk.read_trips(source, network=network, columns={"lon": "y", "lat": "x"})["lon"].tolist() == [4.351, 4.369]
    with pytest.raises(rk.InputError, match="latitudes such as 145.*swapped"):
        rk.read_trips(trips((-37.7, 145.3, -37.8, 145.4)))


def test_one_swapped_row_is_rejected(network):
    assert reasons(trips(GOOD, GOOD, (52, 4.351, 52, 4.369)), network=network) == {3: "lon and lat swapped"}


def test_another_city_is_refused_with_both_places(network):
    with pytest.raises(rk.InputError, match=r"none of 1 rows.*\(10.4000, 43.7000\).*\(4.3700, 52.0000\)"):
        rk.read_trips(trips((10.3, 43.7, 10.5, 43.7)), network=network)


def test_projected_numbers_need_a_crs():
    project = Transformer.from_crs(4326, 28992, always_xy=True).transform
    source = trips((*project(*GOOD[:2]), *project(*GOOD[2:])))
    for crs in None, 4326:
        with pytest.raises(rk.InputError, match="not degrees.*crs="):
            rk.read_trips(source, crs=crs)
    assert_frame_equal(rk.read_trips(source, crs="EPSG:28992"), rk.read_trips(trips(GOOD)))
    assert reasons(pd.concat([source, source, trips(GOOD)]), crs=28992) == {3: "degrees among projected coordinates"}
    with pytest.raises(rk.InputError, match="crs is 'Dutch grid'"):
        rk.read_trips(source, crs="Dutch grid")


def test_one_set_of_options_serves_several_tables():
    options = {"columns": {"lon": "E", "lat": "N", "places.activity": "what"}, "crs": 28992, "timezone": "Europe/Rome"}
    places = rk.read_places(pd.DataFrame({"what": ["cafe"], "E": 155_000, "N": 463_000}), **options)
    assert places.loc[0, ["lon", "lat"]].tolist() == pytest.approx([5.3872, 52.1552], abs=1e-4)  # the grid's origin
    with pytest.warns(rk.DataWarning, match="degrees, so crs .* was not applied"):
        assert_frame_equal(rk.read_trips(trips(GOOD), **options), rk.read_trips(trips(GOOD)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"tripid": "a"}}, "Did you mean 'trip_id'"),
        ({"columns": {"Vertrek": "time"}}, "Turn it round: {'time': 'Vertrek'}"),
        ({"columns": {"trips.time": "Vertek"}}, "no column 'Vertek'.*{'time': 'Vertrek'}"),
        ({"columns": ["lon"]}, "Give a dict"),
        ({"network": "roads.graphml"}, "rk.read_network"),
        ({"timezone": "Europe/Roma"}, "such as 'Europe/Rome'"),
        ({"dayfirst": "yes"}, "True, False, None"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(rk.InputError, match=message):
        rk.read_trips(trips(GOOD, time="2024-03-14 08:00", Vertrek="2024-03-14 09:00"), **options)


def test_a_mistyped_column_is_reported():
    with pytest.warns(rk.DataWarning, match="no column 'Vertek', which columns gives for time"):
        rk.read_trips(trips(GOOD, Vertrek="2024-03-14 09:00"), columns={"time": "Vertek"})


def test_car_means_driven_by_car():
    given = ["Car", "car_driver", "Vehicle Driver", "DRIVE ALONE", "Car (passenger)", "ride", "Bus", "cable car", None]
    modes = rk.read_trips(trips(*[GOOD] * 9, main_mode=given))["mode"][::2]
    assert modes.fillna("").tolist() == ["car"] * 4 + ["passenger"] * 2 + ["bus", "cable car", ""]
    with pytest.raises(rk.InputError, match="mode holds codes such as 3.*'mode': None"):
        rk.read_trips(trips(GOOD, mode=3))


def test_an_observed_arrival_is_kept_on_the_last_stop_and_never_costs_a_trip():
    source = trips(*[GOOD] * 3, pickup_datetime="23:50", dropoff_datetime=["00:10", "never", "23:40"])
    table = rk.read_trips(source)
    assert (table["arrival"] - table["time"].ffill()).dt.total_seconds().fillna(0).tolist() == [0, 1200, 0, 0, 0, 0]
    assert "arrival" not in rk.read_trips(source.rename(columns={"pickup_datetime": "request_time"}))


def test_a_ride_may_have_its_own_limit():
    assert rk.read_trips(trips(GOOD, GOOD, max_ride_min=[10, None]))["max_ride_s"].fillna(0).tolist() == [
        600,
        600,
        0,
        0,
    ]


def test_trip_ids_may_count_within_a_person():
    assert rk.read_trips(trips(GOOD, GOOD, trip_id=1, person=["a", "b"]))["trip_id"].unique().tolist() == ["1/1", "1/2"]


def test_what_was_read_is_said_and_rejected_rows_keep_no_other_column(network):
    far = (4.351, 52, 4.36, 52.5)
    source = trips(GOOD, far, (0, 0, 4.36, 52), Start_Time="13/03/2024 08:00", phone="555-0100", name="Ann")
    table, rejected = rk.read_trips(source, network=network, return_rejected=True)
    assert table.attrs["rows_read"] == 3
    assert table.attrs["read_as"] == [
        *[(end, end, "coordinates in WGS 84") for end in ENDS],
        ("time", "Start_Time", "dates and times, day first"),
        ("not used", "phone, name", ""),
    ]
    assert list(rejected) == ["row", "reason", "lon", "lat", *ENDS, "Start_Time"]
    assert rejected[["lon", "lat"]].fillna(-1).values.tolist() == [[4.351, 52], [-1, -1]]


def test_a_rejected_trip_of_several_rows_has_its_origin_once():
    source = pd.DataFrame(
        {"trip_id": [1, 1, 2, 2, 2], "stop": [0, 1, 2, 1, 3], "lon": [4, 5, 4.2, 4.1, None], "lat": 52}
    )
    assert rk.read_trips(source, return_rejected=True)[1]["lon"].dropna().tolist() == [4.1]
