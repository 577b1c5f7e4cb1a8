"""What a notebook shows only while someone watches: progress bars and explorers."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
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


def explore(draw: Callable[..., Any], **choices: Sequence[Any]) -> None:
    """Show one slider for each of `choices`, and the figure that `draw` makes from their values.

    Each slider starts at its middle choice. In a batch run `draw` is called once, so that an explorer
    which breaks fails its notebook, and a line of text stands in for the widget.
    """
    start = {name: values[len(values) // 2] for name, values in choices.items()}
    if os.environ.get(BATCH):
        draw(**start)
        print(f"Run this notebook in JupyterLab to explore {' and '.join(choices)} with a slider.")
        return
    import ipywidgets
    from IPython.display import display

    sliders = {
        name: ipywidgets.SelectionSlider(
            options=list(values),
            value=start[name],
            description=name,
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": "460px"},
        )
        for name, values in choices.items()
    }
    picture = ipywidgets.interactive_output(lambda **values: display(draw(**values)), sliders)
    display(ipywidgets.VBox([*sliders.values(), picture]))
