"""Dates and clock times as people spell them."""

import numpy as np
import pandas as pd
import pyarrow

from ridekit.checks import InputError

NO_DATE = pd.Timestamp("1970-01-01")
DAY_S = 86_400
FORMATS = ["%Y-%m-%d", "%d-%b-%Y", "%d-%B-%Y", "%b-%d-%Y", "%B-%d-%Y", "%d-%b-%y", "%d%b%Y"]
ORDERS = {"day first": ["%d-%m-%Y", "%d-%m-%y"], "month first": ["%m-%d-%Y", "%m-%d-%y"], "year first": ["%y-%m-%d"]}
WEEKDAY = r"(?i)(mon|tue|wed|thu|fri|sat|sun)[a-z]*"
# Other spellings of a clock, and what they become.
_RESPELLED = {
    r"^(\d{4})(\d\d)(\d\d)[T _]?(\d\d)(\d\d)?(\d\d)?(Z?)$": r"\1-\2-\3 \4:\5:\6\7",
    r"(\d,? \d\d?)\.(\d\d)(?:\.(\d\d))?$": r"\1:\2:\3",
    r"(^|\s)(\d\d?) ?([apAP]\.?[mM])": r"\1\2: \3",
    "^0$": "0:00",
}
_MOMENT = (
    r"(?i)^(?P<day>.*?)(?:(?:^|[T\s,_]+|\s+(?:at|-)\s+)(?P<h>\d{1,3})[:h](?P<m>\d{0,2})(?::(?P<s>\d{0,2}(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?|h|uhr)?"
    r"\s*(?P<utc>Z|UTC|GMT)?\s*(?P<zh>[-+]\d\d?)?:?(?P<zm>\d\d)??(?P<year> \d{4})?)?$"
)


def split_times(text: pd.Series) -> pd.DataFrame:
    """For each text: its `day`, still as text; the `seconds` on its clock, NaN if impossible; and any `offset_s`."""
    codes, distinct = pd.factorize(text, use_na_sentinel=False)
    spelled = pd.Series(distinct, dtype="str")
    for pattern, plain in _RESPELLED.items():
        spelled = spelled.str.replace(pattern, plain, regex=True)
    parts = spelled.astype(pd.ArrowDtype(pyarrow.string())).str.extract(_MOMENT).astype("str")
    hour, minute, second, zone_h, zone_min = (
        parts[part].str.replace(",", ".").str.lstrip("+").replace("", "0").astype("float64[pyarrow]").astype(float)
        for part in ("h", "m", "s", "zh", "zm")
    )
    half = parts["half"].str.lower()
    possible = (minute < 60) & (second < 61) & ((half == "") | (hour <= 12))
    possible &= (parts["day"] != "") | (zone_h >= 0)  # 08:00-09:00 is a period
    hour = hour.where(half == "", hour % 12 + 12 * (half == "p"))
    times = pd.DataFrame({"day": parts["day"] + parts["year"]})
    times["seconds"] = (3600 * hour + 60 * minute + second).where(possible)
    times["offset_s"] = (3600 * zone_h + np.copysign(60 * zone_min, zone_h)).where(parts["utc"] + parts["zh"] != "")
    return times.iloc[codes].set_axis(text.index)


def read_dates(days: pd.Series, dayfirst: bool | None, where: str) -> tuple[pd.Series, str]:
    """The dates, NaT where there is none; and the order of day and month, if they show one.

    Each order is tried on the whole column. If two fit and disagree, it is refused.
    """
    distinct = pd.Series(days.dropna().unique(), dtype="str")
    text = distinct.str.replace(f"{WEEKDAY}[.,]* ", "", regex=True).str.replace(r"(\d)(st|nd|rd|th)", r"\1", regex=True)
    text = text.str.replace(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", regex=True)
    text = text.str.replace("[^0-9A-Za-z]+", "-", regex=True).str.strip("-")
    plain = _first_fit(text, FORMATS)
    readings = pd.DataFrame({order: plain.fillna(_first_fit(text, forms)) for order, forms in ORDERS.items()})
    # A short year leads only with dashes, or where the last number is the one that counts the days.
    if not (distinct.str.contains("-").any() or text.str[:2].nunique() < text.str[-2:].nunique()):
        del readings["year first"]
    if dayfirst is not None:
        readings = readings.loc[:, (readings.columns == "day first") == dayfirst]
    fits = readings.dropna(how="all").dropna(axis=1)
    if dayfirst is None and (fits.columns.empty or (fits.nunique(axis=1) > 1).any()):
        row = readings.nunique(axis=1).idxmax()
        cause = (
            f"it could be {' or '.join(map(str, fits.loc[row].dt.date))}"
            if len(fits.columns)
            else "others in both orders"
        )
        raise InputError(f"{where} has the date {distinct[row]}, and {cause}. Pass dayfirst=True or dayfirst=False.")
    order = [*fits, *readings][0]
    dates = readings[order].set_axis(distinct).reindex(days).set_axis(days.index)
    return dates, "" if readings[order].equals(plain) else f", {order}"


def _first_fit(text: pd.Series, formats: list[str]) -> pd.Series:
    dates = pd.Series(pd.NaT, text.index, "datetime64[us]")
    for form in formats:
        dates = dates.fillna(pd.to_datetime(text, format=form, errors="coerce").dt.as_unit("us"))
    return dates
