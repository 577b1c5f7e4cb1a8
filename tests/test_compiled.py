import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ridekit

SOURCES = {
    "constants": "STEP = 1",
    "callee": "from ridekit.compiled import kernel\nfrom ridekit.constants import STEP\n"
    "@kernel\ndef more(x):\n    return x + STEP",
    "caller": "from ridekit import callee\nfrom ridekit.compiled import kernel\n"
    "@kernel\ndef twice(x):\n    return 2 * callee.more(x)",
}


@pytest.fixture
def package(tmp_path):
    """A copy of the package, with a kernel that calls one in another file, which reads a constant in a third."""
    copy = shutil.copytree(Path(ridekit.__file__).parent, tmp_path / "ridekit", ignore=lambda *_: ["__pycache__"])
    for name, source in SOURCES.items():
        (copy / f"{name}.py").write_text(source)
    return copy


def twice_of_10(package):
    """The result in a new process, and whether it came from the cache."""
    script = "from ridekit.caller import twice; print(twice(10), len(twice.stats.cache_hits))"
    env = os.environ | {"XDG_CACHE_HOME": str(package.parent / "cache"), "NUMBA_CACHE_DIR": ""}
    result, hits = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=package.parent, env=env).split()
    return int(result), bool(int(hits))


def test_an_edit_to_a_callee_or_its_constant_is_compiled_and_any_other_is_not(package):
    assert twice_of_10(package) == (22, False)
    (package / "cli.py").write_text("")
    assert twice_of_10(package) == (22, True)
    (package / "callee.py").write_text(SOURCES["callee"].replace("+", "-"))
    assert twice_of_10(package) == (18, False)
    (package / "constants.py").write_text("STEP = 5")
    assert twice_of_10(package) == (10, False)
    assert len(list(package.glob("__pycache__/caller.*.nbi"))) == 1
    assert max(len(str(path.relative_to(package))) for path in package.rglob("*.nbc")) < 60


def test_a_read_only_install_uses_the_users_cache(package):
    (package / "__pycache__").write_text("a file, which stops even root")
    assert [twice_of_10(package), twice_of_10(package)] == [(22, False), (22, True)]


def test_with_nowhere_to_write_kernels_run_without_a_cache(package):
    for blocked in package / "__pycache__", package.parent / "cache":
        blocked.write_text("a file, which stops even root")
    assert [twice_of_10(package), twice_of_10(package)] == [(22, False), (22, False)]


def test_every_kernel_uses_this_cache():
    sources = Path(ridekit.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "njit" in path.read_text("utf-8")] == ["compiled.py"]
