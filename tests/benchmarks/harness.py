"""What a benchmark uses. Each bench_NAME.py has a `benchmarks()` that yields a `Result` or a `Growth` a row."""

import time
from dataclasses import dataclass

from ridekit.workbook.provenance import peak_memory_mb


@dataclass(frozen=True)
class Result:
    """Our time against a rival's, for the same work."""

    what: str
    """The work, its input and its size, in a few words."""
    ours_s: float
    baseline: str
    baseline_s: float
    target: float | None = None
    """The least ratio of the baseline's time to ours that we aim for."""


@dataclass(frozen=True)
class Growth:
    """Our own time on an input, and on a larger one."""

    what: str
    small: str
    """The smaller size with its unit, such as "1,000 paths"."""
    small_s: float
    large: str
    large_s: float
    peak_gb: float | None = None


def timed(work, repeats=3, clock=time.process_time):
    """The result of `work()`, and its least time by `clock`. Call it once before, if it has code to compile."""
    times = []
    for _ in range(repeats):
        started = clock()
        result = work()
        times.append(clock() - started)
    return result, min(times)


def peak_memory_gb():
    return peak_memory_mb() / 1024
