"""Rows read equal rows kept plus rows left out, in every reader and whatever the rows hold."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridekit as rk

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

CELLS = st.sampled_from(["", "0", "1", "2", "0.2", "4.36", "52", "n/a", "-1", "x", "08:00", "1e999"])
ZONES = pd.DataFrame({"zone_id": [1, 2], "lon": [4.3, 4.4], "lat": 52})


def pairs(table):
    return len(table) // 2


def rows_of_counts(table):
    return table["trip_id"].str.partition("-")[0].nunique()


def legs(table):
    return (table["stop"] > 0).sum()


# The reader, its headings, a good row numbered n, and how to count the rows that a result rests on.
KINDS = {
    "stops": ("trips", "trip_id,stop,lon,lat,time,party_size", "g,{n},4.3{n},52,2024-03-14 08:00,1", len),
    "trips": ("trips", "trip_id,o_lon,o_lat,d_lon,d_lat,time,latest", "g{n},4.3,52,4.4,52,08:00,09:00", pairs),
    "counts": ("trips", "origin,destination,count,period", "1,2,1.5,07:00-08:00", rows_of_counts),
    "tracks": ("tracks", "track_id,time,lon,lat", "g,2024-03-14 08:0{n},4.3,52", len),
    "diaries": ("diaries", "person,activity,lon,lat,arrive_s,depart_s", "g,gym,4.3,52,{n}000,{n}500", len),
    "vista": ("diaries", "persid,startime,arrtime,origsa1,destsa1,origplace2,destplace2", "g,{n}0,{n}5,1,2,a,b", legs),
    "places": ("places", "place_id,activity,lon,lat", "g{n},gym,4.3,52", len),
    "vehicles": ("vehicles", "id,lon,lat,capacity,shift_start,shift_end", "g{n},4.3,52,4,08:00,16:00", len),
}


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=5)
@given(st.lists(st.dictionaries(st.integers(0, 6), CELLS, min_size=1, max_size=2), min_size=5, max_size=8))
def test_every_row_is_kept_or_left_out(kind, spoiled):
    reader, headings, good, count_kept = KINDS[kind]
    rows = [good.format(n=n).split(",") for n in range(9)]
    for n, changes in enumerate(spoiled):
        cells = good.replace("g", "bad", 1).format(n=n).split(",")
        rows.append([changes.get(place, cell) for place, cell in enumerate(cells)])
    source = pd.DataFrame(rows, columns=headings.split(","))
    options = {"zones": ZONES} if kind in ("counts", "vista") else {}
    table, rejected = getattr(rk, f"read_{reader}")(source, return_rejected=True, **options)
    assert table.attrs["rows_read"] == len(source) == count_kept(table) + len(rejected)
    assert rejected["row"].is_unique and rejected["reason"].str.len().all()
    assert np.isfinite(table[["lon", "lat"]]).all(axis=None)
