"""``ridekit sweep``: a grid of parameters, the points still to run, and one table of their claims."""

import itertools
import json
import math
import re
import shutil
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ridekit.checks import InputError, check_range
from ridekit.data.downloads import unzip
from ridekit.workbook.catalog import Job, plan
from ridekit.workbook.claims import COLUMNS, SHARED
from ridekit.workbook.provenance import text_hash
from ridekit.workbook.runner import check_replaceable, replace_run
from ridekit.workbook.stored import load_run, write_info
from ridekit.workbook.tables import write_csv

MAX_POINTS = 10_000


@dataclass(frozen=True)
class Sweep:
    name: str
    varied: list[str]
    points: dict[str, Job]
    """By id, which depends on a point's parameters alone, so that a wider grid reuses the points it had."""

    def label(self, point: str) -> str:
        return " ".join(f"{name}={self.points[point].parameters[name]}" for name in self.varied)


def plan_sweep(name: str, grid: Mapping[str, str], fixed: Mapping[str, Any]) -> Sweep:
    """Check every point of `grid`, whose values are separated by commas. A list goes in brackets: ``[1,2],[3,4]``."""
    if not grid:
        raise InputError("The sweep has nothing to vary. Add a parameter and its values, such as -p seed 1,2,3.")
    values = {key: [part.strip() for part in re.split(r",(?![^\[{]*[\]}])", text)] for key, text in grid.items()}
    count = math.prod(map(len, values.values()))
    if count > MAX_POINTS:
        raise InputError(
            f"The grid has {count:,} points, and the limit is {MAX_POINTS:,}. Split it into several sweeps."
        )
    jobs = [plan([name], {**fixed, **dict(zip(values, point))})[0] for point in itertools.product(*values.values())]
    points = {text_hash(json.dumps(job.parameters, sort_keys=True))[:12]: job for job in jobs}
    return Sweep(jobs[0].name, list(grid), points)


def run_sweep(sweep: Sweep, folder: Path, *, scheduler: str | None = None, workers: int | None = None) -> int:
    """Run the points that `folder` lacks or holds out of date, and write ``sweep.csv``. Returns how many failed."""
    if workers is not None:
        check_range("--workers", workers, 1, whole=True)
    try:
        from ridekit.workbook import cluster
    except ModuleNotFoundError as error:
        raise InputError(f"Sweeps need Dask ({error}). Install it: pip install 'dask[distributed]'") from None
    (folder / "points").mkdir(parents=True, exist_ok=True)
    for point in sweep.points:
        check_replaceable(folder / "points" / point)
    with cluster.connect(scheduler, workers, list(sweep.points.values())) as client:
        fingerprints = cluster.fingerprints(client, sweep.points)
        done = {point for point in sweep.points if _fingerprint(folder / "points" / point) == fingerprints[point]}
        errors: dict[str, str] = {}
        print(f"{sweep.name}: {len(sweep.points)} points, {len(done)} already finished.", flush=True)
        _write_table(sweep, folder, done, errors)
        waiting = {point: job for point, job in sweep.points.items() if point not in done}
        for point, result in cluster.run_points(client, waiting):
            about = {"fingerprint": fingerprints[point], "shared_machine": result.shared_machine}
            _store(result.archive, folder / "points" / point, about, failed=bool(result.error))
            if result.error:
                errors[point] = result.error
                print(f"{sweep.label(point)} failed. {result.error}", file=sys.stderr, flush=True)
            else:
                done.add(point)
                print(f"{len(done)}/{len(sweep.points)} {sweep.label(point)}", flush=True)
            _write_table(sweep, folder, done, errors)
    retry = f" {len(errors)} failed; the same command tries those again." if errors else ""
    print(f"The claims of {len(done)} points are in {folder / 'sweep.csv'}.{retry}")
    return len(errors)


def _fingerprint(folder: Path) -> str | None:
    try:
        return load_run(folder).info.get("sweep", {}).get("fingerprint")
    except InputError:
        return None


def _store(archive: bytes, folder: Path, about: dict[str, Any], *, failed: bool) -> None:
    shutil.rmtree(folder.with_suffix(".failed"), ignore_errors=True)
    if not archive:
        return
    with tempfile.TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
        draft, packed = Path(scratch) / "run", Path(scratch) / "run.zip"
        packed.write_bytes(archive)
        unzip(packed, "run", Path(scratch))
        if failed:
            draft.rename(folder.with_suffix(".failed"))
        else:
            write_info(draft, load_run(draft).info | {"sweep": about})
            replace_run(draft, folder)


def _write_table(sweep: Sweep, folder: Path, done: set[str], errors: Mapping[str, str]) -> None:
    """One row for each claim of each finished point, and one for each point that failed, is waiting or has no claim."""
    own = ["point", "status", *COLUMNS]
    headings = {name: f"parameter_{name}" if name in own else name for name in sweep.varied}
    rows = []
    for point, job in sweep.points.items():
        status = "done" if point in done else "failed" if point in errors else "waiting"
        start = {heading: job.parameters[name] for name, heading in headings.items()} | {
            "point": point,
            "status": status,
        }
        claims = _claims(folder / "points" / point) if point in done else []
        rows += [start | claim for claim in claims or [{"note": errors.get(point, "")}]]
    draft = folder / ".sweep.csv"
    write_csv(pd.DataFrame(rows, columns=[*headings.values(), *own]), draft)
    draft.replace(folder / "sweep.csv")


def _claims(folder: Path) -> list[dict[str, Any]]:
    run = load_run(folder)
    claims = run.claims.to_dict("records")
    for claim in claims:
        if run.info["sweep"]["shared_machine"] and claim["id"] in run.info["timing_claims"]:
            claim["note"] = f"{claim['note']} {SHARED}".strip()
    return claims
