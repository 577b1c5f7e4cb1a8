import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer

import ridekit as rk
from ridekit.city import haversine_m
from ridekit.data.networks.speeds import CLASS_KPH, DEFAULT_KPH, class_speed_kph, parse_speed_kph
from ridekit.folders import shipped

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

A, B, C = (4.35, 52.0), (4.36, 52.0), (4.36, 52.01)
NODES = pd.DataFrame([("a", *A), ("b", *B), ("c", *C)], columns=["id", "lon", "lat"])
AB, BC, CA = (float(haversine_m(*ends)) for ends in [(A, B), (B, C), (C, A)])


def edges(pairs, **more):
    return pd.DataFrame(map(tuple, pairs.split()), columns=["u", "v"]).assign(**more)


def metres(network, origin, destination):
    return pytest.approx(network.distances(origin, destination)[0, 0], abs=0.01)


@pytest.mark.parametrize(
    ("text", "kph"),
    [
        *[("50", 50), ("50 km/h", 50), ("30 mph", 48.28032), ("RO:urban", 50), ("DE:zone30", 30), ("DE:zone:30", 30)],
        *[("GB:zone20", 32.18688), ("['30', '50']", 40), ("30;50", 40), ("50|none", 50), ("32,5", 32.5), ("walk", 10)],
        *[(text, math.nan) for text in ["none", "signals", "RO:rural", "0", "-1", "5000"]],
    ],
)
def test_speed_limits(text, kph):
    assert parse_speed_kph(text) == pytest.approx(kph, nan_ok=True)


def test_road_classes_are_those_of_the_docs():
    assert class_speed_kph("['primary_link', 'tertiary']") == 50
    page = (shipped("data").parent / "docs" / "networks.md").read_text(encoding="utf-8")
    assert all(f"{name} {kph}," in page for name, kph in CLASS_KPH.items() if kph != DEFAULT_KPH)


def test_times_come_from_the_file_then_the_limit_then_the_class_and_all_is_reported():
    table = edges("ab ba bc cb", length=[720, 720, 1200, None], travel_time=[10, None, None, None])
    table = table.assign(maxspeed=["30", "36", "signals", None], highway=["primary"] * 3 + ["ferry"])
    with pytest.warns(rk.DataWarning) as caught:
        network = rk.read_network((NODES, table))
    assert network.time_s == pytest.approx([10, 72, 72, BC / 30 * 3.6], abs=0.001)
    assert network.notes == [
        "Read 3 nodes of nodes: node_id from id, lon from lon, lat from lat. Columns not used: none.",
        "Read 4 edges of edges: u from u, v from v, length_m from length in m, travel_time_s from travel_time in s, "
        "speed_kph from maxspeed in km/h, highway from highway. Columns not used: none.",
        "1 edge had no usable length, and took that of the geometry.",
        "1 edge had a speed that gives no number ('signals').",
        "1 edge had no usable speed, and took that of the road class.",
        "1 edge had no usable speed, and took 30 km/h.",
    ]
    assert " ".join(network.notes[2:]) in str(caught[0].message)


def test_zero_length_parallel_looping_and_dangling_edges():
    table = edges(
        "ab ab ba bc cb aa az", length_m=[900, 700, 700, 0, 1112, 5, 5], travel_time_s=[30, 60, 60, 0, 9, 1, 1]
    )
    by_length, by_time = (rk.read_network((NODES, table), weight=weight) for weight in ("length", "time"))
    assert [by_length.distances(A, C)[0, 0], by_time.distances(A, C)[0, 0]] == [700, 900]
    notes = " ".join(by_length.notes)
    for words in (
        "not among the nodes that were kept (1)",
        "a loop (1)",
        "1 edge had less than half the length",
        "1 edge had the ends of another",
    ):
        assert words in notes


def test_a_table_with_no_usable_edge_is_refused():
    with pytest.raises(rk.InputError, match=r"no row is left of 2.*a loop \(1\)"):
        rk.read_network((NODES, edges("aa xy")))


def test_directions():
    assert metres(rk.read_network((NODES, edges("ab bc ca", oneway="yes"))), B, A) == BC + CA
    assert metres(rk.read_network((NODES, edges("ab bc ca", oneway=["no", "yes", "yes"]))), B, A) == AB
    assert metres(rk.read_network((NODES, edges("ab bc ca", oneway=["-1", "no", "no"]))), A, B) == BC + CA
    with pytest.warns(rk.DataWarning, match="all were read as two-way"):
        assert metres(rk.read_network((NODES, edges("ab bc"))), C, A) == AB + BC


def test_nodes_that_one_way_streets_cut_off_are_counted():
    with pytest.warns(rk.DataWarning, match=r"1 of 3 nodes \(33.3%\) lie outside"):
        assert len(rk.read_network((NODES, edges("ab ba bc"))).node_points) == 2


def test_degrees_against_a_projected_network():
    x, y = Transformer.from_crs(4326, 28992, always_xy=True).transform(NODES["lon"], NODES["lat"])
    source = pd.DataFrame({"id": NODES["id"], "x": x, "y": y}), edges("ab bc ca", oneway="yes")
    with pytest.raises(rk.InputError, match="not degrees.*crs="):
        rk.read_network(source)
    network = rk.read_network(source, crs=28992)
    trips = rk.read_trips(NODES.assign(id=1), crs=28992, network=network)
    assert network.snap(trips).gap_m.max() < 0.01
    assert metres(network, A, B) == AB


