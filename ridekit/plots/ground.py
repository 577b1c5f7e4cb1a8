"""What lies under a map's marks: tiles if they are asked for, the streets, the main roads and a scale bar."""

import math
from functools import lru_cache
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np
import requests
from PIL import Image, ImageDraw
from plotly.graph_objects import Figure
from scipy.sparse import csgraph, csr_array

from ridekit.city import Plane, RoadNetwork
from ridekit.plots.style import INK, MAIN_ROAD, STREET
from ridekit.plots.tiles import OPENSTREETMAP, covering

GROUND = "ground"
"""The name of all that is drawn here, in any of a figure's `LAYERS`."""
LAYERS = ["shapes", "images", "annotations"]
MOST_LINES = 5_000
MOST_LIVE_LINES = 12_000
MOST_SPEED_CLASSES = 30
MOST_MAIN_SEGMENTS = 12_000
SAMPLED_NODES = 24


class Frame(NamedTuple):
    """A map's south-west and north-east corners, and its width and height on the screen."""

    low: np.ndarray
    high: np.ndarray
    pixels: np.ndarray


def add_streets(figure: Figure, roads: RoadNetwork, frame: Frame, live: bool) -> None:
    """The streets in `frame`: as lines, or as a picture if there are so many that lines would weigh megabytes."""
    ends = roads.node_points[roads.segments.nodes]
    low, high, pixels = frame
    if live:  # it will be dragged, so it gets all the streets, or at least a margin
        margin = 1e6 if len(ends) <= MOST_LIVE_LINES else 0.25
        low, high = low - margin * (high - low), high + margin * (high - low)
    seen = ((ends.max(axis=1) >= low) & (ends.min(axis=1) <= high)).all(axis=1)
    kinds = {STREET: seen & ~main_roads(roads), MAIN_ROAD: seen & main_roads(roads)}
    if seen.sum() <= (MOST_LIVE_LINES if live else MOST_LINES):
        for (color, chosen), width in zip(kinds.items(), [1, 1.8]):
            # One path, since a trace with gaps costs the browser an element for each street.
            path = "".join(
                "M{:.6f},{:.6f}L{:.6f},{:.6f}".format(*line) for line in ends[chosen].reshape(-1, 4).tolist()
            )
            figure.add_shape(name=GROUND, type="path", path=path, line_color=color, line_width=width, layer="below")
    else:
        size = pixels * (3 if live else 2)
        _add_image(figure, _picture((ends - low) / (high - low) * size, kinds, size), low, high)
    if roads.credit:
        _add_credit(figure, f"Streets: {roads.credit}", 0)


def _picture(ends: np.ndarray, kinds: dict[str, np.ndarray], size: np.ndarray) -> Image.Image:
    picture = Image.new("P", size.tolist(), "white")
    picture.info["transparency"] = 0
    pen = ImageDraw.Draw(picture)
    thinnest = 1 if kinds[STREET].sum() > 50_000 else 2
    for width, (color, chosen) in enumerate(kinds.items(), thinnest):
        for line in ends[chosen].reshape(-1, 4).tolist():
            pen.line(line, color, width)
    return picture.transpose(Image.Transpose.FLIP_TOP_BOTTOM)


@lru_cache(4)
def main_roads(roads: RoadNetwork) -> np.ndarray:
    """Which segments stand out: the fastest, if speeds come in classes, and else those that most routes take."""
    speed_kph = np.round(3.6 * roads.length_m / np.maximum(roads.time_s, 1e-3))
    classes = np.unique(speed_kph[roads.length_m > 20])  # shorter arcs are too coarsely timed
    rank, share = (speed_kph, 0.3) if 1 < len(classes) <= MOST_SPEED_CLASSES else (_traffic(roads), 0.16)
    share = min(share, MOST_MAIN_SEGMENTS / len(roads.segments))
    cut = np.quantile(rank, 1 - share, weights=roads.length_m + 1e-9, method="inverted_cdf")
    arcs = np.sort(np.c_[roads.tail, roads.head][rank > cut])
    key = len(roads.node_points), 1
    return np.isin(roads.segments.nodes @ key, arcs @ key)


def _traffic(roads: RoadNetwork) -> np.ndarray:
    """How much each arc is used by the quickest routes from a few nodes to all others, against one-way signs too."""
    nodes = len(roads.node_points)
    graph = csr_array((roads.time_s + 1e-9, (roads.tail, roads.head)), (nodes, nodes))
    sampled = np.random.default_rng(0).choice(nodes, SAMPLED_NODES)
    traffic = np.zeros(len(roads.tail))
    for before in csgraph.dijkstra(graph, directed=False, indices=sampled, return_predecessors=True)[1]:
        above = np.append(np.where(before < 0, nodes, before), nodes)
        branch = np.ones(nodes + 1)
        while (above < nodes).any():  # the size of each node's branch, reaching twice as deep each round
            branch += np.bincount(above, branch)
            above = above[above]
        # The root, so that an arc ranks by how many of the trees need it, and not by lying near one's start.
        for near, far in (roads.tail, roads.head), (roads.head, roads.tail):
            traffic += np.sqrt(branch[far]) * (before[far] == near)
    return traffic


def add_scale_bar(figure: Figure, frame: Frame) -> None:
    low, high, _ = frame
    metres_a_degree = Plane(*(low + high) / 2).scale[0]
    room_m = (high - low)[0] * metres_a_degree / 5
    power = 10 ** math.floor(math.log10(room_m))
    bar_m = max(step * power for step in (1, 2, 5) if step * power <= room_m)
    lon, lat = low + (high - low) * (0.03, 0.05)
    end = lon + bar_m / metres_a_degree
    label = f"{bar_m / 1000:g} km" if bar_m >= 1000 else f"{bar_m:g} m"
    figure.add_shape(name=GROUND, type="line", x0=lon, x1=end, y0=lat, y1=lat, line_color=INK, line_width=3)
    figure.add_annotation(
        name=GROUND, x=(lon + end) / 2, y=lat, text=label, showarrow=False, yshift=13, bgcolor="white"
    )


def add_tiles(figure: Figure, address: str, frame: Frame) -> None:
    """The map tiles of `frame`. If the server fails, the map says so, and goes without."""
    host = urlsplit(address).hostname
    try:
        for source, low, high in covering(address, *frame):
            _add_image(figure, source, low, high, opacity=0.55)
        credit = "Tiles: © OpenStreetMap contributors" if address == OPENSTREETMAP else f"Tiles: {host}"
    except requests.RequestException as error:
        credit = f"No tiles from {host} ({getattr(error.response, 'status_code', type(error).__name__)})"
    _add_credit(figure, credit, 1)


def _add_image(figure: Figure, source: Any, low: np.ndarray, high: np.ndarray, opacity: float = 1) -> None:
    width, height = high - low
    box = {"x": low[0], "y": high[1], "sizex": width, "sizey": height, "xref": "x", "yref": "y"}
    figure.add_layout_image(box, name=GROUND, source=source, sizing="stretch", layer="below", opacity=opacity)


def _add_credit(figure: Figure, text: str, y: float) -> None:
    """A line of small print in a corner on the right."""
    figure.add_annotation(
        name=GROUND, text=text, x=1, y=y, xref="paper", yref="paper", showarrow=False, bgcolor="white", font_size=11
    )
