"""SHAREK's pictures: panels of a measure over riders, and one query as a map and as a skyline."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ridekit.city import Network, Plane, haversine_m, lonlat
from ridekit.plots.charts import add_paper, add_series, chart, panels
from ridekit.plots.maps import add_circle, add_lines, add_points, add_trip, base_map, plain_text
from ridekit.plots.style import COLORS, GREY, INK, PALETTE

LINE_COLORS = {
    "phase I": PALETTE[5],
    "phase II": PALETTE[4],
    "phase III": PALETTE[2],
    "answer": COLORS["sharek"],
    "SHAREK": COLORS["sharek"],
    "No-Skyline": PALETTE[0],
    "ETP+ECP+SP": PALETTE[4],
    "ETP+SP (estimated)": PALETTE[5],
    "Pure-SP (estimated)": GREY,
}


def rider_panels(
    title: str, records: pd.DataFrame, value: str, *, axes: Mapping[str, str], y: str, columns: int, log_y: bool
) -> go.Figure:
    """The mean of `value`, over a band from the 10th to the 90th percentile of the riders.

    `records` has a row for each rider and `panel`, `x` and `line`; `axes` gives each panel's x title.
    """
    figure = panels(title, list(axes), x=list(axes.values()), y=y, columns=columns, log_y=log_y)
    for (panel, line), rows in records.groupby(["panel", "line"], sort=False):
        riders, (row, column) = rows.groupby("x")[value], divmod(list(axes).index(str(panel)), columns)
        low, high = riders.quantile(0.1), riders.quantile(0.9)
        style: dict[str, Any] = {"color": LINE_COLORS[str(line)], "row": row + 1, "col": column + 1}
        add_series(figure, low.index, riders.mean(), str(line), low=low, high=high, **style)
    return figure.update_yaxes(matches="y", tickformat=",~r") if log_y else figure


def pruning_chart(
    title: str, riders: pd.DataFrame, paper: Mapping[str, float], *, axes: Mapping[str, str]
) -> go.Figure:
    """Figure 10, with the first phase in a row of its own. `riders` has `panel`, `x` and each phase's share."""
    first, *_ = paper
    shares = riders.melt(["panel", "x"], list(paper), "line", "share")
    shares["panel"] += np.where(shares["line"] == first, " phase I", " phases II and III")
    six = {f"{panel} {part}": x for part in ("phase I", "phases II and III") for panel, x in axes.items()}
    figure = rider_panels(title, shares, "share", y="share of the fleet", axes=six, columns=3, log_y=False)
    for col, panel in enumerate(axes, 1):
        ends = riders["x"][riders["panel"] == panel].agg(["min", "max"])
        for phase, share in paper.items():
            place: dict[str, Any] = {"row": 1 if phase == first else 2, "col": col}
            add_paper(figure, ends, [share] * 2, color=LINE_COLORS[phase], showlegend=False, **place)
    return add_paper(figure, np.full(1, np.nan), np.full(1, np.nan), col=1).update_yaxes(tickformat=".0%")


def query_map(
    title: str,
    network: Network,
    drivers: pd.DataFrame,
    origin: Any,
    destination: Any,
    *,
    radius_m: float,
) -> go.Figure:
    """A rider's trip and circle, with `drivers` (`Drivers.table` and a column `fate`) coloured by their fate.

    Those who have a `wait_s` and a `price` show them under the pointer.
    """
    route = network.route(origin, destination)
    points, start = lonlat(drivers), route.points[0]
    corners = Plane(*start).to_lonlat(radius_m * np.array([(-1, -1), (1, 1)]))
    frame = np.vstack([corners.clip(points.min(axis=0), points.max(axis=0)), route.points])
    figure = base_map(title, network, around=frame)
    add_circle(figure, start, radius_m)
    for fate, count in drivers["fate"].value_counts(sort=False).items():
        rows = drivers[drivers["fate"] == fate]
        look: dict[str, Any] = {
            "size": 4 if fate == "phase I" else 6,
            "color": LINE_COLORS[str(fate)],
            "hover": _about(rows, start),
        }
        if fate == "answer":
            pickups = [network.route(point, origin) for point in lonlat(rows)]
            add_lines(figure, pickups, color=COLORS["sharek"], width=3)
            look |= {"size": 12, "marker_line": {"color": INK, "width": 1}}
        add_points(figure, rows, f"{fate} ({count:,})", **look)
    return add_trip(figure, route, "rider", color=INK)


def _about(drivers: pd.DataFrame, rider: np.ndarray) -> Iterator[str]:
    away_km = haversine_m(lonlat(drivers), rider) / 1000
    rows = drivers.reindex(columns=["trip_id", "fate", "wait_s", "price"]).itertuples(index=False)
    for (id, fate, wait_s, price), km in zip(rows, away_km):
        outcome = "on the skyline" if fate == "answer" else f"pruned in {fate}"
        offer = "" if np.isnan(wait_s) else f"\nwait {wait_s / 60:.1f} min, price ${price:.2f}"
        yield f"driver {id}, {outcome}\n{km:.1f} km away in a straight line{offer}"


def skyline_chart(title: str, offers: pd.DataFrame, *, max_wait_s: float, max_price: float) -> go.Figure:
    """Offers (trip_id, wait_s, price and fate) by wait and price, with the limits and the skyline's staircase."""
    figure = chart(title, x="wait (min)", y="price ($)")
    best = offers[offers["fate"] == "answer"].sort_values("wait_s")
    figure.add_shape(x0=0, x1=max_wait_s / 60, y0=0, y1=max_price, line={"color": INK, "width": 1, "dash": "dash"})
    if len(best):
        x, y = np.r_[best["wait_s"].iloc[0], best["wait_s"], max_wait_s] / 60, np.r_[max_price, best["price"]]
        line = {"color": LINE_COLORS["answer"], "shape": "hv"}
        figure.add_scatter(x=x, y=np.r_[y, y[-1]], mode="lines", line=line, showlegend=False, hoverinfo="skip")
    for fate, rows in offers.groupby("fate", observed=True):
        marker = {"color": LINE_COLORS[str(fate)], "size": 12 if fate == "answer" else 6}
        points = {"x": rows["wait_s"] / 60, "y": rows["price"], "hovertext": plain_text(rows["trip_id"])}
        figure.add_scatter(**points, mode="markers", marker=marker, name=str(fate))
    return figure
