"""Pictures for the cubes paper: tracks and their cubes in the plane and in space-time, and its experiments."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ridekit.city import Network, Plane, lonlat
from ridekit.plots.charts import add_series, chart, panels
from ridekit.plots.maps import add_lines, add_pickable, add_points, base_map, clock, plain_text
from ridekit.plots.style import COLORS, GREY, INK, PALETTE, TEMPLATE, WIDTH, faded

METHOD_COLORS = {"cubes": COLORS["cubes"], "grid with direction": INK, "grid": GREY}
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2


def tracks_map(
    title: str,
    fixes: pd.DataFrame,
    *,
    cubes: pd.DataFrame | None = None,
    size_m: float = 0,
    network: Network | None = None,
    height: int = 440,
) -> go.Figure:
    """Each track's fixes in its own colour, with a square of `size_m` round the centre of each of `cubes`."""
    squares = {name: _squares(rows, size_m) for name, rows in _by_track(cubes)}
    frame = np.concatenate([lonlat(fixes), *(corners.reshape(-1, 2) for corners in squares.values())])
    figure = base_map(title, network, around=frame, height=height, room_below=0.15)
    tracks = _by_track(fixes)
    sizes = np.linspace(min(2 + 3 * len(tracks), 15), 4, len(tracks))  # smaller on top, so that none is hidden
    for (name, rows), color, size in zip(tracks, itertools.cycle(PALETTE), sizes):
        add_lines(figure, squares.get(name, []), color=color, width=1, fill="toself", fillcolor=faded(color, 0.08))
        add_points(figure, rows, name, color=color, size=size, marker_line_width=0)
    return figure


def space_time(
    title: str, fixes: pd.DataFrame, *, cubes: pd.DataFrame | None = None, size_m: float = 0, window_s: float = 0
) -> go.Figure:
    """Tracks with time upwards, and a box of `size_m` by `window_s` round the centre of each of `cubes`."""
    plane, midnight = Plane.around(fixes), fixes["time_s"].min() // 86_400 * 86_400
    figure = go.Figure(layout={"template": TEMPLATE, "title": title, "width": WIDTH, "height": 520})
    centres = dict(_by_track(cubes))

    def placed(rows: pd.DataFrame) -> np.ndarray:
        return np.column_stack([plane.to_xy(lonlat(rows)), (rows["time_s"] - midnight) / 3600])

    for (name, rows), color in zip(_by_track(fixes), itertools.cycle(PALETTE)):
        x, y, z = placed(rows).T
        figure.add_scatter3d(x=x, y=y, z=z, name=name, mode="markers", marker={"size": 3, "color": color})
        if name in centres:
            edges = placed(centres[name])[:, None] + _box_edges() * (size_m, size_m, window_s / 3600)
            x, y, z = edges.reshape(-1, 3).T
            line = {"color": color, "width": 2}
            figure.add_scatter3d(x=x, y=y, z=z, mode="lines", line=line, showlegend=False, hoverinfo="skip")
    titles = {"xaxis": "east (m)", "yaxis": "north (m)", "zaxis": "time (h)"}
    look = {"backgroundcolor": "white", "gridcolor": "#DDDDDD", "nticks": 5, "tickfont": {"size": 12}}
    extent = np.ptp(placed(fixes)[:, :2], axis=0) + size_m + 1
    east, north = np.maximum(1.7 * extent / extent.sum(), 0.6)
    eye = (0.9, -1.7) if east >= north else (1.7, -0.9)
    return figure.update_layout(
        scene={axis: {"title": {"text": text}, **look} for axis, text in titles.items()},
        scene_aspectratio={"x": east, "y": north, "z": 0.9},
        scene_camera={"eye": {"x": eye[0], "y": eye[1], "z": 0.6}, "center": {"z": -0.12}},
        legend_itemsizing="constant",
        margin={"l": 0, "r": 0, "t": 40, "b": 30},
    )


def shaded_map(
    title: str, points: pd.DataFrame, values: pd.Series, label: str, *, size_m: float, network: Network | None = None
) -> go.Figure:
    """A square of about `size_m` at each point, brighter for a greater value. Frame and shades ignore the outer 2%."""
    middle = lonlat(points)
    figure = base_map(title, network, around=np.quantile(middle, [0.02, 0.98], axis=0))
    metres_a_pixel = np.ptp(figure.layout.xaxis.range) * Plane.around(middle).scale[0] / (WIDTH - 20)
    order = np.argsort(values.to_numpy(), kind="stable")
    bar = {"title": {"text": label}, "thickness": 12, "len": 0.8}
    shades = {
        "colorscale": "Viridis",
        "cmin": values.min(),
        "cmax": max(values.quantile(0.98), values.min() + 1),
        "colorbar": bar,
        "symbol": "square",
    }
    size = max(0.9 * size_m / metres_a_pixel, 3)
    return add_points(figure, middle[order], color=values.to_numpy()[order], size=size, marker=shades)


