"""Loading a table, in the format that its name says."""

import io
import json
import warnings
import zipfile
from datetime import timedelta
from typing import Any

import pandas as pd
import shapely

from ridekit.checks import InputError, check_choice
from ridekit.data.readers.delimited import read_delimited, read_text
from ridekit.data.readers.files import File, check_bytes, check_size, existing, open_file, parsing
from ridekit.data.readers.markup import root_tag
from ridekit.data.readers.names import Names, simple
from ridekit.data.readers.sheet import Sheet, from_frame, from_grid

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
