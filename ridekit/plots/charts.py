"""Charts with titled axes, drawn spread, and the paper's values set apart from ours."""

import html
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure, Scatter
from plotly.subplots import make_subplots

from ridekit.plots.style import HEIGHT, INK, TEMPLATE, WIDTH, faded

LOG_SCALE = {"type": "log", "dtick": 1, "minor_ticks": "outside"}


def chart(title: str, *, x: str | None = None, y: str | None = None, height: int = HEIGHT) -> Figure:
    """An empty chart. `x` and `y` are the axis titles, with their units; an axis that is given none is hidden."""
    figure = Figure(layout={"template": TEMPLATE, "title": title, "width": WIDTH, "height": height})
    return figure.update_xaxes(title=x, visible=x is not None).update_yaxes(title=y, visible=y is not None)


def blank(title: str, note: str) -> Figure:
    """What stands in for a figure that has nothing to show."""
    return chart(title, height=160).add_annotation(text=note, xref="paper", yref="paper", showarrow=False)


def panels(title: str, subtitles: Sequence[str], *, x: Any, y: Any, columns: int = 4, height: int = 0) -> Figure:
    """Empty charts in rows. `x` and `y` are each an axis title or a list of them. A row shares a single `y`."""
    columns = min(columns, len(subtitles))
    rows = math.ceil(len(subtitles) / columns)
    shared = isinstance(y, str)
    figure = make_subplots(
        rows,
        columns,
        subplot_titles=subtitles,
        shared_yaxes=shared,
        horizontal_spacing=0.04 if shared else 0.15 if columns == 2 else 0.12,
        vertical_spacing=0.4 / rows,
    )
    for col, (x_title, y_title, _) in enumerate(np.broadcast(x, y, subtitles), 1):
        figure.layout[f"xaxis{col}"].title = str(x_title)
        figure.layout[f"yaxis{col}"].title = str(y_title)
    figure.update_yaxes(title=None, selector={"showticklabels": False}).update_annotations(font_size=14)
    return figure.update_layout(
        template=TEMPLATE, title=title, width=WIDTH, height=height or 130 + 290 * rows, margin_t=76
    )


def on_panel(col: int) -> dict[str, str]:
    """The axes of a panel. Panels are counted from 1, along the rows."""
    return {"xaxis": f"x{col}", "yaxis": f"y{col}"}


def add_marks(
    figure: Figure,
    x: Any,
    y: Any,
    name: str | None = None,
    *,
    color: Any,
    size: Any = 8,
    col: int = 1,
    labels: Iterable[object] | None = None,
    hover: Iterable[object] | None = None,
    ids: Iterable[object] | None = None,
    **style: Any,
) -> Figure:
    """Markers on the panel `col`, in any further `style` of plotly's. A `name` stands in the legend once.

    `labels` are printed beside them and `hover` shows under the pointer, both as plain text. In an explorer, a click
    on a marker picks its value of `ids`.
    """
    listed = not name or any(trace.name == name and trace.showlegend for trace in figure.data)
    trace = Scatter(on_panel(col), x=x, y=y, mode="markers", marker_color=color, marker_size=size)
    trace.update(name=name, legendgroup=name, showlegend=not listed)
    if labels is not None:
        trace.update(mode="markers+text", text=[*map(plain_text, labels)], textposition="top center")
    if hover is not None:
        trace.update(hovertext=[*map(plain_text, hover)], hoverinfo="text")
    if ids is not None:
        trace.update(customdata=[*map(str, ids)])
    return figure.add_trace(trace.update(style))


def add_series(
    figure: Figure,
    x: Any,
    y: Any,
    name: str,
    *,
    color: str,
    low: Any = None,
    high: Any = None,
    col: int = 1,
    **style: Any,
) -> Figure:
    """A line with markers, over a band from `low` to `high`. It takes the options of `add_marks`."""
    x = np.asarray(x)
    if low is not None:
        add_marks(figure, np.r_[x, x[::-1]], np.r_[low, np.flip(high)], color=color, col=col, mode="none")
        figure.data[-1].update(fill="toself", fillcolor=faded(color), hoverinfo="skip", legendgroup=name)
    style = {"mode": "lines+markers", "size": 6, **style}
    return add_marks(figure, x, y, name, color=color, col=col, **style)


def add_spread(figure: Figure, values: pd.Series, name: str, *, trim: float = 0, **style: Any) -> Figure:
    """The mean of `values` at each label of their index, over a band that leaves out the share `trim` at each end."""
    groups = values.groupby(level=0)
    mean = groups.mean()
    return add_series(
        figure, mean.index, mean, name, low=groups.quantile(trim), high=groups.quantile(1 - trim), **style
    )


def add_paper(figure: Figure, x: Any, y: Any, name: str = "paper", **style: Any) -> Figure:
    """Published values: hollow markers on a dashed line. It takes the options of `add_series`."""
    look: dict[str, Any] = {
        "color": INK,
        "line_dash": "dash",
        "line_width": 1,
        "marker_symbol": "circle-open",
        "size": 9,
    }
    return add_series(figure, x, y, name, **look | style)


def plain_text(value: object) -> str:
    """Text that plotly shows as it is, and does not take for markup or for TeX."""
    return html.escape(str(value), quote=False).replace("$", "&#36;").replace("\n", "<br>")
