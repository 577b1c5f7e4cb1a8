"""What a benchmark uses. Each bench_NAME.py has a `benchmarks()` that yields one `Result` a comparison."""

import time
from dataclasses import dataclass

from ridekit.workbook.provenance import peak_memory_mb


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
    return peak_memory_mb() / 1024
