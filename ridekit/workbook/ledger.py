"""The claims of one run, with their readings and causes, and the tables that show them."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ridekit import __version__
from ridekit.checks import InputError, check_choice
from ridekit.folders import shipped
from ridekit.plots.readings import Panel, readings_chart
from ridekit.workbook.claims import COLUMNS, EDITED, SHARED, Claim, rules, worded
from ridekit.workbook.intervals import estimate
from ridekit.workbook.live import SHARED_MACHINE
from ridekit.workbook.method import cached
from ridekit.workbook.readings import Readings
from ridekit.workbook.results import Results
from ridekit.workbook.tables import to_csv


def asserted(name: str) -> dict[str, dict[str, Any]]:
    """What a paper asserts, from ``data/published/NAME_claims.csv``: the arguments of `Run.claim`, by id."""
    table = pd.read_csv(shipped("data") / "published" / f"{name}_claims.csv", dtype=str, na_filter=False)
    claims = table.set_index("id").to_dict("index")
    for claim in claims.values():
        claim |= {"paper": float(claim["paper"] or "nan"), "rule": getattr(rules, claim["rule"])}
        claim |= dict.fromkeys(claim.pop("kind").split(), True)
    return claims


class Ledger(Results):
    """The part of a `Run` that keeps claims. A cell which runs again replaces what it handed in before."""

    def __init__(self, name: str, data: str, engine: str, folder: Path | None, inputs: dict[str, Any]) -> None:
        self.name, self.data, self.engine = name, data, engine
        self.audit = data != "own"
        """Whether claims are kept. They are about the paper's data, so a run on the user's own has none."""
        self.as_published = True
        """Whether every value that went through `pick` is the paper's."""
        self._claims: dict[str, Claim] = {}
        self._readings: dict[str, Readings] = {}
        self._causes: dict[str, str] = {}
        self._checks: dict[str, Callable[[], bool]] = {}
        self._edited = False
        super().__init__(folder, {"notebook": name, "versions": {"ridekit": __version__}, "inputs": inputs})

    def judge(self, **values: Any) -> pd.DataFrame | None:
        """Hand in our value for claims of ``data/published/NAME_claims.csv``, by id, and get their verdicts to show.

        A value is a number, a truth, or one of `ridekit.intervals`. Claims are tested while `as_published` holds.
        """
        claims = asserted(self.name)
        for id, ours in values.items():
            check_choice("The claim", id, claims)
            self.claim(id, ours=ours, tested=self.as_published or "example" in claims[id], **claims[id])
        return self._in_words().loc[list(values), ["claim", "paper", "ours", "verdict"]] if self.audit else None

    def claim(self, id: str, claim: str, *, ours: Any, tested: bool = True, **about: Any) -> None:
        """Hold one of a paper's claims against our value. `judge` does so for a claim that is in the paper's table.

        Parameters
        ----------
        paper, ours
            Numbers: shares from 0 to 1, yes and no as 1 and 0. `ours` is NaN when we have no value.
        source, rule
            Where the paper says it, and the one of `ridekit.rules` that gives the verdict.
        unit
            Of both values. ``share`` is shown as a percentage, and ``yes/no`` as a word.
        headline
            One of the paper's main results, which `readings` must run.
        example
            The claim rests on what the paper prints, so it gets a verdict on the demo city too.
        timing
            `ours` is a measured time or a ratio of times, so it varies from run to run.
        stand_in
            What replaces an input that the authors had and we lack.
        tested
            False when the run is no test of the claim: a subset, or settings other than the paper's.
        untested
            Why no run of ours could decide the claim, such as that it holds by construction.
        note, cause
            See the methods of those names.
        """
        if not self.audit:
            return
        if cause := about.pop("cause", ""):
            self._causes[id] = cause
        made = Claim(claim, value=estimate(ours), **about)
        made.data = "paper" if made.example else self.data
        made.tested = bool(tested) and made.data == "paper"
        if made.stand_in and made.data == "paper":
            made.data = "stand-in"
        if made.timing and os.environ.get(SHARED_MACHINE):
            made.note = f"{made.note} {SHARED}".strip()
        made.verdict(made.value)  # refuses a claim that cannot be judged, before it is kept
        self._claims[id] = made
        self._hand_in({})

    def note(self, id: str, note: str) -> None:
        """Add to a claim's note something measured in this run, whatever the verdict."""
        if self.audit and note not in (claim := self._find(id)).note:
            claim.note = f"{note} {claim.note}".strip()
            self._hand_in({})

    def cause(self, id: str, cause: str) -> None:
        """Say what moves a claim's value, and by how much, from values of this run. It shows if the claim differs."""
        if self.audit:
            self._find(id)
            self._causes[id] = cause
            self._hand_in({})

    def agree(self, same: Callable[[], bool], sample: str) -> None:
        """Check that the notebook's method and the fast engine give the `same` results on `sample`.

        The check is made again after every edit that could change it, before any later result is handed in. If it
        fails, the fast engine would hide the edit, so that run stops. A plain one goes on without verdicts.
        """
        self._checks[sample] = cached(same)
        self._hand_in({})
        if not self._edited:
            print(f"The method above and the fast engine agree on {sample}.")

    def readings(
        self,
        measure: Callable[..., Mapping[str, Any]],
        choices: Mapping[str, Sequence[str]],
        *,
        hindsight: Mapping[str, Sequence[str]] | None = None,
    ) -> pd.DataFrame:
        """Run claims under every combination of `choices`, and return a row a reading and a column a claim.

        Headline claims go to the table ``headline_readings``. Any claim that has no cause gets the one measured here.
        Without an `audit` nothing is measured, and the table is empty.

        Parameters
        ----------
        measure
            Takes one option of each choice, by keyword, and returns our value for each of some claims, by id. NaN
            says that this reading is no test of that claim.
        choices
            The options of each thing that the paper leaves open. The first is the default, on which the claim was made.
        hindsight
            The options that we thought of only after seeing a result, a default too.
        """
        if not self.audit:
            return pd.DataFrame()
        readings = Readings(measure, choices, hindsight or {})
        for id, (default, *_) in readings.values.items():
            claim = self._find(id)
            if claim.headline and not (claim.timing or readings.starts_from(id, claim)):
                self._hand_in({})
                if claim.tested and not self._edited:
                    raise InputError(
                        f"The claim {id} was made with {claim.value.ours:.9g}, but its default reading gives "
                        f"{default.ours:.9g}. Run its cell again, and list the default option of each choice first."
                    )
            self._readings[id] = readings
        self._save_readings()
        return readings.table()

    def readings_figure(self, title: str) -> go.Figure | None:
        """The figure ``headline_readings``: each headline claim under all its readings."""
        if not self.audit:
            return None
        panels = self._save_readings()
        if not panels:
            raise InputError("No headline claim has readings yet. Mark a claim as a headline, and then call readings.")
        return self.figure(readings_chart(title, panels), "headline_readings", aggregates=True)

    def claims(self, *, timing: bool = False) -> pd.DataFrame | None:
        """The claims so far, in words: those that repeat exactly, or with `timing` those that do not."""
        ids = [id for id, claim in self._claims.items() if claim.timing == timing]
        table = self._in_words().loc[ids, ["claim", "source", "paper", "ours", "rule", "data", "verdict", "note"]]
        return table if self.audit else None

    def _save_readings(self) -> list[Panel]:
        """Each headline claim under its readings, as the method now stands."""
        self._hand_in({})
        panels = []
        for id, claim in self._judged().items():
            if claim.headline and (readings := self._readings.get(id)):
                readings.refresh()
                rows = readings.rows(id, claim)
                panels.append(Panel(claim.claim, claim.unit, claim.paper, rows, readings.options, readings.hindsight))
        if tables := [panel.results for panel in panels]:
            self.table(pd.concat(tables, ignore_index=True), "headline_readings", publish=True)
        return panels

    def _hand_in(self, files: Mapping[str, str], **changes: Any) -> None:
        """Repeat those checks of `agree` that an edit could have changed, and write the claims too."""
        failed = [sample for sample, same in self._checks.items() if not same()]
        if failed and self.engine == "fast":
            raise InputError(
                f"The method cells and the fast engine disagree on {failed[0]}, and the fast engine cannot follow an "
                'edit. To run the method as it stands here, set engine = "plain".'
            )
        if failed and not self._edited:
            print(f"The method and the fast engine disagree on {failed[0]}. Yours runs, and no claim gets a verdict.")
        self._edited = bool(failed)
        table, causes = self._verdicts()
        timed = sorted(id for id, claim in self._claims.items() if claim.timing)
        changes |= {"data": self.data, "engine": self.engine, "causes": causes, "timing_claims": timed}
        super()._hand_in({**files, "claims.csv": to_csv(table)}, **changes)

    def _find(self, id: str) -> Claim:
        check_choice("The claim", id, self._claims)
        return self._claims[id]

    def _judged(self) -> dict[str, Claim]:
        """The claims as they stand now: an edited method voids the verdicts, also those reached before the check."""
        return {id: replace(claim, untested=EDITED) if self._edited else claim for id, claim in self._claims.items()}

    def _verdicts(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """``claims.csv``, and why each claim differs: as the notebook measured it, or else as its readings show."""
        rows, causes = [], {}
        for id, claim in self._judged().items():
            verdict = claim.verdict(claim.value)
            if verdict == "differs" and (id in self._causes or id in self._readings):
                causes[id] = self._causes.get(id) or self._readings[id].cause(id, claim)
            note = " ".join(filter(None, [causes.get(id), *claim.notes()]))
            judged = {"id": id, "rule": claim.rule.text, "verdict": verdict, "note": note}
            rows.append(vars(claim) | claim.value._asdict() | judged)
        return pd.DataFrame(rows, columns=COLUMNS), causes

    def _in_words(self) -> pd.DataFrame:
        return worded(self._verdicts()[0])
