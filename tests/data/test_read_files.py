"""One table of trips, saved in many ways, must always read the same."""

import bz2
import gzip
import json
import lzma
import zipfile

import geopandas as gpd
import openpyxl
import pandas as pd
import pyarrow
import pytest
import shapely
from pandas.testing import assert_frame_equal

import ridekit as rk
from ridekit.data.readers import files, sequences
from ridekit.folders import shipped

pytestmark = pytest.mark.filterwarnings("error::ridekit.checks.DataWarning")

CLEAN = """trip_id,time,origin_lon,origin_lat,destination_lon,destination_lat
007,2024-03-14 08:05:00,-4.357,52.011,-4.3612,52.0021
Zoë,2024-03-14 17:30:00,-4.35,52.015,-4.3698,52.0003
"""
WANTED = pd.DataFrame(
    {
        "trip_id": ["007", "007", "Zoë", "Zoë"],
        "stop": [0, 1, 0, 1],
        "lon": [-4.357, -4.3612, -4.35, -4.3698],
        "lat": [52.011, 52.0021, 52.015, 52.0003],
        "time": pd.to_datetime(["2024-03-14 08:05", None, "2024-03-14 17:30", None]).as_unit("us"),
    }
)
HEAD, FIRST, SECOND = CLEAN.splitlines()
SEMICOLONS = CLEAN.replace(",", ";")


def save(tmp_path, content, name="trips.csv"):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.fixture
def frame(tmp_path):
    return pd.read_csv(save(tmp_path, CLEAN, "clean.csv"), dtype={"trip_id": str}, parse_dates=["time"])


@pytest.fixture
def lines(frame):
    ends = frame.iloc[:, 2:].to_numpy().reshape(-1, 2, 2)
    return gpd.GeoDataFrame(frame[["trip_id", "time"]], geometry=shapely.linestrings(ends), crs=4326)


SPELLINGS = {
    "clean": CLEAN,
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": "\n".join(
        '"' + row.replace(";", '","') + '"' for row in SEMICOLONS.replace(".", ",").splitlines()
    ),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "title rows": "Trips, March\nExported by;the survey\n\n" + CLEAN,
    "a title of known words": "# id time date lon lat x y seats role\n" + CLEAN,
    "separator line": "sep=;\n" + SEMICOLONS,
    "blank rows": f"{HEAD}\n\n{FIRST}\n , ,,,,\n{SECOND}\n\n\n",
    "spaces": CLEAN.replace(",", " , "),
    "trailing separators": f"{HEAD}\n{FIRST},\n{SECOND},,\n",
    "headings in words": CLEAN.replace(
        HEAD, "Trip ID,Departure Time,Origin Longitude (WGS84),ORIGIN LAT,Dest Lng,Dest Lat"
    ),
    "typeset minus": CLEAN.replace(",-", ",−"),
    "full-width digits": CLEAN.replace("52.011", "５２.０１１"),
    "compass points": CLEAN.replace("-4.357,52.011", "4.357° W,52.011° N"),
    "a line break in a remark": f'{HEAD},remark\n{FIRST},"late,\nagain"\n{SECOND},\n',
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_text_reads_like_the_clean_file(tmp_path, name):
    assert_frame_equal(rk.read_trips(save(tmp_path, SPELLINGS[name])), WANTED)


@pytest.mark.parametrize(
    ("suffix", "pack"),
    [("gz", gzip.compress), ("bz2", bz2.compress), ("XZ", lzma.compress), ("zst", pyarrow.Codec("zstd").compress)],
)
def test_packed_text_reads_like_the_clean_file_unless_it_is_cut_short(tmp_path, suffix, pack):
    packed = bytes(pack(CLEAN.encode()))
    assert_frame_equal(rk.read_trips(save(tmp_path, packed, f"trips.csv.{suffix}")), WANTED)
    with pytest.raises(rk.InputError, match="cannot be read as its name says"):
        rk.read_trips(save(tmp_path, packed[:-12], f"trips.csv.{suffix}"))


@pytest.mark.parametrize("name", ["café école crèche", "👨‍🎨 ✅ 23 ℃ № 10", "Łódź"])
def test_utf_8_is_never_taken_for_anything_else(tmp_path, name):
    assert rk.read_trips(save(tmp_path, CLEAN.replace("Zoë", name)))["trip_id"][2] == name


