"""Diaries from a survey's table of trips, with the fields of VISTA (Table 1 of Wang, Kutadinata and Winter)."""

import numpy as np
import pandas as pd

from ridekit.city.tables import COLUMNS
from ridekit.data.drawing import Areas
from ridekit.data.readers import points
from ridekit.data.readers.days import flexibility
from ridekit.data.readers.options import Options
from ridekit.data.readers.reading import Reading
from ridekit.data.readers.region import check_region
from ridekit.data.readers.sequences import in_order, read_modes
from ridekit.data.readers.zones import find_zones

END_OF_DAY = "-2"  # the destination code of a day's last trip


def vista_table(reading: Reading, options: Options, person: np.ndarray) -> pd.DataFrame:
    """A day is the origin of its first trip, then the destination of each."""
    start_s, end_s = (pd.Series(60 * reading.numbers(field)) for field in ("start_min", "end_min"))
    origin, destination = reading.text("origin_activity"), reading.text("destination_activity")
    reading.reject(origin.isna() | destination.isna(), "no activity")
    started_at = origin[start_s.fillna(np.inf).groupby(person).transform("idxmin")].to_numpy()
    if "origin_lon" in reading:
        ends = points.read_ends(reading, options.crs, options.network)
    else:
        kinds = np.column_stack([origin, destination.mask(destination == END_OF_DAY, started_at)])
        ends = _ends_in_zones(reading, person, kinds, options)
    check_region(reading, ends, options)
    # VISTA has a class of place, such as "Place of Education", above each kind, such as "Tertiary Institution".
    named = destination
    if reading.filled("destination_class"):
        named = named + " " + reading.text("destination_class").fillna("")
    visits = pd.DataFrame({"activity": destination, "arrive_s": end_s, **flexibility(reading, named)})
    if not reading.filled("flexible_place"):
        visits["flexible_place"] &= destination != started_at
    leaving = pd.DataFrame({"depart_s": start_s, **read_modes(reading)})

    stop = in_order(reading, person, "diary", start_s)
    rows, first = stop.index, stop.to_numpy() == 0
    last = np.roll(first, -1)
    # A day starts and ends where it does, mostly at home, whatever its codes are.
    starts = leaving.assign(activity=origin, lon=ends[:, 0, 0], lat=ends[:, 0, 1], stop=0, arrive_s=0.0)
    starts = starts.assign(flexible_time=True, flexible_place=False).loc[rows[first]]
    others = visits.assign(lon=ends[:, 1, 0], lat=ends[:, 1, 1]).loc[rows].assign(stop=stop + 1)
    others = others.join(leaving.reindex(np.where(last, -1, np.roll(rows, -1))).set_axis(rows))
    others["flexible_place"] &= ~last
    days = pd.concat([starts, others])
    days["person_id"] = reading.text("person_id")
    return days.iloc[np.lexsort((days["stop"], person[days.index]))][[*COLUMNS["diaries"], *leaving.columns[1:]]]


def _ends_in_zones(reading: Reading, person: np.ndarray, kinds: np.ndarray, options: Options) -> np.ndarray:
    """A random point in the zone for each end, n x 2 x 2. A person who returns to an activity finds it unmoved."""
    shapes, zone = find_zones(reading, ["origin_zone", "destination_zone"], options)
    visits = pd.DataFrame({"zone": zone.ravel().clip(0), "person": person.repeat(2), "kind": kinds.ravel()})
    visit = visits.groupby(list(visits), dropna=False).ngroup()
    xy = Areas(shapes).draw(np.random.default_rng(int(options.seed)), visits["zone"].groupby(visit).first().to_numpy())
    reading.notes.append("The trips' ends were placed in their zones: at random in a polygon, or at a centre.")
    ends = xy[visit].reshape(-1, 2, 2)
    points.check_network(reading, ends, options.network, [])
    return ends
