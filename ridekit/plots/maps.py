"""Maps in degrees, with equal axes, and the lines and points that are drawn on them."""

import textwrap
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, Self

import numpy as np
import shapely
from plotly.graph_objects import Figure

from ridekit.checks import InputError
from ridekit.city import Network, Plane, RoadNetwork, Route, as_points
from ridekit.plots import ground
from ridekit.plots.charts import add_marks, chart, plain_text
from ridekit.plots.style import INK, WIDTH
from ridekit.plots.tiles import tile_address

SUBTITLE_CHARACTERS = 120
GAP = np.full((1, 2), np.nan)


class Map(Figure):
    """A figure that knows its streets and tiles, and so can draw them again for another view."""

    roads: RoadNetwork | None = None
    tile_address: str | None = None
    live = False
    """Whether a reader will drag it."""

    def pixels(self) -> np.ndarray:
        """The width and height within the margins."""
        return np.array([WIDTH - 20, self.layout.height - 90])

    def frame(self, view: Any = None) -> ground.Frame:
        """The map's own frame, or that of a `view`: its ranges of longitude and of latitude."""
        low, high = np.transpose(view or [self.layout.xaxis.range, self.layout.yaxis.range])
        return ground.Frame(low, high, self.pixels())

    def lay_ground(self, view: Any = None) -> Self:
        """Replace what lies under the marks."""
        for layer in ground.LAYERS:
            self.layout[layer] = [item for item in self.layout[layer] if item.name != ground.GROUND]
        frame = self.frame(view)
        if self.tile_address:
            ground.add_tiles(self, self.tile_address, frame)
        ground.add_scale_bar(self, frame)
        if self.roads:
            ground.add_streets(self, self.roads, frame, self.live)
        return self


def base_map(
    title: str,
    network: Network | None = None,
    *,
    around: Any = None,
    trim: float = 0,
    height: int = 560,
    room_below: float = 0,
    basemap: bool | str = False,
) -> Map:
    """A map in degrees that frames the points `around` (default: the whole network), with the streets in grey.

    The frame ignores the share `trim` of the points on each side. `room_below` keeps that share of their height free
    under them, so that the scale bar covers none. `basemap` puts map tiles from the internet underneath: True for
    OpenStreetMap's, or an address with {z}, {x} and {y}.
    """
    figure = Map(chart(title, height=height))
    figure.tile_address = tile_address(basemap)
    if isinstance(network, RoadNetwork):
        figure.roads = network
        around = network.node_points if around is None else around
    if around is None:
        raise InputError("base_map has nothing to frame. Give a road network, or points as around=.")

    low, high = np.quantile(as_points(around), [trim, 1 - trim], axis=0)
    low[1] -= room_below * (high - low)[1]
    centre = (low + high) / 2
    metres_a_degree = Plane(*centre).scale
    metres_a_pixel = max(*1.12 * (high - low) * metres_a_degree / figure.pixels(), 0.25)
    half = figure.pixels() * metres_a_pixel / metres_a_degree / 2
    lons, lats = np.transpose([centre - half, centre + half]).tolist()
    figure.update_layout(xaxis_range=lons, margin={"l": 10, "r": 10, "t": 44, "b": 46})
    figure.update_yaxes(range=lats, scaleanchor="x", scaleratio=metres_a_degree[1] / metres_a_degree[0])
    return figure.lay_ground()


def with_subtitle(figure: Figure, text: str) -> Figure:
    """Add plain text below the title. plotly's own subtitle lands on the title if it is drawn out of sight."""
    lines = textwrap.wrap(text, SUBTITLE_CHARACTERS)
    figure.layout.title.text += "".join(
        f'<br><span style="font-size: 13px">{plain_text(line)}</span>' for line in lines
    )
    figure.layout.height += 20 * (len(lines) - 1)  # so that the map keeps its size from one answer to the next
    return figure.update_layout(title_pad_t=26, margin_t=42 + 20 * len(lines))


def way(network: Network, stops: Any) -> np.ndarray:
    """The corners of the streets through some stops in turn."""
    return np.concatenate([network.route(*leg).points for leg in pairwise(as_points(stops))])


def _points(line: Any) -> np.ndarray:
    if isinstance(line, shapely.Geometry):
        return shapely.get_coordinates(line)
    return line.points if isinstance(line, Route) else as_points(line)


def add_points(figure: Figure, points: Any, name: str | None = None, **style: Any) -> Figure:
    """Draw points. They take a `color`, and the other options of `add_marks`: `size`, `labels`, `hover` and `ids`."""
    lon, lat = as_points(points).T
    return add_marks(figure, lon, lat, name, **style)


def add_lines(
    figure: Figure, lines: Iterable[Any], name: str | None = None, *, width: float = 2.5, **style: Any
) -> Figure:
    """Draw lines in one `color`, as one entry of the legend. Each is a `Route`, a shapely line or some points."""
    lon, lat = np.concatenate([part for line in lines for part in (_points(line), GAP)] or [GAP]).T
    style = {"hoverinfo": "skip"} | style
    return add_marks(figure, lon, lat, name, mode="lines", line_width=width, **style)


def add_pickable(
    figure: Figure, lines: dict[Any, np.ndarray], what: str, name: str | None = None, **style: Any
) -> Figure:
    """`add_lines` for lines by id, each of them a `what`. In an explorer, a click along one picks its id."""
    step = np.ptp(figure.layout.xaxis.range) / 40  # plotly notices the pointer only near a line's points
    dense = [
        shapely.LineString(line).segmentize(step).coords if np.ptp(line, axis=0).any() else line
        for line in lines.values()
    ]
    ids = [id for id, line in zip(lines, dense) for _ in range(len(line) + 1)]
    return add_lines(figure, dense, name, ids=ids, hover=[f"{what} {id}" for id in ids], hoverinfo="text", **style)


def add_trip(figure: Figure, line: Any, who: str, *, color: str) -> Figure:
    """The trip that a query is about, with a star at its origin and a square at its destination."""
    add_lines(figure, [line], who, color=color, width=4)
    about = [f"the {who}'s origin", f"the {who}'s destination"]
    marker = {"symbol": ["star", "square"], "opacity": 1, "line_color": "white", "line_width": 1}
    return add_points(figure, _points(line)[[0, -1]], color=color, size=[18, 11], hover=about, marker=marker)


def add_label(figure: Figure, point: Any, markup: str, **place: Any) -> Figure:
    """Some words at a point, on a pale patch so that lines under them do no harm."""
    lon, lat = point
    return figure.add_annotation(
        place, x=lon, y=lat, text=markup, showarrow=False, bgcolor="rgba(255, 255, 255, 0.8)", borderpad=0
    )


def add_circle(figure: Figure, centre: Any, radius_m: float, name: str | None = None) -> Figure:
    """A dotted circle."""
    ring = shapely.transform(shapely.Point(0, 0).buffer(radius_m, quad_segs=30), Plane.around(centre).to_lonlat)
    return add_lines(figure, [ring], name, color=INK, width=1, line_dash="dot")
