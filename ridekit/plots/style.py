"""One plotly template, and one colour for each method."""

import plotly.graph_objects as go
import plotly.io as pio
from plotly.colors import hex_to_rgb

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
INK, GREY = "#222222", "#8C8C8C"
STREET, MAIN_ROAD = "#DEDEDE", "#C2BBAC"
COLORS = {
    **dict(zip(["cubes", "taxi", "ordered_stops", "sharek", "activity"], PALETTE)),
    "alone": GREY,
    "best_pairs": INK,
    "baseline": GREY,
    "paper": INK,
}
WIDTH, HEIGHT = 760, 440

_AXIS = {
    "showline": True,
    "linecolor": INK,
    "ticks": "outside",
    "gridcolor": "#ECECEC",
    "zeroline": False,
    "automargin": True,
    "exponentformat": "SI",
    "minexponent": 5,
    "separatethousands": True,
    "title": {"standoff": 8},
}
TEMPLATE = go.layout.Template(
    layout={
        "colorway": PALETTE,
        "colorscale": {"sequential": "Viridis"},
        "font": {"family": "Helvetica, Arial, Liberation Sans, sans-serif", "size": 14, "color": INK},
        "title": {"x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 12}, "font": {"size": 16}},
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "margin": {"l": 60, "r": 24, "t": 56, "b": 50},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
)
pio.templates["ridekit"] = TEMPLATE


def faded(color: str, opacity: float = 0.2) -> str:
    """A see-through version of a hex colour, for bands and fills."""
    return "rgba({}, {}, {}, {})".format(*hex_to_rgb(color), opacity)
