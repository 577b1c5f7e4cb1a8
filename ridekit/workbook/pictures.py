"""Still pictures of a run's figures, drawn by Chrome where there is one."""

import base64
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from ridekit.plots.style import WIDTH
from ridekit.workbook.browser import Browser

PLOTLY = "application/vnd.plotly.v1+json"


def figure_outputs(notebook: NotebookNode) -> Iterator[NotebookNode]:
    """The outputs of `notebook` that hold a plotly figure."""
    for cell in notebook.cells:
        yield from (output for output in cell.get("outputs", []) if PLOTLY in output.get("data", {}))


def draw_pictures(notebook: NotebookNode, folder: Path, browser: Browser) -> None:
    """Put a PNG beside each figure in `notebook`, and beside each JSON file in `folder`. Each is drawn once."""
    draw = cache(lambda figure: browser.draw(json.loads(figure), ["png"])["png"])

    def picture(figure: dict[str, Any]) -> bytes:
        return draw(json.dumps({"data": figure.get("data", []), "layout": figure["layout"]}, sort_keys=True))

    for path in sorted(folder.glob("*.json")):
        path.with_suffix(".png").write_bytes(picture(json.loads(path.read_bytes())))
    for output in figure_outputs(notebook):
        output.data["image/png"] = base64.b64encode(picture(output.data[PLOTLY])).decode()
        output.metadata["image/png"] = {"width": output.data[PLOTLY]["layout"].get("width", WIDTH)}
