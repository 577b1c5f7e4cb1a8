"""``ridekit sweep``: scenarios and a grid of parameters, the points still to run, and the tables of what they found."""

import itertools
import json
import math
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ridekit.checks import InputError, check_range
from ridekit.data.drafts import draft_folder
from ridekit.workbook.browser import Browser
from ridekit.workbook.catalog import Job, plan
from ridekit.workbook.claims import COLUMNS
from ridekit.workbook.files import check_ours, put_files, sha256, write_whole
from ridekit.workbook.keeping import NotReplaced, check_replaceable, keep_failure, keep_run
from ridekit.workbook.parameters import in_public, read_parameter_file
from ridekit.workbook.runner import run_job
from ridekit.workbook.stored import StoredRun, load_run, write_info
from ridekit.workbook.tables import read_csv, to_csv

MAX_POINTS = 10_000


class Point(NamedTuple):
    id: str
    """It depends on the parameters alone, so that a wider grid reuses the points it had."""
    labels: dict[str, Any]
    """Its scenario, if there are any, and its value of each varied parameter."""
    job: Job


@dataclass(frozen=True)
class StoredSweep:
    """`results` has a row a point: `scenario`, the `varied` parameters, `point`, `status`, `error`, and each result."""

    varied: list[str]
    results: pd.DataFrame
    runs: dict[str, StoredRun]
    """The finished points."""


def plan_sweep(
    name: str, grid: Mapping[str, str], fixed: Mapping[str, Any], scenarios: Path | None = None
) -> list[Point]:
    """Check every point of `grid`, whose values are separated by commas. A list goes in brackets: ``[1,2],[3,4]``."""
    if not grid and not scenarios:
        raise InputError("The sweep has nothing to vary. Add --scenarios, or a parameter's values: -p seed 1,2,3.")
    values = {key: [part.strip() for part in re.split(r",(?![^\[{]*[\]}])", text)] for key, text in grid.items()}
    named = _read_scenarios(scenarios, grid) if scenarios else {"": {}}
    count = len(named) * math.prod(map(len, values.values()))
    if count > MAX_POINTS:
        raise InputError(f"The sweep has {count:,} points, and the limit is {MAX_POINTS:,}. Split it into several.")
    headings = {key: f"parameter_{key}" if key in ["scenario", "point", "status", *COLUMNS] else key for key in grid}
    points = {}
    for (scenario, settings), chosen in itertools.product(named.items(), itertools.product(*values.values())):
        try:
            (job,) = plan([name], {**fixed, **dict(zip(values, chosen)), **settings})
        except InputError as error:
            raise InputError(f"In the scenario {scenario!r}: {error}" if scenario else str(error)) from None
        labels = {heading: job.parameters[key] for key, heading in headings.items()}
        id = sha256(json.dumps(job.parameters, sort_keys=True))[:12]
        points[scenario, id] = Point(id, {"scenario": scenario} | labels if scenario else labels, job)
    return list(points.values())


def _read_scenarios(path: Path, grid: Mapping[str, str]) -> dict[str, Any]:
    named = {name: settings or {} for name, settings in read_parameter_file(path).items()}
    if not named or not all(isinstance(settings, dict) for settings in named.values()):
        raise InputError(f"{path} holds {named!r:.80}. Give each scenario a name and its parameters: `slow: {{a: 1}}`.")
    for name, settings in named.items():
        for key in settings.keys() & grid.keys():
            raise InputError(f"The scenario {name!r} sets {key}, and so does -p. Give a common value in --params.")
    return named


def run_sweep(points: list[Point], out: Path, *, scheduler: str | None = None, workers: int | None = None) -> int:
    """Run the points that ``OUT/NAME`` lacks or holds out of date, and write its tables and report. Counts failures."""
    if workers is not None:
        check_range("--workers", workers, 1, whole=True)
    try:
        from ridekit.workbook import cluster
    except ModuleNotFoundError as missing:
        raise InputError(f"Sweeps need Dask ({missing}). Install it: pip install 'dask[distributed]'") from None
    folder, jobs = out / points[0].job.name, {point.id: point.job for point in points}
    labels = {point.id: in_public(point.labels) for point in points}
    _check_files(folder)
    for id in jobs:
        check_replaceable(folder / "points" / id)
    with cluster.connect(scheduler, workers, list(jobs.values())) as client:
        fingerprints = cluster.fingerprints(client, jobs)
        errors = {id: "" for id in jobs if _fingerprint(folder / "points" / id) == fingerprints[id]}
        print(f"{folder.name}: {len(jobs)} points, {len(errors)} already finished.", flush=True)
        is_written = _write_claims(points, folder, errors)
        for id, result in cluster.run_points(client, {id: job for id, job in jobs.items() if id not in errors}):
            errors[id] = _store(*result, folder / "points" / id, fingerprints[id])
            if errors[id]:
                print(f"{labels[id]} failed. {errors[id]}", file=sys.stderr, flush=True)
            else:
                print(f"{len(errors)}/{len(jobs)} {labels[id]}", flush=True)
            is_written = _write_claims(points, folder, errors)
    failures = sum(map(bool, errors.values()))
    if failures:
        print(f"{failures} failed; the same command tries those again.", file=sys.stderr)
    if not is_written:
        print(f"{folder / 'sweep.csv'} could not be replaced. Close it, and give the command again.", file=sys.stderr)
        return failures + 1
    return failures + _write_results(folder)


