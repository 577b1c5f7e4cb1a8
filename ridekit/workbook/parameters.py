"""A notebook's parameters, read from its ``parameters`` cell and checked before any kernel starts.

Each is one annotated line, whose comment may end with the allowed range::

    n_drivers: int = None  # drivers on the road (1 to 100000)

A range reads ``(1 to 100)``, ``(0 or more)``, ``(above 0)``, ``(above 0, up to 1)`` or ``(one of a, b)``.
A default of None allows None. papermill passes over a line with ``|`` in its type, or a second ``=``.
"""

import ast
import json
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import yaml

from ridekit.checks import InputError, check_choice, check_range

_NUMBER = r"(-?[\d.]+(?:e-?\d+)?)"
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    name: str
    type: str
    default: Any
    comment: str

    def convert(self, value: Any) -> Any:
        """`value`, as typed on a command line or in YAML, in the declared type and within the declared range."""
        kinds = [kind.strip() for kind in self.type.split("|")]
        if ("None" in kinds or self.default is None) and (value is None or value in ("", "None", "null", "~")):
            return None
        try:
            converted = _convert(value, kinds[0])
        except (ValueError, TypeError, KeyError, OverflowError, yaml.YAMLError):
            raise InputError(f"{self.name} is {value!r}, which is not {_in_words(kinds[0])}. {self._help()}") from None
        for item in converted if isinstance(converted, list) else [converted]:
            self._check(item)
        return converted

    def _help(self) -> str:
        return f"It sets: {self.comment}." if self.comment else f"Its default is {self.default!r}."

    def _check(self, value: Any) -> None:
        span = (re.findall(r"\(([^()]*)\)$", self.comment) or [""])[0]
        if span.startswith("one of "):
            check_choice(self.name, str(value), span.removeprefix("one of ").split(", "))
        elif bounds := re.fullmatch(f"{_NUMBER}(?: to {_NUMBER}| or more)", span):
            check_range(self.name, value, float(bounds[1]), float(bounds[2] or math.inf))
        elif bounds := re.fullmatch(f"above {_NUMBER}(?:, up to {_NUMBER})?", span):
            check_range(self.name, value, float(bounds[1]), float(bounds[2] or math.inf), above=True)


def _convert(value: Any, kind: str) -> Any:
    if kind.startswith("list"):
        if isinstance(value, str):
            value = [item.strip(" '\"") for item in value.strip("[] ").split(",")]
        return [_convert(item, kind[5:-1]) for item in (value if isinstance(value, list | tuple) else [value])]
    if kind.startswith("dict"):
        if isinstance(value, str) and not value.lstrip().startswith("{"):
            return {key.strip(): item.strip() for key, item in (pair.split("=", 1) for pair in value.split(","))}
        return dict(yaml.load(value, yaml.BaseLoader) if isinstance(value, str) else value)
    if value is None or isinstance(value, list | dict):
        raise TypeError(value)
    if kind == "bool":
        return _TRUTH[str(value).lower()]
    if kind == "int":
        if float(value) % 1:
            raise ValueError(value)
        return int(value) if str(value).isdigit() else int(float(value))
    if kind == "float" and math.isnan(float(value)):
        raise ValueError(value)
    return float(value) if kind == "float" else str(value)


def _in_words(kind: str) -> str:
    if kind.startswith("list"):
        return f"a list with commas, each {_in_words(kind[5:-1])}"
    if kind.startswith("dict"):
        return "a mapping such as lon=x,lat=y"
    return {"int": "a whole number", "float": "a number", "bool": "true or false"}.get(kind, "text")


def read_parameters(notebook: Path) -> dict[str, Parameter]:
    """The parameters that `notebook` declares, in order."""
    try:
        cells = json.loads(notebook.read_text("utf-8"))["cells"]
        source = "\n".join(
            "".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", [])
        )
        return parse_parameters(source)
    except (ValueError, KeyError, TypeError, SyntaxError) as error:
        raise InputError(
            f"{notebook} is not a readable notebook ({error}). Open it in JupyterLab to mend it."
        ) from None


def parse_parameters(source: str) -> dict[str, Parameter]:
    """The parameters that the `source` of a cell declares."""
    found = {}
    for node in ast.parse(source).body:
        if not isinstance(node, ast.AnnAssign | ast.Assign) or node.value is None:
            continue
        try:
            default = ast.literal_eval(node.value)
        except ValueError:
            default = ast.unparse(node.value)
        if isinstance(node, ast.AnnAssign):
            name, kind = ast.unparse(node.target), ast.unparse(node.annotation)
        else:
            name, kind = ast.unparse(node.targets[0]), _kind_of(default)
        rest = source.splitlines()[(node.end_lineno or 1) - 1].encode()[node.end_col_offset :].decode()
        found[name] = Parameter(name, kind, default, rest.partition("#")[2].strip())
    return found


def _kind_of(default: Any) -> str:
    if isinstance(default, list) and default:
        return f"list[{_kind_of(default[0])}]"
    return "str" if default is None else type(default).__name__


def read_parameter_file(path: Path) -> dict[str, Any]:
    """The mapping in a YAML file. Values stay text, so that each parameter's own type decides what ``007`` is."""
    try:
        values = yaml.load(path.read_bytes(), yaml.BaseLoader) or {}
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}\nWrite one `name: value` on each line.") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} holds {values!r}, not parameters. Write one `name: value` on each line.")
    return values


def check_in_notebook(names: dict[str, Any]) -> None:
    """Check the parameters among a running notebook's globals, by the last parameters cell that its kernel ran."""
    cells = [cell for cell in names.get("In", []) if re.search("^out_dir: ", cell, re.M)]
    for name, parameter in parse_parameters("".join(cells[-1:])).items():
        converted = parameter.convert(names[name])
        if isinstance(names[name], str) or parameter.type == "int":  # text is what `papermill -p` hands over
            names[name] = converted


def in_public(parameters: Mapping[str, Any]) -> str:
    """Settings for a page that may be passed on: a file by its name alone, and a server without its key."""
    shown = []
    for name, value in parameters.items():
        if isinstance(value, str) and (urlsplit(value).hostname or os.path.exists(os.path.expanduser(value))):
            value = urlsplit(value).hostname or os.path.basename(os.path.abspath(value))
        shown.append(f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}")
    return ", ".join(shown)
