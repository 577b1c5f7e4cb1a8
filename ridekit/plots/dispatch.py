"""A fleet's pictures: its key figures by size, its day by the hour, who is served, and the route of a vehicle."""

from collections.abc import Iterable
from itertools import cycle

import numpy as np
import pandas as pd
import shapely
from plotly.colors import sample_colorscale
from plotly.graph_objects import Figure

from ridekit.city import Network, lonlat
from ridekit.plots.charts import add_series, add_spread, blank, chart, panels
from ridekit.plots.maps import add_lines, add_points, base_map
from ridekit.plots.style import GREY, INK, PALETTE, faded

FLEET_COLORS = {"shared": PALETTE[0], "solo": GREY, "best plan": INK}
CURVES = [
    ("served_share", 100, "served", "of requests (%)"),
    ("wait_mean_s", 1 / 60, "wait", "mean (min)"),
    ("detour_mean_share", 100, "detour", "mean extra time (%)"),
    ("empty_km_share", 100, "empty running", "of distance (%)"),
    ("cost_per_ride", 1, "cost", "of a ride"),
    ("km_saved_share", 100, "saved against cars", "of distance (%)"),
]


def _colors(kinds: Iterable[str]) -> dict[str, str]:
    spare = cycle(PALETTE[1:-1])
    return {kind: FLEET_COLORS.get(kind) or next(spare) for kind in kinds}


def _by_vehicles(draws: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The draws of one `size` stand together, at the mean of the `vehicles` that carried someone."""
    rows = draws[draws["kind"] == kind]
    return rows.set_axis(rows.groupby("size")["vehicles"].transform("mean"))


def served_chart(title: str, draws: pd.DataFrame, found: dict[str, pd.Series], *, share: float) -> Figure:
    """Requests served against vehicles, for each `kind` of fleet in `found`, with a label at that fleet's figures."""
    figure = chart(title, x="taxis in the fleet", y="requests served (%)", height=400)
    figure.add_hline(100 * share, line_color=INK, line_dash="dot", line_width=1)
    colors = _colors(found)
    for place, kind in enumerate(sorted(found, key=lambda kind: found[kind].vehicles)):
        name = "shared, planned with hindsight" if kind == "best plan" else kind
        add_spread(figure, 100 * _by_vehicles(draws, kind).served_share, name, color=colors[kind])
        fleet = found[kind]
        ax, ay = (30, 28 * place - 6) if place else (-50, -30)
        figure.add_annotation(
            x=fleet.vehicles,
            y=100 * fleet.served_share,
            ax=ax,
            ay=ay,
            arrowhead=6,
            text=f"<b>{fleet.vehicles:,.0f}</b> {kind}",
            font_color=colors[kind],
            bgcolor="white",
        )
    return figure.update_xaxes(rangemode="tozero")


def fleet_curves(title: str, draws: pd.DataFrame) -> Figure:
    """A panel a key figure, and a line a `kind` of fleet over its vehicles: the mean of the draws, and their range."""
    _, _, names, units = zip(*CURVES)
    figure = panels(title, names, x="vehicles", y=units, columns=3)
    for kind, color in _colors(draws["kind"].unique()).items():
        for col, (kpi, scale, *_) in enumerate(CURVES, 1):
            add_spread(figure, scale * _by_vehicles(draws, kind)[kpi], kind, color=color, col=col)
    return figure.update_yaxes(rangemode="tozero")


def hours_chart(title: str, hours: pd.DataFrame) -> Figure:
    """Tables of `rk.dispatch.hours`, indexed by `fleet` and `hour`."""
    units = ["requests in the hour", "vehicles in use", "vehicle-hours"]
    figure = panels(title, ["served", "vehicles", "work"], x="hour", y=units)
    for fleet, color in _colors(hours.index.unique("fleet")).items():
        rows = hours.loc[fleet].asfreq("h", fill_value=0)
        if not figure.data:
            add_series(
                figure,
                rows.index,
                rows["requests"],
                "requests made",
                color=GREY,
                fill="tozeroy",
                fillcolor=faded(GREY),
                mode="none",
            )
        for col, column in enumerate(["served", "vehicles", "vehicle_hours"], 1):
            add_series(figure, rows.index, rows[column], fleet, color=color, col=col, size=3)
    return figure.update_yaxes(rangemode="tozero").update_xaxes(tickangle=0, nticks=4, tickformat="%H:%M\n%e %b")


def areas_map(title: str, network: Network, areas: pd.DataFrame, outlines: pd.Series) -> Figure:
    """`served_share` as a colour, `wait_mean_s` as a number and `left_out` as a cross. `outlines` are shapes."""
    areas = areas[areas.index.isin(outlines.index)]
    if areas.empty:
        return blank(title, "No area has enough trips to be shown.")
    shapes = outlines[areas.index].to_numpy()
    framed = shapes[areas.requests > 0] if areas.requests.any() else shapes
    figure = base_map(title, network, around=shapely.get_coordinates(framed), height=720, room_below=0.1)
    refused = 100 * (1 - areas.served_share)
    most = np.fmax(refused.max(), 1)
    for shape, percent in zip(shapes, refused):
        color = GREY if np.isnan(percent) else sample_colorscale("Oranges", percent / most)[0]
        rings = shapely.get_rings(shapely.get_parts(shape))
        add_lines(figure, rings, color="white", width=1, fill="toself", fillcolor=color, opacity=0.75)
    centres = shapely.get_coordinates(shapely.point_on_surface(shapes))
    add_points(
        figure,
        centres,
        color=refused,
        size=np.where(shapely.area(shapes), 0, 22),  # zones that are only centres get a dot
        labels=["" if np.isnan(wait_s) else f"{wait_s / 60:.1f}" for wait_s in areas.wait_mean_s],
        hover=[f"{row.Index}\n{row.requests} requests, {row.left_out} left out" for row in areas.itertuples()],
        marker_coloraxis="coloraxis",
        textposition="middle center",
        textfont_size=10,
    )
    lacking = centres[areas.left_out >= areas.requests / 4]
    add_points(
        figure,
        lacking,
        "a fifth or more left out",
        color=PALETTE[0],
        size=16,
        marker_symbol="x-thin-open",
        hoverinfo="skip",
        opacity=0.5,
    )
    bar = {"title": "refused (%)", "orientation": "h", "x": 0.7, "y": 0.04, "len": 0.5}
    return figure.update_coloraxes(colorscale="Oranges", cmin=0, cmax=most, colorbar=bar)


def vehicles_map(title: str, network: Network, plan: pd.DataFrame, legs: pd.DataFrame) -> Figure:
    """Some rows of a plan, and their `rk.dispatch.routes` coloured by the trips aboard."""
    figure = base_map(title, network, around=[*lonlat(plan), *shapely.get_coordinates(legs.geometry)], room_below=0.08)
    for aboard, lines in legs.groupby("trips_aboard").geometry:
        color = sample_colorscale("Blues", min(0.35 + 0.22 * aboard, 1.0))[0] if aboard else GREY
        add_lines(figure, lines, f"{aboard} aboard" if aboard else "empty", color=color, width=2 + min(aboard, 3))
    for action, name, symbol in ("start", "start", "star"), ("board", "pickup", "circle"), ("alight", "drop-off", "x"):
        rows = plan[plan["action"] == action]
        add_points(figure, rows, name, color=INK, marker_symbol=symbol, hover=rows["time"].dt.strftime("%H:%M:%S"))
    return figure
