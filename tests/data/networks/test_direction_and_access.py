"""Direction and access, which mean the same in every format."""

import geopandas as gpd
import networkx as nx
import osmium
import osmnx as ox
import pandas as pd
import pytest
import shapely

import ridekit as rk
from tests.data.networks.square import CASES, NODES, between, read_ring, ring

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

# From 1 to 2 and back, in kilometres, by how the street between them may be driven. The way round is 3 km.
BOTH, ONWARD, BACK, CLOSED = (1, 1), (1, 3), (3, 1), (3, 3)
PLAIN = {"highway": "residential"}


def there_and_back(network):
    return round(between(network, 1, 2), -3) / 1000, round(between(network, 2, 1), -3) / 1000


def streets(tags):
    """The ring, with `tags` on the street from 1 to 2."""
    return [(1, 2, PLAIN | tags), (2, 3, PLAIN), (3, 4, PLAIN), (4, 1, PLAIN)]


def as_tables(folder, ways, node_tags):
    edges = pd.DataFrame([{"u": u, "v": v, "oneway": "no" if tags == PLAIN else None} | tags for u, v, tags in ways])
    edges.to_csv(folder / "edges.csv", index=False)
    NODES.join(pd.DataFrame([node_tags], index=[2])).to_csv(folder / "nodes.csv", index=False)
    return folder


def as_graph(folder, ways, node_tags):
    graph = nx.MultiGraph(crs="epsg:4326")
    for node, lon, lat in NODES.itertuples(index=False):
        graph.add_node(node, x=lon, y=lat, **(node_tags if node == 3 else {}))
    graph.add_edges_from((u, v, {"from": u, "oneway": None} | tags) for u, v, tags in ways)
    return graph


def as_osm(folder, ways, node_tags, name="map.osm"):
    with osmium.SimpleWriter(folder / name) as writer:
        for node, lon, lat in NODES.itertuples(index=False):
            writer.add_node(osmium.osm.mutable.Node(id=node, location=(lon, lat), tags=node_tags if node == 3 else {}))
        for number, (*nodes, tags) in enumerate(ways, 1):
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=tags))
    return folder / name


def as_pbf(folder, ways, node_tags):
    return as_osm(folder, ways, node_tags, "map.osm.pbf")


def as_place(folder, ways, node_tags):
    """A name that the fixture `overpass` answers with these streets."""
    nodes = [
        {"type": "node", "id": node, "lon": lon, "lat": lat, "tags": node_tags if node == 3 else {}}
        for node, lon, lat in NODES.itertuples(index=False)
    ]
    ways = [{"type": "way", "id": id, "nodes": ends, "tags": tags} for id, (*ends, tags) in enumerate(ways, 1)]
    ANSWER["elements"] = nodes + ways
    return "Square, Germany"


ANSWER = {}
OSM_FORMATS = [as_osm, as_pbf, as_place]
FORMATS = [as_tables, as_graph, *OSM_FORMATS]


@pytest.fixture(autouse=True)
def overpass(monkeypatch):
    """The real osmnx builds the graph; only its two requests are replaced."""
    area = gpd.GeoDataFrame(geometry=[shapely.box(9.99, 49.99, 10.02, 50.02)], crs=4326)
    monkeypatch.setattr(ox.geocoder, "geocode_to_gdf", lambda *_, **__: area)
    monkeypatch.setattr(ox._overpass, "_download_overpass_network", lambda *_: [ANSWER])


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize(
    ("tags", "wanted"),
    [
        ({"oneway": "yes"}, ONWARD),
        ({"oneway": "-1"}, BACK),
        ({"oneway": "alternating"}, BOTH),
        ({"oneway": "reversible"}, CLOSED),
        ({"junction": "roundabout"}, ONWARD),
        ({"junction": "circular"}, ONWARD),
        ({"highway": "motorway"}, ONWARD),
        ({"highway": "motorway", "oneway": "no"}, BOTH),
        ({"highway": "cycleway"}, CLOSED),
        ({"access": "destination"}, BOTH),
        ({"motor_vehicle": "agricultural;forestry"}, CLOSED),
        ({"access": "no", "motorcar": "yes"}, BOTH),
    ],
    ids=str,
)
def test_tags_mean_the_same_in_every_format(tmp_path, write, tags, wanted):
    assert there_and_back(rk.read_network(write(tmp_path, streets(tags), {}))) == wanted


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"barrier": "bollard"}, False),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, True),
        ({"barrier": "gate"}, True),
        ({"barrier": "gate", "access": "private"}, False),
        ({"barrier": "gate", "locked": "yes"}, False),
        ({"barrier": "gate", "locked": "no"}, True),
    ],
    ids=str,
)
def test_a_car_drives_up_to_a_barrier_from_both_sides(tmp_path, write, tags, passes):
    network = rk.read_network(write(tmp_path, streets({}), tags))
    # 100 m before node 3, and 100 m after it: through it, or else round the rest of the ring.
    metres = network.distances((10.014, 50.0081), (10.0126, 50.009))[0, 0]
    assert metres == pytest.approx(200 if passes else 3800, abs=5)
    assert any("1 node had a barrier" in note for note in network.notes) != passes


