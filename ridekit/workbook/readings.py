"""Claims under every combination of the choices that a paper leaves open, and the causes that this shows."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_choice
from ridekit.workbook.claims import Claim, in_words
from ridekit.workbook.intervals import Estimate, estimate
from ridekit.workbook.live import progress
from ridekit.workbook.method import cached

COLUMNS = ["id", "ours", "low", "high", "verdict", "default", "hindsight"]


class Readings:
    """Some claims under every combination of `choices`, the default first. See `Ledger.readings`."""

    def __init__(
        self,
        measure: Callable[..., Mapping[str, Any]],
        choices: Mapping[str, Sequence[str]],
        hindsight: Mapping[str, Sequence[str]],
    ) -> None:
        for choice in set(choices) & set(COLUMNS):
            raise InputError(f"A choice is named {choice!r}, as is a column of the table of readings. Rename it.")
        for choice in hindsight:
            check_choice("A choice in hindsight", choice, choices)
        self.options = pd.DataFrame(product(*choices.values()), columns=list(choices))
        self.hindsight = hindsight
        self._measure = cached(measure)
        self.refresh()

    def refresh(self) -> None:
        """Measure what an edit of the notebook may have changed."""
        results = [self._measure(**reading) for reading in progress(self.options.to_dict("records"), "Readings")]
        self.values: dict[str, list[Estimate]] = {id: [estimate(one.get(id)) for one in results] for id in results[0]}

    def table(self) -> pd.DataFrame:
        """A row a reading, and a column a claim."""
        ours = {id: [value.ours for value in values] for id, values in self.values.items()}
        return pd.DataFrame(ours, pd.MultiIndex.from_frame(self.options))

    def starts_from(self, id: str, claim: Claim) -> bool:
        """Whether the default reading gives the value that was judged."""
        return bool(np.isclose(self.values[id][0].ours, claim.value.ours, rtol=1e-9, atol=0, equal_nan=True))

    def rows(self, id: str, claim: Claim) -> pd.DataFrame:
        """One claim's part of ``headline_readings``."""
        rows = pd.DataFrame(self.values[id]).assign(
            id=id,
            verdict=[claim.verdict(value) for value in self.values[id]],
            default=self.options.index == 0,
            hindsight=self.options.isin(dict(self.hindsight)).any(axis=1),
        )
        return rows[COLUMNS].join(self.options)

    def cause(self, id: str, claim: Claim) -> str:
        """The fewest changes of reading that reproduce a claim. Failing that, how near any came, and what was tried."""
        rows, options = self.rows(id, claim), self.options
        changed = options != options.iloc[0]
        rows = rows.assign(changes=changed.sum(axis=1), miss=(rows["ours"] - claim.paper).abs()).dropna(subset="ours")
        holding = rows[rows["verdict"] == "reproduced"].sort_values(["changes", "hindsight", "miss"], kind="stable")
        tried = f"{len(rows)} readings ({', '.join(options)})"
        others = rows[rows["miss"] < rows["miss"].iloc[0]].sort_values(["miss", "changes"], kind="stable")
        if holding.empty and others.empty:
            return f"Unexplained: none of {tried} comes nearer."
        best = (holding if len(holding) else others).iloc[0]
        change = " and ".join(f"{name} = {best[name]}" for name in options if changed.at[best.name, name])
        before, after = (in_words(value, claim.unit) for value in (rows["ours"].iloc[0], best["ours"]))
        move = f"{change} moves it from {before} to {after}"
        if holding.empty:
            return f"Unexplained: it holds under none of {tried}. At the nearest, {move}."
        late = " (tried only after seeing results)" if best["hindsight"] else ""
        return f"It holds under {len(holding)} of {len(rows)} readings: {move}{late}."
