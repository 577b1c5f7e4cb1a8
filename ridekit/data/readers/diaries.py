"""Activity diaries, from a row an activity."""

from typing import Any

import numpy as np
import pandas as pd

from ridekit.city import Network
from ridekit.data.readers import values
from ridekit.data.readers.points import read_points
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.sequences import group_numbers, in_order, mask_of
from ridekit.data.readers.times import as_zone, parse_fields

DAY_S = 86_400
CLOCKS = ["arrive_s", "depart_s"]
# Where a diary does not say what is flexible, an activity is fixed if its name has one of these words.
FIXED_TIME = "work|school|educat|universit|study"
FIXED_PLACE = f"{FIXED_TIME}|home"


def diaries_table(
    reading: Reading, crs: Any, timezone: Any, dayfirst: bool | None, network: Network | None
) -> pd.DataFrame:
    ids, activity = reading.text("person_id"), reading.text("activity")
    xy, person = read_points(reading, crs, network), group_numbers(reading, ids, "person_id")
    reading.reject(activity.isna(), "no activity")
    table = pd.DataFrame({"person_id": ids, "stop": 0, "activity": activity, "lon": xy[:, 0], "lat": xy[:, 1]})
    table = table.assign(**_seconds(reading, person, timezone, dayfirst), **flexibility(reading, activity))
    if reading.filled("mode"):
        table["mode"] = reading.text("mode")
    order = in_order(reading, person, "diary", table["arrive_s"])
    return checked_days(reading, table.loc[order.index].assign(stop=order["stop"]))


def checked_days(reading: Reading, days: pd.DataFrame) -> pd.DataFrame:
    """The days, indexed by the source's row, whose times run forwards. They start at 0, and last until midnight."""
    first, last = days["stop"].to_numpy() == 0, ~days["person_id"].duplicated(keep="last").to_numpy()
    arrive, depart = (days[field].to_numpy() for field in CLOCKS)
    arrive = np.where(first & np.isnan(arrive), 0, arrive)
    depart = np.where(last & np.isnan(depart), np.maximum(arrive, DAY_S), depart)
    faults = {
        "no arrival or departure time": np.isnan(arrive + depart),
        "times run backwards (after midnight, write 25:00 for 01:00)": (depart < arrive)
        | (arrive < np.where(first, 0, np.roll(depart, 1))),
        "the diary has one activity, and so no trip": first & last,
    }
    for reason, rows in faults.items():
        reading.reject(mask_of(reading, pd.Series(rows, index=days.index)), reason)
    broken = days["person_id"].isin(days["person_id"][~reading.kept[days.index]])
    reading.reject(mask_of(reading, broken), "another row of the diary was left out")
    return days.assign(arrive_s=arrive, depart_s=depart)[~broken.to_numpy()]


def flexibility(reading: Reading, activity: pd.Series) -> dict[str, np.ndarray]:
    """`flexible_time` and `flexible_place` as given, or else from the name of the activity."""
    flags = {}
    for field, fixed in ("flexible_time", FIXED_TIME), ("flexible_place", FIXED_PLACE):
        flags[field] = ~activity.str.contains(fixed, case=False).to_numpy()
        if reading.filled(field):
            text = values.as_value(reading.column(field))
            given = values.as_flags(text)
            reading.reject(text.notna() & np.isnan(given), f"{field} is not yes or no")
            reading.note(text.isna(), f"no {field}, read as no")
            flags[field] = given == 1
        else:
            words = fixed.replace("|", ", ")
            reading.notes.append(f"There is no {field}, so it is true unless the activity's name has one of: {words}.")
    return flags


def _seconds(reading: Reading, person: np.ndarray, timezone: Any, dayfirst: bool | None) -> dict[str, np.ndarray]:
    """Seconds from the midnight before each person's first time, from numbers, clock times, or dates and times."""
    spelled = [field for field in CLOCKS if _is_spelled(reading, field)]
    seconds = {field: reading.numbers(field) for field in CLOCKS if field not in spelled}
    if spelled:
        parts = parse_fields(reading, spelled, dayfirst)
        wall, zone = parts["wall"], as_zone(timezone)
        if zone is not None:
            utc = (wall - pd.to_timedelta(parts["offset_s"], unit="s")).dt.tz_localize("UTC")
            wall = utc.dt.tz_convert(zone).dt.tz_localize(None).fillna(wall)
        midnight = wall.groupby(np.tile(person, len(spelled))).transform("min").dt.normalize()
        elapsed = (wall - midnight.where(parts["dated"], pd.Timestamp(0))).dt.total_seconds()
        seconds |= {field: elapsed[field].to_numpy() for field in spelled}
    return {field: seconds[field] for field in CLOCKS}


def _is_spelled(reading: Reading, field: str) -> bool:
    cells = reading.column(field)
    return not values.is_numeric(cells) and values.as_value(cells).dropna().str.contains(r"\d[:h]\d").mean() > 0.5
