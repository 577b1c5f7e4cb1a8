"""A figure that follows its controls, and clicks on its map, while it keeps the view that the reader chose."""

import os
import traceback
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets
from IPython.display import HTML, display
from plotly.graph_objects import Figure
from plotly.io.json import to_json_plotly

from ridekit.checks import InputError, check_type
from ridekit.city import haversine_m
from ridekit.plots.choices import Pick, Place, first_values
from ridekit.plots.ground import LAYERS
from ridekit.plots.maps import Map
from ridekit.plots.viewer import script

TARGET = "a click places the"


class _Loader(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    mailbox = traitlets.Unicode().tag(sync=True)


class Explorer:
    """The kernel's side of explorer.js. `values` are the choices behind its `figure`."""

    def __init__(self, draw: Callable[..., Any], choices: dict[str, Any]) -> None:
        self.draw = draw
        self.values = first_values(choices)
        self.figure: Any = draw(**self.values)
        check_type("What the function returns", self.figure, Figure, "a plotly figure to explore")
        self.places = [name for name in choices if isinstance(choices[name], Place)]
        self.picks = [name for name in choices if isinstance(choices[name], Pick)]
        self.options = {name: list(choices[name]) for name in choices if name not in self.places}
        self.target = 0

    def display(self, hint: str) -> None:
        """In JupyterLab the cell's output is a still picture and `hint`, and no widget, which would not reopen."""
        mailbox = ipywidgets.Label()
        mailbox.on_msg(lambda _, message, __: mailbox.send(self.answer(message)))
        loader = _Loader(mailbox=mailbox.model_id)
        if "JPY_SESSION_NAME" in os.environ:
            display(Figure(self.figure).update_layout(meta=""))
            display(HTML(f'<div data-explorer="{mailbox.model_id}"><p>{escape(hint)}</p></div>'))
        else:  # other editors may keep each output in a page of its own
            display(loader)

    def answer(self, message: dict[str, Any]) -> dict[str, Any]:
        """What the page must show after a `hello`, a `choice`, a click at a `point`, or just a new `view`.

        Every message has the `view`, once the reader has zoomed or dragged: the ranges of longitude and latitude.
        """
        reply: dict[str, Any] = {"script": message.get("needs_script") and script()}
        shown: Any = None if "hello" in message else self.figure
        try:
            if "point" in message:
                self._click(tuple(message["point"]), message.get("id"))
            elif message.get("choice") == TARGET:
                self.target = message["index"]
            elif name := message.get("choice"):
                self._choose(name, self.options[name][message["index"]])
        except Exception as error:  # JupyterLab would hide it in its log
            reply["note"] = str(error) if isinstance(error, InputError) else traceback.format_exc()
        if isinstance(self.figure, Map):
            self.figure.live = True
            self.figure.lay_ground(message.get("view"))
        if shown is self.figure:
            reply["layers"] = to_json_plotly({layer: self.figure.layout[layer] for layer in LAYERS})
        else:
            reply["figure"] = self.figure.to_json()
        return reply | {"controls": self._controls()}

    def _choose(self, name: str, value: Any) -> None:
        self.figure = self.draw(**self.values | {name: value})
        self.values[name] = value

    def _click(self, point: tuple[float, ...], id: str | None) -> None:
        if self.places:
            roads = getattr(self.figure, "roads", None)
            if roads and (gap_m := roads.snap(point, max_snap_m=np.inf).gap_m[0]) > roads.max_snap_m:
                raise InputError(f"That point is {gap_m:,.0f} m from the nearest street. Click nearer to one.")
            return self._choose(self.places[self.target], point)
        id = id or _nearest_id(self.figure, point)
        for name in self.picks:
            for option in self.options[name]:
                if str(option) == id:
                    return self._choose(name, option)

    def _controls(self) -> list[dict[str, Any]]:
        controls = [
            {
                "name": name,
                "labels": [f"{option:g}" if isinstance(option, float) else str(option) for option in options],
                "chosen": options.index(self.values[name]),
                "slides": name not in self.picks,
            }
            for name, options in self.options.items()
        ]
        if len(self.places) > 1:
            controls.append({"name": TARGET, "labels": self.places, "chosen": self.target})
        return controls


def _nearest_id(figure: Figure, point: Any) -> str | None:
    traces = [trace for trace in figure.select_traces({"type": "scatter"}) if trace.customdata is not None]
    ids = [id for trace in traces for id in trace.customdata]
    points = [xy for trace in traces for xy in zip(trace.x, trace.y)]
    return str(ids[np.nanargmin(haversine_m(points, point))]) if ids else None
