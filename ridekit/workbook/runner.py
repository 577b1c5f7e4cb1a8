"""Running notebooks into their results folders, each of which changes only when its run has succeeded."""

import os
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import nbformat

from ridekit.checks import InputError
from ridekit.data.datasets import dataset_folder
from ridekit.data.drafts import draft_folder
from ridekit.workbook import provenance
from ridekit.workbook.browser import Browser, NotDrawn
from ridekit.workbook.catalog import PAPERS, Job
from ridekit.workbook.keeping import NotReplaced, check_replaceable, files_in, keep_failure, keep_run
from ridekit.workbook.kernel import Kernels, NotebookFailed
from ridekit.workbook.ledger import Ledger
from ridekit.workbook.parameters import read_parameters
from ridekit.workbook.pictures import draw_pictures
from ridekit.workbook.report import write_report
from ridekit.workbook.stored import load_run, write_info

SHORTEST = {"taxi", "sharek"}  # side by side they start last, so that no core idles at the end


@dataclass
class Outcome:
    """How a job ended. `folder` holds its results, or after an `error` its partly executed copy, if it has one."""

    folder: Path
    seconds: float = 0
    error: str = ""
    has_copy: bool = False
    remarks: list[str] = field(default_factory=list)
    """What went wrong after the notebook had finished, at no cost to its results."""


def at_once(jobs: Sequence[Job]) -> int:
    """How many of `jobs` may run together: only the papers on the demo city do.

    Real data needs the memory, and its timing claims a quiet machine. A user's notebooks may build on one another.
    One more than the cores keeps them busy while a kernel starts, and lets five notebooks end together on two.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(len(jobs), cores + 1) if all(job.name in PAPERS and job.data == "demo" for job in jobs) else 1


def run_jobs(jobs: Sequence[Job], out: Path, *, workers: int, index: bool = False) -> Iterator[tuple[Job, Outcome]]:
    """Run each job into ``OUT/NAME``, and yield its outcome when it ends. Leaving early stops the kernels."""
    kernels, threads = Kernels(share_machine=workers > 1), ThreadPoolExecutor(workers)
    jobs = sorted(jobs, key=lambda job: workers > 1 and job.name in SHORTEST)
    with Browser() as browser:
        try:
            started = {threads.submit(run_job, job, out / job.name, kernels, browser, index): job for job in jobs}
            for future in as_completed(started):
                yield started[future], future.result()
        finally:
            kernels.stop()
            threads.shutdown(cancel_futures=True)


def run_job(
    job: Job, folder: Path, kernels: Kernels | None = None, browser: Browser | None = None, index: bool = False
) -> Outcome:
    """Run `job`, and on success put its results in `folder`. A failure goes to ``FOLDER.failed`` instead.

    A `browser` draws the still pictures, and with `index` the report links the ``index.html`` beside its folder.
    """
    started, outcome = time.monotonic(), Outcome(folder)
    try:
        check_replaceable(folder)
        for name in job.data_sets:
            dataset_folder(name)
        with draft_folder(folder) as draft:
            try:
                outcome.remarks = _fill(draft, job, kernels or Kernels(), browser, index)
                keep_run(draft, folder)
            except NotebookFailed as error:
                outcome = Outcome(keep_failure(draft, folder), error=str(error), has_copy=True)
    except (InputError, NotReplaced) as error:
        outcome.error = str(error)
    except OSError as error:
        outcome.error = f"Its results could not be written ({error!r}). Check the permissions and the free space."
    outcome.seconds = time.monotonic() - started
    return outcome


def _fill(draft: Path, job: Job, kernels: Kernels, browser: Browser | None, index: bool) -> list[str]:
    # So that a notebook which makes no Run of its own still leaves a run folder.
    Ledger(job.name, job.data, "plain", draft, {})
    declared, copy = read_parameters(job.notebook), draft / job.notebook.name
    when, started = datetime.now(UTC), time.monotonic()
    kernels.execute(job, copy, job.parameters | ({"out_dir": str(draft)} if "out_dir" in declared else {}))
    about = {
        "parameters": {name: one.default for name, one in declared.items() if name != "out_dir"} | job.parameters,
        "versions": provenance.versions(),
        "machine": provenance.machine(),
        "started": when.isoformat(timespec="seconds"),
        "duration_s": round(time.monotonic() - started, 1),
    }

    notebook, remarks = nbformat.read(copy, 4), []
    _forget_out_dir(notebook)
    try:
        if browser:
            draw_pictures(notebook, draft / "figures", browser)
    except NotDrawn as error:
        remarks.append(f"Figures are HTML and JSON only, without still pictures. {error}")
    kernels.check()
    nbformat.write(notebook, copy)
    try:
        write_report(notebook, load_run(draft), job, index=index)
    except OSError:
        raise
    except Exception as error:  # an output that nbconvert cannot show is no reason to lose the results
        remarks.append(f"report.html could not be written ({error!r:.200}). Open {copy.name} instead.")
    write_info(draft, load_run(draft).info | about | {"files": files_in(draft)})
    return remarks


def _forget_out_dir(notebook: nbformat.NotebookNode) -> None:
    """Drop the draft's path, which is about to vanish, so that the copy can be run again or shared."""
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = "\n".join(line for line in cell.source.splitlines() if not line.startswith("out_dir ="))
