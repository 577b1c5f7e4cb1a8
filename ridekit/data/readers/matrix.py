"""An origin-destination matrix, as a table with a row a pair of zones."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.readers import values
from ridekit.data.readers.names import Names, simple
from ridekit.data.readers.options import Options
from ridekit.data.readers.reading import TOTALS
from ridekit.data.readers.sources import Sheet, load

MARGINS = (*TOTALS, "all")  # pandas names the totals of a cross table so


def load_trips(options: Options, names: Names) -> Sheet:
    source = options.source
    if isinstance(source, pd.DataFrame) and not any(source.index.names) and _share_ids(source.index, source.columns):
        source = source.rename_axis("origin")
    sheet = load(source, names, options.encoding, options.decimal)
    if sheet.cells.empty or any(name.isdecimal() for name in names.given.values()):
        return sheet
    cells = sheet.cells.iloc[1:].set_axis(sheet.cells.iloc[0].fillna(""), axis=1) if sheet.headless else sheet.cells
    corner, *along = cells.columns
    down = cells.iloc[:, 0]
    # Where the two axes share no ids, the corner must be no id, and the other headings no names of ours.
    labelled = not corner.isdecimal() if sheet.headless else re.match(r"\(col|orig|from|dest", corner.lower())
    lopsided = labelled and options.zones is not None and down.is_unique and not names.score(along)
    if not (lopsided or _share_ids(down, along)):
        return sheet
    if np.any(sheet.overlong):
        raise InputError(f"{sheet.name}, row {sheet.overlong.idxmax()}: the matrix has more cells than zones. Mend it.")
    axes = ["origin", "destination"]
    if names.given.get("destination") == corner:
        axes.reverse()
    elif re.match(r"dest|to\b", corner.lower()) and names.given.get("origin") != corner:
        raise InputError(
            f"{sheet.name} is a matrix with {corner!r} in its corner, which could name either axis. Say what its first "
            f"column holds, with columns={{'destination': {corner!r}}} or columns={{'origin': {corner!r}}}."
        )
    names.given = {}
    notes = [*sheet.notes, f"The table was read as a matrix, with a row for each {axes[0]}."]
    return replace(sheet, cells=_pairs(cells, axes), notes=notes, headless=False, overlong=False)


def _share_ids(down: pd.Series, along: list[str]) -> bool:
    if not 2 <= len(down) <= 100 * len(along):
        return False
    rows, columns = (values.as_key(pd.Series(ids)).dropna() for ids in (down, along))
    return rows.is_unique and columns.is_unique and rows.isin(columns).sum() >= max(2, min(len(rows), len(columns)) / 2)


def _pairs(cells: pd.DataFrame, axes: list[str]) -> pd.DataFrame:
    """A row for each cell that is neither blank nor 0, under the number of the matrix's own row."""
    cells = cells[~cells.iloc[:, 0].map(simple).isin(MARGINS)]
    counts = cells.iloc[:, 1:].drop(columns=[zone for zone in cells.columns[1:] if simple(zone) in MARGINS])
    row, column = np.divmod(np.arange(counts.size), counts.shape[1])
    pairs = pd.DataFrame({axes[0]: cells.iloc[row, 0], axes[1]: counts.columns[column]})
    pairs["count"] = values.as_value(pd.Series(counts.to_numpy().ravel()).infer_objects()).array
    return pairs[pairs["count"].str.match("[0.,]*[^0.,eE]").to_numpy()]
