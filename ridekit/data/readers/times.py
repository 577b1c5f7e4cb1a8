"""Columns of times: which one is meant, its unit, its date, midnight, and its zone."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from ridekit.checks import InputError, did_you_mean
from ridekit.data.readers import values
from ridekit.data.readers.dates import DAY_S, NO_DATE, WEEKDAY, read_dates, split_times
from ridekit.data.readers.names import ANY_TIME, simple
from ridekit.data.readers.options import Options
from ridekit.data.readers.reading import Reading

DAY = pd.Timedelta(days=1)
LONGEST_S = 1e8  # of a count from midnight
SPREADSHEET_1970 = 25_569
_UNITS_S = {"s|secs?|seconds": 1, "mins?|minutes": 60, "h|hrs?|hours?": 3600}
_KNOWN_UNITS_S = {"rqtime": 1, "treq": 1, "startime": 60}  # FleetPy, ExMAS and VISTA
_ISO = r"\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):\d\d(:\d\d(\.\d{1,6})?)?"
_DIGITS = r"(?:19|20)\d\d[01]\d[0-3]\d(?: ?\d\d){0,3}"  # 20240314, or 202403141705
_DATE = r"\d[-/.]\d\d?[-/.]\d\d|\d[- ][A-Za-z]{3,}[- ]\d\d|[a-z] \d\d?, \d{4}"
_DAYS = rf"{WEEKDAY}\.?|\w+(day|tag|dag|di)|weekend|{_DIGITS}|.*({_DATE}).*"


def time_field(reading: Reading) -> str | None:
    """The field that holds a row's time, if any."""
    if "time_s" in reading:
        return "time_s"
    if "time" in reading and "time" not in reading.chosen:
        headings = [reading.found["time"], *reading.names.among("time", reading.unused())]
        rivals = [heading for heading in headings if reading.sample(heading).str.contains(r"^\d|\d:\d").any()]
        # Columns named only time, timestamp and so on spell one moment, and the longest spells it best.
        if len(rivals) > 1 and {*map(simple, rivals)} <= {*ANY_TIME.split()}:
            rivals = [max(rivals, key=lambda heading: len(reading.sample(heading).iloc[0]))]
        reading.found["time"], *others = rivals or headings[:1]
        reading.refuse_rivals("time", others)
    return "time" if reading.filled("time") else "date" if _has_dates(reading) else None


def read_times(reading: Reading, fields: list[str], options: Options, groups: np.ndarray) -> pd.DataFrame:
    """Each field as datetimes, all in one zone or all in none. A row whose time cannot be read is left out.

    The rows of one of `groups` are a trip or a track, and may pass midnight. The first field starts it.
    """
    walls, offsets_s = read_clocks(reading, fields, options)
    bare = undated(walls)
    if bare.any(axis=None):
        walls = with_dates(reading, walls, options, groups)
    for field in fields:
        if bare[field].any() and spelling(reading, field) != "numbers":
            days = _days_moved(field, walls.where(bare)[field], walls[fields[0]], groups)
            reading.note(days != 0, f"a {field} that was taken to lie across midnight")
            walls[field] += DAY * days
    if zone := as_zone(options.timezone) or _own_zone(reading, walls, offsets_s):
        for field, wall in walls.items():
            local = wall.where(offsets_s[field].isna()).dt.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
            walls[field] = in_zone(wall, offsets_s[field], zone).fillna(local)
            _reject(reading, field, walls[field].isna() & wall.notna(), "is skipped or repeated by a clock change")
            reading.understood[field] += f", in {zone}"
    return walls


