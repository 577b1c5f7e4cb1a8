"""Handing in a notebook's figures, tables and numbers, each of which is in its run folder from then on."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from ridekit.checks import InputError, check_choice
from ridekit.workbook.files import write_whole
from ridekit.workbook.keeping import written
from ridekit.workbook.provenance import peak_memory_mb
from ridekit.workbook.stored import info_file
from ridekit.workbook.tables import flatten, text_columns, to_csv
from ridekit.workbook.typeset import LATEX_ROWS, to_latex


class Results:
    """The part of a `Run` that writes its `folder`, if it has one. `info` is the start of ``run.json``."""

    def __init__(self, folder: Path | None, info: dict[str, Any]) -> None:
        self.folder = folder
        self._info: dict[str, Any] = info | {"tables": {}, "figures": {}, "facts": {}, "timing_facts": []}
        self._written = written(folder) if folder else set()
        self._hand_in({})

    def figure(self, figure: go.Figure, name: str, *, publish: bool = True, aggregates: bool = False) -> go.Figure:
        """Save `figure` as ``figures/NAME``, and return it for the notebook to show.

        `aggregates` says that every mark is a mean, count or quantile, and none a single trip, fix or person. Of the
        user's own data, only such figures reach the report and an export. A recorded run keeps the JSON of such
        charts, and a PNG of every figure but those with ``publish=False``.
        """
        _check_name(name)
        meta = figure.layout.meta if isinstance(figure.layout.meta, dict) else {}
        figure.layout.meta = meta | {"name": name}
        files = {}
        if self.folder:
            files[f"figures/{name}.json"] = figure.to_json()
            files[f"figures/{name}.html"] = figure.to_html(include_plotlyjs="directory", div_id=name)
            if not self._info["figures"]:
                files["figures/plotly.min.js"] = get_plotlyjs()
        self._hand_in(files, figures=self._info["figures"] | {name: {"publish": publish, "aggregates": aggregates}})
        return figure

    def table(
        self, table: pd.DataFrame, name: str, *, publish: bool = False, timing: Sequence[str] = ()
    ) -> pd.DataFrame:
        """Save `table` as ``tables/NAME``, and return it for the notebook to show.

        `publish` says that it holds aggregates alone, with no row for a fix, trip or person of real data.
        Only such tables reach a recorded run, or from the user's own data the report and an export. `timing` names
        the columns that depend on the machine's speed, which ``ridekit verify`` passes over.
        """
        _check_name(name)
        flat, files = flatten(table), {}
        for column in timing:
            check_choice("A timing column", column, flat)
        if self.folder:
            files[f"tables/{name}.csv"] = to_csv(flat)
            if len(flat) <= LATEX_ROWS:
                files[f"tables/{name}.tex"] = to_latex(flat)
        about = {"publish": publish, "text_columns": text_columns(flat), "timing_columns": list(timing)}
        self._hand_in(files, tables=self._info["tables"] | {name: about})
        return table

    def file(self, name: str, text: str) -> None:
        """Save any other result, such as ``plans/best.geojson``. No report, export or record takes it."""
        self._hand_in({name: text})

    def keep(self, *, timing: bool = False, **facts: float | str) -> None:
        """Hand in the run's results by name, for a sweep to collect and for the recorded findings to quote.

        `timing` says that they depend on the machine's speed, so that ``ridekit verify`` passes over them.
        """
        facts = {name: value if isinstance(value, str) else float(value) for name, value in facts.items()}
        timed = {*self._info["timing_facts"], *(facts if timing else ())}
        self._hand_in({}, facts=self._info["facts"] | facts, timing_facts=sorted(timed))

    def _hand_in(self, files: Mapping[str, str], **changes: Any) -> None:
        """Write `files`, and ``run.json`` with its `changes`: all of them, or none."""
        if self.folder:
            ours = {*self._written, *files, "run.json"}
            for path in (self.folder / name for name in ours - self._written):
                if path.exists():
                    raise InputError(f"ridekit did not write {path}, so it is left alone. Change out_dir.")
            changes |= {"files": sorted(ours), "peak_memory_mb": peak_memory_mb()}
            write_whole(self.folder, {**files, "run.json": info_file(self._info | changes)})
            self._written = ours
        self._info |= changes


def _check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"The name {name!r} cannot be a file name. Use letters, digits, _ and - only.")
