import gzip
import json
import shutil
import struct
from functools import partial

import networkx as nx
import numpy as np
import osmnx as ox
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from pyproj import Transformer

import ridekit as rk
from ridekit.city import haversine_m
from ridekit.data.readers.points import for_proj
from ridekit.folders import data_home
from tests.data.networks.square import CASES, between

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

A, B, C, BEND = (4.35, 52.0), (4.36, 52.0), (4.36, 52.01), (4.355, 51.99)
AB, BC, CA = (float(haversine_m(*ends)) for ends in [(A, B), (B, C), (C, A)])


@pytest.fixture(autouse=True)
def lookups(monkeypatch):
    """Stands in for osmnx's download in every test here, and lists the places asked for."""
    asked = []

    def download(place, **_):
        asked.append(place)
        if place == "Nowhere, Atlantis":
            raise ValueError("no such place")
        graph = nx.MultiDiGraph([(0, 1, {"highway": "primary"})])
        nx.set_node_attributes(graph, dict(street_graph().nodes))
        return graph

    monkeypatch.setattr(ox, "graph_from_place", download)
    return asked


def street_graph():
    """A two-way street from A round a bend to B, and a one-way way back through C."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in enumerate([A, B, C]))
    street = {"osmid": 1, "length": 2400.0, "maxspeed": ["30", "50"], "oneway": False}
    graph.add_edge(0, 1, geometry=shapely.LineString([A, BEND, B]), **street)
    graph.add_edge(1, 0, geometry=shapely.LineString([B, BEND, A]), **street)
    graph.add_edge(1, 2, osmid=2, length=1100.0, highway="primary", oneway=True)
    graph.add_edge(2, 0, osmid=3, length=1200.0, maxspeed="RO:urban", oneway=True)
    return graph


def saved(save, graph, path):
    save(graph, path)
    return path


def save_json(graph, path, edges="edges"):
    path.write_text(json.dumps(nx.node_link_data(graph, edges=edges), default=str))


SOURCES = {
    "graph": lambda graph, folder: graph,
    "projected": lambda graph, folder: ox.project_graph(graph),
    "undirected": lambda graph, folder: ox.convert.to_undirected(graph),
    "frames": lambda graph, folder: ox.graph_to_gdfs(graph),
    "graphml": lambda graph, folder: saved(ox.save_graphml, graph, folder / "g.graphml"),
    "folder": lambda graph, folder: saved(ox.save_graphml, graph, folder / "g.graphml").parent,
    "projected graphml": lambda graph, folder: saved(ox.save_graphml, ox.project_graph(graph), folder / "g.graphml.gz"),
    "geopackage": lambda graph, folder: saved(ox.save_graph_geopackage, graph, folder / "g.gpkg"),
    "json": lambda graph, folder: saved(save_json, graph, folder / "g.json"),
    "old json": lambda graph, folder: saved(partial(save_json, edges="links"), graph, folder / "node_link.json"),
}


@pytest.mark.parametrize("form", SOURCES)
def test_every_form_of_an_osmnx_graph(tmp_path, form):
    network = rk.read_network(SOURCES[form](street_graph(), tmp_path), crs=28992)
    assert len(network.node_points) == 4
    assert network.snap(BEND).gap_m[0] < 0.01
    metres, seconds = network.legs([A, BEND, B, C], [B, A, C, B])
    assert metres == pytest.approx([2400, 1200, 1100, 1200 + 2400], abs=0.01)
    assert seconds == pytest.approx(3.6 * np.array([2400 / 40, 1200 / 40, 1100 / 60, 1200 / 50 + 2400 / 40]), abs=0.01)


def test_a_line_may_be_drawn_from_either_end():
    graph = street_graph()
    bends = [(4.352, 51.99), (4.358, 51.99)]
    graph[0][1][0]["geometry"] = graph[1][0][0]["geometry"] = shapely.LineString([B, *bends[::-1], A])
    assert rk.read_network(graph).route(A, B).points[2:4].tolist() == [list(bend) for bend in bends]


@pytest.mark.parametrize("form", ["graphml", "geopackage"])
def test_delft_has_the_distances_that_networkx_finds(tmp_path, form):
    path = data_home() / "delft" / "Delft.graphml"
    if not path.exists():
        pytest.skip("delft is not in RIDEKIT_DATA")
    graph = ox.load_graphml(path)
    if form == "geopackage":  # which lists a two-way street once
        for _, node in graph.nodes(data=True):
            del node["osmid"]  # which osmnx writes itself
        path = saved(ox.save_graph_geopackage, graph, tmp_path / "delft.gpkg")
    closed = [edge[:3] for edge in graph.edges(keys=True, data="access") if edge[3] == "no"]
    graph.remove_edges_from(closed)
    graph = ox.truncate.largest_component(graph, strongly=True)
    nodes = list(graph)[::20]
    points = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in nodes]
    reached = (nx.single_source_dijkstra_path_length(graph, node, weight="length") for node in nodes)
    wanted = np.array([[lengths[node] for node in nodes] for lengths in reached])
    assert np.abs(rk.read_network(path).distances(points, points) - wanted).max() < 0.1


def test_osm_xml_as_an_editor_or_overpass_writes_it(tmp_path):
    road = '<tag k="highway" v="residential"/>'
    ways = f'<way><nd ref="-1"/><nd ref="-2"/>{road}</way><way action="delete"><nd ref="-2"/><nd ref="-3"/>{road}</way>'
    nodes = "".join(f'<node id="-{node}" lon="{lon}" lat="{lat}"/>' for node, (lon, lat) in enumerate([A, B, C], 1))
    (tmp_path / "map.osm").write_text(f"<osm>{ways}{nodes}</osm>")
    network = rk.read_network(tmp_path / "map.osm")
    assert network.node_ids.tolist() == ["-2", "-1"]
    assert network.length_m == pytest.approx([AB, AB], abs=0.01)


MATSIM = """<?xml version="1.0"?><!DOCTYPE network SYSTEM "absent.dtd"><network>{}
<nodes><node id="1" x="155000" y="463000"/><node id="2" x="155000" y="464000"/></nodes><links>
<link from="1" to="2" length="1100" freespeed="10" modes="bike,car"/>
<link from="2" to="1" length="1200" freespeed="20"/>
<link from="1" to="2" length="1000" freespeed="30" modes="rail"/></links></network>"""


def test_matsim(tmp_path):
    path = tmp_path / "network.xml.gz"
    path.write_bytes(gzip.compress(MATSIM.format("").encode()))
    (tmp_path / "absent.dtd").write_text("not a DTD, so loading it would fail")
    with pytest.raises(rk.InputError, match="crs="):
        rk.read_network(path)
    with pytest.warns(rk.DataWarning, match=r"closed to cars by allowed use \(1\)"):
        network = rk.read_network(path, crs=28992)
    assert [network.length_m.tolist(), network.time_s.tolist()] == [[1100, 1200], [110, 60]]
    path = tmp_path / "output_network.xml.zst"
    named = MATSIM.format('<attribute name="coordinateReferenceSystem">EPSG:28992</attribute>')
    path.write_bytes(pa.compress(named.encode(), "zstd", asbytes=True))
    assert rk.read_network(path, crs=3857).node_points.tolist() == network.node_points.tolist()


def test_matsim_in_local_metres_keeps_its_node_at_the_origin():
    with pytest.warns(rk.DataWarning, match="local metres.*crs='local'"):
        network = rk.read_network(CASES / "matsim_origin_node.xml")
    assert network.node_ids.tolist() == ["1", "2", "3", "4"]
    assert between(network, 1, 2) == 1000
    assert haversine_m(network.node_points[0], network.node_points[2]) == pytest.approx(1000 * 2**0.5)
    assert rk.read_network(CASES / "matsim_origin_node.xml", crs="local").notes == [
        "Read matsim_origin_node.xml as a MATSim network: 4 nodes and 4 edges."
    ]
    trip = pd.DataFrame({"origin_x": [0], "origin_y": [0], "destination_x": [1000], "destination_y": [500]})
    stops = rk.read_trips(trip, crs="local", network=network)
    assert network.distances(stops[:1], stops[1:])[0, 0] == pytest.approx(1500, abs=0.01)


@pytest.mark.parametrize(("x", "length", "apart_m"), [(50, 50, 50), (0.01, 1112, 1112)], ids=["metres", "degrees"])
def test_lengths_tell_matsims_small_metres_from_degrees(tmp_path, x, length, apart_m):
    nodes = f'<node id="1" x="0" y="1"/><node id="2" x="{x}" y="1"/>'
    links = "".join(f'<link from="{u}" to="{v}" length="{length}" freespeed="10"/>' for u, v in ["12", "21"])
    (tmp_path / "network.xml").write_text(f"<network>{nodes}{links}</network>")
    assert haversine_m(*rk.read_network(tmp_path).node_points) == pytest.approx(apart_m, abs=0.5)


def test_matsim_names_its_coordinate_system():
    network = rk.read_network(CASES / "matsim_named_crs.xml")
    wanted = Transformer.from_crs(32633, 4326, always_xy=True).transform(390_000, 5_820_000)
    assert network.node_points[0] == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "xy", "city"),
    [
        ("WGS84_UTM35S", (604_000, 7_101_000), (28.04, -26.2)),  # Johannesburg
        ("SA_Lo19", (-53_600, -3_755_000), (18.42, -33.92)),  # Cape Town
        ("CH1903_LV03_Plus", (2_683_000, 1_248_000), (8.54, 47.38)),  # Zurich
        ("DHDN_GK4", (4_595_000, 5_821_000), (13.4, 52.52)),  # Berlin
        ("WGS84_SVY21", (30_000, 30_000), (103.85, 1.29)),  # Singapore
    ],
)
def test_matsims_names_put_a_city_where_it_is(name, xy, city):
    assert Transformer.from_crs(for_proj(name), 4326, always_xy=True).transform(*xy) == pytest.approx(city, abs=0.02)


def test_columns_reach_a_graph_and_those_for_trips_leave_it_alone():
    graph = street_graph()
    for *_, edge in graph.edges(data=True):
        edge["metres"] = edge.pop("length")
    columns = {"length_m": "metres", "lon": "y", "lat": "x", "party_size": "pax"}
    assert rk.read_network(graph, columns=columns).distances(A, B)[0, 0] == pytest.approx(2400, abs=0.01)
    with pytest.raises(rk.InputError, match="columns has the key 'lenght_m'"):
        rk.read_network(CASES / "matsim_named_crs.xml", columns={"lenght_m": "metres"})


def test_a_folder_in_a_format_that_we_do_not_read_is_named(tmp_path):
    shutil.copy(CASES / "tntp_net.tntp", tmp_path)
    with pytest.raises(rk.InputError, match="tntp_net.tntp is in TNTP's format"):
        rk.read_network(tmp_path)


def test_brinkhoff(tmp_path):
    nodes = [(7, 184_350_000, 38_000_000), (8, 184_360_000, 38_000_000)]
    (tmp_path / "town.node").write_bytes(b"".join(b"\x02ab" + struct.pack(">qii", *node) for node in nodes))
    edge = struct.pack(">qq", 7, 8) + b"\x00" + struct.pack(">qi", 1, 3)
    (tmp_path / "town.edge").write_bytes(edge)
    for source in tmp_path, tmp_path / "town.edge":
        assert rk.read_network(source).legs([A, B], [B, A])[0] == pytest.approx([AB, AB], abs=0.01)
    (tmp_path / "town.edge").write_bytes(edge[:-3])
    with pytest.raises(rk.InputError, match="town.edge cannot be read as Brinkhoff"):
        rk.read_network(tmp_path)


def test_a_place_name_goes_to_osmnx(lookups):
    cache = ox.settings.cache_folder
    rk.read_network("St. Louis, Missouri")
    rk.read_network("place:Singapore")
    assert lookups == ["St. Louis, Missouri", "Singapore"]
    with pytest.raises(rk.InputError, match="'Nowhere, Atlantis' could not be downloaded"):
        rk.read_network("Nowhere, Atlantis")
    assert ox.settings.cache_folder == cache


@pytest.mark.parametrize(
    "path", ["manhatan", "manhattan/", "Delft.grapml", "roads, final.graphml", "maps/Delft, NL", "Pisa, Itly", "~", ""]
)
def test_a_mistyped_path_is_never_looked_up(tmp_path, monkeypatch, lookups, path):
    (tmp_path / "Pisa, Italy").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "absent"))
    with pytest.raises(rk.InputError, match="There is no file or folder"):
        rk.read_network(path)
    assert lookups == []


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.graphml", "", "is empty"),
        ("g.graphml", "<graphml><graph>", "cannot be read as GraphML"),
        ("map.osm", "<osm/>", "no way that is a public road"),
        ("network.xml", "<network/>", "no rows of data"),
        ("map.osm.pbf", "\0\0\0\r\n\tOSMHeader", "cannot be read as OpenStreetMap PBF"),
        ("town_node.tntp", "Node\tX\tY\t;\n", "TNTP's format.*nodes.csv"),
        ("town.net.xml", '<?xml version="1.0"?><net version="1.9"></net>', "SUMO's format.*netconvert"),
        ("roads.gr", "c a road network\np sp 2 1\na 1 2 803\n", "DIMACS's format.*edges.csv"),
        ("roads.json", '{"type": "FeatureCollection"}', "node-link JSON, which lists nodes and links"),
        ("trips.csv", "lon,lat\n4,52", "not a network that we read"),
    ],
)
def test_an_unusable_file_is_refused_with_the_cause(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(rk.InputError, match=message):
        rk.read_network(tmp_path / name)


def test_other_sources_are_refused(tmp_path):
    for source, message in (tmp_path, "holds no networks"), (7, "from a int"), (nx.path_graph(3), "no column for lon"):
        with pytest.raises(rk.InputError, match=message):
            rk.read_network(source)


def test_only_streets_from_openstreetmap_credit_it():
    assert rk.read_network(street_graph()).credit == "© OpenStreetMap contributors"
    assert rk.read_network(CASES / "fleetpy_net").credit == rk.StraightLines().credit == ""