def test_a_named_encoding_is_not_guessed_at(tmp_path):
    path = save(tmp_path, CLEAN.replace("Zoë", "Łódź").encode("cp1250"))
    assert rk.read_trips(path, encoding="cp1250")["trip_id"][2] == "Łódź"
    for wrong in "utf-8", "polish":
        with pytest.raises(rk.InputError, match="cannot be read as text.*encoding="):
            rk.read_trips(path, encoding=wrong)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Zoë", "cp1252"), ("São Peña", "cp1252"), ("Поездка на работу утром", "cp1251")]
)
def test_a_windows_encoding_is_read_and_named(tmp_path, name, encoding):
    with pytest.warns(rk.DataWarning, match=f"read as {encoding}"):
        trips = rk.read_trips(save(tmp_path, CLEAN.replace("Zoë", name).encode(encoding)))
    assert_frame_equal(trips, WANTED.replace("Zoë", name))


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "geoparquet", "geojson", "gpkg"])
def test_other_formats_read_like_the_clean_file(tmp_path, frame, lines, suffix, packed):
    path = tmp_path / f"trips.{suffix}"
    writers = {"xlsx": frame.to_excel, "parquet": frame.to_parquet, "geoparquet": lines.to_parquet}
    writers.get(suffix, lines.to_file)(path)
    if packed:
        path = save(tmp_path, gzip.compress(path.read_bytes()), f"{path.name}.gz")
    assert_frame_equal(rk.read_trips(path), WANTED)


def test_frames_are_read_and_left_unchanged(frame, lines):
    before = frame.copy()
    for source in frame, frame.set_index("trip_id"), lines, lines.to_crs(3857), lines.to_wkt(), WANTED:
        assert_frame_equal(rk.read_trips(source), WANTED)
    assert_frame_equal(frame, before)


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
def test_a_files_own_system_comes_before_crs(tmp_path, lines, suffix):
    lines.astype({"time": str}).to_crs(27700).to_file(tmp_path / f"trips.{suffix}")
    assert_frame_equal(rk.read_trips(tmp_path / f"trips.{suffix}", crs=28992), WANTED)


def test_a_zip_of_one_file_is_read_and_of_two_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "trips.zip", "w") as archive:
        archive.writestr("export/trips.csv", CLEAN)
    assert_frame_equal(rk.read_trips(tmp_path / "trips.zip"), WANTED)
    with zipfile.ZipFile(tmp_path / "trips.zip", "a") as archive:
        archive.writestr("more.csv", CLEAN)
    with pytest.raises(rk.InputError, match="packs 2 files"):
        rk.read_trips(tmp_path / "trips.zip")


def test_a_workbook_with_a_cover_sheet_a_title_and_a_remark(tmp_path, frame):
    book = openpyxl.Workbook()
    book.active.append(["About this survey"])
    page = book.create_sheet("March")
    for row in ["Trips"], [], list(frame), ["007", *frame.iloc[0, 1:], None, "check this"], list(frame.iloc[1]):
        page.append(row)

    book.save(tmp_path / "trips.xlsx")
    assert_frame_equal(rk.read_trips(tmp_path / "trips.xlsx"), WANTED)


def test_rejected_rows_have_their_number_in_the_file_and_their_own_text(tmp_path):
    text = (
        f"Title\n\n{HEAD}\n{FIRST}\n\nx,2024-03-14 09:00,about 4,52,4.1,52\ny,2024-03-14 09:00,4,1,52,4,52\n{SECOND}\n"
    )
    with pytest.warns(rk.DataWarning, match=r"Left out 3 of 5 rows \(60.0%\).*origin_lon is not a number \(1\)"):
        trips, rejected = rk.read_trips(save(tmp_path, text + "Total,,-8.7,104,-8.7,104\n"), return_rejected=True)
    assert_frame_equal(trips, WANTED)
    assert rejected[["row", "reason", "origin_lon"]].values.tolist() == [
        [6, "origin_lon is not a number", "about 4"],
        [7, "more cells than headings", "4"],
        [9, "a row of totals", "-8.7"],
    ]