def read_clocks(
    reading: Reading, fields: list[str], options: Options, unit_s: int | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What the clock showed, on `NO_DATE` where a cell has no date; and the offsets from UTC that cells give.

    Numbers with no unit of their own take that of another field, or else `unit_s`.
    """
    unit_s = next(filter(None, (stated_unit_s(reading, field) for field in fields)), unit_s)
    walls, offsets_s = pd.DataFrame(index=reading.cells.index), pd.DataFrame(index=reading.cells.index)
    for field in fields:
        cells = reading.column(field, "dates and times")
        if cells.dtype.kind == "M":
            wall = cells.dt.tz_localize(None).astype("datetime64[us]")
            offset_s = (wall - cells.dt.tz_convert(None)).dt.total_seconds() if cells.dt.tz else np.nan
        elif spelling(reading, field) == "numbers":
            wall, offset_s = _from_numbers(reading, field, stated_unit_s(reading, field) or unit_s)
        else:
            cells = values.as_value(cells)
            wall, offset_s = _from_text(reading, field, cells, options.dayfirst)
        # Databases write the year 1 or 9999 for a time that they lack.
        walls[field], offsets_s[field] = wall.where(wall.between("1900", "2101")), offset_s
        wrong = cells[walls[field].isna()]
        _reject(reading, field, cells.index.isin(values.as_value(wrong).dropna().index), "is not a date or time")
    return walls, offsets_s


def with_dates(reading: Reading, walls: pd.DataFrame, options: Options, groups: np.ndarray) -> pd.DataFrame:
    """Put clock times on the date in their row, or else on the first that their group has."""
    dated = walls.mask(undated(walls))
    days = dated.bfill(axis=1).iloc[:, 0].groupby(groups).transform("first")
    if _has_dates(reading):
        days = _from_text(reading, "date", values.as_value(reading.column("date")), options.dayfirst)[0].fillna(days)
    elif dated.isna().all(axis=None):
        return walls
    for field, wall in walls.items():
        dated[field] = dated[field].fillna(wall + (days.dt.normalize() - NO_DATE))
        _reject(reading, field, wall.notna() & dated[field].isna(), "has no date")
    return dated


def check_one_day(reading: Reading, within: Any = 0) -> None:
    """For times with no date: refuse a table whose days, `within` a group of rows, are told apart by another column."""
    if "date" not in reading.names.usual:
        return
    read = [reading.found[field] for field in reading.understood]
    for heading in reading.cells.columns.difference(read):
        sample = reading.sample(heading)
        holds_days = heading == reading.found.get("date") or sample.str.fullmatch(_DAYS).mean() > 0.5
        if holds_days and reading.cells[heading].groupby(np.broadcast_to(within, len(reading))).nunique().max() > 1:
            raise InputError(
                f"{reading.name}: the times have no date, but {heading} holds different days, such as "
                f"{sample.iloc[0]!r}. If these are dates, pass columns={{'date': {heading!r}}}; if not, keep the "
                "rows of one day. To put all rows on one day, pass columns={'date': None}."
            )


def undated(walls: Any) -> Any:
    return (walls >= NO_DATE) & (walls < NO_DATE + pd.Timedelta(seconds=LONGEST_S))


def days_passed(clock: pd.Series, groups: np.ndarray) -> pd.Series:
    """How many midnights lie between a group's first row and each of its rows.

    A clock passes midnight when it falls by over 12 hours. A group in which it also falls by less is not in order of
    time, and passes none.
    """
    step = clock.groupby(groups).ffill().groupby(groups).diff() / DAY
    unordered = step.between(-0.5, 0, inclusive="left").groupby(groups).transform("any")
    return ((step < -0.5) & ~unordered).groupby(groups).cumsum()


def spelling(reading: Reading, field: str) -> str:
    """How most of a column's times are written: as ``numbers``, with ``dates``, or by the ``clock`` alone."""
    heading = reading.heading(field)
    sample = reading.sample(heading)
    if reading.cells[heading].dtype.kind == "m":
        return "numbers"
    if sample.str.contains(f"{_DATE}|^{_DIGITS}$").mean() > 0.5:
        return "dates"
    is_number = np.isfinite(values.as_numbers(values.tidy_number(sample.str.removesuffix("s").str.strip())))
    return "numbers" if 2 * is_number.sum() > len(sample) and field not in reading.respelled else "clock"


def stated_unit_s(reading: Reading, field: str) -> int | None:
    """The seconds in the unit that a heading ends with, or that `columns` implies. ``Departs`` states none."""
    heading = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", reading.heading(field)).lower()
    if reading.cells[reading.found[field]].dtype.kind == "m":
        return 1
    for words, seconds in _UNITS_S.items():
        if re.search(rf"[\W_]({words})\W*$", heading):
            return seconds
    return 1 if field in reading.chosen and field.endswith("_s") else _KNOWN_UNITS_S.get(simple(heading))


def as_zone(name: Any) -> tzinfo | None:
    if name is None or isinstance(name, tzinfo):
        return name
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, TypeError, OSError) as error:
        alike = did_you_mean(name, available_timezones())
        raise InputError(f"timezone is {name!r}, which is no IANA time zone, such as 'Europe/Rome'.{alike}") from error


