"""Finding notebooks by name, and planning what each is to be given."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ridekit.checks import InputError, check_choice, did_you_mean
from ridekit.folders import shipped
from ridekit.workbook.files import write_whole
from ridekit.workbook.parameters import read_parameters

PAPERS = {
    "cubes": ["geolife"],
    "taxi": ["tdrive"],
    "ordered_stops": ["pisa"],
    "sharek": ["san-francisco"],
    "activity": ["yarra"],
}
"""Each paper's notebook, and the data sets that its ``--data paper`` run reads."""
DATA_SETS = PAPERS | {"your_city": ["new-york"], "fleet": ["new-york"]}
OWN_FILES = ["trips", "tracks", "diaries", "places", "network", "vehicles"]


@dataclass(frozen=True)
class Job:
    """A notebook, and the checked values of the parameters that the user set."""

    name: str
    notebook: Path
    parameters: dict[str, Any]
    modules: Path | None = None
    """The folder of the modules that it may import, if that is not the notebook's own."""

    @property
    def data(self) -> str:
        """``demo``, ``paper`` or ``own``."""
        return "own" if any(map(self.parameters.get, OWN_FILES)) else self.parameters.get("data", "demo")

    @property
    def data_sets(self) -> list[str]:
        return DATA_SETS.get(self.name, []) if self.data == "paper" else []


def short_name(notebook: Path) -> str:
    """``sharek`` for ``04_sharek.ipynb``."""
    return re.sub(r"^\d+_(?=\w)", "", notebook.stem)


def find_notebook(name: str) -> Path:
    """A notebook by path or by name. One in ``./notebooks`` comes before the packaged copy."""
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name).absolute()
    paths = [*sorted(shipped("notebooks").glob("*.ipynb")), *sorted(Path("notebooks").absolute().glob("*.ipynb"))]
    known = {short_name(path): path for path in paths}
    name = {path.stem: short_name(path) for path in paths}.get(name, name)
    check_choice("The notebook", name, known)
    return known[name]


def plan(names: Sequence[str], values: Mapping[str, Any]) -> list[Job]:
    """One job a notebook, each with those of `values` that it declares. Anything wrong is refused here."""
    notebooks = list(dict.fromkeys(find_notebook(name) for name in names))
    declared = {notebook: read_parameters(notebook) for notebook in notebooks}
    if len({short_name(notebook) for notebook in notebooks}) < len(notebooks):
        raise InputError(f"Two of {', '.join(names)} have one name, so they would share a folder. Run them one by one.")
    known = {name for parameters in declared.values() for name in parameters} - {"out_dir"}
    for name in values:
        if name == "out_dir":
            raise InputError("out_dir is set for each notebook by the run. Choose the folder with --out.")
        if name not in known:
            listed = f" There are {', '.join(sorted(known))}." if known else " Tag a cell `parameters` to declare it."
            hint = did_you_mean(name, known) or listed
            raise InputError(f"There is no parameter {name!r} in {', '.join(map(short_name, notebooks))}.{hint}")
    jobs = []
    for notebook, parameters in declared.items():
        given = {name: parameters[name].convert(value) for name, value in values.items() if name in parameters}
        jobs.append(Job(short_name(notebook), notebook, given))
    return jobs


def copy_workbook(folder: Path) -> int:
    """Copy the notebooks, example files, recorded runs and manual into `folder`, and count them. Overwrites nothing."""
    top = shipped("notebooks").parent
    copies = {folder / path.relative_to(top): path for path in _files(top, ["notebooks", "data", "figures"])}
    changed = [new for new, old in copies.items() if new.exists() and new.read_bytes() != old.read_bytes()]
    if changed:
        raise InputError(
            f"{changed[0]} exists and differs from ridekit's copy. Give a new folder; nothing was written."
        )
    # A project's own README or docs are no reason to refuse.
    copies |= {folder / path.relative_to(top): path for path in _files(top, ["docs", "README.md", "CHANGELOG.md"])}
    write_whole(
        folder, {str(old.relative_to(top)): old.read_bytes() for new, old in copies.items() if not new.exists()}
    )
    return len(copies)


def _files(top: Path, names: Sequence[str]) -> list[Path]:
    paths = [path for name in names for path in [top / name, *sorted((top / name).rglob("*"))] if path.is_file()]
    return [path for path in paths if not any(step.startswith(".") for step in path.relative_to(top).parts)]
