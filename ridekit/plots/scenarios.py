"""A sweep's results. `means` has a row for each `case` and `result`: `mean`, `low` and `high`."""

from collections.abc import Iterator, Mapping
from itertools import cycle
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ridekit.plots.charts import add_series, panels
from ridekit.plots.maps import plain_text
from ridekit.plots.style import PALETTE

COLUMNS = 3


def intervals_chart(title: str, means: pd.DataFrame, headings: Mapping[str, str]) -> go.Figure:
    """A panel for each result in `headings`, with a row a case."""
    cases = plain_text(means["case"].unique())
    height = 40 + (120 + 24 * len(cases)) * -(-len(headings) // COLUMNS)
    figure = panels(title, list(headings.values()), x="", y="", columns=min(len(headings), COLUMNS), height=height)
    for rows, place in _by_result(means, headings):
        bars = {"array": rows["high"] - rows["mean"], "width": 0, "color": PALETTE[0]}
        look = {"mode": "markers", "marker": {"color": PALETTE[0], "size": 9}, "showlegend": False}
        figure.add_scatter(x=rows["mean"], y=plain_text(rows["case"]), error_x=bars, name="", **look, **place)
    figure.update_xaxes(nticks=4)
    return figure.update_yaxes(type="category", categoryarray=cases, range=[len(cases) - 0.5, -0.5])


def curves_chart(title: str, means: pd.DataFrame, headings: Mapping[str, str], *, x: str) -> go.Figure:
    """A panel for each result, with a curve for each value of the column `line`, along the column `x`."""
    figure = panels(title, list(headings.values()), x=x, y=[""] * len(headings), columns=min(len(headings), COLUMNS))
    colors = dict(zip(means["line"].unique(), cycle(PALETTE)))
    for rows, place in _by_result(means, headings):
        for line, curve in rows.sort_values("x", kind="stable").groupby("line", sort=False):
            band = {"low": curve["low"], "high": curve["high"]}
            add_series(figure, curve["x"], curve["mean"], plain_text([line])[0], color=colors[line], **band, **place)
    return figure


def _by_result(means: pd.DataFrame, headings: Mapping[str, str]) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    for number, (name, heading) in enumerate(headings.items()):
        rows = means[means["result"] == name].copy()
        rows[["mean", "low", "high"]] *= 100 if heading.endswith("(%)") else 1
        yield rows, {"row": number // COLUMNS + 1, "col": number % COLUMNS + 1}
