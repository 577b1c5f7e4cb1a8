"""The claims of one run, with their readings and causes, and the tables that show them."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ridekit.checks import check_choice
from ridekit.folders import shipped
from ridekit.workbook.claims import COLUMNS, EDITED, Claim, in_words, rules, with_interval
from ridekit.workbook.readings import Readings


def asserted(name: str) -> dict[str, dict[str, Any]]:
    """What a paper asserts, from ``data/published/NAME_claims.csv``: the arguments of `Run.claim`, by id."""
    table = pd.read_csv(shipped("data") / "published" / f"{name}_claims.csv", dtype=str, na_filter=False)
    claims = table.set_index("id").to_dict("index")
    for claim in claims.values():
        claim |= {"paper": float(claim["paper"] or "nan"), "rule": getattr(rules, claim["rule"])}
        claim |= dict.fromkeys(claim.pop("kind").split(), True)
    return claims


@dataclass
class Ledger:
    """Everything is kept by a key, so that a cell which runs again replaces what it handed in before."""

    claims: dict[str, Claim] = field(default_factory=dict)
    readings: dict[str, Readings] = field(default_factory=dict)
    measured_causes: dict[str, str] = field(default_factory=dict)
    edited: bool = False
    """The notebook's method and the fast engine disagree."""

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