@pytest.mark.parametrize("write", FORMATS)
def test_an_unknown_direction_is_refused(tmp_path, write):
    with pytest.raises(rk.InputError, match="oneway is 'uphill', which is no direction that we know"):
        rk.read_network(write(tmp_path, streets({"oneway": "uphill"}), {}))


def test_one_slip_in_a_large_map_costs_that_edge_alone():
    edges = pd.concat([ring(oneway=["yse", "no", "no", "no"]), *[ring(oneway="no")[1:]] * 40])
    with pytest.warns(rk.DataWarning, match=r"an unknown direction \(1\)"):
        assert there_and_back(rk.read_network((NODES, edges))) == CLOSED


@pytest.mark.parametrize(
    ("heading", "first", "others", "wanted"),
    [
        ("oneway", "T", "F", ONWARD),  # true and false
        ("oneway", "T", "B", BACK),  # Geofabrik and HERE: to, from, both
        ("DIR_TRAVEL", "F", "B", ONWARD),
        ("oneway", "TF", None, BACK),  # ArcGIS
        ("oneway", -1.0, 0.0, BACK),
        ("oneway", "1E+00", "0,00", ONWARD),
        ("oneway", "[False, True]", "False", ONWARD),
        ("One way", "Y", "N", ONWARD),
        ("directed", True, False, ONWARD),
        ("bidirectional", 0, 1, ONWARD),
        ("highway", "['residential', 'steps']", "arterial", CLOSED),
        ("facility_type", "SIDEWALK", "ARTERIAL", CLOSED),
        ("allowed_uses", "WALK, BIKE", "bike;auto", CLOSED),
        ("allowed_uses", "none", None, CLOSED),
    ],
)
def test_the_spellings_of_tables(heading, first, others, wanted):
    edges = ring(**{heading: [first, others, others, others]})
    assert there_and_back(rk.read_network((NODES, edges))) == wanted


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"oneway": ["T", None, None, "F"]}, "true and false, or towards and from.*TF and FT"),
        ({"length": 1000}, "both as one-way and as two-way streets. Add a column oneway"),
        ({"Dir": [-1, 0, 0, 0]}, "columns={'oneway': 'Dir'} if it does, or columns={'oneway': None}"),
        ({"oneway": "no", "modes": ["w", "cbw", "c", "c"]}, "no use that we know.*columns={'allowed_uses': None}"),
    ],
)
def test_two_readings_that_disagree_are_refused(columns, message):
    with pytest.raises(rk.InputError, match=message):
        rk.read_network((NODES, ring(**columns)))


def test_the_advice_of_those_refusals_works():
    def read(edges, **columns):
        return there_and_back(rk.read_network((NODES, edges), columns=columns))

    assert read(ring(Dir=[-1, 0, 0, 0]), oneway="Dir") == BACK
    assert read(ring(Dir="north")[:3], oneway=None) == BOTH
    assert read(ring(oneway="no", modes="w"), allowed_uses=None) == BOTH


def test_streets_listed_once_are_two_way_though_two_of_them_face_each_other():
    nodes = pd.DataFrame({"id": range(40), "lon": [10 + node / 1000 for node in range(40)], "lat": 50})
    edges = pd.DataFrame({"u": [*range(39), 1], "v": [*range(1, 40), 0]})
    assert len(rk.read_network((nodes, edges)).node_points) == 40


def test_a_blank_direction_is_counted():
    with pytest.warns(rk.DataWarning, match="1 edge had a blank direction"):
        assert there_and_back(read_ring({"directed": [None, 1, 1, 1]})) == BOTH


def test_n_is_closed_beside_ft():
    edges = pd.concat([ring(oneway=["N", None, None, None]), ring(oneway="FT")[1:2]])
    assert there_and_back(rk.read_network((NODES, edges))) == CLOSED


@pytest.mark.parametrize(
    ("case", "origin", "destination", "metres"),
    [
        ("twoway_beside_oneway", 2, 1, 1000),
        ("oneway_bft", 1, 2, 2416),
        ("oneway_bft", 2, 1, 1001),
        ("gmns_undirected", 2, 1, 1000),
        ("edges_roundabout", 2, 1, 3000),
        ("edges_footway", 1, 3, 2000),
        ("osm_agricultural.osm", 1, 2, 2327),
        ("osm_gate_locked.osm", 1, 3, 1796),
        ("osm_outgeom.osm", 1, 3, 1306),
    ],
)
def test_small_files(case, origin, destination, metres):
    assert between(rk.read_network(CASES / case), origin, destination) == metres


