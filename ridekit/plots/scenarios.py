"""A sweep's results. `means` has a row for each `case` and `result`: `mean`, `low` and `high`."""

import math
from collections.abc import Iterator
from itertools import cycle

import pandas as pd
from plotly.graph_objects import Figure

from ridekit.plots.charts import add_marks, add_series, panels, plain_text
from ridekit.plots.style import PALETTE

COLUMNS = 3


def intervals_chart(title: str, means: pd.DataFrame, headings: dict[str, str]) -> Figure:
    """A panel for each result in `headings`, with a row a case."""
    cases = [*map(plain_text, means["case"].unique())]
    height = 40 + (120 + 24 * len(cases)) * math.ceil(len(headings) / COLUMNS)
    figure = panels(title, [*headings.values()], x="", y="", columns=COLUMNS, height=height)
    for col, rows in enumerate(_by_result(means, headings), 1):
        bars = {"array": rows["high"] - rows["mean"], "width": 0}
        add_marks(
            figure, rows["mean"], rows["case"].map(plain_text), "", color=PALETTE[0], size=9, col=col, error_x=bars
        )
    return figure.update_xaxes(nticks=4).update_yaxes(
        type="category", categoryarray=cases, range=[len(cases) - 0.5, -0.5]
    )


def curves_chart(title: str, means: pd.DataFrame, headings: dict[str, str], *, x: str) -> Figure:
    """A panel for each result, with a curve for each value of the column `line`, along the column `x`."""
    figure = panels(title, [*headings.values()], x=x, y=[""], columns=COLUMNS)
    for col, rows in enumerate(_by_result(means, headings), 1):
        for line, color in zip(means["line"].unique(), cycle(PALETTE)):
            curve = rows[rows["line"] == line].sort_values("x")
            add_series(
                figure,
                curve["x"],
                curve["mean"],
                plain_text(line),
                color=color,
                low=curve["low"],
                high=curve["high"],
                col=col,
            )
    return figure


def _by_result(means: pd.DataFrame, headings: dict[str, str]) -> Iterator[pd.DataFrame]:
    for name, heading in headings.items():
        rows = means[means["result"] == name].copy()
        if heading.endswith("(%)"):
            rows[["mean", "low", "high"]] *= 100
        yield rows
