"""The times of MATSim plans, which often say when an activity ends, but not when it starts."""

import numpy as np
import pandas as pd

from ridekit.city import StraightLines
from ridekit.data.readers.reading import Reading

TIMES = ["start_s", "end_s", "duration_s", "travel_s"]


def plan_times(reading: Reading, days: pd.DataFrame) -> dict[str, np.ndarray]:
    """As in MATSim, an agent who arrives after an activity's end leaves at once, and the last activity has no end.

    An activity starts when the plan says, if that can be, or else after the leg to it. A travel time that is only our
    estimate makes nobody late.
    """
    reading.found |= {field: field for field in TIMES}
    start, end, duration, travel_s = (reading.numbers(field)[days.index] for field in TIMES)
    stop, xy, lines = days["stop"].to_numpy(), days[["lon", "lat"]].to_numpy(), StraightLines()
    travel_s = np.roll(travel_s, 1)
    guessed = (stop > 0) & np.isnan(start) & np.isnan(travel_s)
    travel_s = np.where(np.isnan(travel_s), np.ceil(lines.legs(np.roll(xy, 1, axis=0), xy)[1]), travel_s)
    arrive, depart = np.zeros((2, len(days)))
    for number in np.unique(stop):
        rows = np.flatnonzero(stop == number)
        left = depart[rows - 1] if number else 0
        reached = left + travel_s[rows] if number else 0
        reached = np.where(guessed[rows] & (end[rows] >= left), np.minimum(reached, end[rows]), reached)
        possible = (start[rows] >= left) & ~(start[rows] > end[rows])
        arrive[rows] = np.where(possible, start[rows], reached)
        depart[rows] = np.where(np.isnan(end[rows]), arrive[rows] + duration[rows], np.maximum(end[rows], arrive[rows]))
    late, last = end < arrive, np.roll(stop, -1) == 0
    depart[late & last] = np.nan
    how = f"{lines.circuity:g} times the straight line at {lines.speed_kph:g} km/h"
    mended = {
        f"neither a start nor a travel time, so the trip there was taken as {how}": guessed,
        "an end before its arrival, so the agent left at once": late & ~last,
    }
    for had, flags in mended.items():
        reading.note(reading.cells.index.isin(days.index[flags]), had)
    return {"arrive_s": arrive, "depart_s": depart}
