"""Running a notebook into its results folder, which changes only when the run has succeeded."""

import shutil
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import nbformat

from ridekit.checks import InputError
from ridekit.data.datasets import dataset_folder
from ridekit.workbook import provenance
from ridekit.workbook.catalog import PAPERS, Job
from ridekit.workbook.kernel import NotebookFailed, Supervision, execute
from ridekit.workbook.parameters import read_parameters
from ridekit.workbook.pictures import FORMATS, add_pictures
from ridekit.workbook.report import write_report
from ridekit.workbook.run import Run
from ridekit.workbook.stored import load_run, write_info


@dataclass(frozen=True)
class Outcome:
    """How a job ended. `folder` holds its results, or after an `error` its partly executed copy."""

    folder: Path
    seconds: float
    error: str = ""
    has_pictures: bool = True


def run_job(
    job: Job, folder: Path, *, formats: Sequence[str] = FORMATS, supervision: Supervision | None = None
) -> Outcome:
    """Run `job`, and on success put its results in `folder`. A failure goes to ``FOLDER.failed`` instead."""
    started = time.monotonic()
    failed = folder.with_name(folder.name + ".failed")
    try:
        check_replaceable(folder)
        for dataset in PAPERS.get(job.name, []) if job.parameters.get("data") == "paper" else []:
            dataset_folder(dataset)
    except InputError as error:
        shutil.rmtree(failed, ignore_errors=True)
        return Outcome(failed, 0, str(error))
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{folder.name}-", dir=folder.parent) as scratch:
        draft = Path(scratch).absolute() / "run"
        Run(job.name, out_dir=draft)  # so that a notebook which makes no Run of its own still leaves a run folder
        try:
            has_pictures = _fill(draft, job, formats, supervision or Supervision())
        except NotebookFailed as error:
            shutil.rmtree(failed, ignore_errors=True)
            draft.rename(failed)
            (failed / "run.json").unlink(missing_ok=True)
            return Outcome(failed, time.monotonic() - started, str(error))
        replace_run(draft, folder)
    shutil.rmtree(failed, ignore_errors=True)
    return Outcome(folder, time.monotonic() - started, has_pictures=has_pictures)


def _fill(draft: Path, job: Job, formats: Sequence[str], supervision: Supervision) -> bool:
    declared, copy = read_parameters(job.notebook), draft / job.notebook.name
    given = job.parameters | ({"out_dir": str(draft)} if "out_dir" in declared else {})
    when, started = datetime.now(UTC), time.monotonic()
    execute(job.notebook, copy, given, name=job.name, supervision=supervision)
    seconds = time.monotonic() - started

    notebook = nbformat.read(copy, 4)
    _forget_out_dir(notebook)
    has_pictures = not formats or add_pictures(notebook, draft / "figures", formats, supervision.stop)
    supervision.check()
    nbformat.write(notebook, copy)
    write_report(notebook, draft / "report.html", f"ridekit: {job.name}")
    defaults = {name: parameter.default for name, parameter in declared.items() if name != "out_dir"}
    about = {
        "parameters": defaults | job.parameters,
        "versions": provenance.versions(),
        "machine": provenance.machine(),
        "started": when.isoformat(timespec="seconds"),
        "duration_s": round(seconds, 1),
        "files": sorted(path.relative_to(draft).as_posix() for path in draft.rglob("*") if path.is_file()),
    }
    write_info(draft, load_run(draft).info | about)
    return has_pictures


def _forget_out_dir(notebook: nbformat.NotebookNode) -> None:
    """Drop the draft's path, which is about to vanish, so that the copy can be run again or shared."""
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = "\n".join(line for line in cell.source.splitlines() if not line.startswith("out_dir ="))


def check_replaceable(folder: Path) -> None:
    """Refuse to replace anything but an earlier run. Brings back one that a crash left set aside."""
    aside = _aside(folder)
    if aside.exists() and not folder.exists():
        aside.rename(folder)
    if folder.exists() and not (folder / "run.json").is_file() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not a ridekit run, so it is left alone. Choose another --out.")


def replace_run(new: Path, folder: Path) -> None:
    """Put the run `new` in the place of `folder`, keeping any files that the user added there."""
    aside = _aside(folder)
    if folder.exists():
        for path in _added_by_user(folder):
            if not (new / path).exists():
                (new / path).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(folder / path, new / path)
        shutil.rmtree(aside, ignore_errors=True)
        folder.rename(aside)
    try:
        new.rename(folder)
    finally:
        if not folder.exists() and aside.exists():
            aside.rename(folder)
    shutil.rmtree(aside, ignore_errors=True)


def _aside(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.previous")


def _added_by_user(folder: Path) -> list[str]:
    try:
        ours = load_run(folder).info.get("files", [])
    except InputError:
        ours = []
    present = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return [path for path in present if path not in ours]
