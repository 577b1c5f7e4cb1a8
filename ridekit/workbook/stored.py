"""A run folder: its format, and reading it back."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import plotly.io as pio

from ridekit.checks import InputError
from ridekit.folders import shipped
from ridekit.workbook.claims import COLUMNS
from ridekit.workbook.files import write_whole
from ridekit.workbook.tables import read_csv

FORMAT_VERSION = 3


@dataclass(frozen=True)
class StoredRun:
    """The results of one notebook. `info` is its ``run.json``; the rest is read on first use."""

    folder: Path
    info: dict[str, Any]

    @cached_property
    def claims(self) -> pd.DataFrame:
        """One row a claim."""
        text = [name for name in COLUMNS if name not in ("paper", "ours", "headline", "low", "high")]
        table = read_csv(self.folder / "claims.csv", text)
        if "headline" not in table:  # format version 1
            table["headline"] = False
        table = table.reindex(columns=COLUMNS)  # before version 3 there were no intervals
        return table.fillna({"unit": "", "note": ""})

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by name."""
        return {
            name: read_csv(self.folder / "tables" / f"{name}.csv", about["text_columns"])
            for name, about in self.info["tables"].items()
        }

    @property
    def summary(self) -> list[str]:
        """The run's own answer, a sentence an item."""
        path = self.folder / "tables" / "summary.csv"
        return list(read_csv(path, ["summary"]).get("summary", [])) if path.is_file() else []

    def may_show(self, kind: str, name: str) -> bool:
        """Whether one of the ``tables`` or ``figures`` is free of the user's single trips, fixes and people."""
        return self.info["data"] != "own" or self.info[kind][name].get("publish" if kind == "tables" else "aggregates")

    @cached_property
    def figures(self) -> dict[str, go.Figure]:
        """Every plotly figure, by name. A recorded run has only the charts of aggregates."""
        paths = {name: self.folder / "figures" / f"{name}.json" for name in self.info["figures"]}
        return {name: pio.from_json(path.read_text("utf-8")) for name, path in paths.items() if path.exists()}


def load_run(folder: str | Path) -> StoredRun:
    """Open the results of one notebook, such as ``runs/sharek``."""
    folder = Path(folder).expanduser()
    if not (folder / "run.json").is_file():
        inside = sorted(str(path.parent) for path in folder.glob("*/run.json"))
        fix = f"Open one of {', '.join(inside)}." if inside else "Give a folder that `ridekit run` wrote."
        raise InputError(f"{folder} is not a run: it has no run.json. {fix}")
    try:
        info = json.loads((folder / "run.json").read_text("utf-8"))
        version = int(info["format_version"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder / 'run.json'} is damaged ({error!r}). Run the notebook again.") from error
    if version > FORMAT_VERSION:
        raise InputError(
            f"{folder} has format version {version}, and this ridekit reads up to {FORMAT_VERSION}. Upgrade ridekit."
        )
    return StoredRun(folder, info)


def recorded_runs() -> dict[str, StoredRun]:
    """The full runs on the papers' real data that ship with ridekit, in the order of the notebooks."""
    names = [path.stem.partition("_")[2] for path in sorted(shipped("notebooks").glob("*.ipynb"))]
    return {name: load_run(shipped("figures") / name) for name in names if (shipped("figures") / name).is_dir()}


def info_file(info: dict[str, Any]) -> str:
    """The text of ``run.json``."""
    return json.dumps({"format_version": FORMAT_VERSION, **info}, indent=2, ensure_ascii=False, default=str) + "\n"


def write_info(folder: Path, info: dict[str, Any]) -> None:
    write_whole(folder, {"run.json": info_file(info)})
