"""From rows of demand to single trips: a count repeats a row, a zone gives a point, and a period a time."""

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.drawing import Profile, check_count, round_counts
from ridekit.data.readers import values
from ridekit.data.readers.dates import NO_DATE
from ridekit.data.readers.ends import Ends
from ridekit.data.readers.names import simple
from ridekit.data.readers.options import Options
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.times import as_zone, span


def is_counted(reading: Reading, timed: bool) -> bool:
    """Whether the table is one of counts. Trips with their own ids and times are not, whatever a column is named."""
    if "count" in reading.chosen or not reading.filled("count"):
        return reading.filled("count")
    heading = reading.heading("count")
    if not reading.sample(heading).str.contains(r"\d").any():
        return False
    if timed:
        fix = f"If {heading} counts trips, pass columns={{'count': {heading!r}}}"
        if (values.as_key(reading.cells[heading]) == "1").all():
            return False
        if reading.filled("trip_id") and simple(reading.heading("trip_id")) != "id":
            reading.notes.append(f"Each row has its own id and time, and is one trip. {fix}.")
            return False
        # A plain id may only number the rows, and a volume or a demand may be one trip's load.
        if reading.filled("trip_id") or simple(heading) in ("volume", "demand"):
            raise InputError(
                f"{reading.name}: each row has its own time, and could be one trip or several. {fix}; if not, pass "
                "columns={'count': None}."
            )
    reading.refuse_rivals("count", reading.names.among("count", reading.unused()))
    return True


def read_counts(reading: Reading) -> np.ndarray:
    """The trips in each row, and 0 in those that are left out for their count."""
    counts = reading.numbers("count")
    reading.understood["count"] += ", which repeat their rows"
    reading.reject(np.isnan(counts), "no count")
    reading.reject(counts <= 0, "a count of 0 or less")
    counts = np.where(reading.kept, counts, 0)
    check_count(reading.name, counts.sum())
    return counts


def repeated(rng: np.random.Generator, reading: Reading, rows: pd.DataFrame, counts: np.ndarray) -> pd.DataFrame:
    """Each pair of `rows` as often as its count says."""
    if lost := counts[~reading.kept].sum():
        reading.notes.append(f"The rows left out held {lost:,.10g} of {counts.sum():,.10g} trips.")
    whole = np.zeros(len(reading), int)
    whole[reading.kept] = round_counts(rng, counts[reading.kept])
    reading.note(whole != counts, "a fractional count, which was rounded up or down at random")
    reading.origins[(counts == 0) | (reading.kept & (whole == 0))] = np.nan
    reading.reject(whole == 0, "a fraction of a trip, which was rounded to none")
    whole = whole[rows.index[::2]]
    row = np.arange(len(whole)).repeat(whole)
    number = np.arange(len(row)) - (np.cumsum(whole) - whole)[row] + 1
    trips = rows.iloc[(2 * row[:, None] + [0, 1]).ravel()]
    return trips.assign(trip_id=trips["trip_id"] + "-" + pd.array(number.repeat(2), "int64[pyarrow]").astype("str"))


def draw(
    reading: Reading, trips: pd.DataFrame, ends: Ends, counts: np.ndarray | None, options: Options
) -> pd.DataFrame:
    """Single trips, from two stops for each row of the source. ``attrs["drawn"]`` says what was drawn."""
    rng, drawn = np.random.default_rng(int(options.seed)), []
    if counts is not None:
        trips = repeated(rng, reading, trips, counts)
        drawn.append(f"{values.counted(len(trips) // 2, 'trip')} from the counts in {reading.heading('count')}")
    source = trips.index[::2]
    if ends.drawn[source].any():
        trips[["lon", "lat"]] = ends.areas.draw(rng, ends.zone[source].ravel())
        drawn.append(f"points {'on the streets of' if ends.areas.streets else 'anywhere in'} their zones")
    if "period_s" in trips:
        seconds = np.floor(trips.pop("period_s").to_numpy()[::2] * rng.random(len(source)))
        trips["time"] += span(seconds.repeat(2))
        drawn.append("times evenly within their periods")
    elif _lacks_clock(reading, trips) and (counts is not None or options.profile is not None):
        profile = Profile(options.profile)
        day = trips.get("time", NO_DATE.tz_localize(as_zone(options.timezone)))
        times = pd.Series(day, trips.index) + span(profile.draw_s(rng, len(source)).repeat(2))
        trips["time"] = times.where(trips["stop"].to_numpy() == 0)
        drawn.append(f"times {profile.about}")
    elif "time" in trips and _lacks_clock(reading, trips):
        raise InputError(
            f"{reading.name} has dates, but no times of day. Name their column, as in columns={{'time': 'its name'}}; "
            "or pass profile=, such as profile='07:00-09:00', to draw them."
        )
    elif options.profile is not None:
        reading.notes.append("The table has times, so profile was not used.")
    elif counts is not None:
        reading.notes.append("A row's trips all leave at its time; to spread them, write a period: 08:00-09:00.")
    if drawn:
        trips.attrs["drawn"] = f"Drawn with seed {options.seed}, not observed: {'; '.join(drawn)}."
        reading.notes.append(trips.attrs["drawn"])
    return trips


def _lacks_clock(reading: Reading, trips: pd.DataFrame) -> bool:
    """Whether the trips have no times, or only dates."""
    if "time" not in trips:
        return "latest" not in trips
    times = trips["time"].dropna()
    if times.empty or (times != times.dt.normalize()).any():
        return False
    if "time" in reading.understood:  # trips may well leave at midnight, but not on every day
        cell = str(reading.cells.at[trips.index[0], reading.found["time"]])
        return times.nunique() > 1 or (len(cell) > 5 and ":" not in cell)
    return not {"time_s", "earliest"} & reading.understood.keys()
