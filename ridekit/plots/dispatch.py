"""A fleet's pictures: its key figures by size, its day by the hour, and the routes of some vehicles."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
from plotly.colors import sample_colorscale

from ridekit.city import Network
from ridekit.plots.charts import add_series, add_spread, chart, panels
from ridekit.plots.maps import add_lines, add_points, base_map
from ridekit.plots.style import GREY, INK, PALETTE

CURVES = {
    "served_share": ("served", "of requests (%)", 100),
    "wait_mean_s": ("wait", "mean (min)", 1 / 60),
    "detour_mean_share": ("detour", "mean extra time (%)", 100),
    "empty_km_share": ("empty running", "of distance (%)", 100),
    "occupancy": ("occupancy", "passengers", 1),
    "km_saved_share": ("saved against cars", "of distance (%)", 100),
}


def served_chart(title: str, draws: pd.DataFrame, fewest: Mapping[str, int], *, share: float) -> go.Figure:
    """Requests served against `vehicles`, for each `kind` of fleet in `fewest`, with an arrow if it reaches `share`."""
    figure = chart(title, x="taxis in the fleet", y="requests served (%)", height=400)
    figure.add_hline(100 * share, line={"color": INK, "dash": "dot", "width": 1})
    for (kind, count), color, up in zip(fewest.items(), [GREY, PALETTE[0]], [-45, 35]):
        served = 100 * draws[draws["kind"] == kind].set_index("vehicles")["served_share"]
        add_spread(figure, served, kind, color)
        note = f"{count:,} {kind.split(',')[0]} for {share:.0%}"
        if served.max() >= 100 * share:
            figure.add_annotation(x=count, y=100 * share, text=note, ax=-up, ay=-up, arrowhead=6, arrowcolor=INK)
    return figure.update_xaxes(rangemode="tozero")


def fleet_curves(title: str, draws: pd.DataFrame) -> go.Figure:
    """A panel a KPI, and a line a `kind` of fleet over its `vehicles`: the mean of the draws, and their range."""
    names, units, scales = zip(*CURVES.values())
    figure = panels(title, names, x="vehicles", y=list(units), columns=3)
    for number, (kind, rows) in enumerate(draws.groupby("kind", sort=False)):
        color = PALETTE[(draws["kind"].nunique() - 1 - number) % len(PALETTE)] if number else GREY
        for place, (kpi, scale) in enumerate(zip(CURVES, scales)):
            values = scale * rows.set_index("vehicles")[kpi]
            add_spread(figure, values, str(kind), color, row=place // 3 + 1, col=place % 3 + 1)
    return figure.update_yaxes(rangemode="tozero")


def hours_chart(title: str, hours: pd.DataFrame) -> go.Figure:
    """`requests`, `served` and `wait_mean_s`, indexed by the hour."""
    hours = hours.reindex(range(hours.index.min(), hours.index.max() + 1))
    figure = panels(title, ["requests", "wait"], x="hour of the day", y=["requests in the hour", "mean wait (min)"])
    for column, name, color in ("requests", "made", GREY), ("served", "served", PALETTE[0]):
        figure.add_bar(x=hours.index, y=hours[column], name=name, marker_color=color, row=1, col=1)
    add_series(figure, hours.index, hours["wait_mean_s"] / 60, "wait", color=PALETTE[0], col=2, showlegend=False)
    return figure.update_xaxes(dtick=1 if len(hours) < 12 else 3).update_yaxes(rangemode="tozero")


def vehicles_map(title: str, network: Network, plan: pd.DataFrame, legs: pd.DataFrame) -> go.Figure:
    """Some rows of a plan, and their `rk.dispatch.routes` coloured by the trips aboard."""
    lines = [shapely.get_coordinates(line) for line in legs["geometry"]]
    figure = base_map(title, network, around=np.vstack([plan[["lon", "lat"]], *lines]), room_below=0.08)
    for aboard in sorted(set(legs["trips_aboard"])):
        color = sample_colorscale("Blues", min(0.35 + 0.22 * aboard, 1.0))[0] if aboard else GREY
        chosen = [line for line, trips in zip(lines, legs["trips_aboard"]) if trips == aboard]
        add_lines(figure, chosen, f"{aboard} aboard" if aboard else "empty", color=color, width=2 + min(aboard, 3))
    for action, name, symbol in ("start", "start", "star"), ("board", "pickup", "circle"), ("alight", "drop-off", "x"):
        rows = plan[plan["action"] == action]
        if len(rows):
            add_points(figure, rows, name, color=INK, marker_symbol=symbol, hover=rows["time"].dt.strftime("%H:%M:%S"))
    return figure
