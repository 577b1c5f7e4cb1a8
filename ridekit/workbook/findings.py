"""What the recorded runs found, put in words: for a notebook's opening, the README and the terminal."""

import string
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ridekit.checks import check_choice
from ridekit.plots.readings import holds_under
from ridekit.workbook.catalog import PAPERS
from ridekit.workbook.claims import VERDICTS, in_words, marked_verdicts, worded
from ridekit.workbook.stored import StoredRun, recorded_runs

NOT_RECORDED = "(not recorded)"
HEADINGS = ["claim", "paper", "ours", "verdict", "readings that hold"]


def headlines(run: StoredRun) -> pd.DataFrame:
    """A run's headline claims in words, each with the number of readings under which it holds."""
    readings = run.tables.get("headline_readings", pd.DataFrame(columns=["id", "ours", "verdict"]))
    claims = worded(run.claims[run.claims["headline"].astype(bool)])
    claims["readings that hold"] = [holds_under(readings[readings["id"] == id]) for id in claims.index]
    return claims.assign(verdict=marked_verdicts(claims))[HEADINGS]


def records_behind(runs: Iterable[StoredRun]) -> dict[str, StoredRun]:
    """The records of the papers that ran on the demo city, which can test no headline."""
    names = {run.info["notebook"] for run in runs if run.info["data"] == "demo"}
    return {name: record for name, record in recorded_runs().items() if name in names and name in PAPERS}


def closing_words(runs: Mapping[str, StoredRun]) -> str:
    """The end of ``ridekit run``: each run's own answer, or for a paper on the demo city what the record says."""
    records = records_behind(runs.values())
    own = {name: run for name, run in runs.items() if name not in records}
    text = "".join(_in_a_terminal(name, run.summary or [tally(run)], run) for name, run in own.items())
    if records:
        text += "\nRecorded on the papers' real data, not by this run (--data paper repeats them):\n"
    return text + "".join(_in_a_terminal(name, [run.info.get("finding", "")], run) for name, run in records.items())


def _in_a_terminal(name: str, sentences: list[str], run: StoredRun) -> str:
    lines = [textwrap.fill(" ".join(sentences), 110, initial_indent="  ", subsequent_indent="  ")]
    for claim, paper, ours, verdict, holds in headlines(run).to_numpy():
        ending = f"; readings that hold: {holds}" if holds else ""
        lines += [f"  - {claim}", f"    paper {paper}, ours {ours}: {verdict}{ending}"]
    return "\n".join(["", name, *lines, ""]) if any(lines) else ""


def tally(run: StoredRun) -> str:
    """Such as ``Claims: 3 reproduced, 12 untested.``, or nothing."""
    counts = marked_verdicts(run.claims).value_counts()
    counted = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if verdict in counts)
    return counted and f"Claims: {counted}."


@dataclass(frozen=True)
class Record:
    """A notebook's recorded full run, for its prose to quote. `run` is the stored run itself."""

    run: StoredRun

    def say(self, text: str, *, figure: str | None = None) -> None:
        """Show Markdown `text`, and below it a recorded `figure`.

        ``{id}`` in the text is our value of that claim, with its unit, and ``{id:.1f}`` the bare number. The names of
        `Run.keep` work likewise. What the record lacks is shown as missing, so that a new claim can be recorded.
        """
        from IPython.display import Image, Markdown, display

        filled = "\n".join(line.strip() for line in self.fill(text).strip().splitlines())
        display({"text/markdown": filled, "text/plain": filled}, raw=True)
        if figure:
            path = self.run.folder / f"{figure}.png"
            display(Image(path.read_bytes(), width=760) if path.is_file() else Markdown(f"{figure} {NOT_RECORDED}"))

    def fill(self, text: str) -> str:
        """`text` with our values in place. ``{id_low}`` and ``{id_high}`` are the ends of a claim's interval."""
        claims = self.run.claims.set_index("id")
        values: dict[str, Any] = self.run.info.get("facts", {}) | claims["ours"].to_dict()
        values |= claims["low"].add_suffix("_low").to_dict() | claims["high"].add_suffix("_high").to_dict()
        filled = ""
        for literal, name, spec, _ in string.Formatter().parse(text):
            filled += literal
            if name is None:
                continue
            if name not in values:
                filled += NOT_RECORDED
            elif spec or isinstance(values[name], str):
                filled += format(values[name], spec or "")
            else:
                filled += in_words(
                    values[name], claims["unit"].get(name.removesuffix("_low").removesuffix("_high"), "")
                )
        return filled


def recorded(name: str) -> Record:
    """The recorded full run of a notebook, such as ``sharek``."""
    runs = recorded_runs()
    check_choice("The recorded run", name, runs)
    return Record(runs[name])
