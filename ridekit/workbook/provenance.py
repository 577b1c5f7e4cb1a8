"""What a result came from: its inputs, the code, the libraries and the machine."""

import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ridekit import __version__
from ridekit.data.datasets import hash_files

LIBRARIES = ["numpy", "pandas", "scipy", "numba", "scikit-learn", "pulp", "highspy", "plotly", "papermill"]


def describe_input(source: Any) -> dict[str, Any]:
    """The hash of a user's file or folder. Anything else, such as a place name, is recorded as it was given."""
    if not isinstance(source, str | Path):
        return {"given": type(source).__name__}
    path = Path(source).expanduser()
    if not os.path.exists(path):
        return {"given": str(source)}
    # A shapefile keeps its columns and its projection in files beside it.
    beside = [file for file in path.parent.iterdir() if file.stem == path.stem] if path.suffix == ".shp" else [path]
    files = sorted(file for file in (path.rglob("*") if path.is_dir() else beside) if file.is_file())
    return {"sha256": hash_files(files, path if path.is_dir() else path.parent), "files": len(files)}


def code_hash() -> str:
    """A hash of the package's source."""
    package = Path(__file__).resolve().parents[1]
    return hash_files(sorted(package.rglob("*.py")), package)


def versions() -> dict[str, str]:
    """The versions of ridekit, Python and the libraries that shape results."""
    return {"ridekit": __version__, "python": platform.python_version(), **{name: version(name) for name in LIBRARIES}}


def machine() -> dict[str, Any]:
    """The kind of machine, without its name."""
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor() or platform.machine()
    return {"system": platform.system(), "processor": processor, "cores": os.cpu_count()}


def peak_memory_mb() -> int | None:
    """The most memory that this process has held; None on Windows."""
    status = Path("/proc/self/status")
    if status.exists() and "VmHWM:" in (text := status.read_text()):  # getrusage would count the parent's peak too
        return round(int(text.split("VmHWM:")[1].split()[0]) / 2**10)
    if sys.platform == "win32":
        return None
    import resource

    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
