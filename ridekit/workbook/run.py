"""`Run`: what a notebook uses to read its inputs and to hand in its figures, tables and claims."""

import math
import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import plotly.io as pio

from ridekit import __version__
from ridekit import data as sources
from ridekit.checks import DataWarning, InputError, check_choice
from ridekit.city import Network
from ridekit.data.datasets import dataset_folder, describe_dataset
from ridekit.workbook.claims import COLUMNS, SHARED, Rule, judge
from ridekit.workbook.live import SHARED_MACHINE
from ridekit.workbook.provenance import describe_input, peak_memory_mb
from ridekit.workbook.stored import write_info
from ridekit.workbook.tables import flatten, write_csv, write_latex

LATEX_ROWS = 200  # a longer table is data, not something to typeset


class Run:
    """One execution of a notebook.

    Parameters
    ----------
    name
        The notebook's name, such as ``sharek``.
    data
        ``demo`` or ``paper``. The attribute `data` is ``own`` instead when any of `own` is given.
    out_dir
        The folder to write results to. None writes nothing.
    datasets
        The real data sets that ``paper`` needs. They are checked at once, and their hashes recorded.
    own
        The notebook's parameters that name the user's own files, such as ``{"trips": trips}``.
    """

    def __init__(
        self,
        name: str,
        *,
        data: str = "demo",
        out_dir: str | Path | None = None,
        datasets: Sequence[str] = (),
        own: Mapping[str, Any] | None = None,
    ) -> None:
        check_choice("data", data, ["demo", "paper"])
        given = {key: source for key, source in (own or {}).items() if source is not None}
        if given and data == "paper":
            raise InputError(f"data is 'paper', but {' and '.join(given)} names your own data. Give one or the other.")
        self.name, self.data = name, "own" if given else data
        self.folder = None if out_dir is None else Path(out_dir).expanduser()
        self._claims: dict[str, dict[str, Any]] = {}
        self._timed: set[str] = set()
        self._rejected: dict[str, pd.DataFrame] = {}
        self._info: dict[str, Any] = {"notebook": name, "data": self.data, "versions": {"ridekit": __version__}}
        self._info |= {"inputs": {}, "tables": {}, "figures": {}, "causes": {}}
        needed = datasets if self.data == "paper" else ()
        for dataset in needed:
            dataset_folder(dataset)
        if self.folder:
            self._info["inputs"] = {dataset: describe_dataset(dataset) for dataset in needed}
            self._info["inputs"] |= {key: describe_input(source) for key, source in given.items()}
            for part in ("tables", "figures"):
                (self.folder / part).mkdir(parents=True, exist_ok=True)
        self._save()
        pio.renderers.default = "plotly_mimetype"
        pd.options.display.max_colwidth = None
        pd.options.display.max_rows = 100
        pd.options.display.max_columns = 30

    def __repr__(self) -> str:
        return f"Run({self.name!r}, data={self.data!r})"

    def read_network(self, source: Any, **options: Any) -> Network:
        """`ridekit.read_network`, printing what was filled in or left out."""
        with _printed_warnings():
            return sources.read_network(source, **options)

    def read(self, kind: str, source: Any, **options: Any) -> pd.DataFrame:
        """Read ``trips``, ``tracks``, ``diaries`` or ``places``, printing the counts of rows left out.

        Those rows go to the table ``rejected``, each with its reason.
        """
        check_choice("kind", kind, ["trips", "tracks", "diaries", "places"])
        reader: Callable[..., Any] = getattr(sources, f"read_{kind}")
        with _printed_warnings():
            table, rejected = reader(source, return_rejected=True, **options)
        self.reject(kind, rejected)
        return table

    def reject(self, kind: str, rows: pd.DataFrame) -> None:
        """Add `rows` of the input `kind`, which were left out, to the table ``rejected``."""
        if len(rows):
            self._rejected[kind] = rows
            self.table(pd.concat(self._rejected, names=["input", None]).droplevel(1), "rejected")

    def figure(self, figure: go.Figure, name: str, *, publish: bool = True) -> go.Figure:
        """Save `figure` as ``figures/NAME``, and return it for the notebook to show.

        ``publish=False`` keeps a picture of individual trips or people out of a recorded run.
        """
        _check_name(name)
        figure.update_layout(meta={"name": name})
        if self.folder:
            figure.write_json(self.folder / "figures" / f"{name}.json")
            figure.write_html(self.folder / "figures" / f"{name}.html", include_plotlyjs="directory", div_id=name)
        self._info["figures"][name] = {"publish": publish}
        self._save()
        return figure

    def table(self, table: pd.DataFrame, name: str, *, publish: bool = False) -> pd.DataFrame:
        """Save `table` as ``tables/NAME``, and return it for the notebook to show.

        `publish` says that it holds aggregates alone, with no row for a fix, trip or person of real data.
        Only such tables are copied into a recorded run.
        """
        _check_name(name)
        if self.folder:
            flat = flatten(table)
            text = write_csv(flat, self.folder / "tables" / f"{name}.csv")
            if len(flat) <= LATEX_ROWS:
                write_latex(flat, self.folder / "tables" / f"{name}.tex")
            self._info["tables"][name] = {"publish": publish, "text_columns": text}
        self._save()
        return table

    def claim(
        self,
        id: str,
        claim: str,
        *,
        source: str,
        paper: float,
        ours: float,
        rule: Rule,
        unit: str = "",
        example: bool = False,
        stand_in: str = "",
        tested: bool = True,
        timing: bool = False,
        note: str = "",
        cause: str = "",
    ) -> None:
        """Hold one of the paper's claims against our value. `rule` gives the verdict.

        Parameters
        ----------
        paper, ours
            Numbers: shares from 0 to 1, yes and no as 1 and 0. `ours` is NaN when we have no value.
        example
            The claim rests on what the paper prints, so it gets a verdict whatever the run's data.
        stand_in
            What replaces an input that the authors had and we lack.
        tested
            False when the run is no test of the claim: a subset, or settings other than the paper's.
        timing
            `ours` is a measured time or a ratio of times, so it varies from run to run.
        cause
            Why ours differs, in one line. It joins the note only when the verdict is ``differs``.
        """
        paper, ours = (math.nan if value is None else float(value) for value in (paper, ours))
        verdict = judge(rule, paper, ours, tested=tested and (example or self.data == "paper"))
        data = "paper" if example else self.data
        if stand_in and data == "paper":
            data, note = "stand-in", f"{note} Stand-in: {stand_in.rstrip('.')}."
        if timing and os.environ.get(SHARED_MACHINE):
            note = f"{note.strip()} {SHARED}"
        self._info["causes"].pop(id, None)
        if verdict == "differs" and cause:
            self._info["causes"][id], note = cause, f"{cause} {note.strip()}"
        row = [id, claim, source, paper, ours, unit, rule.text, data, verdict, note.strip()]
        self._claims[id] = dict(zip(COLUMNS, row))
        (self._timed.add if timing else self._timed.discard)(id)
        self._save()

    def claims(self, *, timing: bool = False) -> pd.DataFrame:
        """The claims so far, rounded for reading: those that repeat exactly, or with `timing` those that do not."""
        rows = [row for id, row in self._claims.items() if (id in self._timed) == timing]
        table = pd.DataFrame(rows, columns=COLUMNS).set_index("id")
        return table.assign(paper=table["paper"].map(_rounded), ours=table["ours"].map(_rounded))

    def _save(self) -> None:
        if self.folder:
            write_csv(pd.DataFrame(list(self._claims.values()), columns=COLUMNS), self.folder / "claims.csv")
            extra = {"timing_claims": sorted(self._timed), "peak_memory_mb": peak_memory_mb()}
            write_info(self.folder, self._info | extra)


def _rounded(value: float) -> str:
    if math.isnan(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"The name {name!r} cannot be a file name. Use letters, digits, _ and - only.")


@contextmanager
def _printed_warnings() -> Iterator[None]:
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
        yield
    for warning in caught:
        print(warning.message)
