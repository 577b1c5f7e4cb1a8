"""Columns of times: dates, epochs, zones and clock changes."""

from datetime import UTC, timedelta, tzinfo
from datetime import timezone as fixed_zone
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from ridekit.checks import InputError, nearest
from ridekit.data.readers import values
from ridekit.data.readers.dates import NO_DATE, parse_times
from ridekit.data.readers.reading import Reading

# Unix times from 1973 to 2100, in seconds; the same span in finer units does not overlap with it.
EPOCH_S = (1e8, 4.1e9)
SPREADSHEET_1970 = 25_569
YEARS = (1900, 2100)  # databases write 0001 or 9999 for a time that they lack


def as_zone(timezone: Any) -> tzinfo | None:
    if timezone is None or isinstance(timezone, tzinfo):
        return timezone
    try:
        return ZoneInfo(timezone)
    except (KeyError, ValueError, TypeError, OSError) as error:
        alike = nearest(timezone, sorted(zone for zone in available_timezones() if not zone.startswith("Etc/")))
        raise InputError(
            f"timezone is {timezone!r}, which is no IANA time zone. Give one such as {alike!r}."
        ) from error


def time_field(reading: Reading) -> str | None:
    """The field that holds a row's time, if any."""
    fields = sorted(["time", "time_s"], key=lambda field: field not in reading.chosen)
    return next(filter(reading.filled, fields), "date" if _days(reading).notna().any() else None)


def read_times(reading: Reading, fields: list[str], timezone: Any, dayfirst: bool | None) -> dict[str, pd.Series]:
    """Each field as datetimes, all in one zone or all in none. A row whose time cannot be read is left out."""
    zone = as_zone(timezone)
    if not fields:
        return {}
    parts = parse_fields(reading, fields, dayfirst)
    for field in fields:
        if not parts.loc[field, "timed"][parts.loc[field, "wall"].notna()].any() and reading.kept.any():
            reading.notes.append(f"{reading.heading(field)} has no time of day, and was read as midnight.")
    if not parts["dated"].all():
        reading.notes.append(f"Times with no date were put on {NO_DATE:%Y-%m-%d}.")
    times = _in_zone(parts, zone or _own_zone(reading, fields, parts))
    for field in fields:
        lost = times[field].isna() & parts.loc[field, "wall"].notna()
        reading.reject(lost, f"{field} is skipped or repeated by a clock change")
    return {field: times[field] for field in fields}


def parse_fields(reading: Reading, fields: list[str], dayfirst: bool | None) -> pd.DataFrame:
    """`parse_times` of several fields, indexed by field and row. They share one order of day and month."""
    if dayfirst not in (None, True, False):
        raise InputError(f"dayfirst is {dayfirst!r}. Give True, False or None.")
    in_seconds = [field for field in fields if _counts_seconds(reading, field, fields)]
    parts = {field: None if field in in_seconds else _typed(reading, field) for field in fields}
    spelled = [field for field in fields if parts[field] is None]
    if spelled:
        size = len(reading)
        text = pd.concat([_spelled(reading, field, field in in_seconds) for field in spelled], ignore_index=True)
        parsed = parse_times(text, dayfirst, lambda row: f"{reading.name}, row {reading.rows[row % size]},")
        bad = (text.notna() & parsed["wall"].isna()).to_numpy()
        for number, field in enumerate(spelled):
            rows = slice(number * size, (number + 1) * size)
            reading.reject(bad[rows], f"{field} is not a date or time")
            parts[field] = parsed.iloc[rows].reset_index(drop=True)
    both = pd.concat(parts, sort=False)
    placeholder = (both["wall"].dt.year < YEARS[0]) | (both["wall"].dt.year > YEARS[1])
    both["wall"] = both["wall"].mask(placeholder)
    for field in fields:
        reading.reject(placeholder[field], f"{field} is not from {YEARS[0]} to {YEARS[1]}")
    if (both["dated"] & both["wall"].notna()).any():
        for field in fields:
            reading.reject(~both.loc[field, "dated"], f"{field} has no date")
        both["dated"] = True
    return both


def _counts_seconds(reading: Reading, field: str, fields: list[str]) -> bool:
    """Whether a field holds seconds after midnight. Beside `time_s`, so does any other that holds numbers."""
    if field == "time_s" or pd.api.types.is_timedelta64_dtype(reading.column(field)):
        return True
    return "time_s" in fields and len(_numbers_in(reading, field)) > 0


