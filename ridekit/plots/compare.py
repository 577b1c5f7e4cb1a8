"""Pictures of the comparison: key figures by method, a few shared cars, and where cars are shared."""

import html
from collections.abc import Iterable, Mapping
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from ridekit.city import Network, Plane
from ridekit.plots.charts import chart, panels
from ridekit.plots.maps import add_lines, add_points, base_map, with_subtitle
from ridekit.plots.style import COLORS, GREY, INK

LEAST_SQUARE_M = 200
SQUARES_ACROSS = 60  # at the least, where the squares are larger
YARDSTICK_COLORS = {"best_plan": "#332288", "first_come": "#56B4E9", "random_pairs": GREY}
OWN_COLORS = "#882255", "#999933", "#44AA99", "#661100"  # from Paul Tol's palettes, apart from those of the papers


def method_colors(methods: Iterable[str]) -> dict[str, str]:
    """A colour for each method. Those that are not built in get one each, in turn."""
    known = COLORS | YARDSTICK_COLORS
    spare = cycle(OWN_COLORS)
    return {method: known.get(method) or next(spare) for method in methods}


def kpi_bars(title: str, values: pd.DataFrame, labels: Mapping[str, str], *, hatched: Iterable[str] = ()) -> go.Figure:
    """A panel for each column of `values`, with a bar for each method in its index. Those `hatched` have stripes."""
    figure = panels(title, [""] * values.shape[1], x=list(values), y="", height=max(340, 130 + 32 * len(values)))
    names = [html.escape(labels.get(method, method), quote=False) for method in values.index]
    stripes = {"shape": np.where(values.index.isin(list(hatched)), "/", ""), "fgcolor": "white", "fillmode": "overlay"}
    marker = {"color": list(method_colors(values.index).values()), "pattern": stripes}
    text = {"texttemplate": "%{x:.1f}", "textposition": "outside", "cliponaxis": False}
    for col, column in enumerate(values, 1):
        figure.add_bar(x=values[column], y=names, orientation="h", marker=marker, **text, row=1, col=col)
        low = min(0, values[column].min())
        high = max(1, values[column].max())
        room = 0.35 * (high - low)
        figure.update_xaxes(range=[low - room if low < 0 else 0, high + room], row=1, col=col)
    figure.update_yaxes(autorange="reversed", ticks="").update_layout(showlegend=False, margin_t=56)
    return with_subtitle(figure, "striped: decides as requests come")


def cars_map(title: str, network: Network, calls: pd.DataFrame, legs: pd.DataFrame, *, color: str) -> go.Figure:
    """The stops `calls` of a plan, and those of their `legs` that `rk.compare.routes` gives."""
    if legs.empty:
        return _blank(title, "No car is shared.")
    figure = base_map(title, network, around=shapely.get_coordinates(legs["geometry"].array))
    shared = legs["trips_aboard"] > 1
    for rows, name, tint, width in (~shared, "driver alone", GREY, 2), (shared, "with riders", color, 4):
        add_lines(figure, map(shapely.get_coordinates, legs["geometry"][rows]), name, color=tint, width=width)
    in_order = calls.sort_values("order", kind="stable")
    for end, name, symbol in ("first", "boards", "circle"), ("last", "alights", "square-open"):
        stops = in_order[~in_order["trip_id"].astype(str).duplicated(keep=end)]
        add_points(figure, stops, name, color=INK, size=7, hover=stops["trip_id"], marker_symbol=symbol)
    return figure


def corridor_map(title: str, network: Network, legs: pd.DataFrame, *, least: int = 5) -> go.Figure:
    """How many of the `legs`' `driver`s cross each square of a grid with riders aboard, rounded down to `least`s.

    Nothing in the figure follows from a single trip: the grid has a round centre and size, and the frame holds the
    squares that show.
    """
    shared = legs[legs["trips_aboard"] > 1]
    nothing = _blank(title, f"No square is crossed by {least} or more drivers with riders.")
    if shared.empty:
        return nothing
    plane = Plane(*np.median(shapely.get_coordinates(shared["geometry"].array), axis=0).round())
    lines = shapely.transform(shared["geometry"].to_numpy(), plane.to_xy)
    across_m = np.ptp(shapely.get_coordinates(lines), axis=0).max()
    size_m = LEAST_SQUARE_M * 2 ** int(np.log2(max(across_m / LEAST_SQUARE_M / SQUARES_ACROSS, 1)))
    xy, leg = shapely.get_coordinates(shapely.segmentize(lines, size_m / 3), return_index=True)
    x, y = np.rint(xy / size_m).astype(int).T
    drivers = shared["driver"].iloc[leg].groupby([y, x]).nunique() // least * least
    if not drivers.any():
        return nothing
    grid = drivers[drivers > 0].unstack()
    # A blank border gives even one square its size.
    y, x = (np.arange(axis.min() - 1, axis.max() + 2) for axis in grid.axes)
    lon, lat = plane.lon + x * size_m / plane.scale[0], plane.lat + y * size_m / plane.scale[1]
    colorbar = {"title": {"text": f"drivers with riders, in squares of {size_m:,} m", "side": "right"}, "thickness": 14}
    look = {"zmin": 0, "colorscale": "Viridis_r", "colorbar": colorbar, "hoverinfo": "z", "hoverongaps": False}
    figure = base_map(title, network, around=[(lon[0], lat[0]), (lon[-1], lat[-1])], height=680)
    return figure.add_heatmap(x=lon, y=lat, z=grid.reindex(index=y, columns=x).to_numpy(np.float32), **look)


def _blank(title: str, note: str) -> go.Figure:
    figure = chart(title, x="", y="", height=160).update_xaxes(visible=False).update_yaxes(visible=False)
    return figure.add_annotation(text=note, xref="paper", yref="paper", showarrow=False)
