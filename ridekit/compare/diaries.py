"""Diaries as trips, so that every method can take them."""

import numpy as np
import pandas as pd

from ridekit.city import check_table
from ridekit.plans.wanted import NO_DATE


def diary_trips(diaries: pd.DataFrame) -> pd.DataFrame:
    """The trips between each person's activities, as a trips table.

    A trip's id is ``PERSON/STOP``, after the activity that it leaves. It wants to leave at that activity's `depart_s`,
    on 1 January 2000, and its `arrival` is the next one's `arrive_s`. It keeps its `mode`, and its `person_id`, by
    which plans keep each day in order. Each stop keeps its `activity` and `flexible_place`.
    """
    check_table(diaries, "diaries")
    days = diaries.assign(person=pd.factorize(diaries["person_id"], use_na_sentinel=False)[0])
    days = days.sort_values(["person", "stop"], ignore_index=True)
    leaves = np.flatnonzero(np.diff(days["person"]) == 0).repeat(2)
    stop = np.arange(len(leaves)) % 2
    origins, stops = (days.iloc[rows].reset_index(drop=True) for rows in (leaves, leaves + stop))
    trips = stops.assign(
        trip_id=origins["person_id"].astype(str) + "/" + origins["stop"].astype(str),
        stop=stop,
        time=NO_DATE + pd.to_timedelta(stops["depart_s"].where(stop == 0), unit="s"),
        arrival=NO_DATE + pd.to_timedelta(stops["arrive_s"].where(stop == 1), unit="s"),
        mode=origins.get("mode"),
    )
    return trips[
        ["trip_id", "stop", "lon", "lat", "time", "arrival", "person_id", "mode", "activity", "flexible_place"]
    ]