def load_sweep(folder: str | Path) -> StoredSweep:
    """Open what ``ridekit sweep`` wrote, such as ``sweeps/fleet``. A point that kept no results gives its claims'."""
    folder = Path(folder).expanduser()
    if not (folder / "sweep.csv").is_file():
        raise InputError(f"{folder} is not a sweep: it has no sweep.csv. Give a folder such as sweeps/fleet.")
    claims = read_csv(folder / "sweep.csv", ["scenario", "point", "note"])
    if "scenario" not in claims:
        claims.insert(0, "scenario", "base")
    varied = list(claims.columns[1 : claims.columns.get_loc("point")])
    points = claims.drop_duplicates(["scenario", "point"], ignore_index=True)
    runs = {id: load_run(folder / "points" / id) for id in points["point"][points["status"] == "done"]}
    found = {id: run.info.get("facts") or dict(zip(run.claims["id"], run.claims["ours"])) for id, run in runs.items()}
    results = points[["scenario", *varied, "point", "status"]].assign(
        error=points["note"].mask(points["point"].isin(runs))
    )
    values = pd.DataFrame.from_dict(found, "index")
    headings = {name: f"parameter_{name}" if name in values else name for name in varied}
    return StoredSweep(list(headings.values()), results.rename(columns=headings).join(values, on="point"), runs)


def _check_files(folder: Path) -> None:
    table = folder / "sweep.csv"
    if table.exists() and b"point,status,id,claim," not in table.read_bytes().partition(b"\n")[0]:
        raise InputError(f"{table} is not as a ridekit sweep wrote it, so it is left alone. Move it, or give --out.")
    check_ours(folder, ["results.csv", "report.html", "sweep.new.csv"])
    check_replaceable(folder / "scenarios")


def _fingerprint(folder: Path) -> str | None:
    try:
        return load_run(folder).info.get("sweep", {}).get("fingerprint")
    except InputError:
        return None


def _store(files: dict[str, bytes], error: str, folder: Path, fingerprint: str) -> str:
    """Keep what a worker sent. Returns its `error`, or why its results are not in `folder`."""
    with draft_folder(folder) as draft:
        write_whole(draft, files)
        if error and files:
            keep_failure(draft, folder)
        elif not error:
            write_info(draft, load_run(draft).info | {"sweep": {"fingerprint": fingerprint}})
            try:
                keep_run(draft, folder)
            except NotReplaced as refusal:
                return str(refusal)
    return error


def _write_claims(points: list[Point], folder: Path, errors: Mapping[str, str]) -> bool:
    """One row for each claim of each finished point, and one for each point that failed, is waiting or has no claim."""
    rows = []
    for id, labels, _ in points:
        status = "waiting" if id not in errors else "failed" if errors[id] else "done"
        claims = load_run(folder / "points" / id).claims.to_dict("records") if status == "done" else []
        rows += [labels | {"point": id, "status": status} | claim for claim in claims or [{"note": errors.get(id)}]]
    table = to_csv(pd.DataFrame(rows, columns=[*points[0].labels, "point", "status", *COLUMNS]))
    try:
        write_whole(folder, {"sweep.csv": table})
    except PermissionError:  # on Windows, while a spreadsheet has it open
        put_files(folder, {"sweep.new.csv": table})
        return False
    return True


def _write_results(folder: Path) -> int:
    """``results.csv``, and ``report.html`` from the notebook `scenarios`. Returns 1 if that fails."""
    put_files(folder, {"results.csv": to_csv(load_sweep(folder).results)})
    with Browser() as browser:
        outcome = run_job(plan(["scenarios"], {"sweep": str(folder)})[0], folder / "scenarios", browser=browser)
    if outcome.error:
        print(f"The results are in {folder / 'results.csv'}, but their report failed. {outcome.error}", file=sys.stderr)
        return 1
    put_files(folder, {"report.html": (outcome.folder / "report.html").read_bytes()})
    print("", *load_run(outcome.folder).summary, sep="\n")
    print(f"\nThe report is {folder / 'report.html'}, beside results.csv and the claims in sweep.csv.")
    return 0
