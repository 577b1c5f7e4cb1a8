"""Small tracks for the tests, laid out in metres."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from ridekit.city import Plane

MIDNIGHT = pd.Timestamp("2024-03-04")
PLACES = [(116.4, 39.9), (-70.7, -33.4), (0, 0), (15.6, 78.2), (-45, -89.9), (179.9, -17), (-179.9, 65)]


def track(name, east, north=0, *, start_s=8 * 3600, step_s=10, at=(0, 0), **columns):
    xy = np.column_stack(np.broadcast_arrays(np.atleast_1d(east), north))
    lon, lat = Plane(*at).to_lonlat(xy).T
    time = MIDNIGHT + pd.to_timedelta(start_s + np.cumsum(np.broadcast_to(step_s, len(xy))) - np.ravel(step_s)[0], "s")
    return pd.DataFrame({"track_id": name, "time": time, "lon": lon, "lat": lat, **columns})


def drive(name, start_m=0, end_m=1200, north=0, **options):
    """A fix every 40 m, so three to a cube of 100 m, and a cube every 120 m."""
    return track(name, np.arange(start_m, end_m, 40 if end_m > start_m else -40), north, **options)


def together(*tracks):
    return pd.concat(tracks, ignore_index=True)


@st.composite
def wanderers(draw, *, lattice=True):
    """Random walks near one place and time, with pauses, repeated timestamps and, often, rows out of order."""
    rng, at = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.sampled_from(PLACES))
    start_s = draw(st.sampled_from([8 * 3600, 86_400 - 400, 86_400 - 100]))
    # On a lattice, centres fall on the borders of cells, and directions differ by exactly 45 or 90 degrees.
    unit = draw(st.sampled_from([1e-9, 47.1] if lattice else [1e-9]))
    tracks = []
    for name in rng.permutation(list("abcde"))[: draw(st.integers(2, 5))]:
        count = rng.integers(1, 22)
        steps = rng.normal(0, 45, (count, 2)) * (rng.random((count, 1)) > 0.15 * lattice)
        east, north = (np.round(np.cumsum(steps, axis=0) / unit) * unit).T
        start = start_s + 30 * rng.integers(0, 12) + 86_400 * (rng.random() < 0.2)
        step_s = rng.choice([0, 10, 30, 300], count, p=[0.2, 0.4, 0.35, 0.05])
        tracks.append(track(str(name), east, north, start_s=start, step_s=step_s, at=at))
    table = together(*tracks)
    return table.sample(frac=1, random_state=rng) if draw(st.booleans()) else table
