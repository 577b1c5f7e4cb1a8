"""Activity diaries: a table with a row an activity, MATSim plans, or a survey's table of trips."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.readers import times
from ridekit.data.readers.dates import DAY_S, NO_DATE
from ridekit.data.readers.days import checked_days, flexibility
from ridekit.data.readers.files import existing, files_in, open_file, root_tag
from ridekit.data.readers.names import Names
from ridekit.data.readers.options import Options
from ridekit.data.readers.plans import plan_times
from ridekit.data.readers.points import known_crs, read_points
from ridekit.data.readers.population import COLUMNS, read_plans
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.region import check_region
from ridekit.data.readers.sequences import group_numbers, in_order, read_modes
from ridekit.data.readers.sources import TABLE_SUFFIX, Sheet, from_frame, load
from ridekit.data.readers.vista import vista_table

CLOCKS = ["arrive_s", "depart_s"]
LATEST_MINUTE = 3_000  # larger numbers can only be seconds


def load_diaries(options: Options, names: Names) -> Sheet:
    source = options.source
    if not isinstance(source, pd.DataFrame):
        source = existing(source)
        if source.is_dir():
            source, zones = _table_and_zones(source)
            options.zones = zones if options.zones is None else options.zones
        elif root_tag(file := open_file(source)) in ("population", "plans"):
            plans = read_plans(file)
            sheet = from_frame(file.name, plans)
            options.crs = known_crs(plans.attrs["crs"]) or options.crs
            names.given = {}
            return sheet
    return load(source, names, options.encoding, options.decimal)


def diaries_table(reading: Reading, options: Options) -> pd.DataFrame:
    ids = reading.text("person_id")
    person = group_numbers(reading, ids, "person_id")
    if {"start_min", "origin_zone", "origin_activity"} & reading.found.keys():
        times.check_one_day(reading, person)
        return checked_days(reading, vista_table(reading, options, person), person)
    activity = reading.text("activity")
    reading.reject(activity.isna(), "no activity")
    xy = read_points(reading, options.crs, options.network)
    check_region(reading, xy, options)
    is_plans = list(reading.cells) == list(COLUMNS)
    seconds = dict.fromkeys(CLOCKS, np.nan) if is_plans else _seconds(reading, person, options)
    table = pd.DataFrame({"person_id": ids, "stop": 0, "activity": activity, "lon": xy[:, 0], "lat": xy[:, 1]})
    table = table.assign(**seconds, **flexibility(reading, activity), **read_modes(reading))
    stop = in_order(reading, person, "diary", table["arrive_s"])
    days = table.loc[stop.index].assign(stop=stop)
    return checked_days(reading, days.assign(**plan_times(reading, days)) if is_plans else days, person)


def _table_and_zones(folder: Path) -> list[Path]:
    tables = [file for file in files_in(folder) if re.fullmatch(f"(?i).*{TABLE_SUFFIX}", file.name)]
    tables.sort(key=lambda file: file.name.lower().startswith("zones."))
    if [file.name.lower().startswith("zones.") for file in tables] != [False, True]:
        raise InputError(f"{folder} is a folder. Give a file, or a folder with one trip table and one named zones.")
    return tables


def _seconds(reading: Reading, person: np.ndarray, options: Options) -> dict[str, np.ndarray]:
    """Seconds from the midnight before each person's first time, from numbers, clock times, or dates and times."""
    numbers = [reading.numbers(field) for field in CLOCKS if times.spelling(reading, field) == "numbers"]
    unit_s = 1 if any((column > LATEST_MINUTE).any() for column in numbers) else None
    walls, offsets_s = times.read_clocks(reading, CLOCKS, options, unit_s)
    if zone := times.as_zone(options.timezone):
        for field, wall in walls.items():
            walls[field] = times.in_zone(wall, offsets_s[field], zone).dt.tz_localize(None).fillna(wall)
    bare = times.undated(walls)
    if bare.any(axis=None) and not numbers:
        walls = times.with_dates(reading, walls, options, person)
    still_bare = times.undated(walls)
    if still_bare.any(axis=None):
        times.check_one_day(reading, person)
    midnight = walls.mask(still_bare).min(axis=1).groupby(person).transform("min").dt.normalize()
    midnights = np.where(still_bare, NO_DATE.to_datetime64(), midnight.to_numpy()[:, None])
    seconds = (walls.to_numpy() - midnights) / np.timedelta64(1, "s")
    if not numbers:
        clocks = walls.where(bare)
        clocks.loc[~pd.Series(person).duplicated(), "arrive_s"] = pd.NaT  # a day may start on the evening before
        days = times.days_passed(pd.Series(clocks.to_numpy().ravel()), person.repeat(2)).to_numpy().reshape(-1, 2)
        reading.note(days.any(axis=1), "a time that was taken to lie across midnight")
        seconds = seconds + DAY_S * days
    return dict(zip(CLOCKS, seconds.T))
