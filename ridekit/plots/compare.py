"""Pictures of the comparison: key figures by method, a few shared cars, and where cars are shared."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from ridekit.city import Network, Plane, lonlat
from ridekit.plots.charts import panels
from ridekit.plots.maps import add_lines, add_points, base_map
from ridekit.plots.style import COLORS, GREY, INK

CELLS_ACROSS = 120


def kpi_bars(title: str, values: pd.DataFrame, labels: Mapping[str, str]) -> go.Figure:
    """A panel for each column of `values`, with a bar for each method in its index."""
    figure = panels(title, [""] * values.shape[1], x=list(values), y="", height=340)
    names, colors = [labels[method] for method in values.index], [COLORS[method] for method in values.index]
    for col, column in enumerate(values, 1):
        text = {"texttemplate": "%{x:.1f}", "textposition": "outside", "cliponaxis": False}
        figure.add_bar(x=values[column], y=names, orientation="h", marker_color=colors, **text, row=1, col=col)
        low, high = min(values[column].min(), 0), max(values[column].max(), 1)
        figure.update_xaxes(range=[low - 0.35 * (high - low) * (low < 0), high + 0.35 * (high - low)], row=1, col=col)
    return figure.update_yaxes(autorange="reversed", ticks="").update_layout(showlegend=False, margin_t=56)


def cars_map(title: str, network: Network, calls: pd.DataFrame, legs: pd.DataFrame, *, color: str) -> go.Figure:
    """The stops `calls` of a plan, and those of their `legs` that `rk.compare.routes` gives."""
    corners = shapely.get_coordinates(legs["geometry"].array)
    figure = base_map(title, network, around=np.concatenate([lonlat(calls), corners]))
    shared = legs["trips_aboard"] > 1
    for rows, name, tint, width in (~shared, "driver alone", GREY, 2), (shared, "with riders", color, 4):
        add_lines(figure, map(shapely.get_coordinates, legs["geometry"][rows]), name, color=tint, width=width)
    for action, symbol in ("board", "circle"), ("alight", "square-open"):
        stops = calls[calls["action"] == action]
        add_points(figure, stops, f"{action}s", color=INK, size=7, hover=stops["trip_id"], marker_symbol=symbol)
    return figure


def corridor_map(title: str, network: Network, around: pd.DataFrame, legs: pd.DataFrame, *, least: int) -> go.Figure:
    """How many cars cross each square of a grid with riders aboard. Squares with fewer than `least` stay blank."""
    plane = Plane.around(around)
    size_m = max(10 * round(np.ptp(plane.to_xy(lonlat(around)), axis=0).max() / CELLS_ACROSS / 10), 10)
    shared = legs[legs["trips_aboard"] > 1]
    lines = shapely.segmentize(shapely.transform(shared["geometry"].to_numpy(), plane.to_xy), size_m / 3)
    xy, leg = shapely.get_coordinates(lines, return_index=True)
    crossings = pd.DataFrame(np.rint(xy / size_m).astype(int), columns=["x", "y"])
    cars = crossings.assign(car=shared["vehicle"].to_numpy()[leg]).groupby(["y", "x"])["car"].nunique()
    cars = cars[cars >= least]
    if cars.empty:
        figure = base_map(title, network, around=around)
        note = f"No square is crossed by {least} or more shared cars."
        return figure.add_annotation(text=note, xref="paper", yref="paper", showarrow=False, bgcolor="white")

    # A blank border gives even one square its size.
    y, x = (
        np.arange(cars.index.get_level_values(axis).min() - 1, cars.index.get_level_values(axis).max() + 2)
        for axis in "yx"
    )
    lon, lat = plane.lon + x * size_m / plane.scale[0], plane.lat + y * size_m / plane.scale[1]
    figure = base_map(title, network, around=[(lon[0], lat[0]), (lon[-1], lat[-1])], height=680)
    return figure.add_heatmap(
        x=lon,
        y=lat,
        z=cars.unstack().reindex(index=y, columns=x).to_numpy(np.float32),
        zmin=0,
        colorscale="Viridis_r",
        colorbar={"title": {"text": f"cars with riders, in squares of {size_m:,} m", "side": "right"}, "thickness": 14},
        hovertemplate="%{z} cars<extra></extra>",
        hoverongaps=False,
    )
