"""A table as its source has it, before any value is interpreted."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ridekit.data.readers.files import check_size
from ridekit.data.readers.names import Names

HEADING_ROWS = 100


@dataclass
class Sheet:
    name: str
    cells: pd.DataFrame
    """Indexed by the source's row numbers."""
    crs: Any = None
    """What the source itself says of its geometry."""
    notes: list[str] = field(default_factory=list)
    headless: bool = False
    """Whether the source has no headings, so that its columns are named by position, from 0."""
    overlong: Any = False
    """The rows that have more cells than there are headings."""
    decimal: str | None = None
    """The user's decimal mark."""
    pointed: bool = True
    """Whether the format makes the point in 1.200 a decimal point."""
    guessed: str | None = None
    """The encoding, if it is a guess."""


def from_frame(name: str, frame: pd.DataFrame) -> Sheet:
    """Rows count from 1. An index that has a name, such as the time of a fix, becomes a column."""
    check_size(name, *frame.shape)
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    cells = pd.DataFrame(frame.reset_index(named) if named else frame)
    if shapes := getattr(frame, "active_geometry_name", None):
        cells = cells.rename(columns={"geometry": "other geometry"} | {shapes: "geometry"})
    cells = cells.set_axis(_distinct(cells.columns), axis=1).set_axis(pd.RangeIndex(1, len(cells) + 1))
    return Sheet(name, cells, frame.crs if shapes else None)


def heading_row(rows: Any, names: Names) -> tuple[int, int, int]:
    """Of the first rows of a table: how many known names its headings hold, how many rows are alike, and their place.

    The headings are the first row with the most known names; failing that, the first that is about as wide as most.
    """
    scores = [names.score(row[:200]) for row in rows]
    widths = [sum(map(bool, row)) for row in rows]
    usual, alike = max(Counter(widths).items(), key=lambda pair: (pair[0] > 1) * pair[1])
    if max(scores) >= 2:
        return max(scores), alike, scores.index(max(scores))
    # The corner of a matrix may be blank.
    return 0, alike * (usual > 1), next(row for row, width in enumerate(widths) if width >= usual - (usual > 2))


def from_grid(name: str, grid: pd.DataFrame, names: Names) -> Sheet:
    """Cells of text, with rows numbered as a spreadsheet would. Titles above the headings and blank rows hold no data.

    Headings with no known names are themselves data, if at least half of them are numbers or times.
    """
    grid = grid.set_axis(grid.index + 1).dropna(how="all")
    if grid.empty:
        return Sheet(name, grid)
    known, _, place = heading_row(grid.head(HEADING_ROWS).fillna("").to_numpy(), names)
    headings, cells = grid.iloc[place].str.strip(), grid.iloc[place + 1 :]
    width = headings.last_valid_index() + 1
    if not known and width < grid.shape[1] and cells[width].notna().all():  # R leaves out the corner of a matrix
        headings, width = headings.shift(), width + 1
    headless = not known and headings.str.fullmatch(r"[-+−]?\d[-+\d.,:/ TZ]*").sum() >= max(2, width / 2)
    if headless:
        cells, headings = pd.concat([headings.to_frame().T, cells]), grid.columns
    table = cells.iloc[:, :width].set_axis(_distinct(headings[:width].fillna("")), axis=1)
    check_size(name, *table.shape)
    return Sheet(name, table, headless=headless, overlong=cells.iloc[:, width:].notna().any(axis=1))


def _distinct(headings: Iterable[Any]) -> list[str]:
    """A repeated heading gains a mark, which `simple` ignores, so both copies are found."""
    distinct: dict[str, None] = {}
    for position, heading in enumerate(headings, 1):
        text = str(heading) or f"(column {position})"
        while text in distinct:
            text += "'"
        distinct[text] = None
    return list(distinct)
