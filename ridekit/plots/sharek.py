"""SHAREK's pictures: panels of a measure over riders, and one query as a map and as a skyline."""

from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from ridekit.city import Network, Plane, lonlat
from ridekit.plots.charts import LOG_SCALE, add_marks, add_paper, add_spread, chart, panels
from ridekit.plots.maps import add_circle, add_lines, add_points, add_trip, base_map
from ridekit.plots.style import COLORS, GREY, INK, PALETTE

OURS = COLORS["sharek"]
LINE_COLORS: dict[Any, str] = {
    "phase I": PALETTE[5],
    "phase II": PALETTE[4],
    "phase III": PALETTE[2],
    "answer": OURS,
    "SHAREK": OURS,
    "No-Skyline": PALETTE[0],
    "ETP+ECP+SP": PALETTE[4],
    "ETP+SP (estimated)": PALETTE[5],
    "Pure-SP (estimated)": GREY,
}


def rider_panels(
    title: str, records: pd.DataFrame, value: str, *, axes: dict[str, str], y: str, columns: int, log_y: bool
) -> Figure:
    """The mean of `value`, over a band from the 10th to the 90th percentile of the riders.

    `records` has a row for each rider and `panel`, `x` and `line`; `axes` gives each panel's x title.
    """
    figure = panels(title, [*axes], x=[*axes.values()], y=y, columns=columns)
    for (panel, line), values in records.set_index("x").groupby(["panel", "line"], sort=False)[value]:
        add_spread(figure, values, line, trim=0.1, color=LINE_COLORS[line], col=[*axes].index(panel) + 1)
    return figure.update_yaxes(LOG_SCALE, matches="y", tickformat=",~r") if log_y else figure


def pruning_chart(title: str, riders: pd.DataFrame, paper: dict[str, float], *, axes: dict[str, str]) -> Figure:
    """Figure 10, with the first phase in a row of its own. `riders` has `panel`, `x` and each phase's share."""
    heads = [f"{panel} {part}" for part in ("phase I", "phases II and III") for panel in axes]
    figure = panels(title, heads, x=[*axes.values()] * 2, y="share of the fleet", columns=3)
    for first_col, (phase, share) in zip([1, 4, 4], paper.items()):
        for col, (_, values) in enumerate(riders.set_index("x").groupby("panel")[phase], first_col):
            add_spread(figure, values, phase, trim=0.1, color=LINE_COLORS[phase], col=col)
            add_paper(
                figure,
                [min(values.index), max(values.index)],
                [share] * 2,
                color=LINE_COLORS[phase],
                col=col,
                showlegend=False,
            )
    return add_paper(figure, [np.nan], [np.nan]).update_yaxes(tickformat=".0%")


def query_map(
    title: str, network: Network, drivers: pd.DataFrame, origin: Any, destination: Any, *, radius_m: float
) -> Figure:
    """A rider's trip and circle, with `drivers` (`Drivers.table` and a column `fate`) coloured by their fate.

    Those who have a `wait_s` and a `price` show them under the pointer.
    """
    route = network.route(origin, destination)
    start = route.points[0]
    points = lonlat(drivers)
    corners = Plane(*start).to_lonlat([(-radius_m,), (radius_m,)]).clip(points.min(axis=0), points.max(axis=0))
    figure = base_map(title, network, around=[*corners, *route.points])
    add_circle(figure, start, radius_m)
    for fate, rows in drivers.groupby("fate", observed=False):
        look = {"size": 4 if fate == "phase I" else 6}
        if fate == "answer":
            add_lines(figure, [network.route(point, origin) for point in lonlat(rows)], color=OURS, width=3)
            look = {"size": 12, "marker_line_width": 1}
        add_points(
            figure,
            rows,
            f"{fate} ({len(rows):,})",
            color=LINE_COLORS[fate],
            hover=map(_about, rows.itertuples()),
            **look,
        )
    return add_trip(figure, route, "rider", color=INK)


def _about(driver: Any) -> str:
    outcome = "on the skyline" if driver.fate == "answer" else f"pruned in {driver.fate}"
    offer = "" if np.isnan(driver.wait_s) else f"\nwait {driver.wait_s / 60:.1f} min, price ${driver.price:.2f}"
    return f"driver {driver.trip_id}, {outcome}{offer}"


def skyline_chart(title: str, offers: pd.DataFrame, *, max_wait_s: float, max_price: float) -> Figure:
    """Offers (trip_id, wait_s, price and fate) by wait and price, with the limits and the skyline's staircase."""
    figure = chart(title, x="wait (min)", y="price ($)")
    figure.add_shape(x0=0, x1=max_wait_s / 60, y0=0, y1=max_price, line_color=INK, line_width=1, line_dash="dash")
    best = offers.query("fate == 'answer'").sort_values("wait_s")
    if len(best):
        minutes = np.r_[best.wait_s, max_wait_s] / 60
        add_marks(
            figure, minutes, [max_price, *best.price], color=OURS, mode="lines", line_shape="vh", hoverinfo="skip"
        )
    for fate, rows in offers.groupby("fate", observed=True):
        add_marks(
            figure,
            rows.wait_s / 60,
            rows.price,
            fate,
            color=LINE_COLORS[fate],
            size=12 if fate == "answer" else 6,
            hover=rows.trip_id,
            hoverinfo="x+y+text",
        )
    return figure
