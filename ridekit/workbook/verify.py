"""``ridekit verify``: repeat a recorded run on the real data, and name everything that moved, timings aside."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ridekit.checks import check_choice
from ridekit.workbook.catalog import plan
from ridekit.workbook.runner import Outcome, run_job
from ridekit.workbook.stored import StoredRun, load_run, recorded_runs

TOLERANCE = 1e-6  # sums of floats differ in their last digits between processors


def verify(names: Sequence[str], out: Path) -> bool:
    """Run each notebook, print how it differs from its record, and say whether none does."""
    records = recorded_runs()
    for name in names:
        check_choice("The recorded run", name, records)
    repeated = [_repeats(records[job.name], run_job(job, out / job.name)) for job in plan(names, {"data": "paper"})]
    return all(repeated)


def _repeats(old: StoredRun, outcome: Outcome) -> bool:
    name = old.info["notebook"]
    if outcome.error:
        print(f"{name} could not be verified. {outcome.error}", flush=True)
        return False
    new = load_run(outcome.folder)
    moved = list(differences(old, new))
    same = f"{name}: {len(old.claims)} claims and {len(old.tables)} tables equal the record, timings aside."
    heading = f"{name} differs from the record. The new run is in {outcome.folder}" if moved else same
    other_inputs = [
        f"The input {key} is not the recorded one: it was {then}, and is {now}."
        for key, then in old.info["inputs"].items()
        if (now := new.info["inputs"].get(key, {})).get("sha256") != then.get("sha256")
    ]
    print(heading, *moved, *other_inputs, sep="\n  ", flush=True)
    return not moved


def differences(old: StoredRun, new: StoredRun) -> Iterator[str]:
    """A line for each claim, each result, and each column of a published table, that is not as recorded."""
    before, after = _repeatable(old), _repeatable(new)
    yield from _only_in_one("", before, after)
    for name in [name for name in before if name in after]:
        then, now = before[name], after[name]
        if len(then) != len(now):
            yield f"{name} had {len(then)} rows, and has {len(now)}"
            continue
        yield from _only_in_one(f"{name}: ", then.columns, now.columns)
        for column in then.columns.intersection(now.columns):
            if rows := np.flatnonzero(~_equal(then[column], now[column])).tolist():
                where = f" moved in {len(rows)} of {len(then)} rows; row {rows[0] + 1}" if len(then) > 1 else ""
                yield f"{name}: {column}{where} was {then[column].iloc[rows[0]]}, and is {now[column].iloc[rows[0]]}"


def _repeatable(run: StoredRun) -> dict[str, pd.DataFrame]:
    """All that a run must repeat, as tables by name. Notes and the summary may quote a time."""

    def untimed(claims: pd.DataFrame) -> pd.DataFrame:
        timed = claims["id"].isin(run.info["timing_claims"])
        return claims.assign(**{name: claims[name].mask(timed) for name in ("ours", "low", "high", "verdict")})

    tables = {f"claim {id}": row for id, row in untimed(run.claims).drop(columns="note").groupby("id", sort=False)}
    tables["results"] = pd.DataFrame([run.info["facts"]]).drop(columns=run.info.get("timing_facts", []))
    for name, about in run.info["tables"].items():
        if about["publish"] and name != "summary":
            table = run.tables[name].drop(columns=about["timing_columns"])
            tables[f"table {name}"] = untimed(table) if name == "headline_readings" else table
    return tables


def _only_in_one(place: str, before: Collection[str], after: Collection[str]) -> list[str]:
    gone = [f"{place}{name} is gone" for name in before if name not in after]
    return gone + [f"{place}{name} is new" for name in after if name not in before]


def _equal(before: pd.Series, after: pd.Series) -> np.ndarray:
    if pd.api.types.is_float_dtype(before) and pd.api.types.is_numeric_dtype(after):
        return np.isclose(after, before, rtol=TOLERANCE, atol=1e-12, equal_nan=True)
    return before.to_numpy(object, na_value=None) == after.to_numpy(object, na_value=None)
