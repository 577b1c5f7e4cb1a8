"""The pictures of the ordered stops notebook: a shared path on the map, its DAG, and Table 5's curves."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, cycle, pairwise, product
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from ridekit.city import Network, Plane
from ridekit.plots.charts import add_marks, add_paper, add_spread, chart, panels, plain_text
from ridekit.plots.maps import add_label, add_lines, add_pickable, add_points, base_map, way
from ridekit.plots.style import COLORS, GREY, INK, PALETTE, faded

OURS = COLORS["ordered_stops"]
RIDERS = [color for color in PALETTE[:-1] if color != OURS]
BLOCK = Plane(0, 0).to_lonlat([100, 100])
Stops = Sequence[tuple[float, float]]


def add_ride(figure: Figure, paths: dict[str, Stops], shared: Stops, line: Callable[[Stops], Any]) -> Figure:
    """Each one's own path, the driver's first, over the `shared` one, whose stops are numbered in turn."""
    if shared:
        add_lines(figure, [line(shared)], "shared path", color=faded(OURS, 0.4), width=13)
    for name, stops, color in zip(map(plain_text, paths), paths.values(), chain([INK], cycle(RIDERS))):
        add_lines(figure, [line(stops)], name, color=color, line_dash="dash" if color == INK else "solid")
        symbols = ["circle-open"] + ["circle"] * len(stops)
        add_points(figure, stops, name, color=color, size=11, marker_symbol=symbols, marker_line_width=2)
    for stop in dict.fromkeys(shared):
        turns = ", ".join(str(turn) for turn, other in enumerate(shared, 1) if other == stop)
        add_label(figure, stop, f"<b>{turns}</b>", xshift=8, yshift=15, xanchor="left")
    return figure


def town_map(title: str, paths: dict[str, Stops], shared: Stops = ()) -> Figure:
    """`add_ride` for stops at the corners of 100 m blocks."""

    def placed(stops: Stops) -> Stops:
        return [tuple(BLOCK * stop) for stop in stops]

    def line(stops: Stops) -> Stops:
        return [corner for a, b in pairwise(stops) for corner in (a, (b[0], a[1]), b)]

    east, north = np.max([*chain(*paths.values())], axis=0)
    streets = [[(x, 0), (x, north)] for x in range(east + 1)] + [[(0, y), (east, y)] for y in range(north + 1)]
    figure = base_map(title, around=placed([(0, 0), (east, north)]), height=420, room_below=0.12)
    add_lines(figure, BLOCK * streets, color="lightgrey", width=1)
    return add_ride(figure, {name: placed(paths[name]) for name in paths}, placed(shared), line)


def ride_map(title: str, roads: Network, paths: dict[str, Stops], shared: Stops) -> Figure:
    """`add_ride` on a map of its own."""
    around = np.concatenate([way(roads, stops) for stops in [shared, *paths.values()]])
    figure = base_map(title, roads, around=around, height=520, room_below=0.12)
    return add_ride(figure, paths, shared, partial(way, roads))


def paths_map(
    title: str, roads: Network, paths: dict[Any, np.ndarray], marked: dict[Any, np.ndarray], name: str
) -> Figure:
    """The `way` of each path by id, in pale blue, and over them those that are `marked`. A click picks an id."""
    figure = base_map(title, roads, around=np.concatenate([*paths.values()]), height=600)
    add_pickable(figure, paths, "path", "paths", color="#88BBDD", width=1.8)
    return add_pickable(figure, marked, "path", name, color="#999933", width=3.5)


def dag_figure(title: str, dag: Any, turns: Sequence[int], legs_m: Sequence[float]) -> Figure:
    """The DAG of one passenger, with one way through it: whose stop comes at each of its `turns`, and its legs."""
    best = [(who, (turns[:done].count(0), turns[:done].count(1))) for done, who in enumerate(turns, 1)]
    at = {(last, (i, j)): (i + 0.5 * last, 0.42 * last - j) for last, (i, j) in dag}
    taken = dict(zip(pairwise(best), legs_m))
    figure = chart(title, height=480).update_layout(margin={"l": 10, "r": 10, "t": 44, "b": 40})
    for edge in dag.edges:
        (ax, ay), (x, y) = at[edge[0]], at[edge[1]]
        color, width = (OURS, 2.5) if edge in taken else (GREY, 1)
        figure.add_annotation(
            x=x,
            y=y,
            ax=ax,
            ay=ay,
            axref="x",
            ayref="y",
            standoff=20,
            startstandoff=20,
            text="",
            arrowhead=2,
            arrowcolor=color,
            arrowwidth=width,
        )
        if edge in taken:
            add_label(figure, ((ax + x) / 2, (ay + y) / 2), f"<b>{taken[edge]:.0f}</b>", font_color=OURS)
    for (last, (i, j)), (x, y) in sorted(at.items()):
        who, color = ("passenger", RIDERS[0]) if last else ("driver", INK)
        text = f"{'XY'[last]}<sub>{i},{j}</sub>"
        add_marks(
            figure,
            [x],
            [y],
            f"at a stop of the {who}",
            color="white",
            size=38,
            mode="markers+text",
            text=text,
            marker_line_color=color,
            marker_line_width=2,
        )
    return figure


def table5_curves(title: str, ours: pd.DataFrame, paper: pd.DataFrame | None, **axes: str) -> Figure:
    """A row of panels for each column named in `axes`, and in it a panel for each number of passengers.

    Both tables are indexed by passengers and size of pool. Ours has a row a draw, and is drawn as their mean and range.
    """
    counts = ours.index.unique("passengers")
    names = [f"{count} passenger{'s' * (count > 1)}" for count in counts] * len(axes)
    figure = panels(title, names, x="pool size", y="", columns=len(counts))
    for col, (column, count) in enumerate(product(axes, counts), 1):
        add_spread(figure, ours[column][count], "ours", color=OURS, col=col, size=5)
        if paper is not None:
            printed = paper[column][count]
            add_paper(figure, printed.index, printed, col=col, size=7)
    for row, y in enumerate(axes.values(), 1):
        figure.update_yaxes(title=y, row=row, col=1)
    return figure.update_yaxes(rangemode="tozero").update_xaxes(dtick=2)