def _typed(reading: Reading, field: str) -> pd.DataFrame | None:
    """The times of a column of datetimes or of numbers; None for one that is spelled out."""
    cells, offset_s = reading.column(field), np.nan
    if isinstance(cells.dtype, pd.DatetimeTZDtype):
        wall = cells.dt.tz_localize(None)
        offset_s = (wall - cells.dt.tz_convert(None)).dt.total_seconds()
    elif pd.api.types.is_datetime64_dtype(cells):
        wall = cells
    elif len(sample := _numbers_in(reading, field)):
        numbers = pd.Series(reading.numbers(field))
        if _are_spreadsheet_days(sample):
            seconds = ((numbers - SPREADSHEET_1970) * 86_400).round()
            reading.notes.append(f"{reading.heading(field)} holds numbers, which were read as a spreadsheet's days.")
        else:
            seconds, offset_s = numbers / _units_a_second(reading, field, float(np.median(sample))), 0.0
        reading.reject(seconds.notna() & ~seconds.between(*EPOCH_S), f"{field} is not a date or time")
        wall = pd.to_datetime(np.rint(seconds.where(seconds.between(*EPOCH_S)) * 1e6), unit="us")
    else:
        return None
    return pd.DataFrame({"wall": wall.astype("datetime64[us]"), "offset_s": offset_s, "dated": True, "timed": True})


def _numbers_in(reading: Reading, field: str) -> np.ndarray:
    """A sample of a column of numbers; empty for one of text, or of dates such as 20240304081500."""
    cells = reading.column(field).dropna()
    sample = values.as_value(cells.iloc[:: len(cells) // 10_000 + 1]).dropna()
    numbers = values.as_numbers(values.tidy_number(sample))
    numbers = numbers[~np.isnan(numbers) & ~sample.str.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d( ?\d{6})?")]
    return numbers if 2 * len(numbers) > len(sample) else numbers[:0]


def _are_spreadsheet_days(numbers: np.ndarray) -> bool:
    """Such as 45355.29064. As seconds, they would all lie within minutes, and be finer than any clock."""
    low, high = np.percentile(numbers, [1, 99])
    return low > 30_000 and high < min(low + 400, 70_000) and (numbers.round(3) != numbers).mean() > 0.5


def _units_a_second(reading: Reading, field: str, usual: float) -> float:
    """The unit of Unix times, told by their size. Other numbers are refused."""
    for units in 1, 1e3, 1e6, 1e9:
        if EPOCH_S[0] <= usual / units <= EPOCH_S[1]:
            return units
    heading = reading.heading(field)
    raise InputError(
        f"{reading.name}: {heading} holds numbers such as {usual:.10g}, which could be seconds, minutes or days. "
        f"If the times are seconds after midnight, pass columns={{'time_s': {heading!r}}}; otherwise save them "
        "as dates and times, such as 2024-03-04 08:15."
    )


def _spelled(reading: Reading, field: str, in_seconds: bool) -> pd.Series:
    """A field's text, joined to the row's date where it is a clock time alone."""
    if in_seconds:
        seconds = pd.Series(reading.numbers(field)).round(6)
        text = seconds.map(lambda s: f"{s // 3600:.0f}:{s // 60 % 60:02.0f}:{s % 60:09.6f}", na_action="ignore")
        text = text.astype("str")
    else:
        text = values.as_value(reading.column(field)).replace("0", "0:00")
    if "date" not in reading:
        return text
    days = _days(reading)
    return text.mask(text.str.match(r"\d{1,3}(:|h|\s*[apAP]\.?[mM])") & days.notna(), days + " " + text)


def _days(reading: Reading) -> pd.Series:
    """The dates in a column of their own. One named ``day`` may hold weekdays or a count instead."""
    if "date" not in reading:
        return pd.Series(dtype="str")
    days = values.as_value(reading.column("date")).str.replace(r"[T ]00:00(:00)?$", "", regex=True)
    return days.where(days.str.contains(r"\d\D+\d|\d{8}"))


def _own_zone(reading: Reading, fields: list[str], parts: pd.DataFrame) -> tzinfo | None:
    """The zone that the times themselves are in."""
    offsets = parts["offset_s"][parts["wall"].notna()].unique()
    if np.isnan(offsets).all():
        return None
    if np.isnan(offsets).any():
        raise InputError(
            f"{reading.name} has times with an offset from UTC and times without. Name the zone of those without, "
            "such as timezone='Europe/Rome'."
        )
    zone = getattr(reading.column(fields[0]).dtype, "tz", None)
    if zone is None:
        zone = fixed_zone(timedelta(seconds=offsets[0])) if len(offsets) == 1 and abs(offsets[0]) < 86_400 else UTC
        if zone == UTC:
            reading.notes.append("The times are in UTC; pass timezone= to have local times of day.")
    return zone


def _in_zone(parts: pd.DataFrame, zone: tzinfo | None) -> pd.Series:
    if zone is None:
        return parts["wall"]
    local = parts["offset_s"].isna()
    utc = parts["wall"] - pd.to_timedelta(parts["offset_s"], unit="s")
    stated = utc.astype("datetime64[us]").dt.tz_localize(UTC).dt.tz_convert(zone)
    return stated.mask(local, parts["wall"].where(local).dt.tz_localize(zone, ambiguous="NaT", nonexistent="NaT"))
