"""One headless Chrome that draws plotly figures.

kaleido finds and starts the browser, and loads plotly.js into it. Its own `calc_fig` loads that script again after
every picture and lays the figure out once a format. Here the page stays, and one SVG gives the PNG and the PDF.
"""

import asyncio
import base64
import json
import threading
from collections.abc import Coroutine, Sequence
from contextlib import AsyncExitStack, suppress
from typing import Any, Self

from choreographer.browsers import Chromium
from plotly.io.json import to_json_plotly

from ridekit.plots.style import HEIGHT, WIDTH
from ridekit.workbook.sockets import socket_folder

TIMEOUT_S = 120
PNG_SCALE = 2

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


class NoChrome(Exception):
    """There is no Chrome or Chromium that starts."""


class _Chromium(Chromium):
    def get_env(self) -> dict[str, str]:
        folder = socket_folder()
        return dict(super().get_env()) | ({"TMPDIR": folder} if folder else {})


class Browser:
    """Starts on first use, and again after a failure. For one thread at a time; another may `close` it."""

    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()  # on a thread of its own, since the caller may be inside another loop
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._stack = AsyncExitStack()
        self._tab: Any = None
        self._running: Any = None
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed = True
        if self._running:
            self._running.cancel()
        self._quit()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join(5)
        if not self._thread.is_alive():
            self._loop.close()

    def draw(self, figure: dict[str, Any], formats: Sequence[str]) -> dict[str, bytes]:
        """`figure` in each of `formats`: ``png``, ``svg`` or ``pdf``. It stays on the page for `call` to measure."""
        size = [figure["layout"].get("width") or WIDTH, figure["layout"].get("height") or HEIGHT]
        still = {"data": figure.get("data", []), "layout": figure["layout"]}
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
            raise RuntimeError(reply["result"].get("description", "The page raised an error"))
        return reply["result"].get("value")

    def send(self, command: str, **parameters: Any) -> dict[str, Any]:
        """The result of a command of Chrome's DevTools protocol."""
        if self._closed:
            raise RuntimeError("The browser is closed")
        self._running = self._start(self._command(command, parameters))
        try:
            reply = self._running.result(TIMEOUT_S)
        except Exception:
            self._running.cancel()
            if not self._closed:
                self._quit()
            raise
        if "error" in reply:
            raise RuntimeError(reply["error"])
        return reply["result"]

    async def _command(self, command: str, parameters: dict[str, Any]) -> dict[str, Any]:
        import kaleido
        from kaleido.errors import BrowserClosedError, BrowserFailedError, ChromeNotFoundError

        if self._tab is None:
            try:
                chrome = kaleido.Kaleido(mathjax=False, browser_cls=_Chromium)
                self._stack.push_async_callback(chrome.close)
                await chrome.open()
            except (ChromeNotFoundError, BrowserFailedError, BrowserClosedError) as error:
                raise NoChrome from error
            self._tab = chrome.get_tab()
        return await self._tab.send_command(command, params=parameters)

    def _quit(self) -> None:
        stack, self._stack = self._stack, AsyncExitStack()
        self._tab = None
        with suppress(Exception):  # a browser that has crashed cannot be closed in good order
            self._start(stack.aclose()).result(30)

    def _start(self, work: Coroutine[Any, Any, Any]) -> Any:
        return asyncio.run_coroutine_threadsafe(work, self._loop)
