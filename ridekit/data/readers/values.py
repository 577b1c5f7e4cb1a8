"""Cells as text, keys, numbers, flags and modes."""

import re

import numpy as np
import pandas as pd

_MISSING = r"(?i)#?n/?a|n\.a\.|nan|nat|null|none|[-–—]+|\?|\\n|<na>"
_YES = r"true|t|yes|y|1(\.0)?|x|wahr|vrai|waar|ja|oui|s[ií]"
_NO = r"false|f|no|n|0(\.0)?|falsch|faux|onwaar|nein|nee|non"
_PADDING = " \t\r\n\xa0\u200b\u202f\u3000\ufeff"
# Numbers that can only have a decimal comma, or only a decimal point. 1,234 and 1.234 could have either.
_DECIMAL = r"[-+]?(\d*{0}(\d{{1,2}}|\d{{4,}}|\d+[eE].*)|(0|\d{{4,}}){0}\d+|\d{{1,3}}({1}\d{{3}})+({0}\d+|{1}\d{{3}}))"
_ONLY = {",": _DECIMAL.format(",", r"\."), ".": _DECIMAL.format(r"\.", ",")}
EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
_SIGNED = r"[-+(NESW]? ?([\d.,]+) ?°? ?[-)NESW]?"
_SEXAGESIMAL = r"[-+NESW]? ?(\d+)° ?([\d.]+)['′’] ?([\d.]*)[\"'′”]* ?[NESW]?"
_MODES = {
    "passenger": r".*(passenger|mitfahr|beifahr).*|ride|car ?pass",
    "car": r"(private |own |by )?(car|auto|automobile|pkw|miv|voiture|coche|van|ute|suv)( ?(as )?(driver|fahrer))?"
    r"|(vehicle )?(drive|driver|driving|drove)( ?alone| car)?|sov",
}


def as_text(cells: pd.Series) -> pd.Series:
    """Trimmed text, missing where blank. ``007`` and ``NA`` stay as they are, and the number 7.0 is ``7``."""
    text = (cells.map(str, na_action="ignore") if cells.dtype == object else cells).astype("str")
    if cells.dtype.name not in ("str", "string", "category"):
        text = _whole(text)
    return text.str.strip(_PADDING).replace("", None)


def as_value(cells: pd.Series) -> pd.Series:
    """`as_text` with full-width characters made plain, and also missing where a cell says so, as ``N/A`` does."""
    text = as_text(cells)
    if (unusual := ~text.str.isascii() & text.notna()).any():
        text[unusual] = text[unusual].str.replace("º", "°").str.normalize("NFKC")
    return text.mask(text.str.fullmatch(_MISSING))


def as_word(cells: pd.Series) -> pd.Series:
    """`as_value` in lower case, and without a full stop."""
    return as_value(cells).str.lower().str.removesuffix(".")


def as_key(cells: pd.Series) -> pd.Series:
    """`as_text` for ids that another table refers to, where one program's 7 is another's 7.0."""
    return _whole(as_text(cells))


def as_flags(words: pd.Series) -> np.ndarray:
    """From `as_word`: 1 for yes, 0 for no, and NaN for anything else."""
    return np.select([words.str.fullmatch(_YES), words.str.fullmatch(_NO)], [1, 0], np.nan)


def as_mode(cells: pd.Series) -> pd.Series:
    """Modes in lower case. One who drives a car has ``car``, and one who is driven has ``passenger``."""
    modes = as_word(cells)
    words = modes.str.replace(r"[-_:,() ]+", " ", regex=True).str.strip()
    return modes.case_when([(words.str.fullmatch(pattern), mode) for mode, pattern in _MODES.items()])


def positions(known: pd.Series, keys: pd.Series) -> np.ndarray:
    """The index of each key among the `known` ones, or -1.

    A spreadsheet drops leading zeros and adds thousands separators, and R writes 100000 as 1e+05. So a key that is not
    there as it is spelled may match the one known key that is the same number.
    """
    codes, distinct = pd.factorize(keys, use_na_sentinel=False)
    wanted, known = pd.Series(distinct, dtype="str"), known.dropna().drop_duplicates()
    found = wanted.map(pd.Series(known.index, known))
    if found.isna().any():
        numbers = _digits(known).dropna().drop_duplicates(keep=False)
        found = found.fillna(_digits(wanted).map(pd.Series(numbers.index, numbers)))
    return found.fillna(-1).to_numpy(dtype=int)[codes]


def decimal_mark(text: pd.Series) -> str | None:
    """The decimal mark that most of these numbers must have, or None if none of them tells."""
    votes, mark = max((text.str.fullmatch(pattern).sum(), mark) for mark, pattern in _ONLY.items())
    return mark if votes else None


def tidy_number(text: pd.Series) -> pd.Series:
    """Digits and marks alone: no spaces or degree sign, and one spelling of the minus, as for south or west."""
    untidy = text[~text.str.fullmatch(r"-?[\d.,]+")].dropna()
    return text.mask(text.index.isin(untidy.index), untidy.map(_tidy)) if len(untidy) else text


def as_numbers(text: pd.Series, mark: str = ".") -> np.ndarray:
    """Floats from tidy text, NaN where there is no number. `mark` settles those that could have either."""
    comma = text.str.fullmatch(f"{_ONLY[',']}|{EITHER}" if mark == "," else _ONLY[","])
    if comma.any():
        text = text.mask(comma, text.str.replace(".", "").str.replace(",", "."))
    text = text.where(
        text.str.fullmatch(r"[-+]?(([0-9]+|\d{1,3}(,\d{2,3})*,\d{3})(\.[0-9]*)?|\.[0-9]+)([eE][-+]?\d+)?")
    )
    return finite(text.str.replace(",", "").astype("float64[pyarrow]"))


def finite(cells: pd.Series) -> np.ndarray:
    numbers = cells.to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def counted(count: int, noun: str) -> str:
    """``1 row``, ``2,000 rows``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _whole(text: pd.Series) -> pd.Series:
    return text.str.replace(r"^(-?\d+)\.0$", r"\1", regex=True)


def _digits(keys: pd.Series) -> pd.Series:
    keys = as_value(keys)
    keys = keys.mask(keys.str.fullmatch(r"\d{1,3}([^\w-]\d{3})+"), keys.str.replace(r"\D", "", regex=True))
    numbers = pd.Series(as_numbers(keys), keys.index)
    return as_text(numbers.where(numbers < 2**53)).fillna(keys)


def _tidy(cell: str) -> str:
    cell = re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", re.sub("[−–]", "-", cell))
    sign = "-" * bool(re.search("[-(SW]", cell))
    if match := re.fullmatch(_SEXAGESIMAL, cell.replace(",", ".")):
        degrees = pd.to_numeric([part or 0 for part in match.groups()], errors="coerce") @ [1, 1 / 60, 1 / 3600]
        return f"{sign}{degrees:.10f}"
    match = re.fullmatch(_SIGNED, cell)
    return sign + match[1] if match else cell
