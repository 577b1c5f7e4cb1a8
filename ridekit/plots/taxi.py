"""Pictures for the taxi notebook."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ridekit.city import Network, lonlat
from ridekit.plots.charts import add_spread, chart, legend_once, panels
from ridekit.plots.maps import add_circle, add_pickable, add_points, add_trip, base_map
from ridekit.plots.style import COLORS, GREY, INK, PALETTE

SEARCHES = {
    "is": ("IS", GREY),
    "ds": ("DS", PALETTE[3]),
    "fs": ("FS", PALETTE[0]),
    "ipfs_space": ("IPFS", COLORS["taxi"]),
    "ipfs": ("IPFS by time too", PALETTE[4]),
    "exact": ("exact", PALETTE[2]),
}
"""Each search's name in a legend, and its colour."""
_LOOKS = SEARCHES | {"ipfs_printed": SEARCHES["ipfs_space"]}
SEEKER, COMPANION = COLORS["taxi"], PALETTE[0]


def add_searches(figure: go.Figure, probes: pd.DataFrame, column: str, methods: Sequence[str], **options: Any) -> None:
    """One line a search: `column` against `queries`, with its spread over the seeds."""
    for method in methods:
        values = probes[probes["method"] == method].set_index("queries")[column]
        add_spread(figure, values, *_LOOKS[method], marker_size=5, **options)


def search_map(
    title: str, network: Network, booked: pd.DataFrame, offers: pd.DataFrame, origin: Any, destination: Any, money: str
) -> go.Figure:
    """A seeker with the radius round both ends, and the `booked` trips of the taxis that could make `offers`.

    `offers` is a result of `Fleet.search`, with a column `found` for those that the radius lets through.
    """
    figure = base_map(title, network, around=np.quantile(lonlat(booked), [0.01, 0.99], axis=0))
    seeker = network.route(origin, destination)
    for end in seeker.points[[0, -1]]:
        add_circle(figure, end, seeker.length_m, "the radius")
    stops = booked[booked["trip_id"].isin(offers["taxi_id"])].groupby("trip_id")
    routes = {taxi: network.route(*lonlat(rows)[[0, -1]]).points for taxi, rows in stops}
    for found, name, color in (False, "missed", PALETTE[2]), (True, "found", COMPANION):
        rows = offers[offers["found"] == found]
        about = [
            f"taxi {one.taxi_id}, {name}\nsaves {one.saving:.2f} {money}, with a {one.acceptance:.0%} chance of a yes\n"
            f"wait {one.wait_s / 60:.1f} min, detour {one.extra_m / 1000:.1f} km"
            for one in rows.itertuples()
        ]
        lines, name = {taxi: routes[taxi] for taxi in rows["taxi_id"]}, f"{name} ({len(rows)})"
        add_pickable(figure, lines, about, name, color=color, width=2)
        add_points(figure, [line[0] for line in lines.values()], name, color=color, hover=about)
    return add_trip(figure, seeker, "seeker", color=SEEKER)


def sequences(title: str, km: Mapping[str, Sequence[float]]) -> go.Figure:
    """The four orders of a seeker's stops (`o`, `d`) and a companion's (`i`, `j`), each leg coloured by who rides."""
    orders = ["iodj", "iojd", "oidj", "oijd"]
    names = [f"Sequence {number}: {' → '.join(order)}" for number, order in enumerate(orders, 1)]
    figure = panels(title, names, x="km east", y="km north", columns=2, height=600)
    riders = {(True, False): ("seeker", SEEKER), (False, True): ("companion", COMPANION), (True, True): ("both", INK)}
    for number, order in enumerate(orders):
        place = {"row": number // 2 + 1, "col": number % 2 + 1}
        for leg in range(3):
            seeker, companion = (order.index(on) <= leg < order.index(off) for on, off in ("od", "ij"))
            (name, color), (x, y) = riders[seeker, companion], zip(km[order[leg]], km[order[leg + 1]])
            line = {"color": color, "width": 4 if name == "both" else 2}
            figure.add_scatter(x=x, y=y, mode="lines", line=line, **legend_once(figure, name), **place)
        x, y = zip(*(km[stop] for stop in "odij"))
        marker = {"color": [SEEKER, SEEKER, COMPANION, COMPANION], "size": 20}
        look = {"mode": "markers+text", "marker": marker, "textfont_color": "white", "showlegend": False}
        figure.add_scatter(x=x, y=y, text=list("odij"), cliponaxis=False, **look, **place)
    return figure.update_xaxes(title=None, row=1)


def coverage(title: str, seen: np.ndarray) -> go.Figure:
    """Which pairs of segments have a travel time: by origin and destination, and on the map of origins."""
    count = len(seen)
    size, step = round(count**0.5), -(-count // 304)
    edges = np.arange(0, count, step)
    blocks = np.array([np.add.reduceat(seen[first : first + step].mean(axis=0), edges) for first in edges])
    blocks /= np.diff(edges, append=count)
    subtitles = ["(a) every pair, in blocks", "(b) by origin, on the map"]
    figure = panels(title, subtitles, x=["destination segment", "column, from the west"], y=["origin segment", "row"])
    figure.add_heatmap(x=edges, y=edges, z=(100 * blocks).round().astype(np.uint8), coloraxis="coloraxis", row=1, col=1)
    figure.add_heatmap(z=(100 * seen.mean(axis=1)).round(1).reshape(size, size), coloraxis="coloraxis", row=1, col=2)
    bar = {"title": {"text": "pairs seen (%)", "side": "right"}, "thickness": 12}
    return figure.update_layout(coloraxis={"colorscale": "Greys", "cmin": 0, "colorbar": bar}, height=400)


def record_steps(title: str, millions: pd.DataFrame) -> go.Figure:
    """Bars for each step (a column), by kind of cluster and number of clusters (the two levels of the index)."""
    kinds = millions.index.unique(0)
    figure = panels(title, [f"clusters by {kind}" for kind in kinds], x="clusters", y="records (millions)")
    for column, kind in enumerate(kinds, 1):
        for (step, values), color in zip(millions.loc[kind].items(), [GREY, *PALETTE]):
            look = {"marker_color": color, **legend_once(figure, step)}
            figure.add_bar(x=values.index.astype(str), y=values, row=1, col=column, **look)
    return figure.update_xaxes(type="category")


def by_search(title: str, values: Mapping[str, pd.Series]) -> go.Figure:
    """A panel of bars for each of `values`, which are indexed by method. Whiskers span the seeds."""
    figure = panels(title, [""] * len(values), x=list(values), y="", height=340)
    for column, series in enumerate(values.values(), 1):
        summary = series.groupby(level=0).agg(["mean", "min", "max"]).loc[list(SEARCHES)]
        whiskers = {"array": summary["max"] - summary["mean"], "arrayminus": summary["mean"] - summary["min"]}
        names, colors = zip(*SEARCHES.values())
        look = {"orientation": "h", "marker_color": colors, "error_x": whiskers, "showlegend": False}
        figure.add_bar(x=summary["mean"], y=names, row=1, col=column, **look)
    return figure.update_yaxes(autorange="reversed").update_xaxes(nticks=4).update_layout(margin_t=50)


def scores(title: str, names: Sequence[str], low: Sequence[float], high: Sequence[float]) -> go.Figure:
    """Intervals, one under another."""
    figure = chart(title, x="score", y="", height=260)
    for name, *interval in zip(names, low, high):
        figure.add_scatter(x=interval, y=[name, name], line={"color": SEEKER, "width": 4}, showlegend=False)
    return figure.update_yaxes(autorange="reversed")
