"""A notebook's method as it now stands: as a module for scripts, and under a cache that follows edits."""

import dis
import functools
import inspect
import json
import sys
from collections.abc import Callable
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

from ridekit.workbook.catalog import find_notebook

Result = TypeVar("Result")


def method(name: str) -> ModuleType:
    """A module of what the cells tagged ``method`` define. One in ``./notebooks`` comes before the packaged copy.

    Each call reads the saved notebook anew. Assign to a name of the module to swap a rule.
    """
    path = find_notebook(name)
    module = ModuleType(f"{path.stem}_method")
    sys.modules[module.__name__] = module  # where dataclasses look for it
    for number, cell in enumerate(json.loads(path.read_text("utf-8"))["cells"]):
        if "method" in cell["metadata"].get("tags", []):
            exec(compile("".join(cell["source"]), f"{path.name}, cell {number}", "exec"), vars(module))
    return module


def cached(function: Callable[..., Result]) -> Callable[..., Result]:
    """`functools.cache` for a notebook. A result is forgotten once any name that it could rest on is assigned anew.

    That is every global which `function` names, or the notebook's functions and classes that it reaches. So an edit to
    a ``method`` cell is never answered with old numbers. An array or table that is changed in place is not noticed.
    """
    results: dict[Any, tuple[dict[Any, Any], Result]] = {}

    @functools.wraps(function)
    def remembering(*arguments: Any, **options: Any) -> Result:
        key = arguments, tuple(sorted(options.items()))
        reached = _reached([function, *arguments, *options.values()], inspect.unwrap(function).__globals__)
        if key not in results or results[key][0].keys() != reached.keys():
            results[key] = reached, function(*arguments, **options)
        return results[key][1]

    return remembering


def _reached(start: list[Any], notebook: dict[str, Any]) -> dict[Any, Any]:
    """The globals and functions that can be reached from `start`, by id. Holding them keeps those ids from reuse."""
    found: dict[Any, Any] = {}
    seen, waiting = set(), list(start)
    while waiting:
        thing = waiting.pop()
        if id(thing) in seen:
            continue
        seen.add(id(thing))
        if isinstance(thing, FunctionType) and thing.__globals__ is notebook:
            named = {name: notebook[name] for name in _names(thing.__code__) if name in notebook}
            found |= {(name, id(value)): value for name, value in named.items()} | {id(thing): thing}
            waiting += named.values()
        elif isinstance(thing, type):
            waiting += vars(thing).values() if thing.__module__ == notebook["__name__"] else []
        elif isinstance(thing, dict):  # a table of rules
            waiting += filter(callable, thing.values())
        else:
            waiting.append(type(thing))
            if isinstance(thing, FunctionType | property | functools.cached_property | functools.partial):
                waiting += [getattr(thing, inner, None) for inner in ("__wrapped__", "fget", "func")]
    return found


@functools.cache
def _names(code: CodeType) -> set[str]:
    own = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    return own.union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
