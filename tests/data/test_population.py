import numpy as np
import pytest

from ridekit import InputError
from ridekit.data.readers.files import open_file
from ridekit.data.readers.population import COLUMNS, read_plans

PLANS = b"""<?xml version="1.0" encoding="utf-8"?>
<population>
  <attributes><attribute name="coordinateReferenceSystem">EPSG:28355</attribute></attributes>
  <person id="007">
    <plan selected="no"><activity type="unused" x="0" y="0"/></plan>
    <plan selected="yes">
      <activity type="home" x="1" y="2" end_time="07:30:15"/>
      <leg mode="car" trav_time="00:10"><route>1 2 3</route></leg>
      <activity type="work" link="9" start_time="27900" max_dur="08:00:00" end_time="undefined"/>
      <leg mode="walk"/>
      <activity type="home" x="1" y="2" start_time="25:00:00"/>
    </plan>
  </person>
  <person id="idle"><plan selected="yes"/></person>
</population>"""


@pytest.fixture
def read(tmp_path):
    def written(content):
        (tmp_path / "plans.xml").write_bytes(content)
        return read_plans(open_file(tmp_path / "plans.xml"))

    return written


def test_the_selected_plan_is_read_as_the_file_has_it(read):
    table = read(PLANS)
    assert table.attrs == {"crs": "EPSG:28355"}
    assert table.loc[3, "person_id"] == "idle" and table["activity"].isna().tolist() == [False] * 3 + [True]
    table = table.head(3)
    assert table[["person_id", "stop", "activity"]].values.tolist() == [
        ["007", 0, "home"],
        ["007", 1, "work"],
        ["007", 2, "home"],
    ]
    nan = np.nan
    np.testing.assert_array_equal(
        table[["x", "start_s", "end_s", "duration_s", "travel_s"]],
        [[1, nan, 27015, nan, 600], [nan, 27900, nan, 28800, nan], [1, 90000, nan, nan, nan]],
    )
    assert table["mode"].fillna("").tolist() == ["car", "walk", ""]


def test_version_4_names_work_and_the_first_plan_stands_in_for_a_selected_one(read):
    text = (
        b'<plans><person id="1"><plan><act type="h" dur="01:00"/></plan><plan><act type="w"/></plan></person></plans>'
    )
    assert read(text)[["activity", "duration_s"]].values.tolist() == [["h", 3600]]


def test_no_people_give_an_empty_table(read):
    table = read(b"<population/>")
    assert table.empty and list(table) == list(COLUMNS)


def test_a_dtd_is_not_loaded(read, tmp_path):
    (tmp_path / "plans.dtd").write_text('<!ATTLIST act type CDATA "from the DTD">')
    doctype = f'<!DOCTYPE plans SYSTEM "{(tmp_path / "plans.dtd").as_uri()}">'
    text = f'{doctype}<plans><person id="1"><plan><act/></plan></person></plans>'
    assert read(text.encode())["activity"].isna().tolist() == [True]


def test_an_external_entity_is_refused(read, tmp_path):
    (tmp_path / "other.txt").write_text("text")
    text = f'<!DOCTYPE plans [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]><plans>&e;</plans>'
    with pytest.raises(InputError, match="entities"):
        read(text.encode())


@pytest.mark.parametrize(
    "text, message",
    [
        (b"", "is empty"),
        (PLANS[:300], "cannot be read as XML"),
        (PLANS.replace(b"07:30:15", b"half past"), "half past.*HH:MM:SS"),
        (PLANS.replace(b"07:30:15", b"1:2:3:4"), "HH:MM:SS"),
    ],
    ids=["empty", "cut", "words", "four parts"],
)
def test_bad_files_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
