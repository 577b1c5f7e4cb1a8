"""Slow, obvious versions of TRIPS's data preparation. Its searches and ranking are in the notebook."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ridekit.city import haversine_m


def travel_times(tracks, grid, max_trip_s, pairs):
    """{(segment, segment): [seconds, ...]} from a table of tracks, a record at a time."""
    seen = {}
    tracks = tracks.assign(segment=grid.segments(tracks[["lon", "lat"]].to_numpy())).query("segment >= 0")
    for _, track in tracks.drop_duplicates(["track_id", "time"]).sort_values("time").groupby("track_id"):
        run, before = [], None
        for record in track.itertuples():
            speed_kph = np.nan
            if before:
                metres = haversine_m((before.lon, before.lat), (record.lon, record.lat))
                speed_kph = 3.6 * metres / (record.time - before.time).total_seconds()
            before = record
            if pairs == "trajectory" and speed_kph < 1:
                continue
            if pairs == "runs" and not 1 <= speed_kph < 90:
                run = []
            for earlier in run:
                seconds = (record.time - earlier.time).total_seconds()
                if earlier.segment != record.segment and seconds <= max_trip_s:
                    seen.setdefault((earlier.segment, record.segment), []).append(seconds)
            run.append(record)
    return seen


def stored_permutations(logs, max_trip_s=3600):
    """The least and greatest seconds by pair of segments, from a table that holds every permutation."""
    rows, edges = logs.paired("runs")
    pairs = rows[np.hstack([first + np.array(np.triu_indices(end - first, 1)) for first, end in pairwise(edges)])]
    start, end = logs.segment[pairs]
    table = pd.DataFrame({"start": start, "end": end, "seconds": np.diff(logs.seconds[pairs], axis=0)[0]})
    return (
        table[(start != end) & (table["seconds"] <= max_trip_s)]
        .groupby(["start", "end"])["seconds"]
        .agg(["min", "max"])
    )
