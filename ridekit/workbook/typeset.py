"""Tables for people, in HTML and LaTeX: headings in words, units in brackets, and even decimals down each column."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Collection
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ridekit.workbook.tables import flatten

UNITS = {"m": "m", "km": "km", "s": "s", "ms": "ms", "us": "µs", "min": "min", "h": "h", "kph": "km/h", "deg": "°"}
UNITS |= {"mb": "MB", "share": "%"}
LABELS = {"id", "seed", "year"}
"""Words that mark a column of numbers as names, which take no thousands separator."""
MOST_DECIMALS = 4
HTML_ROWS = 100
LATEX_ROWS = 200  # a longer table is data, not something to typeset
HEADING_CHARACTERS, PARAGRAPH_CHARACTERS = 12, 45

_COMMANDS = {"≥": "geq", "≤": "leq", "×": "times", "±": "pm", "≈": "approx", "≠": "neq", "→": "to", "∞": "infty"}
_COMMANDS |= {mark: unicodedata.name(mark).split()[-1].lower() for mark in "αβγδεηθκμπρστφχω"} | {"λ": "lambda"}
_COMMANDS |= {mark: unicodedata.name(mark).split()[-1].title() for mark in "ΓΔΘΠΣΦΩ"}
_NAMED = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_LATEX = {mark: f"\\{mark}" for mark in "&%$#_{}"} | {mark: f"$\\{name}$" for mark, name in _COMMANDS.items()}
_LATEX |= {mark: f"\\text{name}{{}}" for mark, name in _NAMED.items()}
_LATEX |= {"[": "{[}", "*": "{*}", "−": "$-$", "\n": " "}  # after a line's end, [ and * would be taken for its options


def heading(name: str, others: Collection[str] = ()) -> str:
    """``Wait mean (s)`` for ``wait_mean_s``. Beside a ``_max`` of the same name, ``_min`` is no unit."""
    for found in re.finditer(r"_([a-z]+)(?=_| |$)", name):
        before, word, after = name[: found.start()], found[1], name[found.end() :]
        is_least = word == "min" and f"{before}_max{after}" in others
        is_ratio = after.startswith(("_share", "_of")) or "per" in re.split("[_ ]", name)
        if word in UNITS and not (is_least or is_ratio):
            name = f"{before}{after} ({UNITS[word]})"
            break
    words = name.replace("_", " ")
    first = re.split("[ /]", words)[0]
    is_word = len(first) > 1 and first.isascii() and first.islower() and first not in UNITS.keys() - {"share"}
    return words[0].upper() + words[1:] if is_word else words


def cells(name: str, values: pd.Series) -> list[str]:
    """A column as text. Shares become per cent, and the typical number gets three figures."""
    values = values.infer_objects()
    if not _is_numbers(values) or LABELS & set(name.split("_")):
        return [_text(value) for value in values]
    numbers = values.to_numpy(float, na_value=np.nan) * (100 if heading(name).endswith("(%)") else 1)
    decimals = 5 if name.endswith(("lon", "lat")) else _decimals(np.abs(numbers[np.isfinite(numbers) & (numbers != 0)]))
    return [_number(number, decimals) for number in numbers]


def to_html(table: pd.DataFrame) -> str:
    """Each cell carries its heading, so that a narrow page can set the row out as a list."""
    shown = table.head(HTML_ROWS)
    labels = set(table.columns) if table.columns.name == "case" else set()  # the user's own words
    if _has_units(shown.index) and not _has_units(shown.columns):  # a row a measure
        rows = {heading(str(name)): cells(str(name), row) for name, row in shown.iterrows()}
        shown = pd.DataFrame.from_dict(rows, orient="index", columns=shown.columns)
    shown = flatten(shown).rename(columns=lambda name: re.sub(r"^(index|level_\d)$", "", name))
    head, columns = "", []
    for name, values in shown.items():
        words = escape(name if name in labels else heading(name, shown.columns))
        texts = cells(name, values)
        style = "text-align: right" if _is_numbers(values) else "text-align: left"
        if _is_long(texts):
            style += "; min-width: 16em"
        head += f'<th style="{style}" title="{escape(str(name))}">{words}</th>'
        columns.append([f'<td style="{style}" data-heading="{words}">{escape(text)}</td>' for text in texts])
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns))
    rest = f"<p>The first {HTML_ROWS} of {len(table):,} rows.</p>" if len(table) > HTML_ROWS else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{rest}"


def to_latex(table: pd.DataFrame) -> str:
    """A flat table as a ``tabular`` for the booktabs package."""
    aligns, columns = "", []
    for name, values in table.items():
        texts, align = cells(str(name), values), "r" if _is_numbers(values) else "l"
        aligns += "p{16em}" if _is_long(texts) else align
        lines = textwrap.wrap(heading(str(name), table.columns), HEADING_CHARACTERS, break_long_words=False)
        head = r"\\".join(map(latex, lines))
        columns.append([rf"\shortstack[{align}]{{{head}}}" if len(lines) > 1 else head, *map(latex, texts)])
    head, *body = [" & ".join(row) + r" \\" for row in zip(*columns)] or [""]
    lines = [rf"\begin{{tabular}}{{{aligns or 'l'}}}", r"\toprule", head, r"\midrule", *body, r"\bottomrule"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def latex(text: str) -> str:
    """`text` as LaTeX that prints it."""
    return re.sub(r"\b(\d)e-0?(\d+)$", r"$\1 \\times 10^{-\2}$", "".join(_LATEX.get(mark, mark) for mark in text))


def _has_units(names: pd.Index) -> bool:
    return any("_" in str(name) and heading(str(name)).endswith(")") for name in names if isinstance(name, str))


def _is_numbers(values: pd.Series) -> bool:
    return values.infer_objects().dtype.kind in "iuf"


def _is_long(texts: list[str]) -> bool:
    return any(len(text) > PARAGRAPH_CHARACTERS for text in texts)


def _decimals(sizes: np.ndarray) -> int:
    """Three figures of the typical value and one of the least, or fewer where that loses nothing."""
    if not len(sizes):
        return 0
    wanted = max(2 - math.floor(math.log10(np.median(sizes))), -math.floor(math.log10(sizes.min())), 0)
    wanted = min(wanted, MOST_DECIMALS)
    return next((fewer for fewer in range(wanted) if np.allclose(sizes.round(fewer), sizes, 1e-9, 0)), wanted)


def _number(value: float, decimals: int) -> str:
    is_tiny = value and not round(value, decimals)  # such as a p-value, which must not read as 0
    size = f"{abs(value):.0e}" if is_tiny else f"{abs(value):,.{decimals}f}"
    return ("−" if value < 0 else "") + {"nan": "", "inf": "∞"}.get(size, size)


def _text(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"
    return str(value)
