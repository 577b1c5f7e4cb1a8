"""Loading a table, in the format that its name says."""

import csv
import io
import json
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

import charset_normalizer
import pandas as pd
import shapely

from ridekit.checks import InputError, check_choice
from ridekit.data.readers.files import File, check_bytes, check_size, existing, open_file, parsing, root_tag
from ridekit.data.readers.names import Names, simple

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


TABLE_SUFFIX = r"\.(csv|tsv|txt|xlsx|parquet|geojson|json|gpkg|shp)(\.gz|\.bz2|\.xz|\.zst|\.zip)?"
UNREAD = {".xls": "an old Excel file", ".ods": "OpenDocument", ".omx": "an OMX matrix", ".tntp": "in the TNTP format"}


def load(source: Any, names: Names, encoding: str | None = None, decimal: str | None = None) -> Sheet:
    """A DataFrame or one file, as a sheet."""
    check_choice("decimal", decimal, [".", ",", None])
    sheet = from_frame(names.kind, source) if isinstance(source, pd.DataFrame) else _load_file(source, names, encoding)
    sheet.decimal = decimal
    if sheet.guessed:
        sheet.notes.append(f"The text is not UTF-8, and was read as {sheet.guessed}; encoding= names another.")
    return sheet


def _load_file(source: Any, names: Names, encoding: str | None) -> Sheet:
    path = existing(source)
    if path.is_dir():
        raise InputError(f"{source} is a folder. Give the file in it that holds the {names.kind}.")
    file = open_file(path)
    if form := UNREAD.get(file.suffix) or ((root := root_tag(file)) and f"XML (<{root}>)"):
        raise InputError(f"{file.name} is {form}, from which we read no {names.kind}. Save it as xlsx or CSV.")
    with parsing(file.name, f"a {file.suffix} file"), warnings.catch_warnings(action="ignore"):
        match file.suffix:
            case ".xlsx" | ".xlsm":
                return _workbook(file, names)
            case ".parquet" | ".geoparquet" | ".pq":
                return _parquet(file)
            case ".geojson" | ".json":
                return _geojson(file, encoding)
            case ".gpkg" | ".shp":
                return _layer(file, names, encoding)
    return read_delimited(file, names, encoding)


def _workbook(file: File, names: Names) -> Sheet:
    content = io.BytesIO(file.read())
    check_bytes(file.name, sum(part.file_size for part in zipfile.ZipFile(content).infolist()))
    # openpyxl parses with defusedxml, as that is installed.
    pages = pd.read_excel(content, None, header=None, dtype=object, keep_default_na=False, na_values="")
    sheets = {
        title: from_grid(file.name, page.map(_cell_text, na_action="ignore").astype("str"), names)
        for title, page in pages.items()
    }
    title, notes = _best({title: sheet.cells.columns for title, sheet in sheets.items()}, names, "sheet")
    # A remark beside the table shifts no cell, as a surplus one in a CSV file may have.
    return Sheet(file.name, sheets[title].cells, notes=notes, headless=sheets[title].headless)


def _cell_text(value: Any) -> str:
    if isinstance(value, timedelta):  # a clock time such as 25:10
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60}:{seconds}"
    return str(value)


def _parquet(file: File) -> Sheet:
    import geopandas
    from pyarrow import parquet

    content = io.BytesIO(file.read())
    about = parquet.read_metadata(content)
    check_size(file.name, about.num_rows, about.num_columns)
    read = geopandas.read_parquet if b"geo" in (about.metadata or {}) else pd.read_parquet
    return from_frame(file.name, read(content))


def _geojson(file: File, encoding: str | None) -> Sheet:
    """Not by GDAL, which would follow a link to a CRS, and would guess at which text is a date."""
    text, guessed = read_text(file, encoding)
    content = json.loads(text)
    if "features" not in content and "geometry" not in content:
        raise InputError(f"{file.name} is JSON, but holds no GeoJSON features. Save it as GeoJSON or CSV.")
    features = content.get("features", [content])
    rows = [({"id": one["id"]} if "id" in one else {}) | (one.get("properties") or {}) for one in features]
    shapes = shapely.from_geojson([json.dumps(one.get("geometry")) for one in features], on_invalid="ignore")
    sheet = from_frame(file.name, pd.DataFrame(rows, dtype=object).assign(geometry=shapes))
    sheet.crs, sheet.guessed = (content.get("crs") or {}).get("properties", {}).get("name"), guessed
    return sheet


def _layer(file: File, names: Names, encoding: str | None) -> Sheet:
    import pyogrio

    source: Any = file.path.resolve()
    if file.suffix == ".gpkg":
        source, encoding = file.read(), None  # in memory, SQLite leaves no journal beside the user's file
    elif file.member != file.name:
        source = f"/vsizip/{{{source}}}/{file.member}"
    layers = {layer: pyogrio.read_info(source, layer=layer) for layer, _ in pyogrio.list_layers(source)}
    layer, notes = _best({layer: about["fields"] for layer, about in layers.items()}, names, "layer")
    check_size(file.name, layers[layer]["features"])
    sheet = from_frame(file.name, pyogrio.read_dataframe(source, layer, encoding, datetime_as_string=True))
    sheet.notes = notes
    return sheet


def _best(headings: dict[str, Any], names: Names, noun: str) -> tuple[str, list[str]]:
    """The sheet or layer that is named after the kind of table, or else the first that fits best; and a note."""
    scores = {title: (simple(title) == names.kind, names.score(found), len(found)) for title, found in headings.items()}
    best = max(scores, key=scores.__getitem__)
    if scores[best][0] or sum(known > 0 for _, known, _ in scores.values()) < 2:
        return best, []
    return best, [f"Only the {noun} {best!r} was read; to choose another, name it {names.kind!r}."]
