"""Periods of the day, such as ``07:00-09:00``."""

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.readers import values
from ridekit.data.readers.dates import DAY_S, split_times
from ridekit.data.readers.names import simple
from ridekit.data.readers.reading import Reading

_TO = r"\s*(?:-|–|—|_|to)\s*"
_CLOCK = r"\d\d?:\d\d|\d\d?(?::\d\d)?\s*[apAP][mM]"
# Seconds on one side alone make it a time and its offset from UTC.
_RANGE = rf"(?:.*\s)?(?:(?:{_CLOCK}){_TO}(?:{_CLOCK})|\d\d?:\d\d:\d\d{_TO}\d\d?:\d\d:\d\d)"


def split_periods(text: pd.Series) -> tuple[pd.Series, np.ndarray]:
    """The text of each period's start, with any date, and its length in seconds; missing where it is no period."""
    codes, distinct = pd.factorize(text, use_na_sentinel=False)
    spelled = pd.Series(distinct, dtype="str")
    spelled = spelled.str.replace(rf"^(\d\d?)(\d\d)?{_TO}(\d\d?)(\d\d)?\s*h?$", r"\1:\2-\3:\4", regex=True)
    spelled = spelled.str.replace(r":(-|$)", r":00\1", regex=True)
    parts = spelled.where(spelled.str.fullmatch(_RANGE)).str.extract(rf"^(.*\S){_TO}(.+)$")
    start_s, end_s = (split_times(parts[side])["seconds"].to_numpy() for side in parts)
    length_s = end_s - start_s + DAY_S * (end_s < start_s)
    return parts[0].where(length_s >= 0).iloc[codes].set_axis(text.index), length_s[codes]


def period_seconds(text: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The seconds from midnight to each period's start, and from there to its end."""
    start, length_s = split_periods(text)
    return split_times(start)["seconds"].to_numpy(), length_s


def read_periods(reading: Reading, needed: bool) -> np.ndarray | None:
    """The seconds over which each row's trips are spread, if the table has periods. Their starts become its time.

    A period that gives no hours, such as ``AM``, is refused if it is `needed`.
    """
    field = "time" if reading.filled("time") and "period" not in reading.chosen else "period"
    if "time_s" in reading or not reading.filled(field):
        return None
    heading = reading.heading(field)
    sample = reading.sample(heading)
    if field == "time" and not sample.str.fullmatch(_RANGE).any():
        return None
    if field == "time" and sample.str.fullmatch(r".*\d\s+\d\d?:\d\d-\d\d:\d\d").any():
        raise InputError(
            f"{reading.name}: {heading} holds {sample.iloc[0]}, which could be a period, or a time and its offset from "
            f"UTC. For a period, pass columns={{'period': {heading!r}}}; for an offset, write the seconds too."
        )
    text = values.as_value(reading.cells[heading])
    hourly = "hour" in simple(heading)
    if hourly:
        text = text.str.replace(r"^(\d\d?)$", r"\1:00", regex=True)
    start, length_s = split_periods(text)
    start = start.fillna(text)
    if not start.str.contains(r"\d(?::|\s*[apAP][mM])").any():
        if needed or "period" in reading.chosen:
            raise InputError(
                f"{reading.name}: {heading} holds {sample.iloc[0]!r}, which gives no hours. Write each period as "
                "07:00-09:00; or pass profile=, such as profile='07:00-09:00', to time all rows alike."
            )
        return None
    reading.rename(field, "time")
    reading.chosen.add("time")
    reading.respelled["time"] = start
    length_s = np.nan_to_num(length_s, nan=3600 * hourly)
    return length_s if length_s.any() else None
