"""Delimited text: its encoding, its separator, and its cells."""

import csv
import io

import charset_normalizer
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.readers.files import File, check_size, parsing
from ridekit.data.readers.names import Names
from ridekit.data.readers.sheet import HEADING_ROWS, Sheet, from_grid, heading_row

# Of those that fit equally the first wins. More Latin code pages would only turn French into Czech.
ENCODINGS = ["utf_8", "utf_16", "cp1252", "cp1251", "cp932", "gb18030"]
SEPARATORS = "\t;|, "  # likewise, as commas may be decimal marks
SPARE_CELLS = 6  # a row with more cells than these beyond the widest of the first rows is an error


def read_text(file: File, encoding: str | None) -> tuple[str, str | None]:
    """A file's text, and its encoding if that is a guess."""
    content = file.read()
    with parsing(file.name, "text", "Check its format, or name its encoding, such as encoding='cp1250'."):
        if encoding:
            return content.decode(encoding).lstrip("\ufeff"), None
        found = charset_normalizer.from_bytes(content, cp_isolation=ENCODINGS, threshold=100)
        best = min(found, key=lambda one: (one.encoding != "utf_8", one.chaos, ENCODINGS.index(one.encoding)))
        return str(best), None if best.encoding.startswith("utf") else best.encoding


def read_delimited(file: File, names: Names, encoding: str | None) -> Sheet:
    text, guessed = read_text(file, encoding)
    if "\0" in text:
        raise InputError(
            f"{file.name} holds NUL bytes, so it is not text, is damaged, or needs encoding='utf-16-le'. "
            "Save it as CSV or xlsx, and end its name with its format and packing, as in trips.csv.gz."
        )
    lines = text.count("\n") or text.count("\r")
    top = [line[:100_000] for line in text[: 2**22].splitlines()[:HEADING_ROWS]] or [""]
    splits = {
        mark: [next(csv.reader([line], delimiter=mark, skipinitialspace=True)) for line in top] for mark in SEPARATORS
    }
    fits = {mark: heading_row(rows, names)[:2] for mark, rows in splits.items()}
    # Spaces come last, since titles are full of known words.
    separator = max(SEPARATORS, key=lambda mark: (fits[mark][0] * (mark != " "), fits[mark]))
    width = max(map(len, splits[separator]))
    check_size(file.name, lines - HEADING_ROWS, width)
    with parsing(file.name, "a table", 'Look there for extra cells, or a quotation mark (") that is never closed.'):
        grid = pd.read_csv(
            io.BytesIO(text.rstrip("\x1a").encode()),
            sep=separator,
            names=range(width + SPARE_CELLS),
            dtype="str",
            na_values="",
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        )
    if len(grid) < lines:
        _check_quotes(file.name, grid, separator, width)
    sheet = from_grid(file.name, grid, names)
    sheet.guessed, sheet.pointed = guessed, separator == ","
    return sheet


def _check_quotes(name: str, grid: pd.DataFrame, separator: str, width: int) -> None:
    """A cell may hold a line break, but one that holds whole rows lies between two stray quotation marks."""
    for _, cells in grid.items():
        swallowing = cells.str.contains("[\r\n]") & (cells.str.count(f"[{separator}]") >= max(width - 1, 3))
        if swallowing.any():
            raise InputError(
                f"{name}, row {swallowing.idxmax() + 1:,}: one cell takes in the rows that follow. "
                'Remove its stray quotation mark (").'
            )
