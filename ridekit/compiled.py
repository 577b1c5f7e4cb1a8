"""`kernel`: numba's ``njit``, with a cache that no edit can leave stale.

numba notices an edit only in a function's own file, yet it builds the kernels and constants of other files into the
function. It names a cache file after the function, so we put a short hash of the package's source into that name.
"""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba

PACKAGE = Path(__file__).resolve().parent
NEVER_COMPILED = {"workbook", "plots", "cli.py"}


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile `function` on first use, with `numba.njit`'s options. Where no folder can be written, nothing is kept."""
    if function is None:
        return partial(kernel, **options)
    function.__qualname__ += f"_{_state()}"
    options["no_cfunc_wrapper"] = True  # no kernel is called from C, and each wrapper takes time to compile
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)


def leaf(function: Callable[..., Any]) -> Any:
    """A `kernel` that allocates nothing. Counting references to a dozen arrays would take longer than its work."""
    return kernel(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Any:
    """A `leaf` of a few lines that becomes part of each caller, since handing over its arrays would cost more."""
    return kernel(function, _nrt=False, forceinline=True)


@cache
def _state() -> str:
    """The hash of all that a kernel could reach. The package's machine code from other states is removed."""
    sources = [path for path in PACKAGE.rglob("*.py") if path.relative_to(PACKAGE).parts[0] not in NEVER_COMPILED]
    state = f"{zlib.crc32(b''.join(map(Path.read_bytes, sorted(sources)))):08x}"
    for path in PACKAGE.rglob("*.nb[ci]"):
        if state not in path.name:
            with suppress(OSError):
                path.unlink()
    return state
