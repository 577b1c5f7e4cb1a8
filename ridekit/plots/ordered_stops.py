"""The pictures of the ordered stops notebook: a shared path on the map, its DAG, and Table 5's curves."""

from collections.abc import Mapping, Sequence
from itertools import chain, cycle, pairwise
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ridekit.city import Network, Plane, Route, lonlat
from ridekit.plots.charts import add_paper, add_series, chart, panels
from ridekit.plots.maps import add_label, add_lines, add_pickable, add_points, base_map, plain_text
from ridekit.plots.style import COLORS, GREY, INK, PALETTE, faded

OURS = COLORS["ordered_stops"]
RIDERS = [color for color in PALETTE if color not in (OURS, "#000000")]
Corners = Sequence[tuple[int, int]]
Visits = Sequence[tuple[Any, Any]]


def town_map(title: str, paths: Mapping[str, Corners], shared: Corners = ()) -> go.Figure:
    """Paths between the corners of 100 m blocks, the driver's first, and a `shared` one with its stops numbered."""

    def place(corners: Any, aside: float = 0) -> np.ndarray:
        return Plane(0, 0).to_lonlat(100 * (np.array(corners) + aside))

    def by_streets(stops: Corners) -> Corners:
        return [corner for a, b in pairwise(stops) for corner in (a, (b[0], a[1]), b)]

    east, north = np.max(list(chain(*paths.values())), axis=0)
    streets = [[(x, 0), (x, north)] for x in range(east + 1)] + [[(0, y), (east, y)] for y in range(north + 1)]
    figure = base_map(title, around=place([(0, 0), (east, north)]), height=420, room_below=0.12)
    add_lines(figure, map(place, streets), color="lightgrey", width=1)
    if shared:
        add_lines(figure, [place(by_streets(shared))], "shared path", color=faded(OURS, 0.4), width=16)
    for number, ((name, stops), color) in enumerate(zip(paths.items(), chain([INK], cycle(RIDERS)))):
        aside = 0.04 if number else -0.04  # so that two paths on one street both show
        add_lines(figure, [place(by_streets(stops), aside)], name, color=color, line_dash="solid" if number else "dash")
        symbols = ["circle-open"] + ["circle"] * (len(stops) - 1)
        add_points(figure, place(stops, aside), name, color=color, size=12, marker_symbol=symbols, marker_line_width=2)
    for turn, corner in enumerate(shared, 1):
        lon, lat = place(corner)
        figure.add_annotation(x=lon, y=lat, text=f"<b>{turn}</b>", showarrow=False, xshift=-16, yshift=16)
    return figure


def streets_of(network: Network, points: np.ndarray) -> list[Route]:
    """The legs through some points in turn."""
    stops = network.snap(points)
    return [network.route(stops[k], stops[k + 1]) for k in range(len(stops) - 1)]


def ride_map(
    title: str, trips: pd.DataFrame, network: Network, route: Visits, *, height: int = 520, around: Any = None
) -> go.Figure:
    """Each traveller's own path, under the shared one, whose stops are numbered in the order of their visit."""
    visits = trips.set_index(["trip_id", "stop"]).loc[list(route)].reset_index()
    shared = streets_of(network, lonlat(visits))
    own = {trip: streets_of(network, lonlat(stops.sort_values("stop"))) for trip, stops in _by_trip(visits)}
    if around is None:
        around = np.concatenate([leg.points for legs in [shared, *own.values()] for leg in legs])
    figure = base_map(title, network, around=around, height=height, room_below=0.12)
    add_lines(figure, shared, "shared path", color=faded(OURS, 0.4), width=11, hoverinfo="skip")
    for number, ((trip, stops), color) in enumerate(zip(_by_trip(visits), chain([INK], cycle(RIDERS)))):
        who = f"{'passenger' if number else 'driver'} {trip}"
        name, alone_m = plain_text([who])[0], sum(leg.length_m for leg in own[trip])
        add_lines(
            figure, own[trip], name, color=color, width=2, line_dash="solid" if number else "dash", hoverinfo="skip"
        )
        about = [f"{who}, {alone_m:,.0f} m alone\nthe car's stop {turn + 1} of {len(visits)}" for turn in stops.index]
        add_points(figure, stops, name, color=color, size=10, hover=about)
    turns = (visits.index + 1).to_series().groupby([visits["lon"].to_numpy(), visits["lat"].to_numpy()])
    for (lon, lat), numbers in turns:
        text = f"<b>{', '.join(map(str, numbers))}</b>"
        add_label(figure, (lon, lat), text, xshift=5, yshift=13, xanchor="left")
    return figure


