"""One plotly template, and one colour for each method."""

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
INK, GREY = "#222222", "#8C8C8C"
STREET, MAIN_ROAD = "#DEDEDE", "#C2BBAC"
COLORS = {
    **dict(zip(["cubes", "taxi", "ordered_stops", "sharek", "activity"], PALETTE)),
    "alone": GREY,
    "best_plan": "#332288",
    "best_pairs": INK,
    "first_come": PALETTE[5],
    "random_pairs": GREY,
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
        "coloraxis": {"colorscale": "Viridis", "colorbar": {"thickness": 12, "title_side": "right"}},
        "font": {"family": "Helvetica, Arial, Liberation Sans, sans-serif", "size": 14, "color": INK},
        "title": {"x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 12}, "font": {"size": 16}},
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "margin": {"l": 60, "r": 24, "t": 56, "b": 50},
        "hoverlabel": {"bgcolor": "white", "font_color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
)


def faded(color: str, opacity: float = 0.2) -> str:
    """A see-through version of a hex colour, for bands and fills."""
    return "rgba({}, {}, {}, {})".format(*hex_to_rgb(color), opacity)
