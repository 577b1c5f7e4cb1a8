"""Pictures of the comparison: key figures by method, a few shared cars, and where cars are shared."""

from collections.abc import Collection, Iterable
from itertools import cycle

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure
from shapely import get_coordinates, segmentize, transform

from ridekit.city import Network, Plane
from ridekit.plots.charts import blank, on_panel, panels, plain_text
from ridekit.plots.maps import add_lines, add_points, base_map, with_subtitle
from ridekit.plots.style import COLORS, GREY, INK

LEAST_SQUARE_M = 200
SQUARES_ACROSS = 60  # at the least, where the squares are larger
OWN_COLORS = "#882255", "#999933", "#44AA99", "#661100"  # from Paul Tol's palettes, apart from those of the papers


def method_colors(methods: Iterable[str]) -> dict[str, str]:
    """A colour for each method. Those that are not built in get one each, in turn."""
    spare = cycle(OWN_COLORS)
    return {method: COLORS.get(method) or next(spare) for method in methods}


def kpi_bars(title: str, values: pd.DataFrame, labels: dict[str, str], *, hatched: Collection[str] = ()) -> Figure:
    """A panel for each column of `values`, with a bar for each method in its index. Those `hatched` have stripes."""
    figure = panels(title, [""] * values.shape[1], x=list(values), y="", height=max(340, 130 + 32 * len(values)))
    names = [plain_text(labels.get(method, method)) for method in values.index]
    for col, (_, column) in enumerate(values.items(), 1):
        figure.add_bar(x=column, y=names, orientation="h", **on_panel(col))
        low, high = min(0, column.min()), max(1, column.max())
        room = 0.35 * (high - low)
        figure.update_xaxes(range=[low - room if low else 0, high + room], col=col)
    figure.update_traces(
        marker_color=[*method_colors(values.index).values()],
        marker_pattern={
            "shape": ["/" if method in hatched else "" for method in values.index],
            "fgcolor": "white",
            "fillmode": "overlay",
        },
        texttemplate="%{x:.1f}",
        textposition="outside",
        cliponaxis=False,
        showlegend=False,
    )
    return with_subtitle(figure.update_yaxes(autorange="reversed", ticks=""), "striped: decides as requests come")


def cars_map(title: str, network: Network, calls: pd.DataFrame, legs: pd.DataFrame, *, color: str) -> Figure:
    """The stops `calls` of a plan, and those of their `legs` that `rk.compare.routes` gives."""
    if legs.empty:
        return blank(title, "No car is shared.")
    figure = base_map(title, network, around=get_coordinates(legs.geometry))
    add_lines(figure, legs.query("trips_aboard <= 1").geometry, "driver alone", color=GREY, width=2)
    add_lines(figure, legs.query("trips_aboard > 1").geometry, "with riders", color=color, width=4)
    for end, name, symbol in ("first", "boards", "circle"), ("last", "alights", "square-open"):
        stops = calls.sort_values("order").drop_duplicates("trip_id", keep=end)
        add_points(figure, stops, name, color=INK, size=7, hover=stops["trip_id"], marker_symbol=symbol)
    return figure


def corridor_map(title: str, network: Network, legs: pd.DataFrame, *, least: int = 5) -> Figure:
    """How many of the `legs`' `driver`s cross each square of a grid with riders aboard, rounded down to `least`s.

    Nothing in the figure follows from a single trip: the grid has a round centre and size, and the frame holds the
    squares that show.
    """
    shared = legs.query("trips_aboard > 1")
    nothing = blank(title, f"No square is crossed by {least} or more drivers with riders.")
    if shared.empty:
        return nothing
    plane = Plane(*np.median(get_coordinates(shared.geometry), axis=0).round())
    lines = transform(shared.geometry.to_numpy(), plane.to_xy)
    across_m = np.ptp(get_coordinates(lines), axis=0).max()
    size_m = LEAST_SQUARE_M * 2 ** int(np.log2(max(across_m / LEAST_SQUARE_M / SQUARES_ACROSS, 1)))
    xy, leg = get_coordinates(segmentize(lines, size_m / 3), return_index=True)
    x, y = np.rint(xy / size_m).T
    drivers = shared["driver"].iloc[leg].groupby([y, x]).nunique() // least * least
    if not drivers.any():
        return nothing
    grid = drivers[drivers > 0].unstack()
    # A blank border gives even one square its size.
    y, x = (np.arange(axis.min() - 1, axis.max() + 2) for axis in grid.axes)
    lon, lat = plane.lon + x * size_m / plane.scale[0], plane.lat + y * size_m / plane.scale[1]
    figure = base_map(title, network, around=np.c_[lon[[0, -1]], lat[[0, -1]]], height=680)
    figure.add_heatmap(
        x=lon,
        y=lat,
        z=grid.reindex(index=y, columns=x).astype("float32"),
        coloraxis="coloraxis",
        hoverinfo="z",
        hoverongaps=False,
    )
    return figure.update_coloraxes(
        cmin=0,
        cmax=drivers.max(),
        colorscale="Viridis_r",
        colorbar_title=f"drivers with riders, in squares of {size_m:,} m",
    )