def pool_map(
    title: str, trips: pd.DataFrame, network: Network, route: Visits, *, paths: Mapping[Any, Any], pool: Sequence[Any]
) -> go.Figure:
    """`ride_map`, over all `paths` (each the result of `streets_of`, by id), with those of the `pool` darker."""
    figure = ride_map(title, trips, network, route, height=600, around=trips)
    ride = figure.data
    others = [id for id in paths if id not in pool]
    for ids, name, color, width in (others, "other paths", faded(GREY, 0.6), 1.3), (pool, "the pool", "#999933", 3.5):
        lines = {id: np.concatenate([leg.points for leg in paths[id]]) for id in ids}
        lengths_m = [sum(leg.length_m for leg in paths[id]) for id in ids]
        about = [f"path {id}\n{len(paths[id]) + 1} stops, {metres:,.0f} m" for id, metres in zip(ids, lengths_m)]
        add_pickable(figure, lines, about, name, color=color, width=width, legendrank=2000)
    figure.data = figure.data[len(ride) :] + ride
    return figure


def _by_trip(visits: pd.DataFrame) -> Any:
    return visits.groupby("trip_id", sort=False)


def groups_map(title: str, network: Network, groups: Mapping[str, Sequence[Any]]) -> go.Figure:
    """Many paths, each given by its stops, with a colour for each named group of them. Dots mark where they start."""
    legs = {name: [leg for path in paths for leg in streets_of(network, path)] for name, paths in groups.items()}
    figure = base_map(title, network, around=np.concatenate([leg.points for leg in chain(*legs.values())]))
    for (name, paths), color in zip(groups.items(), cycle([GREY, *PALETTE])):
        if len(paths):
            add_lines(figure, legs[name], name, color=color, width=2)
            add_points(figure, [path[0] for path in paths], name, color=color, size=7)
    return figure


def dag_figure(title: str, dag: Any, best: Sequence[Any]) -> go.Figure:
    """The DAG of one passenger, with the path `best` and its weights in metres."""

    def place(node: Any) -> np.ndarray:
        last, (i, j) = node
        return np.array([i + 0.5 * last, -j + 0.42 * last])

    figure = chart(title, x="", y="", height=480).update_layout(margin={"l": 10, "r": 10, "t": 44, "b": 40})
    figure.update_xaxes(visible=False).update_yaxes(visible=False)
    taken = set(pairwise(best))
    for tail, head in dag.edges:
        (ax, ay), (x, y), bold = place(tail), place(head), (tail, head) in taken
        look = {
            "arrowcolor": OURS if bold else GREY,
            "arrowwidth": 3.5 if bold else 1,
            "arrowsize": 0.7 if bold else 1.5,
        }
        ends = {"x": x, "y": y, "ax": ax, "ay": ay, "axref": "x", "ayref": "y", "standoff": 20, "startstandoff": 20}
        figure.add_annotation(text="", arrowhead=2, **ends, **look)
    for tail, head in pairwise(best):
        x, y = (place(tail) + place(head)) / 2
        text = f"<b>{dag[tail][head]['length_m']:.0f}</b>"
        figure.add_annotation(x=x, y=y, text=text, showarrow=False, font={"color": OURS, "size": 12}, bgcolor="white")
    for last, (name, color) in enumerate([("at a stop of the driver", INK), ("at a stop of the passenger", RIDERS[0])]):
        nodes = [node for node in dag if node[0] == last]
        x, y = np.array([place(node) for node in nodes]).T
        names = [f"{'XY'[last]}<sub>{i},{j}</sub>" for _, (i, j) in nodes]
        marker = {"size": 38, "color": "white", "line": {"color": color, "width": 2}}
        figure.add_scatter(x=x, y=y, text=names, mode="markers+text", marker=marker, name=name, hoverinfo="skip")
    return figure


def table5_curves(
    title: str, column: str, y: str, ours: Mapping[str, pd.DataFrame], paper: pd.DataFrame | None
) -> go.Figure:
    """One column against the pool's size, a panel for each number of passengers: the mean and range over draws."""
    counts = sorted(next(iter(ours.values()))["passengers"].unique())
    figure = panels(title, [f"{count} passenger{'s' * int(count > 1)}" for count in counts], x="pool size", y=y)
    for col, count in enumerate(counts, 1):
        for (name, draws), color in zip(ours.items(), [OURS, *RIDERS]):
            spread = draws[draws["passengers"] == count].groupby("pool_size")[column].agg(["mean", "min", "max"])
            band = {"low": spread["min"], "high": spread["max"]}
            add_series(figure, spread.index, spread["mean"], name, color=color, col=col, marker_size=5, **band)
        if paper is not None:
            printed = paper[paper["passengers"] == count]
            add_paper(figure, printed["pool_size"], printed[column], col=col, marker_size=7)
    return figure.update_yaxes(rangemode="tozero").update_xaxes(dtick=2)