def test_a_run_lists_rejected_rows_and_keeps_a_formula_as_text(tmp_path, capsys):
    path = save(tmp_path, CLEAN + "=1+1,2024-03-14 09:00,0,0,4.1,52\n")
    rk.Run("own", out_dir=tmp_path / "out", own={"trips": path}).read("trips", path)
    assert "at (0, 0) (1)" in capsys.readouterr().out
    assert 'trips,4,"at (0, 0)",,,\'=1+1,' in (tmp_path / "out" / "tables" / "rejected.csv").read_text()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\ufeff\r\n \r\n", "is empty"),
        (HEAD, "no rows of data"),
        (gzip.compress(CLEAN.encode(), mtime=0), "format and packing"),
        (CLEAN.replace("007", '"007'), "row 1.*quotation mark"),
        (CLEAN.replace("007", '"007').replace("Zoë", 'Zoë"'), "row 2: one cell takes in the rows that follow"),
        (f"{FIRST}\n{SECOND}\n", "no column for lon"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        ("<html><body>Sign in</body></html>", "<html>"),
        (f"{HEAD},origin_lon\n{FIRST},5\n", "origin_lon and origin_lon' differ"),
    ],
)
def test_an_unusable_file_is_refused_with_the_cause(tmp_path, content, message):
    with pytest.raises(rk.InputError, match=f"trips.csv.*{message}"):
        rk.read_trips(save(tmp_path, content))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("trips.xls", "old workbook", "Save it as xlsx"),
        ("trips.tntp", "<NUMBER OF ZONES> 2", "TNTP format"),
        ("trips.xlsx", CLEAN, "cannot be read as a .xlsx file"),
        ("trips.parquet", "PAR1 cut short", "cannot be read as a .parquet file"),
        ("trips.gpkg", "SQLite format 3 cut short", "cannot be read as a .gpkg file"),
        ("trips.json", json.dumps([{"lon": 4}]), "no GeoJSON features"),
        ("trips.geojson", json.dumps({"type": "FeatureCollection", "features": []}), "no rows of data"),
    ],
)
def test_a_file_that_is_not_what_its_name_says_is_refused(tmp_path, name, content, message):
    with pytest.raises(rk.InputError, match=f"{name}.*{message}"):
        rk.read_trips(save(tmp_path, content, name))


def test_a_filter_that_leaves_nothing_is_refused(frame):
    with pytest.raises(rk.InputError, match="no rows of data.*filter"):
        rk.read_trips(frame[frame["origin_lat"] > 60])
    with pytest.raises(rk.InputError, match=r"no row is left of 2: at \(0, 0\) \(2\)"):
        rk.read_trips(frame.assign(origin_lon=0, origin_lat=0))


def test_a_wrong_path_names_the_likely_one(tmp_path):
    save(tmp_path, CLEAN)
    with pytest.raises(rk.InputError, match=r"no file or folder.*Did you mean .*trips\.csv"):
        rk.read_trips(tmp_path / "trip.csv")
    with pytest.raises(rk.InputError, match="is a folder"):
        rk.read_trips(tmp_path)


@pytest.mark.parametrize(
    ("module", "limit", "value", "message"),
    [
        (files, "MAX_BYTES", 100, "limit of 100 bytes, unpacked"),
        (files, "MAX_ROWS", 2, "limit of 2 rows"),
        (files, "MAX_COLUMNS", 3, "limit of 3 columns"),
        (sequences, "MAX_STOPS", 5, "has 300 stops, and the limit is 5"),
    ],
)
def test_limits_are_named(tmp_path, monkeypatch, module, limit, value, message):
    path = save(tmp_path, gzip.compress(b"trip_id,lon,lat,x2\n" + b"1,4,52,0\n" * 300), "trips.csv.gz")
    assert path.stat().st_size < 100
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(rk.InputError, match=message):
        rk.read_trips(path)


@pytest.mark.parametrize(
    ("reader", "root"),
    [("tracks", "gpx"), ("diaries", "population"), ("network", "graphml"), ("network", "osm"), ("network", "network")],
)
def test_xml_entities_are_never_loaded(tmp_path, reader, root):
    other = save(tmp_path, "private words", "other.txt")
    text = f'<?xml version="1.0"?><!DOCTYPE {root} [<!ENTITY e SYSTEM "{other.as_uri()}">]><{root}>&e;</{root}>'
    with pytest.raises(rk.InputError, match="defines XML entities"):
        getattr(rk, f"read_{reader}")(save(tmp_path, text, f"input.{root}"))


def test_the_examples_fit_together_and_are_the_demo_city():
    folder, city = shipped("data") / "examples", rk.demo_city()
    network = rk.read_network(folder / "network")
    assert network.length_m == pytest.approx(city.network.length_m, abs=0.051)
    tables = {"trips": city.trips(200), "tracks": city.tracks(12, days=1, interval_s=10)}
    for kind, wanted in (tables | {"diaries": city.diaries(40), "places": city.places()}).items():
        assert_frame_equal(getattr(rk, f"read_{kind}")(folder / f"{kind}.csv", network=network), wanted)
