"""The claims of one run, with their readings and causes, and the tables that show them."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd
import plotly.graph_objects as go

from ridekit.checks import InputError, check_choice
from ridekit.folders import shipped
from ridekit.plots.readings import readings_chart
from ridekit.workbook.claims import COLUMNS, EDITED, SHARED, Claim, in_words, rules, with_interval
from ridekit.workbook.intervals import estimate
from ridekit.workbook.live import SHARED_MACHINE
from ridekit.workbook.method import cached
from ridekit.workbook.readings import Readings

if TYPE_CHECKING:
    from ridekit.workbook.run import Run


def asserted(name: str) -> dict[str, dict[str, Any]]:
    """What a paper asserts, from ``data/published/NAME_claims.csv``: the arguments of `Run.claim`, by id."""
    table = pd.read_csv(shipped("data") / "published" / f"{name}_claims.csv", dtype=str, na_filter=False)
    claims = table.set_index("id").to_dict("index")
    for claim in claims.values():
        claim |= {"paper": float(claim["paper"] or "nan"), "rule": getattr(rules, claim["rule"])}
        claim |= dict.fromkeys(claim.pop("kind").split(), True)
    return claims


class Ledger:
    """Everything is kept by a key, so that a cell which runs again replaces what it handed in before."""

    def __init__(self, run: "Run") -> None:
        self._run = run
        self.claims: dict[str, Claim] = {}
        self.readings: dict[str, Readings] = {}
        self.measured_causes: dict[str, str] = {}
        self.edited = False
        """The notebook's method and the fast engine disagree."""
        self._checks: dict[str, Callable[[], bool]] = {}

    def judge(self, **values: Any) -> pd.DataFrame | None:
        """Hand in our value for claims of ``data/published/NAME_claims.csv``, by id, and get their verdicts to show.

        A value is a number, a truth, or one of `ridekit.intervals`. Claims are tested while `as_published` holds.
        """
        claims = asserted(self._run.name)
        for id, ours in values.items():
            check_choice("The claim", id, claims)
            self.claim(id, ours=ours, tested=self._run.as_published or "example" in claims[id], **claims[id])
        return self.in_words().loc[list(values), ["claim", "paper", "ours", "verdict"]] if self._run.audit else None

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
        if not self._run.audit:
            return
        if cause := about.pop("cause", ""):
            self.measured_causes[id] = cause
        made = Claim(claim, value=estimate(ours), **about)
        made.data = "paper" if made.example else self._run.data
        made.tested = bool(tested) and made.data == "paper"
        if made.stand_in and made.data == "paper":
            made.data = "stand-in"
        if made.timing and os.environ.get(SHARED_MACHINE):
            made.note = f"{made.note} {SHARED}".strip()
        made.verdict(made.value)  # refuses a claim that cannot be judged, before it is kept
        self.claims[id] = made
        self._run.save()

    def note(self, id: str, note: str) -> None:
        """Add to a claim's note something measured in this run, whatever the verdict."""
        if self._run.audit and note not in (claim := self.find(id)).note:
            claim.note = f"{note} {claim.note}".strip()
            self._run.save()

    def cause(self, id: str, cause: str) -> None:
        """Say what moves a claim's value, and by how much, from values of this run. It shows if the claim differs."""
        if self._run.audit:
            self.find(id)
            self.measured_causes[id] = cause
            self._run.save()

    def agree(self, same: Callable[[], bool], sample: str) -> None:
        """Check that the notebook's method and the fast engine give the `same` results on `sample`.

        The check is made again after every edit that could change it, before any later result is handed in. If it
        fails, the fast engine would hide the edit, so that run stops. A plain one goes on without verdicts.
        """
        self._checks[sample] = cached(same) if callable(same) else lambda: same
        self._run.save()
        if not self.edited:
            print(f"The method above and the fast engine agree on {sample}.")

    def measure_readings(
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
        if not self._run.audit:
            return pd.DataFrame()
        readings = Readings(measure, choices, hindsight or {})
        for id, (default, *_) in readings.values.items():
            claim = self.find(id)
            if claim.headline and not (claim.timing or readings.starts_from(id, claim)):
                self._run.save()
                if claim.tested and not self.edited:
                    raise InputError(
                        f"The claim {id} was made with {claim.value.ours:.9g}, but its default reading gives "
                        f"{default.ours:.9g}. Run its cell again, and list the default option of each choice first."
                    )
            self.readings[id] = readings
        self._save_readings()
        return readings.table()

    def readings_figure(self, title: str) -> go.Figure | None:
        """The figure ``headline_readings``: each headline claim under all its readings."""
        if not self._run.audit:
            return None
        if not self.headlines():
            raise InputError("No headline claim has readings yet. Mark a claim as a headline, and then call readings.")
        self._save_readings()
        panels = [readings.panel(id, claim) for id, claim, readings in self.headlines()]
        return self._run.figure(readings_chart(title, panels), "headline_readings", aggregates=True)

    def _save_readings(self) -> None:
        self._run.save()
        rows = []
        for id, claim, readings in self.headlines():
            readings.refresh()
            rows.append(readings.rows(id, claim))
        if rows:
            self._run.table(pd.concat(rows, ignore_index=True), "headline_readings", publish=True)

    def in_full(self, *, timing: bool = False) -> pd.DataFrame | None:
        """The claims so far, in words: those that repeat exactly, or with `timing` those that do not."""
        ids = [id for id, claim in self.claims.items() if claim.timing == timing]
        table = self.in_words().loc[ids, ["claim", "source", "paper", "ours", "rule", "data", "verdict", "note"]]
        return table if self._run.audit else None

    def check_edits(self) -> None:
        """Repeat those checks of `agree` that an edit could have changed."""
        failed = [sample for sample, same in self._checks.items() if not same()]
        if failed and self._run.engine == "fast":
            raise InputError(
                f"The method cells and the fast engine disagree on {failed[0]}, and the fast engine cannot follow an "
                'edit. To run the method as it stands here, set engine = "plain".'
            )
        if failed and not self.edited:
            print(f"The method and the fast engine disagree on {failed[0]}. Yours runs, and no claim gets a verdict.")
        self.edited = bool(failed)

    def find(self, id: str) -> Claim:
        check_choice("The claim", id, self.claims)
        return self.claims[id]

    def judged(self) -> dict[str, Claim]:
        """The claims as they stand now: an edited method voids the verdicts, also those reached before the check."""
        return {id: replace(claim, untested=EDITED) if self.edited else claim for id, claim in self.claims.items()}

    def headlines(self) -> list[tuple[str, Claim, Readings]]:
        return [(id, c, self.readings[id]) for id, c in self.judged().items() if c.headline and id in self.readings]

    def causes(self) -> dict[str, str]:
        """Why each claim differs: as the notebook measured it, or else as its readings show."""
        causes = {}
        for id, claim in self.judged().items():
            if claim.verdict(claim.value) == "differs" and (id in self.measured_causes or id in self.readings):
                causes[id] = self.measured_causes.get(id) or self.readings[id].cause(id, claim)
        return causes

    def table(self) -> pd.DataFrame:
        """``claims.csv``."""
        causes, rows = self.causes(), []
        for id, claim in self.judged().items():
            note = " ".join(filter(None, [causes.get(id), *claim.notes()]))
            judged = {"id": id, "rule": claim.rule.text, "verdict": claim.verdict(claim.value), "note": note}
            rows.append(vars(claim) | claim.value._asdict() | judged)
        return pd.DataFrame(rows, columns=COLUMNS)

    def in_words(self) -> pd.DataFrame:
        """The table for reading, by id."""
        table = self.table().set_index("id")
        table["paper"] = [in_words(row.paper, row.unit) for row in table.itertuples()]
        table["ours"] = [with_interval(row.ours, row.low, row.high, row.unit) for row in table.itertuples()]
        return table.rename_axis(None)
