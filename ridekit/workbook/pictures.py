"""Still pictures of plotly figures, drawn by Chrome where there is one."""

import asyncio
import base64
import io
import json
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from PIL import Image

from ridekit.plots.style import HEIGHT, WIDTH

PLOTLY = "application/vnd.plotly.v1+json"
FORMATS = ("png", "svg", "pdf")
NO_CHROME = (
    "Figures are HTML and JSON only. For PNG, SVG and PDF, install Chrome or Chromium, or run `plotly_get_chrome`."
)


def figure_outputs(notebook: NotebookNode) -> Iterator[NotebookNode]:
    """The outputs of `notebook` that hold a plotly figure."""
    for cell in notebook.cells:
        yield from (output for output in cell.get("outputs", []) if PLOTLY in output.get("data", {}))


def add_pictures(notebook: NotebookNode, folder: Path, formats: Sequence[str], stop: threading.Event) -> bool:
    """Draw the figures saved in `folder`, and put a PNG beside each figure in `notebook`.

    Returns False, and changes nothing, without Chrome or once `stop` is set.
    """
    saved = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted(folder.glob("*.json"))}
    outputs = list(figure_outputs(notebook))
    orders = {(name, kind): figure for name, figure in saved.items() for kind in formats}
    # No saved name holds a slash, so a figure that was only shown cannot take the place of one.
    names = [_name(output) if _name(output) in saved else f"shown/{number}" for number, output in enumerate(outputs)]
    for name, output in zip(names, outputs):
        orders.setdefault((name, "png"), output.data[PLOTLY])
    if not orders:
        return True
    with ThreadPoolExecutor(1) as thread:  # the caller may be inside an event loop of its own
        drawn = thread.submit(asyncio.run, _draw(orders, stop)).result()
    if drawn is None:
        return False
    for name in saved:
        for kind in formats:
            (folder / f"{name}.{kind}").write_bytes(drawn[name, kind])
    for name, output in zip(names, outputs):
        output.data["image/png"] = base64.b64encode(shrink(drawn[name, "png"])).decode()
        output.metadata["image/png"] = {"width": output.data[PLOTLY]["layout"].get("width", WIDTH)}
    return True


def _name(output: NotebookNode) -> str:
    """The name under which `Run.figure` saved the figure, so that one picture serves the folder and the notebook."""
    meta = output.data[PLOTLY]["layout"].get("meta")
    return meta.get("name", "") if isinstance(meta, dict) else ""


async def _draw(
    orders: dict[tuple[str, str], dict[str, Any]], stop: threading.Event
) -> dict[tuple[str, str], bytes] | None:
    import kaleido
    from kaleido.errors import BrowserClosedError, BrowserFailedError, ChromeNotFoundError

    try:
        async with kaleido.Kaleido(n=1, mathjax=False, timeout=300) as chrome:
            drawn = {}
            for key, figure in orders.items():
                if stop.is_set():
                    return None
                drawn[key] = await chrome.calc_fig(figure, opts=_options(figure, key[1]))
            return drawn
    except (ChromeNotFoundError, BrowserFailedError, BrowserClosedError):
        return None


def _options(figure: dict[str, Any], kind: str) -> dict[str, Any]:
    size = {"width": figure["layout"].get("width", WIDTH), "height": figure["layout"].get("height", HEIGHT)}
    return {"format": kind, "scale": 2 if kind == "png" else 1, **size}


def shrink(png: bytes) -> bytes:
    """The same picture in 256 colours, about a third of the size."""
    smaller = io.BytesIO()
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(smaller, "png", optimize=True)
    return smaller.getvalue()
