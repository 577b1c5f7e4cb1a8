"""The pictures of the ordered stops notebook: a shared path on the map, its DAG, and Table 5's curves."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import chain, cycle, pairwise
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ridekit.city import Network, Plane
from ridekit.plots.charts import add_paper, add_spread, chart, panels
from ridekit.plots.maps import add_label, add_lines, add_pickable, add_points, base_map, plain_text
from ridekit.plots.style import COLORS, GREY, INK, PALETTE, faded

OURS = COLORS["ordered_stops"]
RIDERS = [color for color in PALETTE if color not in (OURS, "#000000")]
Stops = Sequence[tuple[float, float]]


def way(roads: Network, stops: Stops) -> np.ndarray:
    """The corners of the streets through some stops in turn."""
    return np.concatenate([roads.route(a, b).points for a, b in pairwise(stops)])


def add_ride(
    figure: go.Figure, paths: Mapping[str, Stops], shared: Stops, line: Callable[[Stops], Any], place: Any = np.array
) -> go.Figure:
    """Each one's own path, the driver's first, over the `shared` one, whose stops are numbered in turn."""
    if shared:
        add_lines(figure, [line(shared)], "shared path", color=faded(OURS, 0.4), width=13, hoverinfo="skip")
    for name, stops, color in zip(plain_text(paths), paths.values(), chain([INK], cycle(RIDERS))):
        add_lines(figure, [line(stops)], name, color=color, line_dash="dash" if color == INK else "solid")
        symbols = ["circle-open"] + ["circle"] * (len(stops) - 1)
        add_points(figure, place(stops), name, color=color, size=11, marker_symbol=symbols, marker_line_width=2)
    for stop in dict.fromkeys(shared):
        turns = ", ".join(str(turn) for turn, other in enumerate(shared, 1) if other == stop)
        add_label(figure, place(stop), f"<b>{turns}</b>", xshift=8, yshift=15, xanchor="left")
    return figure


def town_map(title: str, paths: Mapping[str, Stops], shared: Stops = ()) -> go.Figure:
    """`add_ride` for stops at the corners of 100 m blocks."""

    def place(corners: Any) -> np.ndarray:
        return Plane(0, 0).to_lonlat(100 * np.array(corners))

    def line(stops: Stops) -> np.ndarray:
        return place([corner for a, b in pairwise(stops) for corner in (a, (b[0], a[1]), b)])

    east, north = np.max(list(chain(*paths.values())), axis=0)
    streets = [[(x, 0), (x, north)] for x in range(east + 1)] + [[(0, y), (east, y)] for y in range(north + 1)]
    figure = base_map(title, around=place([(0, 0), (east, north)]), height=420, room_below=0.12)
    add_lines(figure, map(place, streets), color="lightgrey", width=1)
    return add_ride(figure, paths, shared, line, place)


def ride_map(title: str, roads: Network, paths: Mapping[str, Stops], shared: Stops) -> go.Figure:
    """`add_ride` on a map of its own."""
    around = np.concatenate([way(roads, stops) for stops in [shared, *paths.values()]])
    figure = base_map(title, roads, around=around, height=520, room_below=0.12)
    return add_ride(figure, paths, shared, partial(way, roads))


def paths_map(
    title: str, roads: Network, paths: Mapping[Any, np.ndarray], marked: Mapping[Any, np.ndarray], name: str
) -> go.Figure:
    """The `way` of each path by id, in pale blue, and over them those that are `marked`. A click picks an id."""
    figure = base_map(title, roads, around=np.concatenate(list(paths.values())), height=600)
    for lines, legend, color, width in (paths, "paths", "#88BBDD", 1.8), (marked, name, "#999933", 3.5):
        add_pickable(figure, lines, [f"path {id}" for id in lines], legend, color=color, width=width)
    return figure


def dag_figure(title: str, dag: Any, turns: Sequence[int], legs_m: Sequence[float]) -> go.Figure:
    """The DAG of one passenger, with one way through it: whose stop comes at each of its `turns`, and its legs."""
    best = [(who, (turns[:done].count(0), turns[:done].count(1))) for done, who in enumerate(turns, 1)]
    at = {(last, (i, j)): np.array([i + 0.5 * last, 0.42 * last - j]) for last, (i, j) in dag}
    taken = dict(zip(pairwise(best), legs_m))
    figure = chart(title, x="", y="", height=480).update_layout(margin={"l": 10, "r": 10, "t": 44, "b": 40})
    figure.update_xaxes(visible=False).update_yaxes(visible=False)
    for edge in dag.edges:
        (ax, ay), (x, y) = at[edge[0]], at[edge[1]]
        color, width = (OURS, 2.5) if edge in taken else (GREY, 1)
        ends = {"x": x, "y": y, "ax": ax, "ay": ay, "axref": "x", "ayref": "y", "standoff": 20, "startstandoff": 20}
        figure.add_annotation(text="", arrowhead=2, arrowcolor=color, arrowwidth=width, **ends)
    for (tail, head), metres in taken.items():
        add_label(figure, (at[tail] + at[head]) / 2, f"<b>{metres:.0f}</b>", font_color=OURS)
    for last, (who, color) in enumerate([("driver", INK), ("passenger", RIDERS[0])]):
        nodes = [node for node in dag if node[0] == last]
        x, y = np.transpose([at[node] for node in nodes])
        names = [f"{'XY'[last]}<sub>{i},{j}</sub>" for _, (i, j) in nodes]
        marker = {"size": 38, "color": "white", "line": {"color": color, "width": 2}}
        figure.add_scatter(x=x, y=y, text=names, mode="markers+text", marker=marker, name=f"at a stop of the {who}")
    return figure


def table5_curves(title: str, ours: pd.DataFrame, paper: pd.DataFrame | None, **axes: str) -> go.Figure:
    """A row of panels for each column named in `axes`, and in it a panel for each number of passengers.

    Both tables are indexed by passengers and size of pool. Ours has a row a draw, and is drawn as their mean and range.
    """
    counts = ours.index.unique("passengers")
    names = [f"{count} passenger{'s' * (count > 1)}" for count in counts] * len(axes)
    figure = panels(title, names, x="pool size", y="", columns=len(counts))
    for row, (column, y) in enumerate(axes.items(), 1):
        figure.update_yaxes(title=y, row=row, col=1)
        for count in counts:
            add_spread(figure, ours[column][count], "ours", OURS, row=row, col=count, marker_size=5)
            if paper is not None:
                printed = paper[column][count]
                add_paper(figure, printed.index, printed, row=row, col=count, marker_size=7)
    return figure.update_yaxes(rangemode="tozero").update_xaxes(dtick=2)
