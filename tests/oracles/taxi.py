"""Slow, obvious versions of TRIPS's data preparation. Its searches and ranking are in the notebook."""

import numpy as np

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
