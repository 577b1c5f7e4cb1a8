"""Diaries as trips, so that every method can take them."""

import numpy as np
import pandas as pd

from ridekit.city import check_table

DAY = pd.Timestamp("2000-01-01")  # diaries have no date


def diary_trips(diaries: pd.DataFrame) -> pd.DataFrame:
    """The trips between each person's activities, as a trips table.

    A trip's id is ``PERSON/STOP``, after the activity that it leaves. It wants to leave at that activity's `depart_s`,
    on 1 January 2000. Each stop keeps its `activity` and `flexible_place`, and its `person_id`, by which plans keep
    each day in order. Every leg counts as a car trip, whatever its `mode`.
    """
    check_table(diaries, "diaries")
    person = pd.factorize(diaries["person_id"], use_na_sentinel=False)[0]
    order = np.lexsort((diaries["stop"].to_numpy(), person))
    days, person = diaries.iloc[order].reset_index(drop=True), person[order]
    leaves = np.flatnonzero(np.diff(person) == 0)
    rows = np.column_stack([leaves, leaves + 1]).ravel()
    stops, stop = days.iloc[rows].reset_index(drop=True), np.tile([0, 1], len(leaves))
    ids = (days["person_id"].astype(str) + "/" + days["stop"].astype(str)).iloc[leaves.repeat(2)].array
    departs = DAY + pd.to_timedelta(stops["depart_s"], unit="s")
    stops = stops.assign(trip_id=ids, stop=stop, time=departs.where(stop == 0))
    return stops[["trip_id", "stop", "lon", "lat", "time", "person_id", "activity", "flexible_place"]]
