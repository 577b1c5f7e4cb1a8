"""Pictures for the cubes paper: tracks and their cubes in the plane and in space-time, and its experiments.

A table of points has a `track_id`, `lon` and `lat`, and for `space_time` a `time_s`.
"""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ridekit.city import Network, Plane, lonlat
from ridekit.plots.charts import chart, panels
from ridekit.plots.maps import add_lines, add_pickable, add_points, base_map, plain_text
from ridekit.plots.style import COLORS, GREY, INK, PALETTE, WIDTH, faded

SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2
# One line along all twelve edges of a box: round the bottom, and then round the top with a dip at each corner.
BOX = np.c_[SQUARE[[0, 1, 2, 3, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 0]], np.array([0] * 5 + [1, 1, 0] * 3 + [1, 1]) - 0.5]


def tracks_map(
    title: str, fixes: pd.DataFrame, cubes: pd.DataFrame, size_m: float, *, network: Network | None = None
) -> go.Figure:
    """Each track's fixes in its own colour, with a square of `size_m` round the centre of each of `cubes`."""
    squares = lonlat(cubes)[:, None] + SQUARE * size_m / Plane.around(fixes).scale
    figure = base_map(title, network, around=np.vstack([lonlat(fixes), *squares]), height=440, room_below=0.15)
    tracks = fixes.groupby("track_id", sort=False)
    sizes = np.linspace(2 + 3 * len(tracks), 4, len(tracks))  # smaller on top, so that none is hidden
    for (name, rows), color, size in zip(tracks, PALETTE, sizes):
        own = squares[cubes["track_id"] == name]
        add_lines(figure, own, color=color, width=1, fill="toself", fillcolor=faded(color, 0.08))
        add_points(figure, rows, *plain_text([name]), color=color, size=size, marker_line_width=0)
    return figure


def space_time(title: str, fixes: pd.DataFrame, cubes: pd.DataFrame, size_m: float, window_s: float) -> go.Figure:
    """Tracks with time upwards, and a box of `size_m` by `window_s` round the centre of each of `cubes`."""
    plane, midnight = Plane.around(fixes), fixes["time_s"].min() // 86_400 * 86_400

    def placed(rows: pd.DataFrame) -> np.ndarray:
        return np.column_stack([plane.to_xy(lonlat(rows)), (rows["time_s"] - midnight) / 3600])

    figure = chart(title, x="", y="", height=520)
    for (name, rows), color in zip(fixes.groupby("track_id", sort=False), PALETTE):
        x, y, z = placed(rows).T
        figure.add_scatter3d(
            x=x, y=y, z=z, name=plain_text([name])[0], mode="markers", marker={"size": 3, "color": color}
        )
        for centre in placed(cubes[cubes["track_id"] == name]):
            x, y, z = (centre + BOX * (size_m, size_m, window_s / 3600)).T
            figure.add_scatter3d(x=x, y=y, z=z, mode="lines", line_color=color, showlegend=False, hoverinfo="skip")
    titles = {"xaxis": "east (m)", "yaxis": "north (m)", "zaxis": "time (h)"}
    look = {"backgroundcolor": "white", "gridcolor": "#DDDDDD", "nticks": 5, "tickfont_size": 12}
    extent = np.ptp(placed(fixes)[:, :2], axis=0) + size_m
    east, north = np.maximum(1.7 * extent / extent.sum(), 0.6)
    eye = (0.9, -1.7, 0.6) if east >= north else (1.7, -0.9, 0.6)
    return figure.update_layout(
        scene={axis: {"title": text, **look} for axis, text in titles.items()},
        scene_aspectratio={"x": east, "y": north, "z": 0.9},
        scene_camera={"eye": dict(zip("xyz", eye)), "center_z": -0.12},
        legend_itemsizing="constant",
        margin={"l": 0, "r": 0, "t": 40, "b": 30},
    )


def passes_map(title: str, blocks: pd.DataFrame, size_m: float, *, network: Network | None = None) -> go.Figure:
    """A square for each block, brighter for more `tracks`. The frame and the shades ignore the outer 2%."""
    blocks = blocks.sort_values("tracks")
    figure = base_map(title, network, around=np.quantile(lonlat(blocks), [0.02, 0.98], axis=0))
    metres_a_pixel = np.ptp(figure.layout.xaxis.range) * Plane.around(blocks).scale[0] / WIDTH
    shades = {"cmin": blocks["tracks"].min(), "cmax": blocks["tracks"].quantile(0.98) + 1, "symbol": "square"}
    shades["colorbar"] = {"title": "tracks", "thickness": 12, "len": 0.8}
    return add_points(figure, blocks, color=blocks["tracks"], size=max(0.9 * size_m / metres_a_pixel, 3), marker=shades)


