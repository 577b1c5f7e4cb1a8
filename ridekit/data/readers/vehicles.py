"""A fleet: where each vehicle starts, its seats, and its shift."""

import numpy as np
import pandas as pd

from ridekit.data.readers.dates import NO_DATE
from ridekit.data.readers.options import Options
from ridekit.data.readers.points import read_points
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.region import check_region
from ridekit.data.readers.times import check_one_day, read_times, undated
from ridekit.data.readers.trips import head_counts


def vehicles_table(reading: Reading, options: Options) -> pd.DataFrame:
    xy = read_points(reading, options.crs, options.network)
    check_region(reading, xy, options)
    table = pd.DataFrame({"vehicle_id": reading.ids("vehicle_id"), "lon": xy[:, 0], "lat": xy[:, 1]})
    if reading.filled("capacity"):
        table["capacity"] = head_counts(reading, "capacity")
        reading.reject(table["capacity"] == 0, "capacity is 0")
    shifts = read_times(reading, [*filter(reading.filled, ["shift_start", "shift_end"])], options, np.arange(len(xy)))
    if shifts.shape[1] == 2:
        reading.reject(shifts["shift_end"] <= shifts["shift_start"], "the shift does not end after it starts")
    for field, times in shifts.items():
        wall = times.dt.tz_localize(None)
        table[field] = times
        if undated(wall).any():
            table[field] = wall - NO_DATE
            check_one_day(reading)
    if reading.filled("returns"):
        table["returns"] = reading.flags("returns")
    reading.reject(reading.repeats(table["vehicle_id"]), "an earlier row has this vehicle_id")
    table = table[reading.kept]
    return table.astype({"capacity": int}) if "capacity" in table and not table["capacity"].hasnans else table
