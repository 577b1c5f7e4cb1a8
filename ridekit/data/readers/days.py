"""What every source of diaries shares: the checks on a day's times, and which activities are flexible."""

import numpy as np
import pandas as pd

from ridekit.data.readers.dates import DAY_S
from ridekit.data.readers.reading import Reading

# Where a diary does not say what is flexible, an activity is fixed if its name has one of these words.
# MATSim's scenarios shorten them to h, w, e, edu and educ, at times with a number or a level.
_DUTIES = r"work|school|(?:^|[^a-z])edu|universit|study|college|tertiary|\btafe\b|kinder|child ?care|^[we][\d_.]*$"
FIXED = {
    "flexible_time": (_DUTIES, "work or education"),
    "flexible_place": (rf"{_DUTIES}|home(?:$|[^w])|accommodation|^h[\d_.]*$", "home, work or education"),
}


def checked_days(reading: Reading, days: pd.DataFrame, person: np.ndarray) -> pd.DataFrame:
    """The days, indexed by the source's row, whose times run forwards. They start at 0, and last until midnight."""
    first = days["stop"].to_numpy() == 0
    last = np.roll(first, -1)
    arrive = np.where(first & days["arrive_s"].isna(), 0, days["arrive_s"])
    depart = np.where(last & days["depart_s"].isna(), np.maximum(arrive, DAY_S), days["depart_s"])
    left = np.where(first, 0, np.roll(depart, 1))
    faults = {
        "no arrival or departure time": np.isnan(arrive + depart),
        "times run backwards (write 01:00 at night as 25:00)": (depart < arrive) | (arrive < left),
        "the diary has one activity, and so no trip": first & last,
    }
    for reason, rows in faults.items():
        reading.reject(reading.cells.index.isin(days.index[rows]), reason)
    reading.reject_groups(person, "another row of the diary was left out", days.index[~reading.kept[days.index]])
    return days.assign(arrive_s=arrive, depart_s=depart)[reading.kept[days.index]]


def flexibility(reading: Reading, activity: pd.Series) -> dict[str, np.ndarray]:
    """`flexible_time` and `flexible_place` for each row: as given, or else from the name of its activity."""
    flags = {}
    for field, (words, meaning) in FIXED.items():
        if reading.filled(field):
            flags[field] = reading.flags(field)
        else:
            flags[field] = ~activity.str.contains(words, case=False).to_numpy()
            reading.notes.append(f"There is no {field}, so it is true unless the activity is named as {meaning}.")
    return flags