def partners_map(
    title: str, cubes: Any, track: Any, entries: pd.DataFrame, *, network: Network | None = None
) -> go.Figure:
    """Every track of an `rk.cubes.Cubes`, and in colour what four other people share with one `track`.

    `entries` are those of that track's matrix. Each person is shown with the track that shares the most.
    """
    table = cubes.table
    points = lonlat(table)
    figure = base_map(title, network, around=None if network else np.quantile(points, [0.02, 0.98], axis=0), height=600)
    time_s, km = table["time_s"].to_numpy(), table["length_m"].to_numpy() / 1000
    rows_of = table.groupby("track_id", observed=True).indices
    thinned = {id: points[rows[:: len(rows) // 25 + 1]] for id, rows in rows_of.items()}
    about = {id: f"track {id}\n{km[rows].sum():.1f} km from {clock(time_s[rows[0]])}" for id, rows in rows_of.items()}
    add_pickable(figure, thinned, about.values(), color=faded(PALETTE[5], 0.5), width=1.5)

    met = entries.drop_duplicates(["other_id", "piece"])
    met = met.assign(km=km[met["piece"]], apart_s=time_s[met["other_piece"]] - time_s[met["piece"]])
    best = met.groupby("other_id", observed=True).agg({"km": "sum", "apart_s": "median"})
    best = best.sort_values("km", ascending=False, kind="stable")
    best = best[~cubes.users[best.index].duplicated().to_numpy()]
    for (other, (shared_km, apart_s)), color, size in zip(best.iterrows(), PALETTE, [20, 15, 11, 7]):
        when = f"{abs(apart_s) / 60:.0f} min {'later' if apart_s > 0 else 'earlier'}"
        shared = points[met.loc[met["other_id"] == other, "piece"]]
        text = [f"track {other}\nshares {shared_km:.1f} km, and passes {when}"] * len(shared)
        name = plain_text([f"{other}: {shared_km:.1f} km"])[0]
        add_lines(figure, [points[rows_of[other]]], color=color, width=2)
        add_points(figure, shared, name, color=color, size=size, hover=text, ids=[other] * len(shared))
    add_lines(figure, [points[rows_of[track]]], color=INK, width=2)
    add_points(figure, thinned[track][0], color=INK, size=16, marker_symbol="star", hover=[about[track]])
    return figure.update_layout(legend_itemsizing="constant")


def corridors_map(
    title: str, corridors: pd.DataFrame, *, otherwise: pd.DataFrame, network: Network | None = None
) -> go.Figure:
    """The result of `ridekit.cubes.corridors`, wider for more users. With none, it frames the points `otherwise`."""
    around = np.concatenate([line.coords for line in corridors["geometry"]]) if len(corridors) else otherwise
    figure = base_map(title, network, around=around)
    aside = np.array([np.ptp(figure.layout.xaxis.range), np.ptp(figure.layout.yaxis.range)]) * (0.006, -0.009)
    for (late, users), rows in corridors.groupby([corridors["start_s"] % 86_400 >= 43_200, "users"]):
        name, color = ("after noon", PALETTE[4]) if late else ("before noon", COLORS["cubes"])
        lines = [line.coords + late * aside for line in rows["geometry"]]
        add_lines(figure, lines, name, color=color, width=5 * users / corridors["users"].max())
    return figure.update_layout(legend_itemsizing="constant")


def length_bars(title: str, lengths: pd.DataFrame, ours: str, *, same_scale: bool) -> go.Figure:
    """Each method's `ours_km`, in a panel named `ours`, beside its `paper_km`."""
    axis = "shared path (km)"
    figure = panels(title, [ours, "the paper (GeoLife)"], x="", y=axis if same_scale else [axis, axis])
    filled = {"color": [METHOD_COLORS[method] for method in lengths.index]}
    hollow = {"color": "white", "line": {"color": INK, "width": 1.5}}
    for col, (km, marker) in enumerate([(lengths["ours_km"], filled), (lengths["paper_km"].dropna(), hollow)], 1):
        methods = km.index.str.replace(" with ", " with<br>")
        figure.add_bar(x=methods, y=km, marker=marker, text=km.map("{:,.0f}".format), row=1, col=col)
    return figure.update_traces(textposition="outside", cliponaxis=False, showlegend=False)


def gap_histograms(title: str, gaps: Mapping[str, pd.DataFrame], shares: pd.DataFrame) -> go.Figure:
    """A panel for each result of `Cubes.gaps`. `shares` has its `size_m`, `window_s`, `ours` and `paper`."""
    heads = [f"{row.size_m:g} m, {row.window_s:,g} s: {row.ours:.1%} under ε" for row in shares.itertuples()]
    figure = panels(title, heads, x="gap (m)", y=["pairs of fixes"] * len(gaps))
    for col, (bins, row) in enumerate(zip(gaps.values(), shares.itertuples()), 1):
        middles = (bins["from_m"] + bins["to_m"]) / 2
        parts = {"both cubes move": bins["pairs"] - bins["still_pairs"], "a cube is still": bins["still_pairs"]}
        for (name, pairs), color in zip(parts.items(), [COLORS["cubes"], PALETTE[1]]):
            figure.add_bar(x=middles, y=pairs, name=name, marker_color=color, showlegend=col == 1, row=1, col=col)
        label = {"text": f" ε; paper: {row.paper:.0%} under", "yshift": -30}
        figure.add_vline(row.size_m, line_dash="dash", annotation=label, row=1, col=col)
        figure.update_xaxes(range=[0, 2.5 * row.size_m], row=1, col=col)
    figure.update_traces(marker_line_width=0)
    return figure.update_layout(bargap=0, barmode="stack", legend_traceorder="normal")


def precision_recall(title: str, accuracy: pd.DataFrame) -> go.Figure:
    """A curve for each method over its scales, with bars of two standard errors."""
    figure = chart(title, x="recall", y="precision", height=500)
    for name in accuracy.index.unique("method"):
        curve, color = accuracy.loc[name], METHOD_COLORS[name]
        scales = [f"{scale:g} times the size" for scale in curve.index]
        add_series(figure, curve["recall"], curve["precision"], name, color=color, hovertext=scales)
        for axis, error in ("error_x", curve["recall_se"]), ("error_y", curve["precision_se"]):
            figure.data[-1][axis] = {"array": 2 * error, "thickness": 1, "width": 0}
    given = accuracy[accuracy.index.get_level_values(1) == 1]
    ring = {"mode": "markers", "marker": {"symbol": "circle-open", "size": 16, "color": INK}, "hoverinfo": "skip"}
    figure.add_scatter(x=given["recall"], y=given["precision"], name="at ε and τ", **ring)
    return figure.update_xaxes(range=[0, 1.05]).update_yaxes(range=[0, 1.05])


def ratio_table(title: str, ratios: pd.DataFrame, marked: pd.DataFrame, *, x: str, y: str) -> go.Figure:
    """A square table of ratios in shades of blue, with its diagonal boxed and the `marked` values starred."""
    figure = chart(title, x=x, y=y, height=600)
    text = ratios.map("{:.1f}".format) + np.where(marked, " ★", "")
    shades = {"colorscale": [[0, "white"], [1, PALETTE[5]]], "showscale": False, "xgap": 1, "ygap": 1}
    figure.add_heatmap(
        z=np.log(ratios.where(ratios > 0)), text=text, texttemplate="%{text}", hoverinfo="text", **shades
    )
    figure.update_traces(textfont={"color": INK, "size": 14})
    for at in range(len(ratios)):
        figure.add_shape(type="rect", x0=at - 0.5, x1=at + 0.5, y0=at - 0.5, y1=at + 0.5, line_color=INK)
    ticks = {"tickvals": list(range(len(ratios))), "showgrid": False, "tickfont_size": 12, "linecolor": GREY}
    figure.update_xaxes(ticktext=["<br>".join(rule) for rule in ratios.columns], tickangle=0, **ticks)
    return figure.update_yaxes(ticktext=[", ".join(rule) for rule in ratios.index], autorange="reversed", **ticks)


def _by_track(table: pd.DataFrame | None) -> list[tuple[str, pd.DataFrame]]:
    groups = [] if table is None else table.groupby("track_id", sort=False)
    return [(plain_text([name])[0], rows) for name, rows in groups]


def _squares(cubes: pd.DataFrame, size_m: float) -> np.ndarray:
    return lonlat(cubes)[:, None] + SQUARE * size_m / Plane.around(cubes).scale


def _box_edges() -> np.ndarray:
    """The twelve edges of a unit box round the origin, each followed by a gap."""
    corners = itertools.product([-0.5, 0.5], repeat=3)
    edges = [(a, b, (np.nan,) * 3) for a, b in itertools.combinations(corners, 2) if np.not_equal(a, b).sum() == 1]
    return np.reshape(edges, (-1, 3))
