"""`kernel`: numba's ``njit``, with a cache that follows every source file that the kernel can reach.

numba notices an edit only in a function's own file, yet it builds the kernels and constants of other files into the
function. So each module's kernels are cached in a folder named by a hash of all that the module imports from ridekit.
"""

import ast
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba

from ridekit.folders import cache_home

PACKAGE = Path(__file__).resolve().parent


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile `function` on first use, with `numba.njit`'s options. Where no folder can be written, nothing is kept."""
    if function is None:
        return partial(kernel, **options)
    options["no_cfunc_wrapper"] = True  # no kernel is called from C, and each wrapper takes time to compile
    options["no_cpython_wrapper"] = function.__name__ in _inner_kernels(function.__module__)
    folder = _cache_folder(function.__module__)
    if folder is None:
        return numba.njit(**options)(function)
    config: Any = numba.config
    users_choice = config.CACHE_DIR
    config.CACHE_DIR = str(folder)  # numba reads it once, as it wraps a function
    try:
        return numba.njit(cache=True, **options)(function)
    finally:
        config.CACHE_DIR = users_choice


def leaf(function: Callable[..., Any]) -> Any:
    """A `kernel` that allocates nothing. Counting references to a dozen arrays would take longer than its work."""
    return kernel(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Any:
    """A `leaf` of a few lines that becomes part of each caller, since handing over its arrays would cost more."""
    return kernel(function, _nrt=False, forceinline=True)


@cache
def _inner_kernels(module: str) -> set[str]:
    """A module's private kernels that only its other kernels name. Python cannot call these: they get no wrapper."""
    if not _path(module):
        return set()
    kernels, named_in_python = set(), set()
    for node in ast.parse(_read(module)[0]).body:
        marks = {ast.unparse(mark).partition("(")[0] for mark in getattr(node, "decorator_list", [])}
        if isinstance(node, ast.FunctionDef) and marks & {"kernel", "leaf", "inlined"}:
            kernels.add(node.name)
        else:
            named_in_python |= {name.id for name in ast.walk(node) if isinstance(name, ast.Name)}
    return {name for name in kernels - named_in_python if name.startswith("_")}


@cache
def _cache_folder(module: str) -> Path | None:
    """A folder for the module as it is now. Those of its earlier states are removed."""
    if not _path(module):
        return None
    state = _digest(b"".join(_read(name)[0] for name in sorted(_reachable(module))))
    for home in _homes():
        folder = home / module / state
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        for earlier in set(folder.parent.iterdir()) - {folder}:
            shutil.rmtree(earlier, ignore_errors=True)
        return folder
    return None


def _homes() -> Iterator[Path]:
    """The places for a cache, best first. Two installs never share one."""
    install = f"ridekit-kernels-{_digest(os.fsencode(PACKAGE))}"
    if os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(os.environ["NUMBA_CACHE_DIR"], install)
    yield PACKAGE / "__pycache__" / "kernels"
    yield cache_home() / install


def _reachable(module: str) -> set[str]:
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting += _read(name)[1]
    return found


@cache
def _read(module: str) -> tuple[bytes, list[str]]:
    """A module's source, and the modules of ridekit that it imports. Read once, as Python itself does."""
    source = _path(module)[0].read_bytes()
    names = []
    for node in ast.parse(source).body:  # a kernel sees only what is imported at the top
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            names += [name if _path(name) else str(node.module) for name in inner]
    return source, [name for name in names if _path(name)]


def _path(module: str) -> list[Path]:
    """The file of a module of ridekit, or an empty list for any other name."""
    top, *parts = module.split(".")
    stem = PACKAGE.joinpath(*parts)
    return [path for path in (stem / "__init__.py", stem.with_suffix(".py")) if top == "ridekit" and path.is_file()]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
