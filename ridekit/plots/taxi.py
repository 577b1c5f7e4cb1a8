"""Pictures for the taxi notebook."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from ridekit.city import Network
from ridekit.plots.charts import LOG_SCALE, add_marks, add_series, on_panel, panels
from ridekit.plots.maps import add_circle, add_lines, add_points, add_trip, base_map
from ridekit.plots.style import COLORS, GREY, INK, PALETTE

SEEKER, COMPANION = COLORS["taxi"], PALETTE[0]
LINES = {
    "IS": GREY,
    "DS": PALETTE[3],
    "FS": COMPANION,
    "IPFS": SEEKER,
    "by chance": SEEKER,
    "by saving": GREY,
    "difference": COMPANION,
}
RIDERS = {"seeker": SEEKER, "companion": COMPANION, "both": INK}


def over_queries(title: str, table: pd.DataFrame, plans: dict[str, Any]) -> Figure:
    """Means against `queries` for each `line`, in bands of two standard errors.

    `plans` has, by a panel's title: its unit, its columns with spaces between (a second is dotted), and its lines.
    """
    figure = panels(title, [*plans], x="queries so far", y=[unit for unit, *_ in plans.values()], columns=2)
    for col, (_, names, lines) in enumerate(plans.values(), 1):
        for line in lines:
            for column, dash in zip(names.split(), ["solid", "dot"]):
                values = table[table["line"] == line].groupby("queries")[column]
                mean = values.mean()
                margin = 2 * values.sem().fillna(0)
                add_series(
                    figure,
                    mean.index,
                    mean,
                    line,
                    color=LINES[line],
                    low=mean - margin,
                    high=mean + margin,
                    col=col,
                    mode="lines",
                    line_dash=dash,
                )
    return figure.update_yaxes(rangemode="tozero")


def search_map(
    title: str, network: Network, around: Any, query: Any, found: dict[Any, str], missed: dict[Any, str]
) -> Figure:
    """A seeker with the radius round both ends, and the trips that they could share, each with its hover text."""
    figure = base_map(title, network, around=around)
    for place in _ends(query):
        add_circle(figure, place, query.radius, "the radius")
    for name, trips, color in ("missed", missed, PALETTE[2]), ("found", found, COMPANION):
        add_lines(figure, map(_ends, trips), f"{name} ({len(trips)})", color=color, width=2)
        add_points(figure, [trip.pickup.place for trip in trips], color=color, hover=trips.values())
    return add_trip(figure, _ends(query), "seeker", color=SEEKER)


def _ends(trip: Any) -> list[Any]:
    return [trip.pickup.place, trip.dropoff.place]


def sequences(title: str, km: dict[str, Sequence[float]]) -> Figure:
    """The four orders of a seeker's stops (`o`, `d`) and a companion's (`i`, `j`), each leg coloured by who rides."""
    orders = ["iodj", "iojd", "oidj", "oijd"]
    names = [f"Sequence {number}: {' → '.join(order)}" for number, order in enumerate(orders, 1)]
    figure = panels(title, names, x=["", "", "km east", "km east"], y="km north", columns=2, height=600)
    for col, order in enumerate(orders, 1):
        x, y = zip(*[km[stop] for stop in order])
        whose = ["seeker" if stop in "od" else "companion" for stop in order]
        for leg, name in enumerate([whose[0], "both", whose[-1]]):
            add_marks(
                figure,
                x[leg : leg + 2],
                y[leg : leg + 2],
                name,
                color=RIDERS[name],
                col=col,
                mode="lines",
                line_width=4 if name == "both" else 2,
            )
        add_marks(
            figure,
            x,
            y,
            color=[RIDERS[name] for name in whose],
            size=20,
            col=col,
            labels=order,
            textposition="middle center",
            textfont_color="white",
            cliponaxis=False,
        )
    return figure


def coverage(title: str, seen: np.ndarray) -> Figure:
    """Which pairs of segments have a travel time: by origin and destination, and on the map of origins."""
    size = round(len(seen) ** 0.5)
    step = size // max(parts for parts in range(1, 5) if size % parts == 0)
    blocks = seen.reshape(len(seen) // step, step, -1, step).mean(axis=(1, 3))
    subtitles = ["(a) every pair, in blocks", "(b) by origin, on the map"]
    figure = panels(
        title, subtitles, x=["destination segment", "column, from the west"], y=["origin segment", "row"], height=400
    )
    figure.add_heatmap(dx=step, dy=step, z=(100 * blocks).round().astype("uint8"), coloraxis="coloraxis")
    figure.add_heatmap(z=(100 * seen.mean(axis=1)).round(1).reshape(size, size), coloraxis="coloraxis", **on_panel(2))
    return figure.update_coloraxes(colorscale="Greys", cmin=0, cmax=100, colorbar_title="pairs seen (%)")


def record_steps(title: str, steps: pd.DataFrame) -> Figure:
    """Bars for each step (a column), by kind of pairs and number of clusters (the two levels of the index)."""
    kinds = steps.index.unique(0)
    figure = panels(title, [f"pairs: {kind}" for kind in kinds], x="clusters", y="records")
    for col, kind in enumerate(kinds, 1):
        for (step, values), color in zip(steps.loc[kind].items(), [GREY, *PALETTE]):
            figure.add_bar(
                x=values.index,
                y=values,
                name=step.replace("_", " "),
                legendgroup=step,
                showlegend=col == 1,
                marker_color=color,
                **on_panel(col),
            )
    return figure.update_xaxes(type="category").update_yaxes(LOG_SCALE)
