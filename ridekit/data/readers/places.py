"""Places where an activity can be done."""

from typing import Any

import pandas as pd

from ridekit.city import Network
from ridekit.data.readers.points import read_points
from ridekit.data.readers.reading import Reading


def places_table(reading: Reading, crs: Any, network: Network | None) -> pd.DataFrame:
    xy, activity = read_points(reading, crs, network, areas=True), reading.text("activity")
    reading.reject(activity.isna(), "no activity")
    ids = reading.ids("place_id")
    reading.reject(reading.repeats(ids, activity), "an earlier row has this place_id and activity")
    return pd.DataFrame({"place_id": ids, "activity": activity, "lon": xy[:, 0], "lat": xy[:, 1]})[reading.kept]
