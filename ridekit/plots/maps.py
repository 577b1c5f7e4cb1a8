"""Maps without tiles: the network's own lines, equal axes and a scale bar."""

import html
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go
from PIL import Image, ImageDraw

from ridekit.checks import InputError
from ridekit.city import Network, Plane, RoadNetwork, Route, as_points
from ridekit.plots.charts import legend_once
from ridekit.plots.style import INK, STREET, TEMPLATE, WIDTH

MAX_VECTOR_STREETS = 5_000


def base_map(
    title: str, network: Network | None = None, *, around: Any = None, height: int = 560, room_below: float = 0
) -> go.Figure:
    """A map in degrees that frames the points `around` (default: the whole network), with the streets in grey.

    `room_below` keeps that share of the points' height free under them, so that the scale bar covers none.
    """
    roads = network if isinstance(network, RoadNetwork) else None
    if around is None and roads is None:
        raise InputError("base_map has nothing to frame. Give a road network, or points as around=.")
    points = as_points(roads.node_points if roads and around is None else around)
    points = np.vstack([points, points.min(axis=0) - (0, room_below * np.ptp(points[:, 1]))])
    plane = Plane(*(points.min(axis=0) + points.max(axis=0)) / 2)
    pixels = np.array([WIDTH - 20, height - 90])
    metres_a_pixel = max((1.12 * np.ptp(plane.to_xy(points), axis=0) / pixels).max(), 0.25)
    low, high = (plane.to_lonlat(side * pixels * metres_a_pixel / 2) for side in (-1, 1))

    margin = {"l": 10, "r": 10, "t": 44, "b": 46}
    figure = go.Figure(
        layout={"template": TEMPLATE, "title": title, "width": WIDTH, "height": height, "margin": margin}
    )
    figure.update_xaxes(range=[low[0], high[0]], visible=False)
    figure.update_yaxes(
        range=[low[1], high[1]], visible=False, scaleanchor="x", scaleratio=plane.scale[1] / plane.scale[0]
    )
    if roads:
        _draw_streets(figure, roads, low, high, pixels)
    _draw_scale_bar(figure, plane, low, high)
    return figure


def add_lines(
    figure: go.Figure, lines: Iterable[Any], name: str | None = None, *, color: str, width: float = 2.5, **style: Any
) -> go.Figure:
    """Draw several lines, each a `Route` or a sequence of points, as one entry of the legend."""
    gap = np.full((1, 2), np.nan)
    parts = [part for line in lines for part in (line.points if isinstance(line, Route) else as_points(line), gap)]
    lon, lat = np.concatenate(parts or [gap]).T
    trace = go.Scatter(x=lon, y=lat, mode="lines", line={"color": color, "width": width}, hoverinfo="name")
    return figure.add_trace(trace.update(**legend_once(figure, name)).update(**style))


def add_points(
    figure: go.Figure,
    points: Any,
    name: str | None = None,
    *,
    color: Any,
    size: Any = 8,
    labels: Iterable[object] | None = None,
    hover: Iterable[object] | None = None,
    **style: Any,
) -> go.Figure:
    """Draw points. `labels` are printed beside them and `hover` shows under the pointer, both as plain text."""
    lon, lat = as_points(points).T
    trace = go.Scatter(x=lon, y=lat, mode="markers", marker={"color": color, "size": size}, **legend_once(figure, name))
    if labels is not None:
        trace.update(mode="markers+text", text=plain_text(labels), textposition="top center")
    if hover is not None:
        trace.update(hovertext=plain_text(hover), hoverinfo="text")
    return figure.add_trace(trace.update(**style))


def plain_text(values: Iterable[object]) -> list[str]:
    """Text that plotly shows as it is, and does not take for markup."""
    return [html.escape(str(value), quote=False) for value in values]


def _draw_streets(figure: go.Figure, roads: RoadNetwork, low: np.ndarray, high: np.ndarray, pixels: np.ndarray) -> None:
    ends = roads.node_points[roads.segments.nodes]
    ends = ends[((ends.max(axis=1) >= low) & (ends.min(axis=1) <= high)).all(axis=1)]
    if len(ends) <= MAX_VECTOR_STREETS:
        # One path, since a trace with gaps costs the browser an element for each street.
        path = "".join("M{:.6f},{:.6f}L{:.6f},{:.6f}".format(*segment) for segment in ends.reshape(-1, 4).tolist())
        figure.add_shape(type="path", path=path, line={"color": STREET, "width": 1}, layer="below")
        return
    # As lines, a region's streets would weigh megabytes.
    size = 2 * pixels
    picture = Image.new("P", tuple(size.tolist()))
    picture.putpalette(bytes.fromhex("FFFFFF" + STREET[1:]))
    pen = ImageDraw.Draw(picture)
    for segment in ((ends - (low[0], high[1])) / (high - low) * size * (1, -1)).reshape(-1, 4).tolist():
        pen.line(segment, fill=1, width=1 if len(ends) > 10 * MAX_VECTOR_STREETS else 2)
    frame = {"x": low[0], "y": high[1], "sizex": high[0] - low[0], "sizey": high[1] - low[1]}
    figure.add_layout_image(source=picture, xref="x", yref="y", sizing="stretch", layer="below", **frame)


def _draw_scale_bar(figure: go.Figure, plane: Plane, low: np.ndarray, high: np.ndarray) -> None:
    room_m = (high[0] - low[0]) * plane.scale[0] / 5
    power = 10 ** math.floor(math.log10(room_m))
    bar_m = max(step * power for step in (1, 2, 5) if step * power <= room_m)
    lon, lat = low + (high - low) * (0.03, 0.05)
    end = lon + bar_m / plane.scale[0]
    label = f"{bar_m / 1000:g} km" if bar_m >= 1000 else f"{bar_m:g} m"
    figure.add_shape(type="line", x0=lon, x1=end, y0=lat, y1=lat, line={"color": INK, "width": 3})
    figure.add_annotation(x=(lon + end) / 2, y=lat, text=label, showarrow=False, yshift=13, bgcolor="white")
