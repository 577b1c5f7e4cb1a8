"""Places where an activity can be done."""

import pandas as pd

from ridekit.data.readers import values
from ridekit.data.readers.names import simple
from ridekit.data.readers.options import Options
from ridekit.data.readers.points import read_points
from ridekit.data.readers.reading import Reading

# The keys under which OpenStreetMap says what a place is for. Its key `type` says how the place is drawn.
OSM_KEYS = ("amenity", "shop", "leisure", "tourism", "healthcare", "office", "craft")
OSM_TYPES = ["node", "way", "relation", "multipolygon", "site", "building", "boundary"]


def places_table(reading: Reading, options: Options) -> pd.DataFrame:
    xy = read_points(reading, options.crs, options.network, areas=True)
    keys = {key: heading for key in OSM_KEYS for heading in reading.cells if simple(heading) == key}
    activity = (
        _from_tags(reading, keys) if keys and not _has_own_activities(reading) else reading.text("activity").dropna()
    )
    first = activity[~activity.index.duplicated()].reindex(reading.cells.index)
    reading.reject(first.isna(), "no activity")
    ids = reading.ids("place_id")
    reading.reject(reading.repeats(ids, first), "an earlier row has this place_id and activity")
    places = pd.DataFrame({"place_id": ids, "lon": xy[:, 0], "lat": xy[:, 1]}).loc[activity.index]
    places.insert(1, "activity", activity.array)
    return places[reading.kept[places.index]]


def _has_own_activities(reading: Reading) -> bool:
    if "activity" not in reading or "activity" in reading.chosen:
        return "activity" in reading
    own = values.as_value(reading.cells[reading.heading("activity")])
    return simple(own.name) not in OSM_KEYS and own.notna().mean() > 0.5 and not own.isin(OSM_TYPES).any()


def _from_tags(reading: Reading, keys: dict[str, str]) -> pd.Series:
    """Each use of each place, indexed by row. ``shop=yes`` is a shop, and ``cafe;bar`` is both."""
    reading.found |= keys
    tags = [values.as_value(reading.column(key, "activities, a row for each")).replace("yes", key) for key in keys]
    uses = pd.concat(tags).dropna().str.split(";").explode().astype("str").str.strip().sort_index(kind="stable")
    return uses[~uses.isin(["", "no", "vacant"]) & ~uses.reset_index().duplicated().to_numpy()]
