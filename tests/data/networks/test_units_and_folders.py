"""Units held against the map, and the folders of GMNS and FleetPy, which declare theirs."""

import pandas as pd
import pytest
from pyproj import Transformer

import ridekit as rk
from tests.data.networks.square import CASES, NODES, between, read_ring, ring

pytestmark = pytest.mark.filterwarnings("ignore::ridekit.checks.DataWarning")

X, Y = Transformer.from_crs(4326, 32632, always_xy=True).transform(NODES["lon"], NODES["lat"])


def first_edge(network):
    return between(network, 1, 2), between(network, 1, 2, "durations")


@pytest.mark.parametrize(
    ("columns", "units"),
    [
        ({"length_km": 1, "travel_time_min": 1.5}, None),
        ({"Length (ft)": 3281, "Travel time [h]": 0.025}, None),
        ({"LengthMiles": 0.6214, "speed_mph": 24.85}, None),
        ({"distance": 1000, "Speed (m/s)": 11.11}, None),
        ({"length": 1000, "freespeed": 11.11}, None),
        ({"length": 1, "travel_time": 1.5}, {"length": "Kilometres", "time": "min"}),
        ({"length": 1000, "maxspeed": 24.85}, {"speed": "mph"}),
        ({"length": 0.6214, "free_speed": 24.85}, {"length": "mi"}),
    ],
)
def test_a_kilometre_at_40_kph_however_it_is_written(columns, units):
    assert first_edge(read_ring(columns, units=units)) == (1000, 90)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"length": 1}, "units={'length': 'km'} or units={'length': 'm'}"),
        ({"length": 0.6214}, "units={'length': 'mi'}"),
        ({"length": 3281}, "In m, length gives 3.3 times the map's lengths.*units={'length': 'ft'}"),
        ({"length_m": 3281}, "units={'length': 'ft'} or units={'length': 'm'}"),
        ({"length": 100_000}, "as in units={'length': 'm'}, or"),
        ({"travel_times": 1.5}, "units={'time': 'min'}"),
        ({"travel_time": 0.025}, "units={'time': 'h'}"),
        ({"travel_time": 90_000}, "0.04 km/h"),
        ({"speed": 13.89}, "units={'speed': 'm/s'} or units={'speed': 'km/h'}"),
    ],
)
def test_what_does_not_fit_the_map_is_refused(columns, message):
    with pytest.raises(rk.InputError, match=message):
        read_ring(columns)


def test_minutes_are_refused_until_they_are_named():
    with pytest.raises(rk.InputError, match="In s, travel_time gives 2,40.* km/h"):
        rk.read_network(CASES / "edges_minutes")
    assert first_edge(rk.read_network(CASES / "edges_minutes", units={"time": "min"})) == (1000, 90)


@pytest.mark.parametrize(("columns", "units"), [({"length_m": 20_000}, None), ({"length": 20_000}, {"length": "m"})])
def test_a_unit_that_is_named_is_believed_with_a_note(columns, units):
    with pytest.warns(rk.DataWarning, match="20 times the map's lengths: check its unit"):
        assert between(read_ring(columns, units=units), 1, 2) == 20_000


def test_a_single_short_edge_is_reported():
    with pytest.warns(rk.DataWarning, match="1 edge had less than half the length"):
        read_ring({"length": [1, 1000, 1000, 1000]})


@pytest.mark.parametrize("units", ["ft", {"lenght": "ft"}, {"length": "min"}, {"time": 60}])
def test_units_that_we_do_not_know_are_refused(units):
    with pytest.raises(rk.InputError, match="units"):
        read_ring({}, units=units)


def test_gmns_in_feet_though_its_links_should_be_in_miles():
    network = rk.read_network(CASES / "gmns_feet")
    assert first_edge(network) == (1001, 41)
    assert "length_m from length in ft, speed_kph from free_speed in mph" in network.notes[1]


def test_gmns_with_its_crs_geometry_and_use_groups(tmp_path):
    pd.DataFrame({"node_id": NODES["id"], "x_coord": X, "y_coord": Y}).to_csv(tmp_path / "node.csv", index=False)
    links = ring(directed=0, length=[1, 0.6214, 0.6214, 0.6214], free_speed=30, geometry_id=[7, None, None, None])
    links["allowed_uses"] = ["street", "ALL", "slow", "sov"]
    links.rename(columns={"u": "from_node_id", "v": "to_node_id"}).to_csv(tmp_path / "link.csv", index=False)
    line = f"LINESTRING ({X[1]} {Y[1]}, {X[0] + 500} {Y[0] - 600}, {X[0]} {Y[0]})"
    (tmp_path / "geometry.csv").write_text(f'geometry_id,geometry\n7,"{line}"\n')
    (tmp_path / "config.csv").write_text("short_length,long_length,speed,crs\nfoot,mile,mph,32632\n")
    (tmp_path / "use_group.csv").write_text('use_group,uses\nstreet,"motor, slow"\nmotor,"sov, bus"\nslow,walk\n')
    (tmp_path / "signal_link.csv").write_text("not,the links\n")
    network = rk.read_network(tmp_path)
    assert first_edge(network) == (1609, 120)
    assert between(network, 3, 4) == 1000 + 1609 + 1000
    assert network.node_ids.tolist() == ["1", "2", "3", "4", None]
    assert network.node_points[0] == pytest.approx([10, 50])


def test_fleetpy():
    assert between(rk.read_network(CASES / "fleetpy_net"), 0, 1) == 1400


def test_no_route_passes_through_one_of_fleetpys_stop_only_nodes(tmp_path):
    """Node 4 is a short cut from 1 to 3, beside the way round by 2."""
    base = tmp_path / "base"
    base.mkdir()
    nodes = pd.DataFrame({"node_index": NODES["id"], "is_stop_only": NODES["id"] == 4, "pos_x": X, "pos_y": Y})
    nodes.to_csv(base / "nodes.csv", index=False)
    edges = [(1, 2, 1200), (2, 3, 1200), (3, 1, 1500), (1, 4, 1000), (4, 3, 1000)]
    pd.DataFrame(edges, columns=["from_node", "to_node", "distance"]).to_csv(base / "edges.csv", index=False)
    (base / "crs.info").write_text("epsg:32632\n")
    network = rk.read_network(tmp_path)
    assert network.node_points[1] == pytest.approx([10.014, 50])
    assert [between(network, *ends) for ends in [(1, 3), (1, 4), (4, 3), (4, 2)]] == [2400, 1000, 1000, 3700]
