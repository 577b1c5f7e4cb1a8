"""The rules that keep a file from being misread in silence."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import ridekit as rk

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

ENDS = {"origin_lon": 4.35, "origin_lat": 52, "destination_lon": 4.36, "destination_lat": 52}


def table(**columns):
    return pd.DataFrame(columns).assign(**{name: value for name, value in ENDS.items() if name not in columns})


def shown(times):
    return [f"{time:%F %R}" for time in times.dropna()]


def read(times, **options):
    return shown(rk.read_trips(table(time=times), **options)["time"])


def reasons(source, **options):
    return rk.read_trips(source, return_rejected=True, **options)[1]["reason"].tolist()


@pytest.mark.parametrize("digits", ["2024031406", 202403140600, "20240314 0600", "20240314T0600"])
def test_digits_that_are_a_date(digits):
    assert read([digits]) == ["2024-03-14 06:00"]


@pytest.mark.parametrize("digits", [2403140633, 240314063300, 140320240633])
def test_digits_that_could_be_a_date_or_a_unix_time(digits):
    with pytest.raises(
        rk.InputError, match=f"time holds numbers such as {digits}, which could be .*the digits of a date"
    ):
        read([digits])


def test_two_digit_years():
    assert read(["25.03.24 08:00", "26.03.24 08:00"]) == ["2024-03-25 08:00", "2024-03-26 08:00"]
    assert read(["99-03-14 08:00"]) == ["1999-03-14 08:00"]
    for dates in ["24-03-14 08:00"], ["24/03/14 08:00", "24/03/15 08:00"]:
        with pytest.raises(rk.InputError, match="could be 2014-03-24 or 2024-03-14.*dayfirst"):
            read(dates)
        assert read(dates, dayfirst=True)[0] == "2014-03-24 08:00"
        assert read(dates, dayfirst=False)[0] == "2024-03-14 08:00"


def test_a_range_of_times_is_not_taken_for_an_offset():
    with pytest.raises(rk.InputError, match="could be a period, or a time and its offset.*'period': 'time'"):
        read(["2024-03-14 08:00-09:00"])
    assert read(["2024-03-14 08:00-09:00"], columns={"period": "time"})[0].startswith("2024-03-14 08:")
    assert read(["2024-03-14T08:00-05:00"], timezone="UTC") == ["2024-03-14 13:00"]
    mixed = read(["06:00", "08:00-09:00"])
    assert mixed[0].endswith("06:00") and mixed[1].startswith("1970-01-01 08:")
    assert reasons(table(time="06:00", latest=["09:00", "08:00-09:00"])) == ["latest is not a date or time"]


@pytest.mark.parametrize(
    "days",
    [
        {"Datum": ["14.03.2024", "15.03.2024"]},
        {"when": ["Mon", "Tue"]},
        {"Tag": ["Montag", "Freitag"]},
        {"day": [1, 2]},
        {"end_time": ["2024-03-14 09:00", "2024-03-15 09:00"]},
    ],
)
def test_a_clock_time_beside_unused_days_is_refused(days):
    fixes = pd.DataFrame({"time": ["08:00", "08:01"], "lon": 4, "lat": 52, **days})
    readers = {rk.read_trips: table(time="08:00", **days), rk.read_tracks: fixes}
    for reader, source in readers.items():
        with pytest.raises(rk.InputError, match=f"{[*days][0]} holds different days.*'date': None"):
            reader(source)
        assert reader(source, columns={"date": None})["time"].dt.year.max() == 1970
        assert reader(source.head(1))["time"].dt.year.max() == 1970


def test_a_diary_may_share_a_table_with_other_days_but_not_span_them():
    day = pd.DataFrame({"person": 1, "activity": ["home", "gym"], "lon": 4, "lat": 52})
    day = day.assign(arrive=["0:00", "9:00"], depart=["8:00", None], Datum="14.03.2024")
    assert len(rk.read_diaries(pd.concat([day, day.assign(person=2, Datum="15.03.2024")]))) == 4
    with pytest.raises(rk.InputError, match="Datum holds different days"):
        rk.read_diaries(pd.concat([day, day.assign(Datum="15.03.2024")]))


def test_a_diary_takes_its_dates_from_their_column():
    night = pd.DataFrame({"person": 1, "activity": ["bar", "home"], "lon": 4, "lat": 52, "depart": ["23:00", None]})
    night = night.assign(arrive=["20:00", "11:30"], date=["14.03.2024", "15.03.2024"])
    assert rk.read_diaries(night)["arrive_s"].tolist() == [20 * 3600, 35.5 * 3600]


def test_trips_may_all_leave_at_midnight():
    for source in table(time=["2024-03-14 00:00"]), table(time_s=[0]), table(earliest=["0:00"]):
        trips = rk.read_trips(source)
        assert shown(rk.read_trips(trips)["time"])[0].endswith("00:00")


def test_dates_alone_do_not_all_leave_at_midnight():
    for heading in "date", "time":
        source = table(**{heading: ["2024-03-14", "2024-03-15"]})
        with pytest.raises(rk.InputError, match="dates, but no times of day.*profile="):
            rk.read_trips(source)
        assert shown(rk.read_trips(source, profile="07:00-07:01")["time"]) == ["2024-03-14 07:00", "2024-03-15 07:00"]


def test_a_window_may_pass_midnight_but_never_close_before_its_trip():
    source = table(date="2024-03-14", time=["23:50", "00:05", "08:00"], earliest=["23:45", "23:55", None])
    source["latest"] = ["00:20", "00:40", "07:30"]
    trips = rk.read_trips(source)
    assert shown(trips["earliest"]) == ["2024-03-14 23:45", "2024-03-13 23:55"]
    assert shown(trips["latest"]) == ["2024-03-15 00:20", "2024-03-14 00:40"]
    assert reasons(source) == ["latest is before the trip's time"]
    assert reasons(table(period="07:00-09:00", latest=["09:30", "08:00"])) == ["latest is before the trip's time"]


def test_a_track_or_a_day_may_pass_midnight():
    fixes = pd.DataFrame({"time": ["23:58", "23:59", "00:01"], "lon": [1, 2, 3], "lat": 52})
    with pytest.warns(rk.DataWarning, match="1 row had a time that was taken to lie across midnight"):
        assert rk.read_tracks(fixes)["lon"].tolist() == [1, 2, 3]
    shuffled = fixes.assign(time=["22:00", "21:00", "07:00"])
    assert rk.read_tracks(shuffled)["lon"].tolist() == [3, 2, 1]
    day = {"activity": ["home", "bar", "home"], "arrive": ["0:00", "21:00", "0:40"], "depart": ["20:30", "0:15", None]}
    diaries = rk.read_diaries(pd.DataFrame(day).assign(person=1, lon=4, lat=52))
    assert (diaries["arrive_s"] / 60).tolist() == [0, 21 * 60, 24 * 60 + 40]


def test_columns_that_spell_one_moment_are_no_rivals():
    trips = rk.read_trips(table(time=["08:30"], timestamp="2024-03-14 08:30"))
    assert shown(trips["time"]) == ["2024-03-14 08:30"]
    assert shown(rk.read_trips(table(departure=["Delft"], time="08:30"))["time"]) == ["1970-01-01 08:30"]


def test_a_unit_must_be_set_apart_in_its_heading():
    for heading, value in ("depart_s", 30600), ("Departure (min)", 510), ("departure_h", 8.5), ("time_s", 1710405000):
        assert shown(rk.read_trips(table(**{heading: [value]}))["time"])[0].endswith("08:30")
    with pytest.raises(rk.InputError, match="Departs holds numbers such as 8.5"):
        rk.read_trips(table(Departs=[8.5]))


@pytest.mark.parametrize(
    ("heading", "value", "field"),
    [
        ("Vertrek", "08:30", "time"),
        ("no_of_people", 3, "party_size"),
        ("expansion_weight", 41.5, "count"),
    ],
)
def test_an_unused_column_that_may_be_useful_is_named(heading, value, field):
    with pytest.warns(rk.DataWarning, match=f"no {field}. If it is {heading}, pass columns={{'{field}': '{heading}'}}"):
        rk.read_trips(table(**{heading: [value]}))


def test_a_possible_destination_is_named():
    with pytest.warns(rk.DataWarning, match="no destination_lon. If it is ziel_lon"):
        rk.read_trips(pd.DataFrame({"id": 1, "lon": [4.3, 4.4], "lat": 52, "ziel_lon": 4.5}))


@pytest.mark.filterwarnings("error::ridekit.checks.DataWarning")
def test_other_columns_raise_no_warning():
    others = {"county": "Kent", "discount": 2, "base_passenger_fare": 12, "passenger_id": 7, "dropoff_time": None}
    assert rk.read_trips(table(time=["08:00"], **others)).attrs["read_as"][-1] == ("not used", ", ".join(others), "")


def test_wild_points_are_told_from_long_trips():
    # Near 52 degrees north, a degree of longitude is 68 km.
    city = [4.36] * 18
    assert reasons(table(destination_lon=[*city, 5.35, 4.4])) == []
    wild = table(destination_lon=[*city, -4.36, 43.6])
    assert reasons(wild) == reasons(wild, network=rk.StraightLines()) == ["far outside all the others"] * 2
    assert reasons(wild, keep_outliers=True) == []
    assert reasons(table(destination_lon=[5, 6, 7, 8, 9, 10, 14])) == []


def test_a_wild_point_takes_its_whole_day():
    days = pd.DataFrame({"person": [1, 1, 2, 2], "activity": "x", "lon": [-74, -74.1, -74, 74.1], "lat": 40})
    diaries = rk.read_diaries(days.assign(arrive_s=[0, 9000] * 2, depart_s=[8000, None] * 2))
    assert diaries["person_id"].tolist() == ["1", "1"]


def test_trips_across_the_180th_meridian_are_refused_but_a_lost_sign_beside_it_is_not():
    fiji = table(origin_lon=[179.98, 179.99, -179.99], destination_lon=-179.97, origin_lat=-16.8, destination_lat=-16.8)
    with pytest.raises(rk.InputError, match="179.99 and -179.99, on both sides of the 180th meridian"):
        rk.read_trips(fiji)
    suva = fiji.assign(origin_lon=178.44, destination_lon=[178.45, 178.46, -178.45])
    assert reasons(suva) == ["far outside all the others"]


def test_local_metres_may_be_small_or_zero():
    source = table(origin_lon=[0], origin_lat=0, destination_lon=30, destination_lat=40)
    trips = rk.read_trips(source, crs="local")
    assert rk.city.haversine_m(*rk.city.lonlat(trips)) == pytest.approx(50)
    assert rk.read_trips(trips, crs="local").equals(trips)


def test_a_place_has_a_row_for_each_use_in_its_tags():
    tags = {"amenity": ["fuel", "cafe; bar", None, None], "shop": ["convenience", "no", "yes", None]}
    source = gpd.GeoDataFrame(tags, geometry=[shapely.Point(4, 52)] * 4)
    places, rejected = rk.read_places(source, return_rejected=True)
    assert places["activity"].tolist() == ["fuel", "convenience", "cafe", "bar", "shop"]
    assert places["place_id"].tolist() == ["1", "1", "2", "2", "3"]
    assert rejected["row"].tolist() == [4]
    assert rk.read_places(source.assign(type="gym"))["activity"].tolist() == ["gym"] * 4


def test_vistas_names_for_places_say_what_is_fixed():
    kinds = ["201", "Tertiary Institution", "Library", "201", "Supermarket", "201"]
    source = pd.DataFrame({"ORIGPLACE2": kinds[:-1], "DESTPLACE2": kinds[1:], "STARTIME": range(500, 1000, 100)})
    source = source.assign(PERSID=1, ARRTIME=source["STARTIME"] + 10, **ENDS)
    source["DESTPLACE1"] = [None, "Workplace", None, "Shops", None]
    assert rk.read_diaries(source)["flexible_place"].tolist() == [False, False, False, False, True, False]
