"""The house style, charts and maps, as plotly figures. Pictures that one paper alone needs are in its own module."""

from ridekit.plots.charts import add_paper, add_series, chart, panels
from ridekit.plots.maps import add_circle, add_lines, add_points, base_map, with_subtitle
from ridekit.plots.motion import playback, windows
from ridekit.plots.style import COLORS, GREY, INK, PALETTE, TEMPLATE, faded

__all__ = [
    "COLORS",
    "GREY",
    "INK",
    "PALETTE",
    "TEMPLATE",
    "add_circle",
    "add_lines",
    "add_paper",
    "add_points",
    "add_series",
    "base_map",
    "chart",
    "faded",
    "panels",
    "playback",
    "windows",
    "with_subtitle",
]
