"""Files as other tools write them, and files that are easy to misread. All the values in cases/ are made up."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import ridekit as rk

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

CASES = Path(__file__).parent / "cases"


def times(table):
    return [str(time) for time in table["time"].dropna()]


def points(table):
    return table[["lon", "lat"]].values.tolist()


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("times_12_digits.csv", ["2024-03-14 06:33:00", "2024-03-14 06:41:00"]),
        ("matsim_output_trips.csv", ["1970-01-01 07:30:00", "1970-01-01 17:30:00"]),
    ],
)
def test_departures(name, wanted):
    assert times(rk.read_trips(CASES / name, crs="EPSG:25833")) == wanted


def test_a_short_year_that_could_come_first_or_last():
    with pytest.raises(rk.InputError, match="24-03-14, and it could be 2014-03-24 or 2024-03-14.*dayfirst"):
        rk.read_trips(CASES / "times_short_year.csv")
    assert times(rk.read_trips(CASES / "times_short_year.csv", dayfirst=False))[1] == "2024-03-15 00:01:00"


def test_a_trip_over_midnight_keeps_its_direction():
    trips = rk.read_trips(CASES / "times_over_midnight.csv")
    assert points(trips) == [[4.35, 52.01], [4.38, 52.03]]
    assert times(trips) == ["2024-03-14 23:50:00"]


def test_two_columns_that_could_each_be_the_time():
    path = CASES / "times_two_columns.csv"
    with pytest.raises(rk.InputError, match=r"pickup_datetime and time differ.*columns={'time': 'pickup_datetime'}"):
        rk.read_trips(path)
    assert times(rk.read_trips(path, columns={"time": "pickup_datetime"})) == ["2024-03-14 08:30:00"]


def test_hours_are_not_taken_for_seconds():
    with pytest.raises(rk.InputError, match="Arrives holds numbers such as 8.5.*Arrives_min.*columns="):
        rk.read_diaries(CASES / "diary_in_hours.csv")
    named = pd.read_csv(CASES / "diary_in_hours.csv").rename(columns={"Arrives": "Arrival (h)"})
    assert rk.read_diaries(named)["depart_s"].tolist() == [8 * 3600, 17 * 3600, 24 * 3600]


def test_degrees_times_ten_million():
    assert points(rk.read_tracks(CASES / "takeout_e7.csv")) == [[10, 50], [10, 50.001]]
    lagos = pd.DataFrame({"activity": ["cafe"], "longitudeE7": 34_000_000, "latitudeE7": 65_000_000})
    assert points(rk.read_places(lagos)) == [[3.4, 6.5]]
    with pytest.raises(rk.InputError, match="times a million or ten million") as refusal:
        rk.read_places(lagos.set_axis(["activity", "lon", "lat"], axis=1))
    assert "crs" not in str(refusal.value)


def test_times_without_leading_zeros():
    assert [time[11:] for time in times(rk.read_tracks(CASES / "tracks_unpadded.csv"))] == [
        "07:00:57",
        "07:01:03",
        "07:10:13",
    ]


def test_gpx_times_are_in_utc_even_without_a_z():
    with pytest.warns(rk.DataWarning, match="2 times had no zone; GPX defines such times as UTC"):
        tracks = rk.read_tracks(CASES / "gpx_no_z.gpx", timezone="Europe/Amsterdam")
    assert times(tracks)[0] == "2024-03-01 11:00:00+01:00"


def test_gpx_with_leading_spaces_or_an_empty_file_beside_it():
    assert len(rk.read_tracks(CASES / "gpx_leading_spaces.gpx")) == 2
    with pytest.warns(rk.DataWarning, match="1 file had no fix"):
        assert len(rk.read_tracks(CASES / "gpx_folder")) == 2


def test_headings_that_a_shapefile_has_cut():
    trips = rk.read_trips(CASES / "trips_shapefile" / "trips.shp")
    assert ("party_size", "passenger_", "numbers") in trips.attrs["read_as"]
    assert times(trips) == ["2024-05-14 08:00:00"]
    assert trips["party_size"].tolist() == [3, 3]


def test_plain_coordinates_beside_a_destination_are_the_origin():
    trips = rk.read_trips(CASES / "trips_one_sided_names.csv")
    assert trips["trip_id"].tolist() == ["1/1", "1/1", "1/2", "1/2"]
    assert points(trips) == [[10, 50], [10.02, 50.01], [10.05, 50.03], [10.03, 50.02]]


def test_a_count_repeats_its_row():
    with pytest.warns(rk.DataWarning, match="all leave at its time.*165 trips from the counts in trips"):
        trips = rk.read_trips(CASES / "od_centroids.csv")
    assert rk.city.trip_ends(trips)["origin_lon"].value_counts().to_dict() == {11.63: 120, 11.64: 45}


def test_places_from_openstreetmaps_tags():
    assert rk.read_places(CASES / "places_from_osm.geojson")["activity"].tolist() == ["bank", "cafe", "school"]


def test_a_lost_minus_sign():
    trips, rejected = rk.read_trips(CASES / "lost_minus_sign.csv", return_rejected=True)
    assert len(trips) == 2 * 11
    assert rejected[["id", "reason"]].values.tolist() == [["6", "far outside all the others"]]


def test_matsims_h_and_w_are_fixed_in_place():
    diaries = rk.read_diaries(CASES / "plans_h_w.xml")
    assert diaries["flexible_place"].tolist() == [False] * 3
    assert diaries["flexible_time"].tolist() == [True, False, True]


def test_a_late_agent_leaves_on_arrival_and_the_last_activity_has_no_end():
    days = rk.read_diaries(CASES / "plans_late_agent.xml").set_index(["person_id", "stop"])
    assert days.index.unique("person_id").tolist() == ["ok", "wraps", "late"]
    # 1.3 x 1 km at 30 km/h is 156 s.
    assert days.loc[("late", 2), ["arrive_s", "depart_s"]].tolist() == [16 * 3600 + 156] * 2
    assert days.loc[("wraps", 2), ["arrive_s", "depart_s"]].tolist() == [17 * 3600 + 156, 24 * 3600]


def test_a_legs_time_may_be_in_its_route():
    assert rk.read_diaries(CASES / "matsim_route_travtime.xml")["arrive_s"][1] == 8 * 3600 + 45 * 60


def test_the_zones_id_is_the_one_that_the_trips_use():
    diaries = rk.read_diaries(CASES / "vista_11_digit_sa1.csv", zones=CASES / "vista_zones_abs.csv")
    assert diaries[["person_id", "lon"]].values.tolist() == [["P1", 145.3], ["P1", 145.4], ["P1", 145.3]]


def test_quoted_headings_are_not_split_on_spaces():
    assert points(rk.read_trips(CASES / "quoted_headings.csv")) == [[-74.03, 40.71], [-74.04, 40.72]]


def test_a_file_with_no_headings_is_read_by_position():
    with pytest.raises(rk.InputError, match="has no headings.*0: 37.7001, 1: -122.4001.*position"):
        rk.read_tracks(CASES / "no_headings.txt")
    tracks = rk.read_tracks(CASES / "no_headings.txt", columns={"lat": 0, "lon": 1, "time": 3})
    assert tracks["lat"].tolist() == [37.7021, 37.7011, 37.7001]


def test_fleetpys_requests():
    nodes = pd.DataFrame({"id": [0, 1], "lon": [10, 10.014], "lat": 50})
    network = rk.read_network((nodes, pd.DataFrame({"u": [0, 1], "v": [1, 0]})))
    trips = rk.read_trips(CASES / "fleetpy_requests.csv", network=network)
    assert times(trips) == ["1970-01-01 00:00:37", "1970-01-01 00:01:35"]
    assert trips["lon"].tolist() == [10, 10.014, 10.014, 10]


def test_trackintels_fixes_and_trips():
    assert rk.read_tracks(CASES / "trackintel_fixes.csv")["track_id"].tolist() == ["1", "1", "2", "2"]
    row = {"id": 0, "user_id": 1, "started_at": "2024-05-14T08:00:00Z", "finished_at": "2024-05-14T08:15:00Z"}
    trips = rk.read_trips(pd.DataFrame([row | {"origin_staypoint_id": 2, "geom": "MULTIPOINT (10 50, 10.1 50.2)"}]))
    assert points(trips) == [[10, 50], [10.1, 50.2]]
    assert times(trips) == ["2024-05-14 08:00:00+00:00"]


def test_new_yorks_taxi_zones():
    with pytest.raises(rk.InputError, match="gives zones, not coordinates. Pass zones="):
        rk.read_trips(CASES / "tlc_zones.csv")
    boxes = [shapely.box(-73.99, 40.75, -73.97, 40.76), shapely.box(-73.97, 40.76, -73.96, 40.78)]
    about = {"OBJECTID": [237, 161], "zone": ["Midtown", "Upper East Side"], "LocationID": [161, 237]}
    zones = gpd.GeoDataFrame(about, geometry=boxes, crs=4326).to_crs(2263)
    trips = rk.read_trips(CASES / "tlc_zones.csv", zones=zones)
    assert shapely.contains_xy(boxes, points(trips)).tolist() == [True, True]
    assert times(trips) == ["2024-01-15 08:00:00"]


def flows(name, zones="matrices/zones.csv", **options):
    """Trips by their zones, each of which lies at longitude 10.0N."""
    lon = rk.read_trips(CASES / name, zones=CASES / zones, **options)["lon"].to_numpy()
    zone = (100 * (lon - 10)).round().astype(int)
    return pd.Series(zip(zone[::2], zone[1::2])).value_counts().to_dict()


def test_the_zone_column_that_has_every_id_beats_a_row_number():
    assert flows("zones_two_ids/od.csv", "zones_two_ids/zones.csv") == {(1, 4): 10, (2, 5): 20, (4, 1): 30, (5, 6): 1}


def test_one_commute_on_five_dates():
    assert times(rk.read_trips(CASES / "travel_date.csv")) == [f"2024-03-0{day} 08:00:00" for day in range(4, 9)]


def test_trips_with_their_own_ids_and_times_are_not_multiplied():
    with pytest.warns(rk.DataWarning, match="is one trip. If volume counts trips, pass columns"):
        trips = rk.read_trips(CASES / "volume.csv")
    assert trips["trip_id"].unique().tolist() == list("ABCD")
    assert times(rk.read_trips(CASES / "count_endtime.csv")) == ["2024-03-04 08:00:00", "2024-03-04 09:00:00"]
    for heading in "id", "name":
        with pytest.raises(rk.InputError, match="one trip or several.*'count': 'volume'.*'count': None"):
            rk.read_trips(pd.read_csv(CASES / "volume.csv").rename(columns={"trip_id": heading}))


@pytest.mark.parametrize(("name", "count"), [("desire_lines.csv", 100), ("paths_by_agent.csv", 110)])
def test_flows_along_lines(name, count):
    trips = rk.read_trips(CASES / name)
    assert trips["trip_id"].nunique() == len(trips) / 2 == count
    assert "person_id" not in trips


def test_a_point_that_could_mark_thousands():
    with pytest.raises(rk.InputError, match="count holds 1.200.*decimal="):
        flows("matrices/thousands.csv")
    assert flows("matrices/thousands.csv", decimal=",") == {(1, 2): 1200, (2, 3): 350, (3, 1): 2500}


def test_a_matrix_need_not_be_square_nor_have_a_corner():
    assert flows("matrices/rectangular.csv") == {(1, 5): 10, (1, 6): 20, (2, 5): 30, (2, 6): 40, (3, 5): 5, (3, 6): 6}
    assert flows("matrices/r_write_table.txt") == {(o, d): 10 * o + d for o in (1, 2, 3) for d in (1, 2, 3) if o != d}


def test_a_matrix_whose_corner_says_destination():
    with pytest.raises(rk.InputError, match="could name either axis.*'destination': 'destination'"):
        flows("matrices/destinations_down.csv")
    assert flows("matrices/destinations_down.csv", columns={"destination": "destination"})[1, 2] == 12
    assert flows("matrices/destinations_down.csv", columns={"origin": "destination"})[1, 2] == 21


def test_zones_are_not_lost_to_a_guess_at_the_encoding():
    source, zones = CASES / "matrices" / "cp1250.csv", CASES / "matrices" / "cp1250_zones.geojson"
    with pytest.raises(rk.InputError, match="was a guess.*encoding='cp1250'"):
        rk.read_trips(source, zones=zones)
    assert len(rk.read_trips(source, zones=zones, encoding="cp1250")) == 2 * 300


def test_matsims_output_in_zstd():
    assert rk.read_trips(CASES / "output_trips.csv.zst", crs="EPSG:25832")["trip_id"].nunique() == 3


def test_matsims_schools_are_fixed():
    diaries = rk.read_diaries(CASES / "plans_school.xml")
    schools = diaries[diaries["activity"].str.startswith("edu")]
    assert schools["activity"].nunique() == 7
    assert not schools[["flexible_time", "flexible_place"]].any(axis=None)


def test_fleetpys_limits_are_each_trips_own():
    nodes = pd.DataFrame({"id": [2966, 2973, 2988], "lon": [10, 10.01, 10.02], "lat": 50})
    network = rk.read_network((nodes, pd.DataFrame({"u": [2966, 2973], "v": [2973, 2988], "oneway": "no"})))
    trips = rk.read_trips(CASES / "fleetpy_lpt.csv", network=network)
    seconds = trips[["time", "earliest", "latest"]].apply(lambda time: (time - pd.Timestamp(0)).dt.total_seconds())
    assert seconds.fillna(0).values.tolist() == [[100, 200, 230], [0, 0, 0], [150, 150, 170], [0, 0, 0]]
    assert trips["max_detour"].tolist() == [0.1] * 4
    assert rk.read_trips(trips).equals(trips)


def test_a_trip_with_no_time_is_asked_for_at_its_earliest():
    assert [time[11:16] for time in times(rk.read_trips(CASES / "only_earliest.csv"))] == ["09:00", "10:00", "11:00"]


def test_people_and_modes_are_kept():
    assert rk.read_trips(CASES / "person.csv")["person_id"].tolist() == ["ann"] * 4
    assert rk.read_diaries(CASES / "diary_walk.csv")["mode"].dropna().tolist() == ["walk", "pt"]
