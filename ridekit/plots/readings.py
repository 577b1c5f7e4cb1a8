"""A claim under all its readings: the results in order, above a grid of the choices behind each."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from ridekit.plots.charts import add_marks, add_paper, plain_text
from ridekit.plots.style import GREY, INK, PALETTE, TEMPLATE, WIDTH

LOOKS = {"reproduced": (PALETTE[0], "circle"), "differs": (PALETTE[1], "diamond"), "untested": (GREY, "square")}
TICKS = {
    "share": {"tickformat": ".3~%"},
    "yes/no": {"tickvals": [0, 1], "ticktext": ["no", "yes"], "range": [-0.3, 1.3]},
}
# Heights in pixels.
TITLE, HEADING, RESULTS, GAP, OPTION, FOOT = 44, 40, 110, 8, 16, 64


class Panel(NamedTuple):
    """One claim. `results` (ours, low, high, verdict) and `options` have a row a reading, the default first."""

    claim: str
    unit: str
    paper: float
    results: pd.DataFrame
    options: pd.DataFrame
    hindsight: Mapping[str, Sequence[str]]


def readings_chart(title: str, panels: Sequence[Panel]) -> Figure:
    """The panels one below another."""
    heights = [px for panel in panels for px in (HEADING, RESULTS, GAP, OPTION * int(panel.options.nunique().sum()))]
    figure = make_subplots(
        len(heights), specs=[[None], [{}]] * 2 * len(panels), row_heights=heights, vertical_spacing=0
    )
    figure.update_layout(
        template=TEMPLATE, title=title, width=WIDTH, height=TITLE + sum(heights) + FOOT, margin_t=TITLE, margin_b=FOOT
    )
    for number, panel in enumerate(panels):
        _draw(figure, panel, 2 * number + 1)
    note = "A column a reading. Bold: the default."
    if any(panel.hindsight for panel in panels):
        note += " †: tried only after seeing results."
    _add_note(figure, note, y=0, yanchor="top", yshift=-6)
    return figure.update_xaxes(visible=False).update_yaxes(tickfont_size=12)


def holds_under(results: pd.DataFrame) -> str:
    """Such as ``6 of 16 (7 undecided)``, of the readings that have a value. Nothing if none has a verdict."""
    verdicts = list(results.dropna(subset="ours").verdict)
    undecided = verdicts.count("untested")
    if undecided == len(verdicts):
        return ""
    counted = f"{verdicts.count('reproduced')} of {len(verdicts)}"
    return f"{counted} ({undecided} undecided)" if undecided else counted


def _draw(figure: Figure, panel: Panel, col: int) -> None:
    """The results go on the axes `col`, and the grid on the next. A reading with no result has no column."""
    results = panel.results[["ours", "low", "high", "verdict"]].assign(x=panel.results.ours.rank(method="first"))
    results["about"] = ["\n".join(map("{}: {}".format, row.index, row)) for _, row in panel.options.iterrows()]
    grid = panel.options.apply(_labels, hindsight=panel.hindsight).melt(ignore_index=False).join(results)
    columns = [0.3, results.ours.count() + 0.7]
    add_paper(figure, columns, [panel.paper] * 2, col=col, mode="lines")
    for verdict, rows in results.dropna(subset="ours").groupby("verdict"):
        color, symbol = LOOKS[verdict]
        look = {"color": color, "marker_symbol": symbol, "size": np.clip(450 / len(results), 3, 9)}
        bars = {"array": rows.high - rows.ours, "arrayminus": rows.ours - rows.low, "width": 0, "thickness": 1}
        bars["visible"] = bool(rows.low.count())
        add_marks(
            figure, rows.x, rows.ours, verdict, col=col, hover=rows.about, hoverinfo="y+text", error_y=bars, **look
        )
        chosen = grid[grid.verdict == verdict]
        add_marks(figure, chosen.x, chosen.value, col=col + 1, hoverinfo="skip", **look)
    add_marks(
        figure,
        results.x[:1],
        results.ours[:1],
        "default reading",
        col=col,
        color=INK,
        size=17,
        marker_symbol="circle-open",
        hoverinfo="skip",
    )

    figure.update_layout({f"xaxis{col}_range": columns, f"xaxis{col + 1}_range": columns})
    axis = figure.layout[f"yaxis{col}"].update(TICKS.get(panel.unit, {"ticksuffix": f" {panel.unit}"}))
    values = np.r_[results.ours.dropna(), panel.paper]
    if 0 < 50 * min(values) < max(values):
        axis.update(type="log", exponentformat="power", dtick=math.ceil(np.ptp(np.log10(values)) / 5))
    holds = holds_under(results)
    heading = f"<b>{plain_text(panel.claim)}</b>" + (holds and f": holds under {holds}")
    _add_note(figure, heading, y=axis.domain[1], yanchor="bottom", yshift=4)

    labels = list(grid.value.unique())
    figure.layout[f"yaxis{col + 1}"].update(
        type="category",
        categoryarray=labels,
        range=[len(labels) - 0.5, -0.5],
        dtick=1,
        ticks="",
        showline=False,
        showgrid=False,
    )
    counts = panel.options.nunique()
    for count, end in zip(counts[::2], counts.cumsum()[::2] - 0.5):
        figure.add_shape(
            x0=0,
            x1=1,
            y0=end - count,
            y1=end,
            xref="paper",
            yref=f"y{col + 1}",
            fillcolor="#F2F2F2",
            line_width=0,
            layer="below",
        )


def _labels(options: pd.Series, hindsight: Mapping[Any, Sequence[str]]) -> pd.Series:
    """One choice's option in each reading, as the grid names it."""
    labels = (f"{options.name}: ".replace("_", " ") + options.astype(str)).map(plain_text)
    labels[options.isin(hindsight.get(options.name, []))] += " †"
    return labels.mask(options == options.iloc[0], "<b>" + labels + "</b>")


def _add_note(figure: Figure, text: str, **place: Any) -> None:
    figure.add_annotation(
        place, text=text, x=1, xref="paper", yref="paper", xanchor="right", showarrow=False, font_size=12
    )