def company_map(
    title: str, cubes: pd.DataFrame, track: Any, met: Mapping[Any, list[Any]], *, network: Network | None = None
) -> go.Figure:
    """Every track of `cubes` to pick from, `track` in black, and in colour where four tracks of `met` meet it."""
    figure = base_map(title, network, around=np.quantile(lonlat(cubes), [0.02, 0.98], axis=0), height=600)
    lines = {id: lonlat(rows) for id, rows in cubes.groupby("track_id")}
    add_pickable(figure, lines, map(str, lines), color=faded(PALETTE[5], 0.5), width=1.5)
    for other, color, size in zip(met, PALETTE, [20, 15, 11, 7]):
        add_points(figure, met[other], *plain_text([f"{other}: {len(met[other])} cubes"]), color=color, size=size)
    add_lines(figure, [lines[track]], color=INK, width=2)
    add_points(figure, lines[track][0], color=INK, size=16, marker_symbol="star")
    return figure.update_layout(legend_itemsizing="constant")


def corridors_map(title: str, corridors: pd.DataFrame, *, network: Network | None = None) -> go.Figure:
    """The result of `ridekit.cubes.corridors`, wider for more users. Later lines lie a little to the south-east."""
    figure = base_map(title, network, around=np.concatenate([line.coords for line in corridors["geometry"]]))
    aside = np.ptp([figure.layout.xaxis.range, figure.layout.yaxis.range], axis=1) * (0.006, -0.009)
    for row in corridors.itertuples():
        late = row.start_s % 86_400 >= 43_200
        name, color = ("after noon", PALETTE[4]) if late else ("before noon", COLORS["cubes"])
        width = 5 * row.users / corridors["users"].max()
        add_lines(figure, [row.geometry.coords + late * aside], name, color=color, width=width)
    return figure.update_layout(legend_itemsizing="constant")


def length_bars(title: str, ours_km: pd.Series, paper_km: pd.Series, where: str) -> go.Figure:
    """Our three totals, beside the paper's two if they are given. On GeoLife the panels share their scale."""
    axis, heads = "shared path (km)", [f"ours ({where})", "the paper (GeoLife)"]
    figure = panels(title, heads[: 1 + bool(len(paper_km))], x="", y=axis if where == "GeoLife" else [axis, axis])
    markers = {"color": [GREY, INK, COLORS["cubes"]]}, {"color": "white", "line": {"color": INK, "width": 1.5}}
    for col, km, marker, _ in zip([1, 2], [ours_km, paper_km], markers, figure.layout.annotations):
        methods = km.index.str.replace(" with ", " with<br>")
        figure.add_bar(x=methods, y=km, marker=marker, texttemplate="%{y:,.0f}", row=1, col=col)
    return figure.update_traces(textposition="outside", cliponaxis=False, showlegend=False)


def gap_histograms(title: str, gaps: Mapping[str, pd.DataFrame], shares: pd.DataFrame) -> go.Figure:
    """A panel for each result of `Cubes.gaps`. `shares` has its `size_m`, `window_s` and `close_share`."""
    found = (
        shares["close_share"].map("{:.1%} under ε".format, na_action="ignore").astype(object).fillna("no cubes meet")
    )
    heads = [f"{row.size_m:g} m, {row.window_s:,g} s: {found[row.Index]}" for row in shares.itertuples()]
    figure = panels(title, heads, x="gap (m)", y=["pairs of fixes"] * len(gaps))
    for col, bins, size_m in zip(itertools.count(1), gaps.values(), shares["size_m"]):
        figure.add_bar(x=bins["from_m"], y=bins["pairs"], offset=0, row=1, col=col)
        figure.add_vline(size_m, line_dash="dash", annotation_text=" ε", row=1, col=col)
    figure.update_traces(marker_color=COLORS["cubes"], marker_line_width=0, showlegend=False)
    return figure.update_layout(bargap=0)
