"""Downloads come from a server on loopback, and osmnx is replaced."""

import hashlib
import io
import json
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import geopandas as gpd
import networkx as nx
import osmnx
import pandas as pd
import pytest
import shapely

import ridekit as rk
from ridekit.cli import main
from ridekit.data import fetch

TRACK = "Geolife Trajectories 1.3/Data/000/Trajectory/1.plt"


def zipped(*names):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in names:
            archive.writestr(name, "fixes " * 100)
    return buffer.getvalue()


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("RIDEKIT_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetch, "DOWNLOADS", {})
    (tmp_path / "data").mkdir()
    return tmp_path / "data"


@pytest.fixture
def offer():
    """Put a file of a data set on the server. `sent` is what really arrives."""
    files = {}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body, sent = files[self.path]
            self.send_response(404 if sent is None else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(sent or b"")

        def log_message(self, *_):
            pass

    def add(dataset, name, body, sent=...):
        files[f"/{name}"] = body, body if sent is ... else sent
        url = f"http://127.0.0.1:{server.server_port}/{name}"
        fetch.DOWNLOADS.setdefault(dataset, {})[hashlib.sha256(body).hexdigest()] = url

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield add
        server.shutdown()


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def test_geolife_is_unpacked_without_its_top_folder(offer, home):
    offer("geolife", "geolife.zip", zipped(TRACK, "Geolife Trajectories 1.3/guide.pdf"))
    assert main(["fetch", "geolife"]) == 0
    assert files_in(home) == ["geolife/Data/000/Trajectory/1.plt"]


@pytest.mark.parametrize(
    ("sent", "cause"), [(b"EDGES", "does not match the known hash"), (b"ed", "Could not download"), (None, "404")]
)
def test_a_bad_second_file_leaves_nothing_behind(offer, home, capsys, sent, cause):
    offer("san-francisco", "sanfrancisco.node.zip", b"nodes")
    offer("san-francisco", "sanfrancisco.edge.zip", b"edges", sent)
    assert main(["fetch", "san-francisco"]) == 1
    assert cause in capsys.readouterr().err
    assert list(home.iterdir()) == []


@pytest.mark.parametrize("member", ["Data/../../../out.txt", "/Data/out.txt", "Data\\..\\..\\..\\out.txt"])
def test_no_member_of_an_archive_leaves_its_folder(offer, home, member):
    offer("geolife", "geolife.zip", zipped(TRACK, member))
    main(["fetch", "geolife"])
    assert all(name.startswith("data/geolife/Data/") for name in files_in(home.parent))


def test_an_incomplete_copy_is_completed_and_keeps_its_files(offer, home):
    mine = home / "san-francisco" / "sanfrancisco.node.zip"
    mine.parent.mkdir()
    mine.write_bytes(b"mine")
    offer("san-francisco", "sanfrancisco.node.zip", b"nodes")
    offer("san-francisco", "sanfrancisco.edge.zip", b"edges")
    assert main(["fetch", "san-francisco"]) == 0
    assert [path.read_bytes() for path in sorted(mine.parent.iterdir())] == [b"edges", b"mine"]


def test_tdrive_says_where_to_save_its_zip_and_then_unpacks_it(home, capsys):
    assert main(["fetch", "tdrive"]) == 1
    assert str(home / fetch.TDRIVE_ZIP) in capsys.readouterr().err
    archive = zipped("release/taxi_log_2008_by_id/1.txt")
    (home / fetch.TDRIVE_ZIP).write_bytes(archive[:-30])
    assert main(["fetch", "tdrive"]) == 1
    assert "cannot be read as a whole zip" in capsys.readouterr().err
    (home / fetch.TDRIVE_ZIP).write_bytes(archive)
    assert main(["fetch", "tdrive"]) == 0
    assert files_in(home / "tdrive") == ["taxi_log_2008_by_id/1.txt"]
    assert main(["fetch"]) == 0
    assert "1 of 10,357 files" in capsys.readouterr().out


def test_pisa_is_built_in_the_form_that_the_reader_takes(monkeypatch):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([(7, {"x": 10.4, "y": 43.7}), (9, {"x": 10.401, "y": 43.7})])
    graph.add_edges_from([(7, 9), (9, 7)], length=85.0, highway="residential")
    monkeypatch.setattr(osmnx, "graph_from_bbox", lambda *_, **__: graph)
    assert main(["fetch", "pisa"]) == 0
    assert rk.data.paper_network("pisa").distances((10.4, 43.7), (10.401, 43.7)) == 85


def test_yarras_places_are_built_by_kind(offer, home, monkeypatch):
    block = shapely.box(145.3, -37.8, 145.4, -37.7)
    features = {
        "amenity": ["fuel", None],
        "shop": [None, "supermarket"],
        "geometry": [shapely.Point(145.2, -37.8), block],
    }
    monkeypatch.setattr(osmnx, "geocode_to_gdf", lambda _: gpd.GeoDataFrame(geometry=[block], crs=4326))
    monkeypatch.setattr(osmnx, "features_from_bbox", lambda *_: gpd.GeoDataFrame(features, crs=4326))
    offer("yarra", "pop.xml.gz", b"plans")
    offer("yarra", fetch.YARRA_ROADS, b"roads")
    assert main(["fetch", "yarra"]) == 0
    places = pd.read_csv(rk.data.dataset_folder("yarra") / "places.csv")
    assert places[["activity", "lon"]].round(2).values.tolist() == [["petrol", 145.2], ["supermarket", 145.35]]


@pytest.mark.parametrize("proxy", ["http://", "gopher://127.0.0.1:1"])
def test_an_unusable_proxy_is_not_called_a_wrong_hash(offer, capsys, monkeypatch, proxy):
    offer("geolife", "geolife.zip", zipped(TRACK))
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", proxy)  # refused as it is read, before any connection
    assert main(["fetch", "geolife"]) == 1
    message = capsys.readouterr().err
    assert "proxy" in message and "known hash" not in message


def test_new_york_is_fetched_and_read(offer):
    nodes = [{"id": 1, "x": -73.98, "y": 40.75}, {"id": 2, "x": -73.981, "y": 40.75}]
    links = [{"source": u, "target": 3 - u, "key": 0, "length": 85, "travel_time": 8} for u in (1, 2)]
    roads = {"directed": True, "multigraph": True, "graph": {"crs": "epsg:4326"}, "nodes": nodes, "links": links}
    offer("new-york", "nyc_20k.csv", b"trips")
    offer("new-york", "manhattan_network.json", json.dumps(roads).encode())
    assert main(["fetch", "new-york"]) == 0
    assert rk.data.datasets.new_york_trips().read_bytes() == b"trips"
    network = rk.data.paper_network("new-york", weight="time").with_speed(0.5)
    assert network.durations((-73.98, 40.75), (-73.981, 40.75)) == 16
    assert network.credit == "© OpenStreetMap contributors"


def test_an_unknown_data_set_names_the_nearest(capsys):
    assert main(["fetch", "geolif"]) == 2
    assert "Did you mean 'geolife'" in capsys.readouterr().err
