"""Maps in degrees, with equal axes, and the lines and points that are drawn on them."""

import html
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
import plotly.graph_objects as go

from ridekit.checks import InputError
from ridekit.city import Network, Plane, RoadNetwork, Route, as_points
from ridekit.plots import ground
from ridekit.plots.charts import legend_once
from ridekit.plots.ground import GROUND, Frame
from ridekit.plots.style import INK, TEMPLATE, WIDTH
from ridekit.plots.tiles import tile_address

MAX_VECTOR_STREETS = 5_000
MAX_LIVE_STREETS = 12_000
SUBTITLE_CHARACTERS = 120
LAYERS = ["shapes", "images", "annotations"]


class Map(go.Figure):
    """A figure that knows its streets and tiles, and so can draw them again for another view."""

    roads: RoadNetwork | None = None
    tile_address: str | None = None
    live = False

    def frame(self, view: Any = None) -> Frame:
        """The map's own frame, or that of a `view`: its ranges of longitude and of latitude."""
        low, high = np.transpose(view or [self.layout.xaxis.range, self.layout.yaxis.range])
        return Frame(low, high, _pixels(self.layout.height))

    def ground(self, view: Any = None, *, live: bool = False) -> dict[str, list[dict[str, Any]]]:
        """What lies under the marks. A `live` map will be dragged, so its streets go on beyond the frame."""
        frame = self.frame(view)
        parts = [ground.tiles(self.tile_address, frame)] if self.tile_address else []
        if self.roads and live:
            margin = 1e6 if len(self.roads.segments) <= MAX_LIVE_STREETS else 0.25  # all of them, or a picture's worth
            parts.append(ground.streets(self.roads, frame.widened(margin), MAX_LIVE_STREETS))
        elif self.roads:
            parts.append(ground.streets(self.roads, frame, MAX_VECTOR_STREETS))
        parts.append(ground.scale_bar(frame))
        if self.roads and self.roads.credit:
            parts.append(ground.credit(f"Streets: {self.roads.credit}"))
        return {layer: [item for part in parts for item in part.get(layer, [])] for layer in LAYERS}

    def lay_ground(self) -> Self:
        for layer, items in self.ground(live=self.live).items():
            self.layout[layer] = [*items, *(item for item in self.layout[layer] if item.name != GROUND)]
        return self


def base_map(
    title: str,
    network: Network | None = None,
    *,
    around: Any = None,
    height: int = 560,
    room_below: float = 0,
    basemap: bool | str = False,
) -> Map:
    """A map in degrees that frames the points `around` (default: the whole network), with the streets in grey.

    `room_below` keeps that share of the points' height free under them, so that the scale bar covers none. `basemap`
    puts map tiles from the internet underneath: True for OpenStreetMap's, or an address with {z}, {x} and {y}.
    """
    roads = network if isinstance(network, RoadNetwork) else None
    if around is None and roads is None:
        raise InputError("base_map has nothing to frame. Give a road network, or points as around=.")
    points = as_points(roads.node_points if roads and around is None else around)
    points = np.vstack([points, points.min(axis=0) - (0, room_below * np.ptp(points[:, 1]))])
    plane = Plane(*(points.min(axis=0) + points.max(axis=0)) / 2)
    pixels = _pixels(height)
    metres_a_pixel = max((1.12 * np.ptp(plane.to_xy(points), axis=0) / pixels).max(), 0.25)
    low, high = (plane.to_lonlat(side * pixels * metres_a_pixel / 2) for side in (-1, 1))

    layout = {"template": TEMPLATE, "title": title, "width": WIDTH, "height": height}
    layout["margin"] = {"l": 10, "r": 10, "t": 44, "b": 46}
    layout["hoverlabel"] = {"bgcolor": "white", "font": {"color": INK}}
    layout["xaxis"] = {"range": [low[0], high[0]], "visible": False}
    equal = {"scaleanchor": "x", "scaleratio": plane.scale[1] / plane.scale[0]}
    layout["yaxis"] = {"range": [low[1], high[1]], "visible": False, **equal}
    figure = Map(layout=layout)
    figure.roads, figure.tile_address = roads, tile_address(basemap)
    return figure.lay_ground()


def _pixels(height: int) -> np.ndarray:
    return np.array([WIDTH - 20, height - 90])


def with_subtitle(figure: go.Figure, text: str) -> go.Figure:
    """Add plain text below the title. plotly's own subtitle lands on the title if it is drawn out of sight."""
    lines = plain_text(textwrap.wrap(text, SUBTITLE_CHARACTERS))
    figure.layout.title.text += "".join(f'<br><span style="font-size: 13px">{line}</span>' for line in lines)
    figure.layout.title.pad.t = 26
    figure.layout.margin.t = 42 + 20 * len(lines)
    figure.layout.height += 20 * (len(lines) - 1)  # so that the map keeps its size from one answer to the next
    return figure


