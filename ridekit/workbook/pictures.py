"""Still pictures of plotly figures, drawn by Chrome where there is one."""

import asyncio
import base64
import io
import json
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


def add_pictures(notebook: NotebookNode, folder: Path, formats: Sequence[str] = FORMATS) -> bool:
    """Draw the figures saved in `folder`, and put a PNG beside each figure in `notebook`. False without Chrome."""
    saved = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted(folder.glob("*.json"))}
    outputs = list(figure_outputs(notebook))
    orders = [(figure, kind, 2.0) for figure in saved.values() for kind in formats]
    orders += [(output.data[PLOTLY], "png", 1.5) for output in outputs]
    if not orders:
        return True
    with ThreadPoolExecutor(1) as thread:  # the caller may be inside an event loop of its own
        drawn = thread.submit(asyncio.run, _draw(orders)).result()
    if drawn is None:
        return False
    pictures = iter(drawn)
    for name in saved:
        for kind in formats:
            (folder / f"{name}.{kind}").write_bytes(next(pictures))
    for output in outputs:
        output.data["image/png"] = base64.b64encode(shrink(next(pictures))).decode()
        output.metadata["image/png"] = {"width": output.data[PLOTLY]["layout"].get("width", WIDTH)}
    return True


async def _draw(orders: list[tuple[dict[str, Any], str, float]]) -> list[bytes] | None:
    import kaleido
    from kaleido.errors import BrowserClosedError, BrowserFailedError, ChromeNotFoundError

    try:
        async with kaleido.Kaleido(n=1, mathjax=False, timeout=300) as chrome:
            return [await chrome.calc_fig(figure, opts=_options(figure, *how)) for figure, *how in orders]
    except (ChromeNotFoundError, BrowserFailedError, BrowserClosedError):
        return None


def _options(figure: dict[str, Any], *how: Any) -> dict[str, Any]:
    kind, scale = how
    size = {"width": figure["layout"].get("width", WIDTH), "height": figure["layout"].get("height", HEIGHT)}
    return {"format": kind, "scale": scale if kind == "png" else 1, **size}


def shrink(png: bytes) -> bytes:
    """The same picture in 256 colours, about a third of the size."""
    smaller = io.BytesIO()
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(smaller, "png", optimize=True)
    return smaller.getvalue()
