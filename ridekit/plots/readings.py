"""A claim under all its readings: the results in order, above a grid of the choices behind each."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ridekit.plots.charts import legend_once
from ridekit.plots.maps import plain_text
from ridekit.plots.style import GREY, INK, PALETTE, TEMPLATE, WIDTH

LOOKS = {"reproduced": (PALETTE[0], "circle"), "differs": (PALETTE[1], "diamond"), "untested": (GREY, "square")}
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


def readings_chart(title: str, panels: Sequence[Panel]) -> go.Figure:
    """The panels one below another."""
    grids = [OPTION * len(_grid_rows(panel)) for panel in panels]
    total = sum(grids) + len(panels) * (HEADING + RESULTS + GAP)
    figure = go.Figure(layout={"template": TEMPLATE, "title": title, "width": WIDTH, "height": TITLE + total + FOOT})
    figure.update_layout(margin={"t": TITLE, "b": FOOT})
    edges = 1 - np.cumsum([(HEADING, RESULTS, GAP, grid) for grid in grids]).reshape(-1, 4) / total
    for number, (panel, (top, results_end, grid_top, bottom)) in enumerate(zip(panels, edges.clip(0))):
        _draw_results(figure, panel, _add_axes(figure, panel, 2 * number + 1, results_end, top))
        _draw_choices(figure, panel, _add_axes(figure, panel, 2 * number + 2, bottom, grid_top))
        heading = {"text": _heading(panel), "xanchor": "right", "yanchor": "bottom", "yshift": 4, "showarrow": False}
        figure.add_annotation(x=1, y=top, xref="paper", yref="paper", font_size=12, **heading)
    note = "A column a reading. Bold: the default."
    if any(panel.hindsight for panel in panels):
        note += " †: tried only after seeing results."
    place = {"xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "top", "yshift": -6}
    return figure.add_annotation(x=1, y=0, text=note, showarrow=False, font_size=12, **place)


def holds_under(results: pd.DataFrame) -> str:
    """Such as ``6 of 16 (7 undecided)``, of the readings that have a value. Nothing if none has a verdict."""
    verdicts = results["verdict"][results["ours"].notna()]
    undecided = (verdicts == "untested").sum()
    if undecided == len(verdicts):
        return ""
    counted = f"{(verdicts == 'reproduced').sum()} of {len(verdicts)}"
    return f"{counted} ({undecided} undecided)" if undecided else counted


def _heading(panel: Panel) -> str:
    heading = f"<b>{plain_text([panel.claim])[0]}</b>"
    holds = holds_under(panel.results)
    return f"{heading}: holds under {holds}" if holds else heading


def _places(panel: Panel) -> pd.Series:
    """Each reading's column, from the least result to the greatest. One with no result has none."""
    return panel.results.ours.rank(method="first")


def _add_axes(figure: go.Figure, panel: Panel, number: int, bottom: float, top: float) -> dict[str, str]:
    suffix = str(number) if number > 1 else ""
    x = {"anchor": f"y{suffix}", "visible": False, "range": [0.3, panel.results.ours.count() + 0.7]}
    figure.update_layout({f"xaxis{suffix}": x, f"yaxis{suffix}": {"anchor": f"x{suffix}", "domain": [bottom, top]}})
    return {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}


def _draw_results(figure: go.Figure, panel: Panel, axes: dict[str, str]) -> None:
    places, values = _places(panel), np.r_[panel.results.ours.dropna(), panel.paper]
    axis = figure.layout[axes["yaxis"].replace("y", "yaxis")].update(tickfont_size=12)
    if panel.unit == "share":
        axis.update(tickformat=".3~%")
    elif panel.unit == "yes/no":
        axis.update(tickvals=[0, 1], ticktext=["no", "yes"], range=[-0.3, 1.3])
    else:
        axis.update(ticksuffix=f" {panel.unit}".rstrip())
    if values.min() > 0 and values.max() > 50 * values.min():
        axis.update(type="log", exponentformat="power", dtick=math.ceil(math.log10(values.max() / values.min()) / 5))
    paper = {"x": [0, len(places) + 1], "y": [panel.paper] * 2, "line": {"color": INK, "dash": "dash", "width": 1}}
    figure.add_scatter(**paper, mode="lines", **legend_once(figure, "paper"), **axes)
    hover = panel.options.apply(lambda row: "<br>".join(plain_text(f"{k}: {v}" for k, v in row.items())), axis=1)
    for verdict, rows in panel.results[places.notna()].groupby("verdict"):
        bars = {"array": rows.high - rows.ours, "arrayminus": rows.ours - rows.low, "width": 0, "thickness": 1}
        points = {"x": places[rows.index], "y": rows.ours, "hovertext": hover[rows.index], "hoverinfo": "y+text"}
        points["error_y"] = bars if rows.low.notna().any() else None
        figure.add_scatter(**points, **_markers(panel, verdict), **legend_once(figure, verdict), **axes)
    ring = {"symbol": "circle-open", "size": 17, "color": INK}
    default = {"x": places[:1], "y": panel.results.ours[:1], "hoverinfo": "skip"}
    figure.add_scatter(**default, mode="markers", marker=ring, **legend_once(figure, "default reading"), **axes)


def _grid_rows(panel: Panel) -> list[tuple[str, str]]:
    return [(choice, option) for choice in panel.options for option in panel.options[choice].unique()]


def _draw_choices(figure: go.Figure, panel: Panel, axes: dict[str, str]) -> None:
    grid, places = _grid_rows(panel), _places(panel)
    labels = [_label(panel, choice, option) for choice, option in grid]
    ticks = {"tickvals": list(range(len(grid))), "ticktext": labels, "tickfont_size": 12, "ticks": ""}
    axis = figure.layout[axes["yaxis"].replace("y", "yaxis")]
    axis.update(**ticks, range=[len(grid) - 0.5, -0.5], showline=False, showgrid=False)
    for choice in panel.options.columns[::2]:
        own = [row for row, (name, _) in enumerate(grid) if name == choice]
        band = {"x0": 0, "x1": 1, "y0": own[0] - 0.5, "y1": own[-1] + 0.5, "fillcolor": "#F2F2F2", "line_width": 0}
        figure.add_shape(**band, xref="paper", yref=axes["yaxis"], layer="below")
    for verdict, rows in panel.results.verdict.groupby(panel.results.verdict).groups.items():
        x = places[rows].repeat(panel.options.shape[1])
        y = [grid.index(pair) for row in rows for pair in panel.options.loc[row].items()]
        figure.add_scatter(x=x, y=y, **_markers(panel, verdict), showlegend=False, hoverinfo="skip", **axes)


def _label(panel: Panel, choice: str, option: str) -> str:
    (text,) = plain_text([f"{choice.replace('_', ' ')}: {option}"])
    if option in panel.hindsight.get(choice, ()):
        text += " †"
    return f"<b>{text}</b>" if option == panel.options[choice].iloc[0] else text


def _markers(panel: Panel, verdict: str) -> dict[str, object]:
    color, symbol = LOOKS[verdict]
    size = min(max(450 / len(panel.results.ours), 3), 9)
    return {"mode": "markers", "marker": {"color": color, "symbol": symbol, "size": size}}