def test_what_is_closed_is_counted():
    with pytest.warns(rk.DataWarning, match=r"1 of 5 edges .*closed to cars by road class \(1\)"):
        rk.read_network(CASES / "edges_footway")


def test_a_two_way_street_gets_its_way_back_unless_its_twin_is_listed():
    pair = pd.DataFrame({"u": [1, 2], "v": [2, 1], "oneway": "no"})
    two_streets = rk.read_network((NODES, pair.assign(length=[1000, 1800])))
    assert between(two_streets, 2, 1) == 1000
    twins = rk.read_network((NODES, pair.assign(length=1000, travel_time=[60, 90])))
    assert twins.time_s.tolist() == [60, 90]


@pytest.mark.parametrize("write", OSM_FORMATS)
@pytest.mark.parametrize(
    ("tags", "wanted"),
    [
        ({"oneway": "no", "oneway:motor_vehicle": "yes"}, ONWARD),
        ({"oneway": "yes", "oneway:bicycle": "no"}, ONWARD),
        ({"motor_vehicle:forward": "no"}, BACK),
        ({"oneway": "-1", "oneway:motorcar": "yes"}, ONWARD),
        ({"area": "yes"}, CLOSED),
    ],
    ids=str,
)
def test_openstreetmaps_own_tags(tmp_path, write, tags, wanted):
    assert there_and_back(rk.read_network(write(tmp_path, streets(tags), {}))) == wanted


@pytest.mark.parametrize("write", [as_osm, as_pbf])
def test_an_extract_with_a_cut_way_paths_and_canals(tmp_path, write):
    ways = [(1, 2, 99, {"highway": "primary", "maxspeed": "30 mph"}), (2, 3, {"waterway": "canal"})]
    ways += [(2, 4, {"highway": "footway"}), (1, 3, PLAIN | {"access": "private"})]
    with pytest.warns(rk.DataWarning, match=r"not among the nodes that were kept \(1\).*Left out 2 of 3 ways"):
        network = rk.read_network(write(tmp_path, ways, {}))
    assert network.node_ids.tolist() == ["1", "2"]
    assert between(network, 1, 2, "durations") == 75  # 1,001 m at 13.4 m/s


@pytest.mark.parametrize("write", FORMATS)
def test_a_box_cuts_every_format(tmp_path, write):
    source = write(tmp_path, streets({}), {})
    for box in (9.9, 49.9, 10.1, 50.005), "9.9, 49.9, 10.1, 50.005":
        assert rk.read_network(source, box=box).node_ids.tolist() == ["1", "2"]
    with pytest.raises(rk.InputError, match=r"no road in the box.*around \(10.0"):
        rk.read_network(source, box=(49.9, 9.9, 50.1, 10.1))


@pytest.mark.parametrize("box", [(1, 2, 3), "Delft", (179, -17, -179, -16), (0, 0, 1000, 1000), 5])
def test_a_box_that_is_none_is_refused(box):
    with pytest.raises(rk.InputError, match=r"box is .*\(west, south, east, north\)"):
        read_ring({}, box=box)


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize(
    ("tags", "seconds"),
    [
        ({"maxspeed:forward": "36", "maxspeed:backward": "72"}, (100, 50)),
        ({"maxspeed:backward": "72", "maxspeed": "36"}, (100, 50)),
        ({"maxspeed:forward": "72"}, (50, 120)),  # back at a residential street's 30 km/h
        ({"maxspeed:backward": "72", "oneway": "-1"}, (360, 50)),
    ],
    ids=str,
)
def test_each_direction_has_its_own_speed(tmp_path, write, tags, seconds):
    network = rk.read_network(write(tmp_path, streets(tags), {}))
    assert (between(network, 1, 2, "durations"), between(network, 2, 1, "durations")) == seconds


def test_a_file_with_speeds_by_direction():
    assert between(rk.read_network(CASES / "osm_fwd.osm"), 1, 3, "durations") == 157  # 1,306 m at 30 km/h


def test_a_place_name_gives_the_very_network_of_the_file(tmp_path):
    ways = [
        (4, 3, 2, PLAIN | {"maxspeed:forward": "20 mph"}),
        (2, 1, {"highway": "motorway_link", "oneway": "-1", "maxspeed:backward": "70"}),
        (1, 4, {"highway": "primary", "junction": "circular"}),
        (2, 4, {"highway": "tertiary"}),
        (4, 1, {"highway": "motorway"}),
        (1, 3, PLAIN | {"motor_vehicle": "private"}),
    ]
    by_file, by_name = (rk.read_network(write(tmp_path, ways, {"barrier": "bollard"})) for write in (as_osm, as_place))
    for name in "node_points", "node_ids", "tail", "head", "length_m", "time_s":
        assert getattr(by_name, name).tolist() == getattr(by_file, name).tolist()
    assert by_name.credit == by_file.credit == "© OpenStreetMap contributors"
