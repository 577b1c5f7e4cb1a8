"""How a notebook shows things: tables and figures always, and progress bars and explorers while someone watches."""

import html
import os
import time
from collections.abc import Iterable, Iterator, Sized
from typing import Any, TypeVar

import pandas as pd
import plotly.io as pio
from IPython import get_ipython
from IPython.display import HTML, display
from plotly.graph_objects import Figure

from ridekit.plots.choices import first_values
from ridekit.workbook.typeset import to_html

Item = TypeVar("Item")

BATCH = "RIDEKIT_BATCH"
"""Set for the kernels of ``ridekit run`` and nbval, which take figures as plotly's JSON alone."""
SHARED_MACHINE = "RIDEKIT_SHARED_MACHINE"
"""Set when other notebooks run beside this kernel, which its timing claims then say."""


def watched() -> bool:
    """Whether a person runs the notebook. papermill and its like tell the kernel that nobody can be asked for input."""
    kernel = getattr(get_ipython(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))


def set_up_display() -> None:
    """Tables get headings in words. Under papermill, figures also come as HTML, which is what nbconvert can show."""
    pd.options.display.max_colwidth = None
    pd.options.display.max_rows = 100
    pd.options.display.max_columns = 30
    if shell := get_ipython():
        shell.display_formatter.formatters["text/html"].for_type(pd.DataFrame, to_html)
        renderer = "plotly_mimetype" if watched() or os.environ.get(BATCH) else "plotly_mimetype+notebook"
        pio.renderers.default = os.environ.get("PLOTLY_RENDERER") or renderer


def progress(items: Iterable[Item], label: str, *, total: int | None = None) -> Iterator[Item]:
    """Loop over `items`, in JupyterLab with a progress bar. It is no widget, so a saved notebook keeps no trace."""
    total = len(items) if isinstance(items, Sized) else total
    bar, shown = None, time.monotonic()
    try:
        for done, item in enumerate(items):
            if time.monotonic() - shown > 0.5 and watched():
                share = f'value="{done}" max="{total}"' if total else ""
                bar = bar or display(HTML(""), display_id=True)
                bar.update(HTML(f"<progress {share}></progress> {html.escape(label)}"))
                shown = time.monotonic()
            yield item
    finally:
        if bar:
            bar.update({"text/html": ""}, raw=True)


def explore(draw: Any, **choices: Any) -> None:
    """Show the figure that `draw` makes from a value of each of `choices`, and draw it again when one changes.

    A choice is a list of values for a slider, which starts in the middle, or a `Place` or `Pick` for a click on the
    map. A map keeps its zoom, and a `ridekit.plots.playback` gets its player. `draw` may also be a figure.

    Where nobody watches, `draw` is called once, so that an explorer which breaks fails its notebook.
    """
    drawing = (lambda: draw) if isinstance(draw, Figure) else draw
    hint = f"Run this notebook in JupyterLab to explore {', '.join(choices) or 'this figure'}."
    if watched():
        from ridekit.plots.explorer import Explorer

        Explorer(drawing, choices).display(hint)
    else:
        display(drawing(**first_values(choices)))
        print(hint)
