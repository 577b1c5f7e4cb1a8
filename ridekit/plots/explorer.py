"""A figure that follows its controls, and clicks on its map, while it keeps the view that the reader chose."""

import os
import traceback
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import plotly.graph_objects as go
import traitlets
from IPython.display import HTML, display
from plotly.io.json import to_json_plotly

from ridekit.checks import InputError
from ridekit.city import haversine_m
from ridekit.plots.choices import Pick, Place, first_values
from ridekit.plots.ground import GROUND
from ridekit.plots.maps import LAYERS, Map
from ridekit.plots.viewer import script

TARGET = "a click places the"


class _Loader(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    mailbox = traitlets.Unicode().tag(sync=True)


class Explorer:
    """The kernel's side of explorer.js. `values` are the choices behind its `figure`."""

    def __init__(self, draw: Callable[..., Any], choices: Mapping[str, Any]) -> None:
        self._draw, self._choices = draw, choices
        self.values = first_values(choices)
        self.figure = draw(**self.values)
        if not isinstance(self.figure, go.Figure):
            raise InputError(f"The function to explore returns {self.figure!r:.80}. Let it return a plotly figure.")
        self.view = None
        """The ranges of longitude and latitude, once the reader has zoomed or dragged."""
        self._ground_of: Any = None
        self._places = [name for name, choice in choices.items() if isinstance(choice, Place)]
        self._target = 0
        self._options = {name: list(choice) for name, choice in choices.items() if name not in self._places}
        self.mailbox = ipywidgets.Label()
        self.mailbox.on_msg(lambda _, message, __: self.mailbox.send(self.answer(message)))

    def display(self, hint: str) -> None:
        """In JupyterLab the cell's output is a still picture and `hint`, and no widget, which would not reopen."""
        loader = _Loader(mailbox=self.mailbox.model_id)
        if "JPY_SESSION_NAME" not in os.environ:  # other editors may keep each output in a page of its own
            display(loader)
            return
        display(go.Figure(self.figure).update_layout(meta=""))
        display(HTML(f'<div data-explorer="{loader.mailbox}"><p>{escape(hint)}</p></div>'))

    def answer(self, message: dict[str, Any]) -> dict[str, Any]:
        """What the page must show after a `hello`, a `choice`, a new `view`, or a click at a `point`."""
        reply: dict[str, Any] = {"note": ""}
        shown = self.figure
        try:
            if "hello" in message:
                shown = self.view = self._ground_of = None
                reply["script"] = None if message["has_script"] else script()
            elif "view" in message:
                self.view = message["view"]
            elif "point" in message:
                self._click(tuple(message["point"]), message.get("id"))
            elif message["choice"] == TARGET:
                self._target = message["index"]
            else:
                self._choose(message["choice"], self._options[message["choice"]][message["index"]])
        except Exception as error:  # JupyterLab would hide it in its log
            reply["note"] = str(error) if isinstance(error, InputError) else traceback.format_exc()
        if self.figure is not shown:
            reply["figure"] = self._marks()
        return reply | {"ground": self._new_ground(), "controls": self._controls()}

    def _choose(self, name: str, value: Any) -> None:
        self.figure = self._draw(**self.values | {name: value})
        self.values[name] = value

    def _click(self, point: tuple[float, ...], id: str | None) -> None:
        if self._places:
            roads = getattr(self.figure, "roads", None)
            if roads and (gap_m := roads.snap(point, max_snap_m=np.inf).gap_m[0]) > roads.max_snap_m:
                raise InputError(f"That point is {gap_m:,.0f} m from the nearest street. Click nearer to one.")
            return self._choose(self._places[self._target], point)
        id = id or _nearest_id(self.figure, point)
        for name, options in self._options.items():
            for option in options:
                if isinstance(self._choices[name], Pick) and str(option) == id:
                    return self._choose(name, option)

    def _controls(self) -> list[dict[str, Any]]:
        controls = []
        for name, options in self._options.items():
            labels = [f"{option:g}" if isinstance(option, float) else str(option) for option in options]
            slides = not isinstance(self._choices[name], Pick)
            controls.append(
                {"name": name, "labels": labels, "chosen": options.index(self.values[name]), "slides": slides}
            )
        if len(self._places) > 1:
            controls.append({"name": TARGET, "labels": self._places, "chosen": self._target})
        return controls

    def _marks(self) -> str:
        shown = self.figure.to_plotly_json()
        for layer in LAYERS:
            shown["layout"][layer] = [item for item in shown["layout"].get(layer, []) if item.get("name") != GROUND]
        return to_json_plotly(shown)

    def _new_ground(self) -> str | None:
        """The ground travels apart from the marks, since it changes with the view and they with the values."""
        if not isinstance(self.figure, Map):
            return None
        frame = self.figure.frame(self.view)
        laid, self._ground_of = (
            self._ground_of,
            (self.figure.roads, self.figure.tile_address, [*frame.low, *frame.high]),
        )
        return None if laid == self._ground_of else to_json_plotly(self.figure.ground(self.view, live=True))


def _nearest_id(figure: go.Figure, point: Any) -> str | None:
    marks = [trace for trace in figure.data if trace.type == "scatter" and trace.customdata is not None]
    ids = [id for trace in marks for id in trace.customdata]
    if not ids:
        return None
    points = np.concatenate([np.column_stack([trace.x, trace.y]) for trace in marks])
    return str(ids[np.nanargmin(haversine_m(points, point))])
