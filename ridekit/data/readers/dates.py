"""Dates and clock times as people spell them."""

import re
from collections.abc import Callable
from datetime import date, datetime

import numpy as np
import pandas as pd
from dateutil import parser

from ridekit.checks import InputError

NO_DATE = pd.Timestamp("1970-01-01")
_ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?"
_PLAIN_DATE = r"^\d[\d/.-]{5,9}[T ]"
_CLOCK = re.compile(
    r"(?i)^(?P<day>.*?)(?:(?:^|[T\s,_]+|\s+at\s+|\s+-\s+)"
    r"(?P<h>\d{1,3})(?:[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m))"
    r"\s*(?:(?P<half>[ap])\.?m\.?|h|uhr)?\s*"
    r"(?P<zone>(?:Z|UTC|GMT)?\s*(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?)(?P<year>\s\d{4})?)?$"
)
_NUMERIC = re.compile(r"(\d{1,2})[-/. ] ?(\d{1,2})[-/. ] ?(\d{4}|\d\d)\.?")
_YEAR_FIRST = re.compile(r"(\d{4})(?:\D{1,2}(\d\d?)\D{1,2}(\d\d?)\D?|(\d\d)(\d\d))")


def parse_times(text: pd.Series, dayfirst: bool | None, where: Callable[[int], str]) -> pd.DataFrame:
    """For each text: `wall`, the time on the clock; `offset_s` from UTC, if given; whether it is `dated`, `timed`."""
    iso = text.str.fullmatch(_ISO)
    wall = pd.to_datetime(text.where(iso), format="ISO8601", errors="coerce").astype("datetime64[us]")
    times = pd.DataFrame({"wall": wall, "offset_s": np.nan, "dated": True, "timed": True})
    other = text[~iso & text.notna()]
    if len(other):
        days, seconds, offset_s, timed = _split(other)
        wall = _days(days, dayfirst, where) + pd.to_timedelta(np.rint(seconds.fillna(0) * 1e6), unit="us")
        # Timetables and surveys write 25:10 for ten past one on the next day.
        wall = wall.mask(timed & (seconds.isna() | ((days != "") & (seconds > 2 * 86_400)))).astype("datetime64[us]")
        spelled = pd.DataFrame({"wall": wall, "offset_s": offset_s, "dated": days != "", "timed": timed})
        times = pd.concat([times.drop(other.index), spelled]).sort_index()
    return times


def _split(text: pd.Series) -> tuple[pd.Series, ...]:
    """The text of the date, the seconds on the clock, the offset, and whether there is a clock time at all."""
    # With a plain date taken off, few distinct texts are left for the slow pattern.
    plain = text.str.match(_PLAIN_DATE + r"\d\d?:")
    codes, distinct = pd.factorize(text.mask(plain, text.str.replace(_PLAIN_DATE, "", regex=True)))
    parts = _parts(pd.Series(distinct))
    found = (parts["day"] + parts["year"].fillna("")).str.strip(), _seconds(parts), _offset_s(parts), parts["h"].notna()
    days, *clock = (column.iloc[codes].set_axis(text.index) for column in found)
    return days.mask(plain & (days == ""), text.str.replace(r"[T ].*", "", regex=True)), *clock


def _parts(text: pd.Series) -> pd.DataFrame:
    text = text.str.slice(0, 80).str.replace("[\xa0\u202f]", " ", regex=True)
    text = text.str.replace(r"^(\d{8})[T _]?(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4", regex=True)
    text = text.str.replace(r"^(\S{6,}) (\d\d?)\.(\d\d)\.(\d\d)$", r"\1 \2:\3:\4", regex=True)
    return text.str.replace(r"^(\S{6,}) (\d\d?)\.(\d\d)$", r"\1 \2:\3", regex=True).str.extract(_CLOCK)


def _seconds(parts: pd.DataFrame) -> pd.Series:
    hour, minute = parts["h"].astype(float), parts["m"].astype(float).fillna(0)
    second, half = parts["s"].str.replace(",", ".").astype(float).fillna(0), parts["half"].str.lower()
    valid = (minute < 60) & (second < 61) & (half.isna() | (hour <= 12))
    return (hour.where(half.isna(), hour % 12 + 12 * (half == "p")) * 3600 + minute * 60 + second).where(valid)


def _offset_s(parts: pd.DataFrame) -> pd.Series:
    size = parts["zh"].astype(float).fillna(0) * 3600 + parts["zm"].astype(float).fillna(0) * 60
    return size.mask(parts["sign"] == "-", -size).where(parts["zone"].str.strip().str.len() > 0)


def _days(days: pd.Series, dayfirst: bool | None, where: Callable[[int], str]) -> pd.Series:
    firsts = days.dropna().drop_duplicates()
    if dayfirst is None:
        dayfirst = _find_order(firsts, where)
    return pd.to_datetime(days.map({day: _day(day, dayfirst) for day in firsts}), errors="coerce")


def _find_order(days: pd.Series, where: Callable[[int], str]) -> bool:
    """Whether the day comes first, which a date such as 13/02/2024 tells for the whole table."""
    numeric = [(row, day, _day(day, True), _day(day, False)) for row, day in days.items() if _NUMERIC.fullmatch(day)]
    orders = {early is not None for _, _, early, late in numeric if (early is None) != (late is None)}
    unclear = [(row, day) for row, day, early, late in numeric if early != late]
    if len(orders) == 1 or not unclear:
        return True in orders
    row, day = unclear[0]
    cause = "the table has dates in both orders" if orders else "no date tells whether the day or the month comes first"
    raise InputError(f"{where(row)} has the date {day}, and {cause}. Pass dayfirst=True or dayfirst=False.")


def _day(text: str, dayfirst: bool) -> date | None:
    try:
        if not text:
            return NO_DATE.date()
        if match := _YEAR_FIRST.fullmatch(text):
            return date(*(int(part) for part in match.groups() if part))
        if match := _NUMERIC.fullmatch(text):
            first, second, year = map(int, match.groups())
            year += 0 if len(match[3]) == 4 else 2000 if year < 69 else 1900
            return date(year, *((second, first) if dayfirst else (first, second)))
        if re.search("[A-Za-z]{3}", text) and ":" not in text:
            # A part that the text lacks would come from the default, so two defaults must agree.
            one, other = (parser.parse(text, default=datetime(2000 + n, n, n), dayfirst=True) for n in (1, 2))
            return one.date() if one == other else None
    except (ValueError, OverflowError):
        pass
    return None