def test_tables_in_a_folder_as_a_spreadsheet_saves_them(tmp_path):
    (tmp_path / "Delft_Nodes.CSV").write_text("Nodes\n\nID;Longitude;Latitude\n1;4,35;52\n2;4,36;52\n", "utf-8-sig")
    (tmp_path / "links.tsv").write_text("A\tB\tLength (m)\n1.0\t2\t700 m\n2.0\t1\t800 m\n")
    (tmp_path / "trips.csv").write_text("not part of the network")
    for source in tmp_path, tmp_path / "links.tsv":
        assert rk.read_network(source, columns={"u": "A", "v": "B"}).length_m.tolist() == [700, 800]
    with pytest.raises(rk.InputError, match="links.tsv has no column for u"):
        rk.read_network(tmp_path)
    (tmp_path / "links.tsv").unlink()
    with pytest.raises(rk.InputError, match="one table named edges"):
        rk.read_network(tmp_path)


def test_tables_with_no_headings_are_read_by_position(tmp_path):
    (tmp_path / "nodes.txt").write_text("1 4.35 52.0\n2 4.36 52.0\n3 4.36 52.01\n")
    (tmp_path / "edges.txt").write_text("1 2 700 1\n2 3 1200 1\n3 1 1400 1\n")
    columns = {"node_id": 0, "lon": 1, "lat": 2, "u": 0, "v": 1, "length_m": 2, "oneway": 3}
    assert rk.read_network(tmp_path, columns=columns).length_m.tolist() == [700, 1200, 1400]


def test_both_tables_in_one_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "roads.xlsx") as book:
        edges("ab bc ca", oneway="yes").to_excel(book, sheet_name="Edges", index=False)
        NODES.to_excel(book, sheet_name="Nodes", index=False)
    assert metres(rk.read_network(tmp_path / "roads.xlsx"), B, A) == BC + CA


def test_the_nodes_that_are_kept_keep_their_ids():
    table = edges("ab bc cb", oneway="yes", geometry=[None, "LINESTRING (4.36 52, 4.37 52, 4.36 52.01)", None])
    network = rk.read_network((NODES, table))
    assert network.node_ids.tolist() == ["b", "c", None]
    assert network.node_points.tolist() == [list(B), list(C), [4.37, 52]]
    assert rk.RoadNetwork([A, B], [0, 1], [1, 0]).node_ids is None


def test_a_road_across_the_180th_meridian_is_refused():
    with pytest.raises(rk.InputError, match="cross the 180th meridian"):
        rk.read_network((NODES.assign(lon=[179.98, 179.99, -179.99], lat=-16.8), edges("ab bc", oneway="no")))


def test_a_legacy_encoding_and_a_decimal_mark_are_settled_by_their_options(tmp_path):
    (tmp_path / "nodes.csv").write_text("id;lon;lat\nŁódź;4,35;52\nŻary;4,36;52\n", "cp1250")
    (tmp_path / "edges.csv").write_text("u;v;length_km;note\nŁódź;Żary;1,200;\nŻary;Łódź;1,300;\n", "cp1250")
    network = rk.read_network(tmp_path, encoding="cp1250", decimal=",")
    assert network.node_ids.tolist() == ["Łódź", "Żary"]
    assert network.length_m.tolist() == [1200, 1300]
    assert network.notes[1].startswith("Read 2 edges of edges.csv:") and network.notes[1].endswith("not used: note.")
    assert str(tmp_path) not in " ".join(network.notes)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_every_row_is_driven_or_counted(seed):
    rng = np.random.default_rng(seed)
    nodes = pd.DataFrame({"id": range(9), "lon": 4 + rng.random(9) / 100, "lat": 52 + rng.random(9) / 100})
    nodes.loc[rng.integers(2, 9), rng.choice(["id", "lon"])] = rng.choice([np.nan, 0])
    nodes = nodes[nodes["lon"] != 0]
    pairs = np.column_stack(np.triu_indices(10))[2:]  # each street once; node 9 is unknown
    table = pd.DataFrame([(0, 1), *pairs[rng.random(len(pairs)) < 0.3]], columns=["u", "v"])
    table["oneway"] = ["no", *rng.choice(["no", "yes", "-1", "reversible"], len(table) - 1)]
    table["highway"] = ["primary", *rng.choice(["primary", "primary", "steps"], len(table) - 1)]
    network = rk.read_network((nodes, table))
    notes = " ".join(network.notes)

    def count(pattern):
        return sum(map(int, re.findall(pattern, notes)))

    assert len(network.segments) + count(r"Left out (\d+) of \d+ edges") == count(r"Read (\d+) edges") == len(table)
    left_out = count(r"Left out (\d+) of \d+ nodes") + count(r"(\d+) of \d+ nodes \S+ lie outside")
    assert len(network.node_points) + left_out == count(r"Read (\d+) nodes") == len(nodes)


def test_the_id_column_is_the_one_that_the_edges_name():
    table = pd.DataFrame({"u": [1, 2], "v": [2, 3], "oneway": "no"})
    assert metres(rk.read_network((NODES.assign(id=[0, 1, 2], osmid=[1, 2, 3]), table)), A, C) == AB + BC
    with pytest.raises(rk.InputError, match="id and osmid differ.*columns={'node_id': 'id'}"):
        rk.read_network((NODES.assign(id=[3, 1, 2], osmid=[1, 2, 3]), table))
