"""One source on its way to a standard table: how its columns were read, and which rows were left out or mended."""

import warnings
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning, InputError, nearest
from ridekit.data.readers import values
from ridekit.data.readers.names import Names, simple
from ridekit.data.readers.sources import Sheet

TOTALS = ("total", "totals", "grandtotal", "sum")


class Reading:
    """Every array and series here has one entry for each row of the source, whether it is kept or not."""

    def __init__(self, sheet: Sheet, names: Names) -> None:
        self.sheet, self.names = sheet, names
        self.name, self.crs, self.notes = sheet.name, sheet.crs, list(sheet.notes)
        self.rows, self.cells = sheet.cells.index, sheet.cells.reset_index(drop=True)
        if self.cells.empty:
            raise InputError(f"{self.name} has no rows of data. Check the export, or the filter that made it.")
        self.found, self.chosen = names.find(list(self.cells))
        self.understood: dict[str, str] = {}  # of each field that has been read
        self.respelled: dict[str, pd.Series] = {}  # values that stand in for the source's own
        self.origins: Any = None  # of trips, for the map of those left out
        self.kept = np.ones(len(self), bool)
        self._reasons: dict[str, np.ndarray] = {}
        self.sample = cache(self._sample)
        for field in sorted(names.given.keys() - self.chosen):
            if f"{names.kind}.{field}" in names.columns:
                raise self.missing(field)
            self.notes.append(f"There is no column {names.given[field]!r}, which columns gives for {field}.")
        self.reject(sheet.overlong, "more cells than headings")
        if simple(self.cells.iat[-1, 0]) in TOTALS and self.cells.columns[0] in self.found.values():
            self.reject(self.cells.index == len(self) - 1, "a row of totals")

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, field: str) -> bool:
        return field in self.found

    def filled(self, field: str) -> bool:
        """Whether a field is there, with at least one value."""
        return field in self and len(self.sample(self.heading(field))) > 0

    def _sample(self, heading: str) -> pd.Series:
        """Some values from all through a column, to tell what it holds."""
        cells = self.cells[heading].dropna()
        some = values.as_value(cells.iloc[:: len(cells) // 500 + 1]).dropna()
        return some if len(some) else values.as_value(cells).dropna()

    def heading(self, field: str) -> str:
        if field not in self:
            raise self.missing(field)
        heading = self.found[field]
        if field not in self.chosen:
            self.refuse_rivals(field, [other for other in self.unused() if simple(other) == simple(heading)])
        return heading

    def refuse_rivals(self, field: str, others: list[str]) -> None:
        """Refuse a table in which another column could be the field just as well, and holds something else."""
        heading = self.found[field]
        for other in others:
            if not self.sample(other).equals(self.sample(heading)):
                raise InputError(
                    f"{self.name}: the columns {heading} and {other} differ, and each could be the {field}. "
                    f"Choose one, as in columns={{{field!r}: {heading!r}}}."
                )

    def unused(self) -> list[str]:
        """The headings that no field has."""
        return [heading for heading in self.cells if heading not in self.found.values()]

    def rename(self, field: str, other: str) -> None:
        """Read a field's column as an `other` field."""
        self.found[other] = self.found.pop(field)

    def missing(self, field: str, also: str = "") -> InputError:
        """The error for a field that is needed and not there."""
        given = self.names.given.get(field)
        wanted = f"{given!r}, which columns gives for {field}" if given else f"for {field}"
        if self.sheet.headless:
            return InputError(
                f"{self.name} has no headings, and so no column {wanted}{also}. Its first row reads "
                f"{self._first_row()}. Add a row of headings, or give positions, as in columns={{{field!r}: 0}}."
            )
        example = nearest(given, self.cells) if given else "its name"
        return InputError(
            f"{self.name} has no column {wanted}{also}; its headings are {', '.join(self.cells):.500}. "
            f"Add one under that heading, or pass columns={{{field!r}: {example!r}}}."
        )

    def column(self, field: str, understood: str = "text") -> pd.Series:
        cells = self.respelled.get(field, self.cells[self.heading(field)])
        self.understood[field] = understood
        return cells

    def text(self, field: str) -> pd.Series:
        """A field's text, with one spelling of each accent: macOS stores them apart from their letters."""
        text = values.as_text(self.column(field))
        return text if text.dropna().str.isascii().all() else text.str.normalize("NFC")

    def ids(self, field: str) -> pd.Series:
        """A field's text, with each row's place among the rows of data where it has none."""
        places = pd.Series(self.cells.index + 1).astype("int64[pyarrow]").astype("str")
        if field not in self:
            return places
        ids = self.text(field)
        self.note(ids.isna(), f"no {field}, and took the row's number")
        return ids.fillna(places.mask(places.isin(ids.dropna()), "row " + places)) if ids.hasnans else ids

    def numbers(self, field: str, *, strict: bool = True) -> np.ndarray:
        """A field as floats, NaN where blank. If `strict`, a row with something else in it is left out."""
        cells = self.column(field, "numbers")
        if cells.dtype.kind in "iuf":
            return values.finite(cells)
        if cells.dtype.kind == "m":
            return cells.dt.total_seconds().to_numpy()
        text = values.as_value(cells)
        if field.endswith(("_m", "_s", "_min")):
            text = text.str.removesuffix(field.rpartition("_")[2]).str.strip()
        text = values.tidy_number(text)
        numbers = values.as_numbers(text, self._mark(field, text))
        if strict:
            self.reject(text.notna() & np.isnan(numbers), f"{field} is not a number")
        return numbers

    def flags(self, field: str) -> np.ndarray:
        """A field of yes and no. A blank is no."""
        words = values.as_word(self.column(field, "yes or no, and no where blank"))
        flags = values.as_flags(words)
        self.reject(words.notna() & np.isnan(flags), f"{field} is not yes or no")
        return flags == 1

    def reject(self, rows: Any, reason: str) -> None:
        """Leave out `rows`, a mask. A row keeps its first reason, which is a fixed phrase: reports count by it."""
        rows = np.asarray(rows, dtype=bool) & self.kept
        if rows.any():
            self._reasons[reason] = rows | self._reasons.get(reason, False)
            self.kept = self.kept & ~rows

    def reject_groups(self, groups: np.ndarray, reason: str, rows: Any = None) -> None:
        """Leave out every group that has one of `rows`, a mask or positions: by default, that has lost a row."""
        self.reject(np.isin(groups, groups[~self.kept if rows is None else rows]), reason)

    def repeats(self, *keys: Any) -> np.ndarray:
        """The kept rows whose keys an earlier kept row has."""
        again = self.kept.copy()
        again[self.kept] = pd.DataFrame(dict(enumerate(keys)))[self.kept].duplicated()
        return again

    def reject_copies(self) -> None:
        self.reject(
            self.repeats(*(values.as_text(cells) for _, cells in self.cells.items())), "a copy of an earlier row"
        )

    def note(self, rows: Any, had: str, *, noun: str = "row") -> None:
        """Report what was mended in `rows`, a mask."""
        if count := int((np.asarray(rows, dtype=bool) & self.kept).sum()):
            self.notes.append(f"{values.counted(count, noun)} had {had}.")

    def summary(self, *, noun: str = "row") -> list[str]:
        """Sentences that give the counts by reason, and the notes. With no row left, an error that gives them."""
        counts = sorted((-rows.sum(), reason) for reason, rows in self._reasons.items())
        reasons = "; ".join(f"{reason} ({-count:,})" for count, reason in counts)
        lost = len(self) - self.kept.sum()
        if lost == len(self):
            raise InputError(
                f"{self.name}: no row is left of {lost:,}: {reasons}. The first reads {self._first_row()}. "
                "Check the values, and that columns, crs and the network suit them."
            )
        return [f"Left out {lost:,} of {len(self):,} {noun}s ({lost / len(self):.1%}): {reasons}."][:lost] + self.notes

    def warn(self, stacklevel: int = 3) -> None:
        if sentences := self.summary():
            warnings.warn(f"{self.name}: {' '.join(sentences)}", DataWarning, stacklevel)

    def finish(self, table: pd.DataFrame, return_rejected: bool) -> Any:
        """Warn once, and label the table with what was read."""
        self.warn(stacklevel=5)
        read_as = [
            (field, self.found[field], self.understood[field]) for field in self.found if field in self.understood
        ]
        read = self.cells.columns.isin([heading for _, heading, _ in read_as])
        if not read.all():
            read_as.append(("not used", ", ".join(self.cells.columns[~read]), ""))
        table = table.reset_index(drop=True)
        table.attrs |= {"rows_read": len(self), "read_as": read_as}
        return (table, self._rejected(read)) if return_rejected else table

    def _rejected(self, read: np.ndarray) -> pd.DataFrame:
        """The rows left out, with the columns that were `read`. The others may hold anything, such as phone numbers."""
        out = ~self.kept
        front = pd.DataFrame({"row": self.rows[out], "reason": ""})
        for reason, rows in self._reasons.items():
            front.loc[rows[out], "reason"] = reason
        if self.origins is not None:
            front[["lon", "lat"]] = self.origins[out]
        cells = self.cells.loc[out, read].rename(columns={name: f"source {name}" for name in front})
        if "geometry" in cells:
            cells["geometry"] = values.as_text(cells["geometry"].astype(object))
        return front.join(cells.reset_index(drop=True))

    def _first_row(self) -> str:
        return ", ".join(f"{heading}: {cell!s:.30}" for heading, cell in self.cells.iloc[0, :20].items())

    def _mark(self, field: str, text: pd.Series) -> str:
        """The decimal mark of numbers such as 1.200: that of their column, the user's, or that of their table."""
        unclear = text[text.str.fullmatch(values.EITHER)]
        if unclear.empty:
            return "."
        own = unclear.iloc[0][-4]
        mark = values.decimal_mark(text.head(10_000)) or self.sheet.decimal
        mark = mark or values.decimal_mark(pd.concat(self.sample(heading) for heading in self.cells.columns[:50]))
        in_degrees = field.endswith(("lon", "lat")) and (abs(values.as_numbers(unclear, own)) <= 180).all()
        if not (mark or in_degrees or (own == "." and self.sheet.pointed)):
            raise InputError(
                f"{self.name}: {self.found[field]} holds {unclear.iloc[0]}, "
                f"and nothing tells whether its {own!r} marks decimals or thousands. Name the decimal mark, with "
                "decimal='.' or decimal=','."
            )
        self.understood[field] = f"numbers, with {mark or own!r} as the decimal mark"
        return mark or own
