"""Map tiles, from a stand-in on loopback which, like OpenStreetMap's server, refuses a client that gives no name."""

import base64
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import ridekit as rk
from ridekit import plots

LONDON = [(-0.02, 51.5), (0.02, 51.51)]


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Each tile holds its own path."""

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(200 if self.headers["User-Agent"].startswith("ridekit/") and server.willing else 403)
            self.send_header("Content-Type", "image/png")
            self.end_headers()
            self.wfile.write(self.path.encode())

    monkeypatch.setenv("RIDEKIT_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Tiles) as server:
        server.asked, server.willing = [], True
        server.address = f"http://127.0.0.1:{server.server_port}/{{s}}/{{z}}/{{x}}/{{y}}.png?key=secret"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_tiles_are_off_by_default():
    assert not plots.base_map("", around=LONDON).layout.images


def test_tiles_are_inside_the_figure_cover_its_frame_and_lie_where_their_numbers_say(server):
    figure = plots.base_map("", around=LONDON, basemap=server.address)
    tiles = figure.layout.images
    by_path = {base64.b64decode(tile.source.removeprefix("data:image/png;base64,")): tile for tile in tiles}
    # Zoom 15 has 32,768 columns, and the meridian starts the middle one. Row 10,896 starts at 51.5087° north.
    tile = by_path[b"/a/15/16384/10896.png?key=secret"]
    assert (tile.x, tile.sizex, tile.y) == pytest.approx((0, 360 / 32_768, 51.5087), abs=1e-4)
    (west, south), (east, north), _ = figure.frame()
    assert min(tile.x for tile in tiles) <= west < east <= max(tile.x + tile.sizex for tile in tiles)
    assert min(tile.y - tile.sizey for tile in tiles) <= south < north <= max(tile.y for tile in tiles)
    assert figure.layout.annotations[0].text == "Tiles: 127.0.0.1"


def test_a_tile_is_fetched_once(server):
    figures = [plots.base_map("", around=LONDON, basemap=server.address) for _ in range(2)]
    assert len(server.asked) == len(figures[1].layout.images)


def test_a_server_that_refuses_is_asked_once_and_named_on_the_map(server):
    server.willing = False
    figure = plots.base_map("", around=LONDON, basemap=server.address)
    assert figure.layout.annotations[0].text == "No tiles from 127.0.0.1 (403)" and len(server.asked) == 1


def test_a_run_puts_its_basemap_under_real_places_alone(server):
    run = rk.Run("mine", basemap=server.address)
    assert run.figure(plots.base_map("", around=LONDON), "london").layout.images
    assert not run.figure(plots.base_map("", rk.demo_city().network), "demo").layout.images
    assert not run.figure(plots.chart("", x="x", y="y"), "chart").layout.images


@pytest.mark.parametrize("basemap", ["google", "http://127.0.0.1/{z}/{x}/{y}.png?key={apikey}"])
def test_a_basemap_that_names_no_tiles_is_refused(basemap):
    with pytest.raises(rk.InputError, match="names no map tiles. Give true"):
        rk.Run("mine", basemap=basemap)
