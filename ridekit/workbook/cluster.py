"""Running notebooks on Dask. A notebook goes to a worker as text, and its results come back as bytes."""

import json
import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, as_completed, get_client, get_worker
from distributed.system import MEMORY_LIMIT

from ridekit.checks import InputError
from ridekit.data.datasets import describe_dataset
from ridekit.workbook import provenance
from ridekit.workbook.catalog import OWN_FILES, Job
from ridekit.workbook.files import sha256
from ridekit.workbook.keeping import files_in
from ridekit.workbook.kernel import Kernels
from ridekit.workbook.runner import run_job

MEMORY_A_POINT = {"paper": 8 * 2**30, "demo": 2 * 2**30}
NEEDED = "Dask needs the same version of ridekit on the scheduler and on every worker. Install it, and restart them."


class Result(NamedTuple):
    files: dict[str, bytes]
    """The run folder, or after an `error` the partly executed copy."""
    error: str


@contextmanager
def connect(scheduler: str | None, workers: int | None, jobs: Sequence[Job]) -> Iterator[Client]:
    """A client of the user's `scheduler`, or of a new local cluster that listens on loopback alone."""
    if scheduler:
        try:
            client = Client(scheduler, timeout=15)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler} ({error}). Check the address, or leave out --scheduler."
            ) from None
        with client:
            if not client.run_on_scheduler(find_spec, "ridekit"):
                raise InputError(f"The scheduler at {scheduler} cannot import ridekit. {NEEDED}")
            if not client.nthreads():
                print("The scheduler has no workers. Waiting for one; Ctrl-C stops.", file=sys.stderr, flush=True)
            yield client
        return
    memory = max(MEMORY_A_POINT.get(job.parameters.get("data", "demo"), 1) for job in jobs)
    workers = workers or max(1, min(len(jobs), CPU_COUNT, MEMORY_LIMIT // memory))
    local = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,  # the kernel holds the memory, and Dask does not count a child process
        silence_logs=logging.ERROR,
    )
    with local, Client(local) as client:
        yield client


def fingerprints(client: Client, jobs: Mapping[str, Job]) -> dict[str, str]:
    """For each job, a hash of all that its results depend on. A worker takes it, since workers hold the data."""
    sent = {point: _as_sent(job) for point, job in jobs.items()}
    try:
        return client.submit(_fingerprints, sent, pure=False).result()
    except ImportError as error:
        raise InputError(f"A worker cannot run ridekit ({error}). {NEEDED}") from None


def run_points(client: Client, jobs: Mapping[str, Job]) -> Iterator[tuple[str, Result]]:
    """Each job's result, as it arrives. Dask gives the job of a worker that stops to another."""
    points = {client.submit(_run_point, *_as_sent(job), len(jobs) > 1, pure=False): id for id, job in jobs.items()}
    for future in as_completed(points):
        try:
            result = future.result()
        except Exception as error:  # whatever went wrong on a worker, the other points go on
            result = Result({}, f"{type(error).__name__}: {error}")
        yield points.pop(future), result
        future.release()


def _as_sent(job: Job) -> tuple[Job, str]:
    """The job with its files' paths made absolute, for workers that start elsewhere, and its notebook's text."""
    files = {name: os.path.abspath(value) for name, value in job.parameters.items() if _is_input(name, value)}
    return replace(job, parameters=job.parameters | files), job.notebook.read_text("utf-8")


def _is_input(name: str, value: Any) -> bool:
    return isinstance(value, str) and (os.path.exists(value) if name in OWN_FILES else os.path.isfile(value))


def _fingerprints(jobs: Mapping[str, tuple[Job, str]]) -> dict[str, str]:
    dataset, file = cache(describe_dataset), cache(provenance.describe_input)
    code, found = [provenance.code_hash(), provenance.versions()], {}
    for point, (job, text) in jobs.items():
        cells = ["".join(cell["source"]) for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
        inputs = [file(value) for name, value in sorted(job.parameters.items()) if _is_input(name, value)]
        inputs += [dataset(name) for name in job.data_sets]
        inputs += [file(module) for module in _own_modules(job, cells)]
        found[point] = sha256(json.dumps([code, cells, inputs], sort_keys=True))
    return found


def _own_modules(job: Job, cells: list[str]) -> list[Path]:
    """The user's modules, beside the notebook or in the working folder, that its code or its parameters name."""
    words = set(re.findall(r"\w+", " ".join([*cells, str(job.parameters)])))
    folders = dict.fromkeys([job.notebook.parent, Path.cwd()])
    return [module for folder in folders for module in sorted(folder.glob("*.py")) if module.stem in words]


def _run_point(job: Job, text: str, has_others: bool) -> Result:
    kernels = Kernels(show_progress=False, share_machine=has_others and _slots_here() > 1)
    with tempfile.TemporaryDirectory() as scratch:
        notebook = Path(scratch) / job.notebook.name
        notebook.write_text(text, encoding="utf-8")
        outcome = run_job(replace(job, notebook=notebook, modules=job.notebook.parent), Path(scratch) / "run", kernels)
        return Result({name: (outcome.folder / name).read_bytes() for name in files_in(outcome.folder)}, outcome.error)


def _slots_here() -> int:
    """How many points this worker's machine can run at once."""
    host = get_worker().address.rpartition(":")[0]
    return sum(threads for address, threads in get_client().nthreads().items() if address.startswith(f"{host}:"))
