"""What lies under a map's marks: tiles if they are asked for, the streets, the main roads and a scale bar."""

import base64
import io
import math
from typing import Any, NamedTuple
from urllib.parse import urlsplit
from weakref import WeakKeyDictionary

import numpy as np
import requests
from PIL import Image, ImageDraw
from scipy import sparse
from scipy.sparse import csgraph

from ridekit.city import Plane, RoadNetwork
from ridekit.plots.style import INK, MAIN_ROAD, STREET
from ridekit.plots.tiles import OPENSTREETMAP, covering

GROUND = "ground"
"""The name of every shape, image and annotation that is drawn here."""
MOST_SPEED_CLASSES = 30
MOST_MAIN_SEGMENTS = 12_000
SAMPLED_NODES = 12

Part = dict[str, Any]
_main_roads: WeakKeyDictionary[RoadNetwork, np.ndarray] = WeakKeyDictionary()


class Frame(NamedTuple):
    """A map's south-west and north-east corners, and its width and height on the screen."""

    low: np.ndarray
    high: np.ndarray
    pixels: np.ndarray

    def widened(self, share: float) -> "Frame":
        margin = share * (self.high - self.low)
        return Frame(self.low - margin, self.high + margin, np.rint(self.pixels * (1 + 2 * share)).astype(int))

    def image(self, source: str) -> Part:
        (west, south), (east, north) = self.low.tolist(), self.high.tolist()
        box = {"x": west, "y": north, "sizex": east - west, "sizey": north - south, "xref": "x", "yref": "y"}
        return {"name": GROUND, "source": source, "sizing": "stretch", "layer": "below", **box}


def streets(roads: RoadNetwork, frame: Frame, most_lines: int) -> dict[str, list[Part]]:
    """The streets in `frame`: as lines, or as a picture if there are so many that lines would weigh megabytes."""
    ends = roads.node_points[roads.segments.nodes]
    seen = ((ends.max(axis=1) >= frame.low) & (ends.min(axis=1) <= frame.high)).all(axis=1)
    main = main_roads(roads)
    if seen.sum() > most_lines:
        return {"images": [frame.image(_picture(ends[seen & ~main], ends[seen & main], frame))]}
    return {"shapes": [_path(ends[seen & ~main], STREET, 1), _path(ends[seen & main], MAIN_ROAD, 1.8)]}


def _path(ends: np.ndarray, color: str, width: float) -> Part:
    """One path, since a trace with gaps costs the browser an element for each street."""
    path = "".join("M{:.6f},{:.6f}L{:.6f},{:.6f}".format(*segment) for segment in ends.reshape(-1, 4).tolist())
    return {"name": GROUND, "type": "path", "path": path, "line": {"color": color, "width": width}, "layer": "below"}


def _picture(side_streets: np.ndarray, main: np.ndarray, frame: Frame) -> str:
    size = 2 * frame.pixels
    picture = Image.new("P", tuple(size.tolist()))
    picture.putpalette(bytes.fromhex("FFFFFF" + STREET[1:] + MAIN_ROAD[1:]))
    pen = ImageDraw.Draw(picture)
    width = 1 if len(side_streets) > 50_000 else 2
    for color, ends in enumerate([side_streets, main], 1):
        pixels = (ends - (frame.low[0], frame.high[1])) / (frame.high - frame.low) * size * (1, -1)
        for segment in pixels.reshape(-1, 4).tolist():
            pen.line(segment, fill=color, width=width + color - 1)
    png = io.BytesIO()
    picture.save(png, "png", transparency=0)
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def main_roads(roads: RoadNetwork) -> np.ndarray:
    """Which segments stand out: the fastest, if speeds come in classes, and else those that most routes take."""
    if roads not in _main_roads:
        speed_kph = np.round(3.6 * roads.length_m / np.maximum(roads.time_s, 1e-3))
        classes = np.unique(speed_kph[roads.length_m > 20])  # shorter arcs are too coarsely timed
        rank, share = (speed_kph, 0.3) if 1 < len(classes) <= MOST_SPEED_CLASSES else (_traffic(roads), 0.16)
        share = min(share, MOST_MAIN_SEGMENTS / len(roads.segments))
        cut = np.quantile(rank, 1 - share, weights=roads.length_m + 1e-9, method="inverted_cdf")
        arcs = np.sort(np.column_stack([roads.tail, roads.head])[rank > cut], axis=1)
        key = (len(roads.node_points), 1)
        _main_roads[roads] = np.isin(roads.segments.nodes @ key, arcs @ key)
    return _main_roads[roads]


