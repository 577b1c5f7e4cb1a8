"""A fleet's pictures: its key figures by size, its day by the hour, who is served, and the route of a vehicle."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
from plotly.colors import sample_colorscale

from ridekit.city import Network
from ridekit.plots.charts import add_series, add_spread, chart, panels
from ridekit.plots.maps import add_lines, add_points, base_map
from ridekit.plots.style import GREY, INK, PALETTE, faded

CURVES = {
    "served_share": ("served", "of requests (%)", 100),
    "wait_mean_s": ("wait", "mean (min)", 1 / 60),
    "detour_mean_share": ("detour", "mean extra time (%)", 100),
    "empty_km_share": ("empty running", "of distance (%)", 100),
    "cost_per_ride": ("cost", "of a ride", 1),
    "km_saved_share": ("saved against cars", "of distance (%)", 100),
}


def _colors(kinds: Iterable[str]) -> dict[str, str]:
    fixed = {"shared": PALETTE[0], "solo": GREY, "best plan": INK}
    others = [kind for kind in dict.fromkeys(kinds) if kind not in fixed]
    return fixed | dict(zip(others, np.resize(PALETTE[1:-1], len(others))))


def _by_vehicles(draws: pd.DataFrame, kind: str, kpi: str) -> pd.Series:
    """The draws of one `size` stand together, at the mean of the `vehicles` that carried someone."""
    rows = draws[draws["kind"] == kind]
    return rows[kpi].set_axis(rows.groupby("size")["vehicles"].transform("mean"))


def served_chart(title: str, draws: pd.DataFrame, found: Mapping[str, pd.Series], *, share: float) -> go.Figure:
    """Requests served against vehicles, for each `kind` of fleet in `found`, with a label at that fleet's figures."""
    figure = chart(title, x="taxis in the fleet", y="requests served (%)", height=400)
    figure.add_hline(100 * share, line={"color": INK, "dash": "dot", "width": 1})
    colors = _colors(found)
    for place, kind in enumerate(sorted(found, key=lambda kind: found[kind]["vehicles"])):
        name = "shared, planned with hindsight" if kind == "best plan" else kind
        add_spread(figure, 100 * _by_vehicles(draws, kind, "served_share"), name, colors[kind])
        count, served = found[kind][["vehicles", "served_share"]]
        offset = 28 * place - 6 if place else -30
        label = {"text": f"<b>{count:,.0f}</b> {kind}", "font_color": colors[kind], "bgcolor": "white"}
        figure.add_annotation(x=count, y=100 * served, ax=30 if place else -50, ay=offset, arrowhead=6, **label)
    return figure.update_xaxes(rangemode="tozero")


def fleet_curves(title: str, draws: pd.DataFrame) -> go.Figure:
    """A panel a key figure, and a line a `kind` of fleet over its vehicles: the mean of the draws, and their range."""
    names, units, scales = zip(*CURVES.values())
    figure = panels(title, names, x="vehicles", y=list(units), columns=3)
    for kind, color in _colors(draws["kind"]).items():
        for place, (kpi, scale) in enumerate(zip(CURVES, scales)):
            values = scale * _by_vehicles(draws, kind, kpi)
            add_spread(figure, values, kind, color, row=place // 3 + 1, col=place % 3 + 1)
    return figure.update_yaxes(rangemode="tozero")


def hours_chart(title: str, hours: pd.DataFrame) -> go.Figure:
    """Tables of `rk.dispatch.hours`, indexed by `fleet` and `hour`."""
    units = ["requests in the hour", "vehicles in use", "vehicle-hours"]
    figure = panels(title, ["served", "vehicles", "work"], x="hour", y=units)
    fleets = hours.index.unique("fleet")
    for fleet in fleets:
        rows = hours.loc[fleet].asfreq("h", fill_value=0)
        if not figure.data:
            look: dict[str, Any] = {"fill": "tozeroy", "fillcolor": faded(GREY), "mode": "none"}
            add_series(figure, rows.index, rows["requests"], "requests made", color=GREY, col=1, **look)
        for col, column in enumerate(["served", "vehicles", "vehicle_hours"], 1):
            add_series(figure, rows.index, rows[column], fleet, color=_colors(fleets)[fleet], col=col, marker_size=3)
    return figure.update_yaxes(rangemode="tozero").update_xaxes(tickangle=0, nticks=4, tickformat="%H:%M\n%e %b")


def areas_map(title: str, network: Network, areas: pd.DataFrame, outlines: pd.Series) -> go.Figure:
    """`served_share` as a colour, `wait_mean_s` as a number and `left_out` as a cross. `outlines` are shapes."""
    areas = areas[areas.index.isin(outlines.index)]
    shapes = outlines[areas.index].to_numpy()
    framed = shapes[areas["requests"] > 0] if areas["requests"].any() else shapes
    if not len(framed):
        empty = chart(title, x="", y="", height=160).update_xaxes(visible=False).update_yaxes(visible=False)
        return empty.add_annotation(text="No area has enough trips to be shown.", showarrow=False)
    figure = base_map(title, network, around=shapely.get_coordinates(framed), height=720, room_below=0.1)
    refused = 100 * (1 - areas["served_share"])
    most = np.fmax(refused.max(), 1)
    for shape, percent in zip(shapes, refused):
        color = GREY if np.isnan(percent) else sample_colorscale("Oranges", percent / most)[0]
        rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
        add_lines(figure, rings, color="white", width=1, fill="toself", fillcolor=color, opacity=0.75)
    centres = shapely.get_coordinates(shapely.point_on_surface(shapes))
    scale = {
        "colorscale": "Oranges",
        "cmin": 0,
        "cmax": most,
        "colorbar": {"title": "refused (%)", "orientation": "h", "x": 0.7, "y": 0.04, "len": 0.5, "thickness": 12},
    }
    waits = (areas["wait_mean_s"] / 60).map("{:.1f}".format, na_action="ignore").fillna("")
    about = [f"{row.Index}\n{row.requests} requests, {row.left_out} left out" for row in areas.itertuples()]
    look: dict[str, Any] = {"marker": scale, "textposition": "middle center", "textfont_size": 10}
    dots = np.where(shapely.area(shapes) > 0, 0, 22)  # zones that are only centres
    add_points(figure, centres, color=refused, size=dots, labels=waits, hover=about, **look)
    if (lacking := areas["left_out"] >= areas["requests"] / 4).any():
        cross: dict[str, Any] = {"marker_symbol": "x-thin-open", "hoverinfo": "skip", "opacity": 0.5}
        add_points(figure, centres[lacking], "a fifth or more left out", color=PALETTE[0], size=16, **cross)
    return figure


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
