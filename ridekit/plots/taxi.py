"""Pictures for the taxi notebook."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ridekit.city import Network, StraightLines
from ridekit.plots.charts import add_series, legend_once, panels
from ridekit.plots.maps import add_circle, add_lines, add_points, add_trip, base_map
from ridekit.plots.style import COLORS, GREY, INK, PALETTE

SEEKER, COMPANION = COLORS["taxi"], PALETTE[0]
LINES = {"IS": GREY, "DS": PALETTE[3], "FS": COMPANION, "IPFS": SEEKER}
LINES |= {"by chance": SEEKER, "by saving": GREY, "difference": COMPANION}


def over_queries(title: str, table: pd.DataFrame, plans: Mapping[str, tuple[str, str, Sequence[str]]]) -> go.Figure:
    """Means against `queries` for each `line`, in bands of two standard errors.

    `plans` has, by a panel's title: its unit, its columns with spaces between (a second is dotted), and its lines.
    """
    columns = min(len(plans), 2)
    figure = panels(title, list(plans), x="queries so far", y=[unit for unit, *_ in plans.values()], columns=columns)
    for number, (_, names, lines) in enumerate(plans.values()):
        place: dict[str, Any] = {"row": number // 2 + 1, "col": number % 2 + 1, "mode": "lines"}
        for line in lines:
            for column, dash in zip(names.split(), ["solid", "dot"]):
                values = table[table["line"] == line].groupby("queries")[column]
                mean, margin = values.mean(), 2 * values.sem().fillna(0)
                band = {"low": mean - margin, "high": mean + margin}
                add_series(figure, mean.index, mean, line, color=LINES[line], line_dash=dash, **band, **place)
    return figure.update_yaxes(rangemode="tozero")


def search_map(
    title: str, network: Network, around: Any, query: Any, found: Mapping[Any, str], missed: Mapping[Any, str]
) -> go.Figure:
    """A seeker with the radius round both ends, and the trips that they could share, each with its hover text."""
    figure = base_map(title, network, around=around)
    for stop in query.pickup, query.dropoff:
        add_circle(figure, stop.place, query.radius, "the radius")
    for name, trips, color in ("missed", missed, PALETTE[2]), ("found", found, COMPANION):
        lines = [[trip.pickup.place, trip.dropoff.place] for trip in trips]
        add_lines(figure, lines, f"{name} ({len(lines)})", color=color, width=2, hoverinfo="skip")
        add_points(figure, [line[0] for line in lines], color=color, hover=list(trips.values()))
    return add_trip(figure, StraightLines(1).route(query.pickup.place, query.dropoff.place), "seeker", color=SEEKER)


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
            name, color = riders[seeker, companion]
            x, y = zip(km[order[leg]], km[order[leg + 1]])
            line = {"color": color, "width": 4 if name == "both" else 2}
            figure.add_scatter(x=x, y=y, mode="lines", line=line, **legend_once(figure, name), **place)
        x, y = zip(*(km[stop] for stop in "odij"))
        marker = {"color": [SEEKER, SEEKER, COMPANION, COMPANION], "size": 20}
        look = {"mode": "markers+text", "marker": marker, "textfont_color": "white", "showlegend": False}
        figure.add_scatter(x=x, y=y, text=list("odij"), cliponaxis=False, **look, **place)
    return figure.update_xaxes(title=None, row=1)


def coverage(title: str, seen: np.ndarray) -> go.Figure:
    """Which pairs of segments have a travel time: by origin and destination, and on the map of origins."""
    size = round(len(seen) ** 0.5)
    step = size // max(parts for parts in range(1, 5) if size % parts == 0)
    blocks = seen.reshape(len(seen) // step, step, -1, step).mean(axis=(1, 3))
    subtitles = ["(a) every pair, in blocks", "(b) by origin, on the map"]
    figure = panels(title, subtitles, x=["destination segment", "column, from the west"], y=["origin segment", "row"])
    figure.add_heatmap(dx=step, dy=step, z=(100 * blocks).round().astype(np.uint8), coloraxis="coloraxis", row=1, col=1)
    figure.add_heatmap(z=(100 * seen.mean(axis=1)).round(1).reshape(size, size), coloraxis="coloraxis", row=1, col=2)
    bar = {"title": {"text": "pairs seen (%)", "side": "right"}, "thickness": 12}
    return figure.update_layout(coloraxis={"colorscale": "Greys", "cmin": 0, "colorbar": bar}, height=400)


def record_steps(title: str, steps: pd.DataFrame) -> go.Figure:
    """Bars for each step (a column), by kind of pairs and number of clusters (the two levels of the index)."""
    kinds = steps.index.unique(0)
    figure = panels(title, [f"pairs: {kind}" for kind in kinds], x="clusters", y="records", log_y=True)
    for column, kind in enumerate(kinds, 1):
        for (step, values), color in zip(steps.loc[kind].items(), [GREY, *PALETTE]):
            look = {"marker_color": color, **legend_once(figure, step.replace("_", " "))}
            figure.add_bar(x=values.index.astype(str), y=values, row=1, col=column, **look)
    return figure.update_xaxes(type="category")
