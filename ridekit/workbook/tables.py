"""Tables on disk: CSV that a spreadsheet opens safely and that reads back unchanged."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

# A spreadsheet runs a cell that starts with one of these; an apostrophe in front makes it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def flatten(table: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """A table with one row of headings, and its index as columns where the index means something."""
    table = pd.DataFrame(table).copy()
    table.columns = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in table]
    is_row_number = table.index.names == [None] and pd.api.types.is_integer_dtype(table.index)
    return table.reset_index(drop=is_row_number or set(table.index.names) <= set(table.columns), allow_duplicates=True)


def text_columns(table: pd.DataFrame) -> list[str]:
    """Those that `read_csv` must not take for numbers."""
    return [name for name in table if pd.api.types.infer_dtype(table[name].astype(object)) == "string"]


def to_csv(table: pd.DataFrame) -> str:
    """The file of a flat table."""
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz", "timedelta"]):
        safe[name] = table[name].astype(object).map(_as_text)
    return safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\r\n", float_format="%.12g")


def read_csv(path: Path, text: list[str]) -> pd.DataFrame:
    """Read what `to_csv` made. An id such as ``007`` or ``NA`` in a `text` column stays as it was."""
    try:
        table = pd.read_csv(path, dtype={_as_text(name): "str" for name in text}, keep_default_na=False, na_values="")
    except pd.errors.EmptyDataError:
        return pd.DataFrame()
    for name in table.select_dtypes(include="str"):
        table[name] = table[name].map(_from_text).astype("str")
    return table.rename(columns=_from_text)


def _as_text(value: Any) -> Any:
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value


def _from_text(value: Any) -> Any:
    return value[1:] if isinstance(value, str) and value[:1] == "'" and _FORMULA.match(value) else value