def _traffic(roads: RoadNetwork) -> np.ndarray:
    """How much each arc is used by the quickest routes from a few nodes to all others, and back."""
    nodes = len(roads.node_points)
    graph = sparse.csr_array((roads.time_s + 1e-9, (roads.tail, roads.head)))
    sampled = np.random.default_rng(0).choice(nodes, SAMPLED_NODES)
    traffic = np.zeros(len(roads.tail))
    for way, tail, head in (graph, roads.tail, roads.head), (graph.T, roads.head, roads.tail):
        for before in csgraph.dijkstra(way, indices=sampled, return_predecessors=True)[1]:
            # The root, so that an arc ranks by how many of the trees need it, and not by lying near one's start.
            traffic += np.sqrt(_nodes_beyond(before)[head]) * (before[head] == tail)
    return traffic


def _nodes_beyond(before: np.ndarray) -> np.ndarray:
    """The size of each node's branch in a tree. Each round reaches twice as deep as the last."""
    outside = len(before)
    above = np.append(np.where(before < 0, outside, before), outside)
    size = np.ones(len(above))
    while (above != outside).any():
        size += np.bincount(above, size, len(above))
        above = above[above]
    return size[:-1]


def scale_bar(frame: Frame) -> dict[str, list[Part]]:
    metres_a_degree = Plane(*(frame.low + frame.high) / 2).scale[0]
    room_m = (frame.high[0] - frame.low[0]) * metres_a_degree / 5
    power = 10 ** math.floor(math.log10(room_m))
    bar_m = max(step * power for step in (1, 2, 5) if step * power <= room_m)
    lon, lat = (frame.low + (frame.high - frame.low) * (0.03, 0.05)).tolist()
    end = lon + bar_m / metres_a_degree
    label = f"{bar_m / 1000:g} km" if bar_m >= 1000 else f"{bar_m:g} m"
    bar = {"type": "line", "x0": lon, "x1": end, "y0": lat, "y1": lat, "line": {"color": INK, "width": 3}}
    note = {"x": (lon + end) / 2, "y": lat, "text": label, "showarrow": False, "yshift": 13, "bgcolor": "white"}
    return {"shapes": [{"name": GROUND, **bar}], "annotations": [{"name": GROUND, **note}]}


def tiles(address: str, frame: Frame) -> dict[str, list[Part]]:
    """The map tiles of `frame`. If the server fails, the map says so, and goes without."""
    try:
        found = list(covering(address, frame.low, frame.high, frame.pixels[0]))
    except requests.RequestException as error:
        cause = getattr(error.response, "status_code", type(error).__name__)
        return credit(f"No tiles from {urlsplit(address).hostname} ({cause})", y=1)
    images = [Frame(low, high, frame.pixels).image(source) | {"opacity": 0.55} for source, (low, high) in found]
    whose = "© OpenStreetMap contributors" if address == OPENSTREETMAP else urlsplit(address).hostname
    return {"images": images} | credit(f"Tiles: {whose}", y=1)


def credit(text: str, *, y: float = 0) -> dict[str, list[Part]]:
    """A line of small print in a corner on the right."""
    note = {"text": text, "x": 1, "y": y, "xref": "paper", "yref": "paper", "showarrow": False, "bgcolor": "white"}
    return {"annotations": [{"name": GROUND, "font": {"size": 11}, **note}]}
