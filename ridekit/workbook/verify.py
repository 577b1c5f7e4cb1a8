"""``ridekit verify``: repeat a recorded run on the real data, and name everything that moved, timings aside."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ridekit.checks import check_choice
from ridekit.workbook.browser import Browser
from ridekit.workbook.catalog import plan
from ridekit.workbook.runner import Outcome, run_job
from ridekit.workbook.stored import StoredRun, load_run, recorded_runs

TOLERANCE = 1e-6  # sums of floats differ in their last digits between processors


def full_run(name: str, out: Path, browser: Browser | None = None) -> Outcome:
    """Run a notebook into ``OUT/NAME`` as it is recorded, on its real data."""
    (job,) = plan([name], {"data": "paper"})
    return run_job(job, out.absolute() / job.name, browser=browser)


def verify(names: Sequence[str], out: Path) -> bool:
    """Run each notebook, print how it differs from its record, and say whether none does."""
    records = recorded_runs()
    for name in names:
        check_choice("The recorded run", name, records)
    failures = 0
    for name in dict.fromkeys(names):
        outcome = full_run(name, out)
        if outcome.error:
            print(f"{name} could not be verified. {outcome.error}", flush=True)
            failures += 1
            continue
        old, new = records[name], load_run(outcome.folder)
        moved = differences(old, new)
        if moved:
            print(f"{name} differs from the record. The new run is in {outcome.folder}")
        else:
            print(f"{name}: {len(old.claims)} claims and {len(old.tables)} tables equal the record, timings aside.")
        for line in [*moved, *other_inputs(old, new)]:
            print(f"  {line}", flush=True)
        failures += bool(moved)
    return not failures


def other_inputs(old: StoredRun, new: StoredRun) -> Iterator[str]:
    """A line for each input whose hash is not the recorded one."""
    for name, before in old.info["inputs"].items():
        after = new.info["inputs"].get(name, {})
        if before.get("sha256") != after.get("sha256"):
            then, now = (f"{str(about.get('sha256'))[:12]} in {about.get('files')} files" for about in (before, after))
            yield f"The input {name} is not the recorded one: its hash was {then}, and is {now}."


def differences(old: StoredRun, new: StoredRun) -> list[str]:
    """A line for each claim, each result, and each column of a published table, that is not as recorded."""
    timed = old.info["timing_claims"]
    before, after = (_untimed(run.claims, timed).set_index("id").drop(columns="note") for run in (old, new))
    lines = _missing("claim", before.index, after.index)
    for id in before.index.intersection(after.index):
        for column in before.columns:
            then, now = before.loc[[id], column], after.loc[[id], column]
            if _moved(then, now).any():
                lines.append(f"claim {id}: {column} was {then.iloc[0]}, and is {now.iloc[0]}")

    facts = [
        {k: v for k, v in run.info["facts"].items() if k not in old.info.get("timing_facts", [])} for run in (old, new)
    ]
    lines += _table_differences("of results", *(pd.DataFrame([one]) for one in facts))

    names = [[name for name, about in run.info["tables"].items() if about["publish"]] for run in (old, new)]
    lines += _missing("table", *names)
    for name in [name for name in names[0] if name in names[1] and name != "summary"]:  # which may quote a time
        tables = [_untimed(run.tables[name], timed if name == "headline_readings" else []) for run in (old, new)]
        skipped = old.info["tables"][name].get("timing_columns", [])
        lines += _table_differences(name, *(table.drop(columns=skipped, errors="ignore") for table in tables))
    return lines


def _untimed(table: pd.DataFrame, timed: Sequence[str]) -> pd.DataFrame:
    if not timed:
        return table
    measured = table.columns.intersection(["ours", "low", "high", "verdict"])
    return table.assign(**{column: table[column].mask(table["id"].isin(timed)) for column in measured})


def _missing(kind: str, before: Sequence[str], after: Sequence[str]) -> list[str]:
    gone = [f"{kind} {name} is gone" for name in before if name not in after]
    return gone + [f"{kind} {name} is new" for name in after if name not in before]


def _table_differences(name: str, before: pd.DataFrame, after: pd.DataFrame) -> list[str]:
    if len(before) != len(after):
        return [f"table {name} had {len(before)} rows, and has {len(after)}"]
    lines = _missing(f"table {name}: column", before.columns, after.columns)
    for column in before.columns.intersection(after.columns):
        rows = np.flatnonzero(_moved(before[column], after[column]))
        if len(rows):
            first = f"row {rows[0] + 1} was {before[column].iloc[rows[0]]}, and is {after[column].iloc[rows[0]]}"
            lines.append(f"table {name}: {column} moved in {len(rows)} of {len(before)} rows; {first}")
    return lines


def _moved(before: pd.Series, after: pd.Series) -> np.ndarray:
    if pd.api.types.is_float_dtype(before) and pd.api.types.is_numeric_dtype(after):
        return ~np.isclose(after.to_numpy(float), before.to_numpy(float), rtol=TOLERANCE, atol=1e-12, equal_nan=True)
    return ~((before.astype(object) == after.astype(object)) | (before.isna() & after.isna())).to_numpy()
