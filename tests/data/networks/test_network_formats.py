import gzip
import struct

import networkx as nx
import numpy as np
import osmnx as ox
import pytest
import shapely

import ridekit as rk
from ridekit.city import haversine_m
from ridekit.folders import data_home

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

A, B, C, BEND = (4.35, 52.0), (4.36, 52.0), (4.36, 52.01), (4.355, 51.99)
AB, BC, CA = (float(haversine_m(*ends)) for ends in [(A, B), (B, C), (C, A)])


@pytest.fixture(autouse=True)
def lookups(monkeypatch):
    """Stands in for osmnx's download in every test here, and lists the places asked for."""
    asked = []

    def download(place, network_type):
        asked.append((place, network_type))
        if place == "Nowhere, Atlantis":
            raise ValueError("no such place")
        return street_graph()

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


SOURCES = {
    "graph": lambda graph, folder: graph,
    "projected": lambda graph, folder: ox.project_graph(graph),
    "undirected": lambda graph, folder: ox.convert.to_undirected(graph),
    "frames": lambda graph, folder: ox.graph_to_gdfs(graph),
    "graphml": lambda graph, folder: saved(ox.save_graphml, graph, folder / "g.graphml"),
    "folder": lambda graph, folder: saved(ox.save_graphml, graph, folder / "g.graphml").parent,
    "projected graphml": lambda graph, folder: saved(ox.save_graphml, ox.project_graph(graph), folder / "g.graphml.gz"),
    "geopackage": lambda graph, folder: saved(ox.save_graph_geopackage, graph, folder / "g.gpkg"),
    "place": lambda graph, folder: "Delft, Netherlands",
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


def test_delft_has_the_distances_that_networkx_finds():
    path = data_home() / "delft" / "Delft.graphml"
    if not path.exists():
        pytest.skip("delft is not in RIDEKIT_DATA")
    graph = ox.truncate.largest_component(ox.load_graphml(path), strongly=True)
    nodes = list(graph)[::100]
    points = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in nodes]
    reached = (nx.single_source_dijkstra_path_length(graph, node, weight="length") for node in nodes)
    wanted = np.array([[lengths[node] for node in nodes] for lengths in reached])
    assert rk.read_network(path).distances(points, points) == pytest.approx(wanted, abs=0.1)


def test_osm_xml_keeps_what_a_car_may_drive(tmp_path):
    def way(nodes, **tags):
        parts = [f'<nd ref="{node}"/>' for node in nodes] + [f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()]
        return f"<way>{''.join(parts)}</way>"

    nodes = [f'<node id="{node}" lon="{lon}" lat="{lat}"/>' for node, (lon, lat) in zip("abc", [A, B, C])]
    ways = [way("abz", highway="primary", oneway="yes", maxspeed="30 mph"), way("cb", highway="tertiary", oneway="-1")]
    ways += [way("ca", highway="residential", junction="roundabout"), way("ba", highway="footway")]
    ways += [way("ba", highway="residential", access="private"), way("ba", waterway="canal")]
    (tmp_path / "map.osm").write_text(f"<osm>{''.join(nodes + ways)}</osm>")
    with pytest.warns(rk.DataWarning, match=r"not among the nodes \(1\).*Left out 2 ways"):
        network = rk.read_network(tmp_path / "map.osm")
    metres, seconds = network.legs([A, B, A], [B, A, C])
    assert metres == pytest.approx([AB, BC + CA, AB + BC], abs=0.01)
    assert seconds[0] == pytest.approx(AB / 13.4112, abs=0.01)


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
    with pytest.warns(rk.DataWarning, match="1 link closed to cars"):
        network = rk.read_network(path, crs=28992)
    assert [network.length_m.tolist(), network.time_s.tolist()] == [[1100, 1200], [110, 60]]
    path.write_text(MATSIM.format('<attribute name="coordinateReferenceSystem">EPSG:28992</attribute>'))
    assert rk.read_network(path, crs=3857).node_points.tolist() == network.node_points.tolist()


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
    assert lookups == [("St. Louis, Missouri", "drive"), ("Singapore", "drive")]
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
        ("map.osm.pbf", "\0\0\0\rOSMHeader", "osmium cat"),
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
