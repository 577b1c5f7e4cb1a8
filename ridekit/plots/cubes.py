"""Pictures for the cubes paper: tracks and their cubes in the plane and in space-time, and its experiments.

A table of points has a `track_id`, `lon` and `lat`, and for `space_time` a `time_s`.
"""

from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure
from shapely import get_coordinates

from ridekit.city import Network, Plane, lonlat
from ridekit.plots.charts import chart, on_panel, panels, plain_text
from ridekit.plots.maps import add_lines, add_pickable, add_points, base_map
from ridekit.plots.style import COLORS, GREY, INK, PALETTE, WIDTH, faded

OURS = COLORS["cubes"]
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2
# One line along all twelve edges of a box: round the bottom, and then round the top with a dip at each corner.
BOX = np.c_[np.r_[SQUARE, SQUARE.repeat(3, axis=0)[2:]], [-0.5] * 5 + [0.5] + [0.5, -0.5, 0.5] * 4]


def tracks_map(
    title: str, fixes: pd.DataFrame, cubes: pd.DataFrame, size_m: float, *, network: Network | None = None
) -> Figure:
    """Each track's fixes in its own colour, with a square of `size_m` round the centre of each of `cubes`."""
    squares = lonlat(cubes)[:, None] + SQUARE * size_m / Plane.around(fixes).scale
    figure = base_map(title, network, around=np.vstack([lonlat(fixes), *squares]), height=440, room_below=0.15)
    tracks = fixes.groupby("track_id", sort=False)
    sizes = np.linspace(2 + 3 * len(tracks), 4, len(tracks))  # smaller on top, so that none is hidden
    for (name, rows), color, size in zip(tracks, PALETTE, sizes):
        add_lines(
            figure,
            squares[cubes["track_id"] == name],
            color=color,
            width=1,
            fill="toself",
            fillcolor=faded(color, 0.08),
        )
        add_points(figure, rows, plain_text(name), color=color, size=size)
    return figure


def space_time(title: str, fixes: pd.DataFrame, cubes: pd.DataFrame, size_m: float, window_s: float) -> Figure:
    """Tracks with time upwards, and a box of `size_m` by `window_s` round the centre of each of `cubes`."""
    plane = Plane.around(fixes)
    midnight = fixes["time_s"].min() // 86_400 * 86_400

    def placed(rows: pd.DataFrame) -> np.ndarray:
        return np.c_[plane.to_xy(lonlat(rows)), (rows["time_s"] - midnight) / 3600]

    figure = chart(title, height=520)
    for (name, rows), color in zip(fixes.groupby("track_id", sort=False), PALETTE):
        x, y, z = placed(rows).T
        figure.add_scatter3d(x=x, y=y, z=z, name=plain_text(name), mode="markers", marker_size=3, marker_color=color)
        for centre in placed(cubes[cubes["track_id"] == name]):
            x, y, z = (centre + BOX * (size_m, size_m, window_s / 3600)).T
            figure.add_scatter3d(x=x, y=y, z=z, mode="lines", line_color=color, showlegend=False, hoverinfo="skip")
    extent = np.ptp(placed(fixes)[:, :2], axis=0) + size_m
    east, north = np.maximum(1.7 * extent / extent.sum(), 0.6)
    eye = (0.9, -1.7, 0.6) if east >= north else (1.7, -0.9, 0.6)
    figure.update_scenes(
        aspectratio={"x": east, "y": north, "z": 0.9}, camera_eye=dict(zip("xyz", eye)), camera_center_z=-0.12
    )
    for axis, text in {"xaxis": "east (m)", "yaxis": "north (m)", "zaxis": "time (h)"}.items():
        figure.layout.scene[axis].update(title=text, gridcolor="#DDDDDD", nticks=5, tickfont_size=12)
    return figure.update_layout(legend_itemsizing="constant", margin={"l": 0, "r": 0, "t": 40, "b": 30})


