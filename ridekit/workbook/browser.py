"""One headless Chrome that draws plotly figures.

kaleido finds and starts the browser, and loads plotly.js into it. Its own `calc_fig` loads that script again after
every picture and lays the figure out once a format. Here the page stays, and one SVG gives the PNG and the PDF.
"""

import asyncio
import base64
import json
import os
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Self

import kaleido
from choreographer.browsers import Chromium
from kaleido.errors import BrowserFailedError, ChromeNotFoundError
from plotly.io.json import to_json_plotly

from ridekit.plots.style import HEIGHT, WIDTH

TIMEOUT_S = 120
PNG_SCALE = 2
FOLDER_BYTES = 50  # a socket's whole path may have 103, of which Chrome's own part takes about 45

_SHOW = """async (figure, width, height) => {
    const svg = await Plotly.toImage(figure, {format: "svg", width, height, imageDataOnly: true});
    const drawing = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
    const style = document.createElement("style");
    style.textContent = `@page { size: ${width}px ${height}px; margin: 0 }
        html, body { margin: 0; overflow: hidden } body > svg { position: absolute; top: 0; left: 0 }`;
    document.body.replaceChildren(style, drawing);
    await Promise.all([...drawing.querySelectorAll("image")].map(image => image.decode().catch(() => {})));
    return window.shownSvg = svg;
}"""
_PNG = """async scale => {
    const image = new Image();
    image.src = "data:image/svg+xml," + encodeURIComponent(window.shownSvg);
    await image.decode();
    const canvas = document.createElement("canvas");
    canvas.width = scale * image.width;
    canvas.height = scale * image.height;
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return canvas.toDataURL("image/png").split(",")[1];
}"""


class NotDrawn(Exception):
    """There is no Chrome that starts, or it hung or failed. The message says what to do."""


def socket_folder() -> str | None:
    """A temporary folder whose path leaves room for a socket's name, which Chrome and Jupyter's kernels both need."""
    folders = [tempfile.gettempdir(), "/tmp"] if os.name == "posix" else []
    return next((folder for folder in folders if len(os.fsencode(folder)) <= FOLDER_BYTES), None)


class _Chromium(Chromium):
    def get_env(self) -> dict[str, str]:
        folder = socket_folder()
        return dict(super().get_env()) | ({"TMPDIR": folder} if folder else {})


class Browser:
    """Starts on first use. Threads take turns. After a hang it stays out of use, since the next would be as slow."""

    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()  # on a thread of its own, since the caller may be inside another loop
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        self._turn = threading.RLock()
        self._chrome: Any = None
        self._failure = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(Exception):  # a browser that never started, or has crashed, cannot be closed in good order
            asyncio.run_coroutine_threadsafe(self._chrome.close(), self._loop).result(30)
        self._loop.call_soon_threadsafe(self._loop.stop)

    def draw(self, figure: dict[str, Any], formats: Sequence[str]) -> dict[str, bytes]:
        """`figure` in each of `formats`: ``png``, ``svg`` or ``pdf``. It stays on the page for `call` to measure."""
        size = [figure["layout"].get("width") or WIDTH, figure["layout"].get("height") or HEIGHT]
        still = {"data": figure.get("data", []), "layout": figure["layout"]}
        with self._turn:
            drawn = {"svg": self.call(_SHOW, still, *size).encode()}
            if "png" in formats:
                drawn["png"] = base64.b64decode(self.call(_PNG, PNG_SCALE))
            if "pdf" in formats:
                printed = self.send("Page.printToPDF", preferCSSPageSize=True, printBackground=True, pageRanges="1")
                drawn["pdf"] = base64.b64decode(printed["data"])
        return {kind: drawn[kind] for kind in formats}

    def call(self, function: str, *arguments: Any) -> Any:
        """The result of a JavaScript `function` on the page."""
        expression = f"({function})(...JSON.parse({json.dumps(to_json_plotly(list(arguments)))}))"
        reply = self.send("Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True)
        if "exceptionDetails" in reply:
            raise NotDrawn(f"Chrome could not draw a figure ({reply['result'].get('description')!s:.200}).")
        return reply["result"].get("value")

    def send(self, command: str, **parameters: Any) -> dict[str, Any]:
        """The result of a command of Chrome's DevTools protocol."""
        try:
            if not self._failure:
                return asyncio.run_coroutine_threadsafe(self._send(command, parameters), self._loop).result(TIMEOUT_S)
        except (ChromeNotFoundError, BrowserFailedError):
            self._failure = "No Chrome starts here. Install Chrome or Chromium, or run `plotly_get_chrome`."
        except Exception as error:
            self._failure = f"Chrome hung or failed ({error!r:.200}). Try again."
        raise NotDrawn(self._failure)

    async def _send(self, command: str, parameters: dict[str, Any]) -> dict[str, Any]:
        if self._chrome is None:
            self._chrome = kaleido.Kaleido(mathjax=False, browser_cls=_Chromium)
            await self._chrome.open()
        reply = await self._chrome.get_tab().send_command(command, params=parameters)
        if "error" in reply:
            raise RuntimeError(reply["error"])
        return reply["result"]
