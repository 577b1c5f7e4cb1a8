"""Map tiles, which ridekit fetches and puts into the figure.

OpenStreetMap's policy asks a web page for a Referer, which one opened from a file cannot send. It asks a program for
its name, and to keep tiles for a week, so that is what we do. Only the tiles of the view at hand are fetched.
"""

import base64
import hashlib
import re
import time
from collections.abc import Iterator
from math import tau
from typing import Any

import numpy as np
import requests

from ridekit import __version__
from ridekit.checks import InputError
from ridekit.folders import cache_home

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
AGENT = f"ridekit/{__version__} (a Jupyter workbook on ridesharing research)"
TILE_PX = 256
KEPT_S = 7 * 24 * 3600


def tile_address(basemap: bool | str | None) -> str | None:
    """What `basemap` asks for: no tiles, OpenStreetMap's, or those of an address with {z}, {x} and {y} in it."""
    word = str(basemap).lower()
    if word in ("none", "false", "no", "0"):
        return None
    if word in ("osm", "true", "yes", "1"):
        return OPENSTREETMAP
    address = str(basemap).replace("{s}", "a").replace("{r}", "")  # the first subdomain, at the plain resolution
    if not word.startswith(("http://", "https://")) or set(re.findall("{(.*?)}", address)) != set("zxy"):
        raise InputError(
            f"basemap is {basemap!r}, which names no map tiles. Give true for OpenStreetMap's, or a tile server's "
            "address with {z}, {x} and {y} in it, and any key filled in."
        )
    return address


def covering(address: str, low: np.ndarray, high: np.ndarray, pixels: np.ndarray) -> Iterator[tuple[Any, ...]]:
    """The Web Mercator tiles between two corners, each as a data address with its own two corners."""
    tiles_round_the_earth = 360 / (high - low)[0] * pixels[0] / TILE_PX
    zoom = np.clip(round(np.log2(tiles_round_the_earth)), 0, 19)
    count = 2**zoom

    def tile_at(lon: float, lat: float) -> np.ndarray:
        up = np.arcsinh(np.tan(np.radians(lat))) / tau
        return (count * np.clip([0.5 + lon / 360, 0.5 - up], 0, 1 - 1e-9)).astype(int)

    def corner(x: int, y: int) -> np.ndarray:
        return np.degrees([tau * (x / count - 0.5), np.arctan(np.sinh(tau * (0.5 - y / count)))])

    (west, south), (east, north) = tile_at(*low), tile_at(*high)
    for x in range(west, east + 1):
        for y in range(north, south + 1):
            yield _fetched(address.format(z=zoom, x=x, y=y)), corner(x, y + 1), corner(x + 1, y)


def _fetched(url: str) -> str:
    path = cache_home() / "tiles" / hashlib.sha256(url.encode()).hexdigest()[:24]
    if not path.exists() or time.time() - path.stat().st_mtime > KEPT_S:
        reply = requests.get(url, headers={"User-Agent": AGENT}, timeout=15)
        reply.raise_for_status()
        path.parent.mkdir(parents=True, exist_ok=True)
        part = path.with_suffix(".part")
        part.write_text(f"data:{reply.headers.get('Content-Type')};base64,{base64.b64encode(reply.content).decode()}")
        part.replace(path)
    return path.read_text()