def passes_map(title: str, blocks: pd.DataFrame, size_m: float, *, network: Network | None = None) -> Figure:
    """A square for each block, brighter for more `tracks`. The frame and the shades ignore the outer 2%."""
    blocks = blocks.sort_values("tracks")
    tracks = blocks["tracks"]
    figure = base_map(title, network, around=blocks, trim=0.02)
    metres_a_pixel = np.ptp(figure.layout.xaxis.range) * Plane.around(blocks).scale[0] / WIDTH
    add_points(
        figure,
        blocks,
        color=tracks,
        size=max(0.9 * size_m / metres_a_pixel, 3),
        marker_symbol="square",
        marker_coloraxis="coloraxis",
    )
    return figure.update_coloraxes(cmin=tracks.min(), cmax=tracks.quantile(0.98) + 1, colorbar_title="tracks")


def company_map(
    title: str, cubes: pd.DataFrame, track: Any, met: dict[Any, Any], *, network: Network | None = None
) -> Figure:
    """Every track of `cubes` to pick from, `track` in black, and in colour where four tracks of `met` meet it."""
    figure = base_map(title, network, around=cubes, trim=0.02, height=600)
    lines = {id: lonlat(rows) for id, rows in cubes.groupby("track_id")}
    add_pickable(figure, lines, "track", color=faded(PALETTE[5], 0.5), width=1.5)
    for other, color, size in zip(met, PALETTE, [20, 15, 11, 7]):
        add_points(figure, met[other], plain_text(f"{other}: {len(met[other])} cubes"), color=color, size=size)
    add_lines(figure, [lines[track]], color=INK, width=2)
    add_points(figure, lines[track][0], color=INK, size=16, marker_symbol="star")
    return figure.update_layout(legend_itemsizing="constant")


def corridors_map(title: str, corridors: pd.DataFrame, *, network: Network | None = None) -> Figure:
    """The result of `ridekit.cubes.corridors`, wider for more users. Later lines lie a little to the south-east."""
    figure = base_map(title, network, around=get_coordinates(corridors.geometry))
    low, high, _ = figure.frame()
    for row in corridors.itertuples():
        late = row.start_s % 86_400 >= 43_200
        name, color = ("after noon", PALETTE[4]) if late else ("before noon", OURS)
        line = row.geometry.coords + late * (high - low) * (0.006, -0.009)
        add_lines(figure, [line], name, color=color, width=5 * row.users / corridors.users.max())
    return figure.update_layout(legend_itemsizing="constant")


def length_bars(title: str, ours_km: pd.Series, paper_km: pd.Series, where: str) -> Figure:
    """Our three totals, beside the paper's two if they are given. On GeoLife the panels share their scale."""
    heads = [f"ours ({where})", "the paper (GeoLife)"] if len(paper_km) else [f"ours ({where})"]
    axis = "shared path (km)"
    figure = panels(title, heads, x="", y=axis if where == "GeoLife" else [axis])
    figure.add_bar(x=ours_km.index.str.replace(" with ", " with<br>"), y=ours_km, marker_color=[GREY, INK, OURS])
    if len(paper_km):
        figure.add_bar(
            x=paper_km.index,
            y=paper_km,
            marker_color="white",
            marker_line_color=INK,
            marker_line_width=1.5,
            **on_panel(2),
        )
    return figure.update_traces(texttemplate="%{y:,.0f}", textposition="outside", cliponaxis=False, showlegend=False)


def gap_histograms(title: str, gaps: dict[str, pd.DataFrame], shares: pd.DataFrame) -> Figure:
    """A panel for each result of `Cubes.gaps`. `shares` has its `size_m`, `window_s` and `close_share`."""
    heads = []
    for row in shares.itertuples():
        found = "no cubes meet" if pd.isna(row.close_share) else f"{row.close_share:.1%} under ε"
        heads.append(f"{row.size_m:g} m, {row.window_s:,g} s: {found}")
    figure = panels(title, heads, x="gap (m)", y=["pairs of fixes"])
    for col, (name, bins) in enumerate(gaps.items(), 1):
        figure.add_bar(
            x=bins["from_m"], y=bins["pairs"], offset=0, marker_color=OURS, marker_line_width=0, **on_panel(col)
        )
        figure.add_vline(shares["size_m"][name], line_dash="dash", annotation_text=" ε", row=1, col=col)
    return figure.update_layout(bargap=0, showlegend=False)
