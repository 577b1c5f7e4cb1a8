"""Still pictures of plotly figures, drawn by Chrome where there is one."""

import base64
import json
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, Self

from nbformat import NotebookNode

from ridekit.plots.style import WIDTH
from ridekit.workbook.browser import Browser, NoChrome

PLOTLY = "application/vnd.plotly.v1+json"
Drawn = dict[str, bytes]
"""A figure's files, by format."""
FORMATS = ("png", "svg", "pdf")
NO_CHROME = (
    "Figures are HTML and JSON only. For PNG, SVG and PDF, install Chrome or Chromium, or run `plotly_get_chrome`."
)


def figure_outputs(notebook: NotebookNode) -> Iterator[NotebookNode]:
    """The outputs of `notebook` that hold a plotly figure."""
    for cell in notebook.cells:
        yield from (output for output in cell.get("outputs", []) if PLOTLY in output.get("data", {}))


class Painter:
    """Draws in the background, in one browser that any number of notebooks share."""

    def __init__(self) -> None:
        self.browser = Browser()
        self.queue = ThreadPoolExecutor(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.queue.shutdown(wait=False, cancel_futures=True)
        self.browser.close()
        self.queue.shutdown()


class Pictures:
    """The pictures of one notebook, which saves its figures in `folder`. Each is drawn once."""

    def __init__(self, painter: Painter, folder: Path, formats: Sequence[str]) -> None:
        self._painter, self._folder, self._formats = painter, folder, tuple(formats)
        self._orders: dict[tuple[str, tuple[str, ...]], Future[Drawn]] = {}
        self._failure: Exception | None = None

    def begin(self, cell: NotebookNode) -> None:
        """Start on the figures that `cell` shows, while the notebook goes on."""
        for output in figure_outputs(NotebookNode(cells=[cell])):
            self._order(output.data[PLOTLY])

    def finish(self, notebook: NotebookNode, stop: threading.Event) -> bool:
        """Write the saved figures' files, and put a PNG beside each figure in `notebook`.

        Returns False without Chrome, or once `stop` is set. On another failure it keeps what was drawn, and raises.
        """
        paths = sorted(self._folder.glob("*.json"))
        saved = {path: self._order(json.loads(path.read_text("utf-8")), saved=True) for path in paths}
        shown = [(output, self._order(output.data[PLOTLY])) for output in figure_outputs(notebook)]
        while wait(self._orders.values(), timeout=0.25).not_done:
            if stop.is_set():
                return False
        for path, order in saved.items():
            for kind in () if order.exception() else self._formats:
                path.with_suffix(f".{kind}").write_bytes(order.result()[kind])
        for output, order in shown:
            if not order.exception():
                output.data["image/png"] = base64.b64encode(order.result()["png"]).decode()
                output.metadata["image/png"] = {"width": output.data[PLOTLY].get("layout", {}).get("width", WIDTH)}
        try:
            for order in self._orders.values():
                order.result()
        except NoChrome:
            return False
        return True

    def _order(self, figure: dict[str, Any], *, saved: bool = False) -> Future[Drawn]:
        """A figure that `Run.figure` named is drawn in every format, so that one drawing serves folder and notebook."""
        layout = figure.get("layout", {})
        named = saved or (isinstance(layout.get("meta"), dict) and "name" in layout["meta"])
        formats = tuple(dict.fromkeys(["png", *self._formats])) if named else ("png",)
        key = json.dumps({"data": figure.get("data", []), "layout": layout}, sort_keys=True), formats
        if key not in self._orders:
            self._orders[key] = self._painter.queue.submit(self._draw, *key)
        return self._orders[key]

    def _draw(self, figure: str, formats: Sequence[str]) -> Drawn:
        if self._failure:  # it would be met again, and a time-out is slow to meet
            raise self._failure
        try:
            return self._painter.browser.draw(json.loads(figure), formats)
        except (NoChrome, TimeoutError) as error:
            self._failure = error
            raise
