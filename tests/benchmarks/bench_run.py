"""`ridekit run` on the demo city, with nothing compiled, beside the first release's."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import ridekit as rk
from tests.benchmarks.harness import Result, timed

RELEASE = "5b1dc06"
CHECKOUT = Path(__file__).parents[2]


def unpack_release(folder):
    archive = subprocess.run(["git", "-C", CHECKOUT, "archive", RELEASE], capture_output=True)
    if archive.returncode:
        raise rk.InputError(f"Commit {RELEASE} is not in this checkout. Fetch its whole history.")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)


def cold_s(checkout):
    """Python's own bytecode is made first, as installing a package does."""
    subprocess.run([sys.executable, "-m", "compileall", "-q", checkout / "ridekit"], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": scratch, "RIDEKIT_CACHE": scratch}
        command = [sys.executable, "-m", "ridekit", "run", "--out", f"{scratch}/runs"]
        run = partial(subprocess.run, command, cwd=checkout, env=environment, check=True, capture_output=True)
        return timed(run, repeats=1)[1]


def benchmarks():
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(folder)
        theirs_s = cold_s(Path(folder))
    what = "the five papers on the demo city, nothing compiled"
    yield Result(what, cold_s(CHECKOUT), f"commit {RELEASE}", theirs_s, 1.5)
