"""Spellings of times and numbers."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridekit as rk

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")


def table(times, **more):
    ends = {"origin_lon": 4.35, "origin_lat": 52, "destination_lon": 4.36, "destination_lat": 52}
    return pd.DataFrame({"time": times, **ends, **more})


def read(times, *, more=None, **options):
    return [str(time) for time in rk.read_trips(table(times, **(more or {})), **options)["time"].dropna()]


@pytest.mark.parametrize(
    "text",
    [
        *["2024-03-14T17:05", "2024/3/14 17:05:00", "14/03/2024 17:05", "14.03.2024, 17:05", "14.03.2024 17.05"],
        *["3/14/2024 5:05 PM", "3/14/24 5:05:00 p.m.", "14-Mar-2024 17:05", "14 March 2024 17h05", "14.03.24 17:05"],
        *["March 14, 2024 at 5:05pm", "Thu Mar 14 17:05:00 2024", "20240314170500", "20240314T170500", 20240314170500],
        *["2024年3月14日 17:05", "2024-03-14 17:05:00.000000000", 45365.711805556],
    ],
)
def test_spellings_of_one_time(text):
    assert read([text]) == ["2024-03-14 17:05:00"]


@settings(max_examples=10)
@given(st.lists(st.datetimes(pd.Timestamp("1990"), pd.Timestamp("2060")), min_size=1, max_size=4), st.booleans())
def test_times_survive_either_order_of_day_and_month(times, dayfirst):
    form = "%d/%m/%Y %H:%M:%S" if dayfirst else "%m/%d/%y %I:%M:%S %p"
    assert read([f"{time:{form}}" for time in times], dayfirst=dayfirst) == [f"{time:%F %T}" for time in times]


@settings(max_examples=10)
@given(st.lists(st.datetimes(pd.Timestamp("1990"), pd.Timestamp("2060")), min_size=1, max_size=20))
def test_the_quick_path_for_iso_times_agrees_with_the_general_one(times):
    assert read([f"{time:%F %T.%f}" for time in times]) == read([f"{time:%Y/%m/%d %T.%f}" for time in times])


def test_day_or_month_first_is_refused_unless_a_date_tells():
    with pytest.raises(rk.InputError, match="time has the date 04/03/2024.*dayfirst=True"):
        read(["04/03/2024 08:00"])
    assert read(["04/03/2024 08:00", "13/03/2024 08:00"])[0] == "2024-03-04 08:00:00"
    assert read(["04/03/2024 08:00", "04/13/2024 08:00"])[0] == "2024-04-03 08:00:00"
    assert read(["03/03/2024 08:00"]) == ["2024-03-03 08:00:00"]
    with pytest.raises(rk.InputError, match="both orders"):
        read(["13/03/2024 08:00", "03/13/2024 08:00"])


@pytest.mark.parametrize(
    "text",
    ["soon", "9999-12-31 23:59", "2024-02-30 08:00", "2024-03-14 08:61", "March 2024", "14/03 08:00", "09:00", ""],
)
def test_a_bad_time_is_rejected_and_never_guessed(text):
    assert read(["2024-03-14 08:00", text]) == ["2024-03-14 08:00:00"]


def test_clock_times_take_the_date_beside_them():
    assert read(["08:05", "25:10"], more={"Date": "14/03/2024"}) == ["2024-03-14 08:05:00", "2024-03-15 01:10:00"]
    assert read(["08:05"], more={"day": "Monday"}) == ["1970-01-01 08:05:00"]
    assert read(pd.to_timedelta(["8h"])) == ["1970-01-01 08:00:00"]


def test_plain_numbers_are_refused_unless_they_are_unix_times():
    for scale in 1, 1000, 10**9:
        assert read([1710435900 * scale], timezone="Europe/Rome") == ["2024-03-14 18:05:00+01:00"]
    with pytest.raises(rk.InputError, match="columns={'time_s': 'time'}"):
        read([45355, 45400.5])
    assert read([28800.5], more={"latest": 30000}, columns={"time_s": "time"}) == ["1970-01-01 08:00:00.500000"]


def test_zones():
    assert read(["2024-03-14T08:00:00-05:00"]) == ["2024-03-14 08:00:00-05:00"]
    assert read(["2024-03-14 08:00"], timezone="Asia/Tokyo") == ["2024-03-14 08:00:00+09:00"]
    assert read(pd.to_datetime(["2024-03-14 08:00"]).tz_localize("Asia/Tokyo")) == ["2024-03-14 08:00:00+09:00"]
    mixed = ["2024-03-14 08:00", "2024-03-14T08:00:00Z"]
    with pytest.raises(rk.InputError, match="timezone="):
        read(mixed)
    assert read(mixed, timezone="Europe/Rome") == ["2024-03-14 08:00:00+01:00", "2024-03-14 09:00:00+01:00"]


def test_offsets_across_a_clock_change_keep_their_instants():
    times = ["2024-10-27T02:30:00+02:00", "2024-10-27T02:30:00+01:00"]
    assert read(times, timezone="Europe/Rome") == [time.replace("T", " ") for time in times]
    with pytest.warns(rk.DataWarning, match="times are in UTC"):
        assert read(times) == ["2024-10-27 00:30:00+00:00", "2024-10-27 01:30:00+00:00"]


def test_local_times_that_a_clock_change_skips_or_repeats_are_rejected():
    source = table(["2024-03-31 02:30", "2024-10-27 02:30", "2024-10-27 03:30"])
    rejected = rk.read_trips(source, timezone="Europe/Rome", return_rejected=True)[1]
    assert rejected["reason"].tolist() == ["time is skipped or repeated by a clock change"] * 2
    assert len(rk.read_trips(source)) == 6


@pytest.mark.parametrize("text", ["0°7.5'W", "0° 07′ 30″ W", "-0°7'30\"", "W 0,125°", "(0.125)", "0.125-", "−1.25e-1"])
def test_spellings_of_one_longitude(text):
    assert rk.read_places(pd.DataFrame({"activity": ["cafe"], "lon": text, "lat": 51.5}))["lon"][0] == -0.125


@pytest.mark.parametrize("text", ["1 2", "4 21 25", "4.5°30'", "4..5", "1e999", "about 4"])
def test_other_text_is_no_number(text):
    source = pd.DataFrame({"activity": "cafe", "lon": ["4.5", text], "lat": 51.5})
    assert rk.read_places(source, return_rejected=True)[1]["reason"].tolist() == ["lon is not a number"]


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ("155.000", "463.000,0"),
        ("5,387", "52,155"),
        ("5.387", "52.155"),
    ],
)
def test_three_digits_after_a_mark_in_coordinates(x, y):
    places = rk.read_places(pd.DataFrame({"activity": ["cafe"], "x": x, "y": y}), crs=28992)
    assert places.loc[0, ["lon", "lat"]].tolist() == pytest.approx([5.387, 52.155], abs=0.001)


def test_an_accent_has_one_spelling():
    places = rk.read_places(pd.DataFrame({"activity": ["caf\u00e9", "cafe\u0301"], "lon": 4, "lat": 52}))
    assert places["activity"].nunique() == 1


def day(depart, lon):
    rows = {"person_id": "1", "activity": ["home", "work"], "lon": lon, "lat": "52", "arrive_s": ["0", "40000"]}
    return pd.DataFrame({**rows, "depart_s": [depart, ""]})


@pytest.mark.parametrize(
    ("text", "lon", "wanted"),
    [
        ("28,800", "4.35", 28800),
        ("28.800", "4,35", 28800),
        ("28,800", "4,35", 28.8),
        ("28.800,5", "4", 28800.5),
        ("28,800.5", "4", 28800.5),
        ("28 800,5", "4", 28800.5),
        ("28'800", "4", 28800),
        ("2.88E+04", "4", 28800),
        ("28800 s", "4", 28800),
    ],
)
def test_separators_of_thousands_follow_the_rest_of_the_table(text, lon, wanted):
    assert rk.read_diaries(day(text, lon))["depart_s"][0] == wanted


def test_a_comma_that_could_be_either_is_refused():
    with pytest.raises(rk.InputError, match="depart_s holds 28,800.*decimals or thousands.*decimal="):
        rk.read_diaries(day("28,800", "4"))
    assert rk.read_diaries(day("28,800", "4"), decimal=".")["depart_s"][0] == 28800
    with pytest.raises(rk.InputError, match="y holds 463,000"):
        rk.read_places(pd.DataFrame({"activity": ["cafe"], "x": "155,000", "y": "463,000"}), crs=28992)
