"""A figure that follows its controls, and clicks on its map, while it keeps the view that the reader chose."""

import html
import traceback
from collections.abc import Callable, Mapping
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import plotly.graph_objects as go
import traitlets
from IPython.display import display
from plotly.io.json import to_json_plotly

from ridekit.checks import InputError
from ridekit.city import haversine_m
from ridekit.plots.choices import Pick, Place, first_values
from ridekit.plots.ground import GROUND
from ridekit.plots.maps import LAYERS, Map
from ridekit.plots.viewer import script

_RENDER = """
export default { render({ model, el }) {
  const viewer = new Viewer(el, (message) => model.send(message));
  let drawing = Promise.resolve();
  const draw = (step, name) => {
    drawing = drawing.then(() => viewer[step](JSON.parse(model.get(name)))).catch(console.error);
  };
  for (const [step, name] of [["lay", "ground"], ["show", "figure"]]) {
    draw(step, name);
    model.on(`change:${name}`, () => draw(step, name));
  }
  return () => viewer.close();
} };
"""
_WHOLE_LABEL = {"style": {"description_width": "initial"}}


class _Screen(anywidget.AnyWidget):
    _esm = script() + _RENDER
    figure = traitlets.Unicode('{"data": [], "layout": {}}').tag(sync=True)
    ground = traitlets.Unicode("{}").tag(sync=True)


class Explorer(ipywidgets.VBox):
    """The widget that `ridekit.explore` shows. `values` are the choices behind its `figure`."""

    def __init__(self, draw: Callable[..., Any], choices: Mapping[str, Any]) -> None:
        self._draw, self._choices = draw, choices
        self.values = first_values(choices)
        self.figure = draw(**self.values)
        self.view = None
        """The ranges of longitude and latitude, once the reader has zoomed or dragged."""
        self._ground_of: Any = None

        self.controls = {name: self._control(name) for name in choices if not isinstance(choices[name], Place)}
        clicked = [name for name, choice in choices.items() if isinstance(choice, Place)]
        self.target = ipywidgets.RadioButtons(
            options=clicked, description="a click places the", orientation="horizontal", **_WHOLE_LABEL
        )
        self.note = ipywidgets.HTML()
        self.screen = _Screen() if isinstance(self.figure, go.Figure) else ipywidgets.Output()
        self.screen.on_msg(lambda _, message, __: self.hear(message))
        row = [*self.controls.values(), *([self.target] if len(clicked) > 1 else [])]
        super().__init__([ipywidgets.HBox(row, layout={"flex_flow": "row wrap"}), self.screen, self.note])
        self._show()

    def _control(self, name: str) -> ipywidgets.Widget:
        choice = self._choices[name]
        common = {"value": self.values[name], "description": name, **_WHOLE_LABEL}
        if isinstance(choice, Pick):
            control = ipywidgets.Dropdown(options=[(str(option), option) for option in choice.options], **common)
        else:
            options = [(str(option), option) for option in choice]
            control = ipywidgets.SelectionSlider(options=options, continuous_update=False, **common)
        control.observe(lambda change: self.choose(name, change["new"]), "value")
        return control

    def hear(self, message: dict[str, Any]) -> None:
        """Act on a new `view`, or on a click at a `point`, perhaps on the mark with an `id`."""
        if "view" in message:
            self.view = message["view"]
            self._lay_ground()
        elif self.target.value:
            self.choose(self.target.value, tuple(message["point"]))
        elif id := message.get("id") or _nearest_id(self.figure, message["point"]):
            for name, choice in self._choices.items():
                if isinstance(choice, Pick) and id in map(str, choice.options):
                    self.controls[name].label = id
                    break

    def choose(self, name: str, value: Any) -> None:
        """Draw again with one value changed. If that fails, say why, and keep the figure and values as they were."""
        if value is self.values[name]:
            return
        try:
            self.figure = self._draw(**self.values | {name: value})
        except Exception as error:  # JupyterLab would hide it in its log
            said = str(error) if isinstance(error, InputError) else traceback.format_exc()
            self.note.value = f'<pre style="white-space: pre-wrap; line-height: 1.3">{html.escape(said)}</pre>'
            if name in self.controls:
                self.controls[name].value = self.values[name]
            return
        self.values[name] = value
        self.note.value = ""
        self._show()

    def _show(self) -> None:
        if isinstance(self.screen, ipywidgets.Output):
            with self.screen:
                self.screen.clear_output(wait=True)
                display(self.figure)
            return
        shown = self.figure.to_plotly_json()
        for layer in LAYERS if isinstance(self.figure, Map) else []:
            shown["layout"][layer] = [item for item in shown["layout"].get(layer, []) if item.get("name") != GROUND]
        with self.screen.hold_sync():
            self._lay_ground()
            self.screen.figure = to_json_plotly(shown)

    def _lay_ground(self) -> None:
        """The ground travels apart from the marks, since it changes with the view and they with the values."""
        if not isinstance(self.figure, Map):
            self.screen.ground = "{}"
            return
        frame = self.figure.frame(self.view)
        wanted = self.figure.roads, self.figure.tile_address, [*frame.low, *frame.high]
        if wanted != self._ground_of:
            self._ground_of = wanted
            self.screen.ground = to_json_plotly(self.figure.ground(self.view, live=True))


def _nearest_id(figure: go.Figure, point: Any) -> str | None:
    marks = [trace for trace in figure.data if trace.type == "scatter" and trace.customdata is not None]
    ids = [id for trace in marks for id in trace.customdata]
    if not ids:
        return None
    points = np.concatenate([np.column_stack([trace.x, trace.y]) for trace in marks])
    return str(ids[np.nanargmin(haversine_m(points, point))])
