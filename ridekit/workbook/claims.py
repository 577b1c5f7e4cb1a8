"""The rules that turn a paper's number and ours into a verdict, and claims in words."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from ridekit.checks import InputError
from ridekit.workbook.intervals import Estimate

COLUMNS = ["id", "claim", "source", "paper", "ours", "unit", "rule", "data", "verdict", "note", "headline"]
COLUMNS += ["low", "high"]
VERDICTS = ["reproduced", "differs", "reproduced (stand-in)", "differs (stand-in)", "untested"]
SHARED = "Timed while other workers shared the machine."
EDITED = "The notebook's method differs from the fast engine, so it may no longer be the paper's."
NOISE = "Our interval reaches across the rule's edge."
_ROUNDING = 1e-9  # so that a value exactly on a rule's edge is inside it


@dataclass(frozen=True)
class Rule:
    """A test of our value against the paper's, and its wording in the claims table."""

    text: str
    holds: Callable[[float, float], bool]
    """Takes the paper's value, then ours."""


def _share_agrees(paper: float, ours: float) -> bool:
    if paper < 0.1:
        return paper / 2 - _ROUNDING <= ours <= paper * 2 + _ROUNDING
    return abs(ours - paper) <= 0.03 + _ROUNDING


class rules:
    """The rules of the whole workbook. A claim picks one by its kind; none takes a tolerance."""

    size = Rule("within 10%", lambda paper, ours: abs(ours - paper) <= (0.1 + _ROUNDING) * abs(paper))
    share = Rule("within 3 points, or a factor of 2 under 10%", _share_agrees)
    more_than = Rule("more than", lambda paper, ours: ours > paper)
    at_least = Rule("at least", lambda paper, ours: ours >= paper)
    less_than = Rule("less than", lambda paper, ours: ours < paper)
    at_most = Rule("at most", lambda paper, ours: ours <= paper)
    speed_up = Rule("at least half the speed-up", lambda paper, ours: ours >= paper / 2)
    significance = Rule("same side of 0.05", lambda paper, ours: (ours < 0.05) == (paper < 0.05))
    exact = Rule("exactly", lambda paper, ours: math.isclose(ours, paper, rel_tol=_ROUNDING, abs_tol=_ROUNDING))
    draw = Rule("within our interval", exact.holds)
    """For a paper's number that is one random draw. Ours must come with an interval, which `Claim.verdict` asks."""


@dataclass
class Claim:
    """What a paper asserts, and our value. `Run.claim` explains the fields."""

    claim: str
    source: str
    paper: float
    rule: Rule
    unit: str = ""
    headline: bool = False
    example: bool = False
    timing: bool = False
    stand_in: str = ""
    untested: str = ""
    note: str = ""
    value: Estimate = Estimate(math.nan)
    data: str = "paper"
    tested: bool = True

    def verdict(self, value: Estimate) -> str:
        """``reproduced`` or ``differs``; ``untested`` if the run is no test, or the interval holds both verdicts."""
        if not self.tested or self.untested or math.isnan(value.ours):
            return "untested"
        if math.isnan(self.paper):
            raise InputError(f"{self.claim!r} has no value from the paper. Give a number, or say why it is `untested`.")
        possible = [value.ours]
        if value.low <= value.high:
            possible += [value.low, value.high, min(max(self.paper, value.low), value.high)]
        holds = {self.rule.holds(self.paper, ours) for ours in possible}
        if len(holds) > 1 and self.rule is not rules.draw:
            return "untested"
        return "reproduced" if any(holds) else "differs"

    def notes(self) -> list[str]:
        """What a reader must know beside the verdict."""
        notes = [self.untested, self.note]
        if self.verdict(self.value) == "untested" != self.verdict(Estimate(self.value.ours)):
            notes.append(NOISE)
        if self.data == "stand-in":
            notes.append(f"Stand-in: {self.stand_in.rstrip('.')}.")
        return notes


def in_words(value: float, unit: str = "") -> str:
    """A value for reading. The unit ``share`` gives a percentage, and ``yes/no`` a word."""
    if math.isnan(value):
        return "no value"
    if unit == "yes/no":
        return "yes" if value else "no"
    if unit == "share":
        return f"{100 * value:.3g}%"
    number = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}" if abs(value) >= 10 else f"{value:.3g}"
    return f"{number} {unit}".strip()


def worded(claims: pd.DataFrame) -> pd.DataFrame:
    """A table of claims by id, with its values for reading, such as ``596 m (367 to 1,004)``."""
    claims, ours = claims.set_index("id").rename_axis(None), []
    for row in claims.itertuples():
        bare = row.unit if row.unit == "share" else ""
        interval = f" ({in_words(row.low, bare)} to {in_words(row.high, bare)})" if row.low < row.high else ""
        ours.append(in_words(row.ours, row.unit) + interval)
    return claims.assign(paper=list(map(in_words, claims["paper"], claims["unit"])), ours=ours)


def marked_verdicts(claims: pd.DataFrame) -> pd.Series:
    """One of `VERDICTS` for each claim. Those reached on stand-in data are marked, so that they are counted apart."""
    apart = (claims["data"] == "stand-in") & (claims["verdict"] != "untested")
    return claims["verdict"].mask(apart, claims["verdict"] + " (stand-in)")