def add_lines(
    figure: go.Figure, lines: Iterable[Any], name: str | None = None, *, color: str, width: float = 2.5, **style: Any
) -> go.Figure:
    """Draw several lines, each a `Route` or a sequence of points, as one entry of the legend."""
    gap = np.full((1, 2), np.nan)
    parts = [part for line in lines for part in (line.points if isinstance(line, Route) else as_points(line), gap)]
    lon, lat = np.concatenate(parts or [gap]).T
    trace = go.Scatter(
        x=lon, y=lat, mode="lines", line={"color": color, "width": width}, hoverinfo="name" if name else "skip"
    )
    return figure.add_trace(trace.update(**legend_once(figure, name)).update(**style))


def add_pickable(
    figure: go.Figure, lines: Mapping[Any, np.ndarray], hover: Iterable[str], name: str | None = None, **style: Any
) -> go.Figure:
    """`add_lines` for lines by id, each with a `hover` text. In an explorer, a click along one picks its id."""
    step = np.ptp(figure.layout.xaxis.range) / 40  # plotly notices the pointer only near a line's points
    dense = [_in_steps(line, step) for line in lines.values()]
    sizes = [len(line) + 1 for line in dense]
    ids = np.repeat(np.array([str(id) for id in lines], object), sizes)
    texts = np.repeat(np.array(_hover_text(hover), object), sizes)
    return add_lines(figure, dense, name, customdata=ids, hovertext=texts, hoverinfo="text", **style)


def _in_steps(line: np.ndarray, step: float) -> np.ndarray:
    """The same line, with more points where two are farther apart than `step`."""
    parts = np.ceil(np.hypot(*np.diff(line, axis=0).T) / step)
    corners = np.r_[0, np.cumsum(parts)]
    return np.column_stack([np.interp(np.arange(corners[-1] + 1), corners, axis) for axis in line.T])


def add_points(
    figure: go.Figure,
    points: Any,
    name: str | None = None,
    *,
    color: Any,
    size: Any = 8,
    labels: Iterable[object] | None = None,
    hover: Iterable[object] | None = None,
    ids: Iterable[object] | None = None,
    **style: Any,
) -> go.Figure:
    """Draw points. `labels` are printed beside them and `hover` shows under the pointer, both as plain text.

    In an explorer, a click on a point picks its value of `ids`.
    """
    lon, lat = as_points(points).T
    trace = go.Scatter(x=lon, y=lat, mode="markers", marker={"color": color, "size": size}, **legend_once(figure, name))
    if labels is not None:
        trace.update(mode="markers+text", text=plain_text(labels), textposition="top center")
    if hover is not None:
        trace.update(hovertext=_hover_text(hover), hoverinfo="text")
    if ids is not None:
        trace.update(customdata=[str(id) for id in ids])
    return figure.add_trace(trace.update(**style))


def add_trip(figure: go.Figure, route: Route, who: str, *, color: str) -> go.Figure:
    """The trip that a query is about, with a star at its origin and a square at its destination."""
    add_lines(figure, [route], who, color=color, width=4, hoverinfo="skip")
    about = [f"the {who}'s {end}\na trip of {route.length_m / 1000:.1f} km" for end in ("origin", "destination")]
    marker = {"symbol": ["star", "square"], "opacity": 1, "line": {"color": "white", "width": 1}}
    return add_points(figure, route.points[[0, -1]], color=color, size=[18, 11], hover=about, marker=marker)


def add_label(figure: go.Figure, point: Any, markup: str, **place: Any) -> go.Figure:
    """Some words at a point, on a pale patch so that lines under them do no harm."""
    lon, lat = point
    patch = {"bgcolor": "rgba(255, 255, 255, 0.8)", "borderpad": 0}
    return figure.add_annotation(x=lon, y=lat, text=markup, showarrow=False, **patch, **place)


def add_circle(figure: go.Figure, centre: Any, radius_m: float, name: str | None = None) -> go.Figure:
    """A dotted circle."""
    angle = np.linspace(0, 2 * np.pi, 121)
    ring = Plane.around(centre).to_lonlat(radius_m * np.column_stack([np.cos(angle), np.sin(angle)]))
    return add_lines(figure, [ring], name, color=INK, width=1, line_dash="dot", hoverinfo="skip")


def clock(seconds: float) -> str:
    """The time of day, from seconds since a midnight."""
    return "{:02}:{:02}".format(*divmod(round(seconds / 60) % 1440, 60))


def _hover_text(values: Iterable[object]) -> list[str]:
    return [text.replace("\n", "<br>") for text in plain_text(values)]


def plain_text(values: Iterable[object]) -> list[str]:
    """Text that plotly shows as it is, and does not take for markup or for TeX."""
    return [html.escape(str(value), quote=False).replace("$", "&#36;") for value in values]