def in_zone(wall: pd.Series, offset_s: pd.Series, zone: tzinfo) -> pd.Series:
    """The instants of the times that have an offset."""
    return (wall - span(offset_s)).dt.tz_localize(UTC).dt.tz_convert(zone)


def span(seconds: Any) -> np.ndarray:
    return np.rint(np.asarray(seconds) * 1e6).astype("timedelta64[us]")


def _reject(reading: Reading, field: str, rows: Any, fault: str) -> None:
    if field != "arrival":  # a trip can be made without one
        reading.reject(rows, f"{field} {fault}")


def _from_text(reading: Reading, field: str, text: pd.Series, dayfirst: bool | None) -> tuple[pd.Series, Any]:
    if text.dropna().str.fullmatch(_ISO).all():  # the usual spelling, and five times as quick
        return pd.to_datetime(text, format="ISO8601", errors="coerce").dt.as_unit("us"), np.nan
    parts = split_times(text)
    days, order = read_dates(parts["day"], dayfirst, f"{reading.name}: {reading.heading(field)}")
    reading.understood[field] = f"dates and times{order}" if days.notna().any() else "clock times"
    return days.mask(parts["day"] == "", NO_DATE) + span(parts["seconds"]), parts["offset_s"]


def _from_numbers(reading: Reading, field: str, unit_s: int | None) -> tuple[pd.Series, float]:
    numbers = pd.Series(reading.numbers(field, strict=field != "arrival"))
    usual, offset_s = numbers.median(), np.nan
    per_s = next((units for units in (1, 1e3, 1e6, 1e9) if 1e9 <= usual / units < 2e9), None)
    if per_s:
        seconds, offset_s, how = numbers / per_s, 0, "Unix times"
    elif unit_s and usual < LONGEST_S:
        seconds, how = numbers * unit_s, f"time since midnight, in units of {unit_s} s"
    # Such as 45355.29064. As seconds, they would all lie within minutes, and be finer than any clock.
    elif 30_000 < usual < 70_000 and (numbers - usual).abs().median() < 200 and (numbers - numbers.round(3)).any():
        seconds, how = ((numbers - SPREADSHEET_1970) * DAY_S).round(), "a spreadsheet's days"
    else:
        heading = reading.heading(field)
        key = {"time": "time_s", "arrive_s": field, "depart_s": field}.get(field)
        option = f" For seconds, columns={{{key!r}: {heading!r}}} does too." if key else ""
        raise InputError(
            f"{reading.name}: {heading} holds numbers such as {usual:.15g}, which could be seconds, minutes, hours or "
            "the digits of a date. Save them as times, such as 2024-03-04 08:15; or end the heading with their unit "
            f"since midnight, as in {heading}_min.{option}"
        )
    reading.understood[field] = how
    return NO_DATE + pd.Series(span(seconds.where(seconds.between(0, 1e10)))), offset_s


def _has_dates(reading: Reading) -> bool:
    """A column named ``day`` may hold weekdays or a count instead."""
    return "date" in reading and reading.sample(reading.heading("date")).str.contains(r"\d\D+\d|\d{8}").any()


def _days_moved(field: str, clock: pd.Series, start: pd.Series, groups: np.ndarray) -> pd.Series:
    """The days to add to clock times, so that 00:10 after 23:50 is on the next day."""
    if field == start.name:
        return days_passed(clock, groups)
    lead = (clock - start.groupby(groups).transform("first")) / DAY
    # A shift may last over 12 hours, and a window may open a little before its trip's time.
    return 1 * (lead < (0 if field == "shift_end" else -0.5)) - 1 * (lead > 5 / 6) * (field == "earliest")


def _own_zone(reading: Reading, walls: pd.DataFrame, offsets_s: pd.DataFrame) -> tzinfo | None:
    """The zone that the times themselves are in."""
    offsets = pd.unique(offsets_s.to_numpy()[walls.notna().to_numpy(bool)])
    if np.isnan(offsets).all():
        return None
    if np.isnan(offsets).any():
        raise InputError(
            f"{reading.name} has times with an offset from UTC and times without. Name the zone of those without, "
            "such as timezone='Europe/Rome'."
        )
    if zone := getattr(reading.cells[reading.found[walls.columns[0]]].dtype, "tz", None):
        return zone
    if len(offsets) == 1 and 0 < abs(offsets[0]) < DAY_S:
        return timezone(timedelta(seconds=offsets[0]))
    reading.notes.append("The times are in UTC; pass timezone= to have local times of day.")
    return UTC
