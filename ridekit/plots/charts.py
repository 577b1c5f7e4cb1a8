"""Charts with titled axes, drawn spread, and the paper's values set apart from ours."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.subplots import make_subplots

from ridekit.plots.style import COLORS, HEIGHT, TEMPLATE, WIDTH, faded


def chart(title: str, *, x: str, y: str, log_x: bool = False, log_y: bool = False, height: int = HEIGHT) -> go.Figure:
    """An empty chart; `x` and `y` are the axis titles, with their units."""
    figure = go.Figure(layout={"template": TEMPLATE, "title": title, "width": WIDTH, "height": height})
    return figure.update_xaxes(title=x, **_scale(log_x)).update_yaxes(title=y, **_scale(log_y))


def panels(
    title: str,
    subtitles: Sequence[str],
    *,
    x: str | Sequence[str],
    y: str | Sequence[str],
    columns: int | None = None,
    log_y: bool = False,
    height: int | None = None,
) -> go.Figure:
    """Empty charts side by side. One `y` title makes them share that axis; a list gives each its own."""
    columns = columns or len(subtitles)
    rows, shared = -(-len(subtitles) // columns), isinstance(y, str)
    spacing = {"horizontal_spacing": 0.04 if shared else 0.15 if columns == 2 else 0.12, "vertical_spacing": 0.4 / rows}
    figure = make_subplots(rows, columns, subplot_titles=subtitles, shared_yaxes=shared, **spacing)
    for number in range(len(subtitles)):
        row, column = divmod(number, columns)
        y_title = y[number] if not shared else None if column else y
        figure.update_xaxes(title=x if isinstance(x, str) else x[number], row=row + 1, col=column + 1)
        figure.update_yaxes(title=y_title, row=row + 1, col=column + 1, **_scale(log_y))
    figure.update_layout(template=TEMPLATE, title=title, width=WIDTH, height=height or 130 + 290 * rows, margin_t=76)
    return figure.update_annotations(font_size=14)


def add_series(
    figure: go.Figure,
    x: ArrayLike,
    y: ArrayLike,
    name: str,
    *,
    color: str,
    low: ArrayLike | None = None,
    high: ArrayLike | None = None,
    row: int | None = None,
    col: int | None = None,
    **style: Any,
) -> go.Figure:
    """A line with markers, over a band from `low` to `high`. A name stands in the legend once, however many panels."""
    x, place = np.asarray(x), {"row": row or (col and 1), "col": col}
    if low is not None and high is not None:
        outline = {"x": np.r_[x, x[::-1]], "y": np.r_[np.asarray(low), np.asarray(high)[::-1]]}
        band = {"fill": "toself", "fillcolor": faded(color), "mode": "none", "hoverinfo": "skip"}
        figure.add_scatter(**outline, **band, legendgroup=name, showlegend=False, **place)
    trace = go.Scatter(x=x, y=np.asarray(y), mode="lines+markers", line_color=color, **legend_once(figure, name))
    return figure.add_trace(trace.update(**style), **place)


def add_spread(
    figure: go.Figure, values: pd.Series, name: str, color: str, *, band: bool = True, **options: Any
) -> go.Figure:
    """The mean of `values` at each label of their index, over a `band` from the least to the greatest."""
    summary = values.groupby(level=0).agg(["mean", "min", "max"])
    spread = {"low": summary["min"], "high": summary["max"]} if band else {}
    return add_series(figure, summary.index, summary["mean"], name, color=color, **spread, **options)


def add_paper(figure: go.Figure, x: ArrayLike, y: ArrayLike, name: str = "paper", **options: Any) -> go.Figure:
    """Published values: hollow markers on a dashed line. It takes the options of `add_series`."""
    look = {"color": COLORS["paper"], "line_dash": "dash", "line_width": 1, "marker_symbol": "circle-open"}
    return add_series(figure, x, y, name, **{**look, "marker_size": 9, **options})


def legend_once(figure: go.Figure, name: str | None) -> dict[str, Any]:
    listed = any(trace.name == name and trace.showlegend for trace in figure.data)
    return {"name": name, "legendgroup": name, "showlegend": bool(name) and not listed}


def _scale(log: bool) -> dict[str, Any]:
    return {"type": "log", "dtick": 1, "minor_ticks": "outside"} if log else {}
