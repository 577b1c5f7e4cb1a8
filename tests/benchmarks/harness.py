"""What a benchmark uses. Each bench_NAME.py has a `benchmarks()` that yields one `Result` a comparison."""

import resource
import sys
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Result:
    what: str
    """The work, its input and its size."""
    ours_s: float
    baseline: str
    baseline_s: float
    target: float | None = None
    """The least ratio of the baseline's time to ours that we aim for."""


def timed(work, repeats=3):
    """The result of `work()`, and its best time in seconds. Call it once before, if it has code to compile."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return result, min(times)


def peak_memory_gb():
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would count the parent process's peak too
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**20
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
