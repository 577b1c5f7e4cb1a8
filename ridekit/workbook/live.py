"""What a notebook shows only while someone watches: progress bars and explorers."""

import os
import time
from collections.abc import Iterable, Iterator, Sized
from pathlib import Path
from typing import Any, TypeVar

Item = TypeVar("Item")

BATCH = "RIDEKIT_BATCH"
"""Set in the environment of a kernel that nobody watches, so that its outputs are the same in every run."""
PROGRESS_FILE = "RIDEKIT_PROGRESS_FILE"
"""Where such a kernel leaves its current step, for `ridekit run` to show in the terminal."""
SHARED_MACHINE = "RIDEKIT_SHARED_MACHINE"
"""Set when other notebooks run beside this kernel, which its timing claims then say."""


def progress(items: Iterable[Item], label: str, *, total: int | None = None) -> Iterator[Item]:
    """Loop over `items` with a progress bar: in JupyterLab, or in the terminal under ``ridekit run``."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    if not os.environ.get(BATCH):
        from tqdm.auto import tqdm

        yield from tqdm(items, desc=label, total=total, leave=False, delay=0.5)
        return
    told = 0.0
    for done, item in enumerate(items):
        if time.monotonic() - told > 0.5:
            _tell(f"{label} {done:,}" + (f"/{total:,}" if total else ""))
            told = time.monotonic()
        yield item
    _tell("")


def _tell(step: str) -> None:
    if os.environ.get(PROGRESS_FILE):
        Path(os.environ[PROGRESS_FILE]).write_text(step, encoding="utf-8")


def explore(draw: Any, **choices: Any) -> None:
    """Show the figure that `draw` makes from a value of each of `choices`, and draw it again when one changes.

    A choice is a list of values for a slider, which starts in the middle, or a `Place` or `Pick` for a click on the
    map. A map keeps its zoom, and a `ridekit.plots.playback` gets its player. `draw` may also be a figure.

    In a batch run `draw` is called once, so that an explorer which breaks fails its notebook, and that figure is shown.
    """
    from IPython.display import display
    from plotly.graph_objects import Figure

    from ridekit.plots.choices import first_values

    drawing = (lambda: draw) if isinstance(draw, Figure) else draw
    if os.environ.get(BATCH):
        display(drawing(**first_values(choices)))
        print(f"Run this notebook in JupyterLab to explore {', '.join(choices) or 'this figure'}.")
    else:
        from ridekit.plots.explorer import Explorer

        display(Explorer(drawing, choices))
