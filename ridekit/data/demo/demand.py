"""Where and when the demo city's people travel."""

import numpy as np
import pandas as pd

from ridekit.city import RoadNetwork
from ridekit.data.demo.streets import PLANE

MONDAY = pd.Timestamp("2024-03-04")
HOUR = 3600
# Each district is metres east, metres north and spread.
DISTRICTS = {
    "home": [(-4000, 2800, 900), (3800, 3000, 900), (-3200, -3300, 900), (3500, -3000, 900), (0, 0, 3000)],
    "work": [(0, 300, 600), (0, 300, 1000), (4200, 200, 500), (0, 0, 2500)],
    "shops": [(0, 300, 900), (-3000, 2000, 700), (2500, -2400, 700), (0, 0, 3000)],
}


def draw_points(rng: np.random.Generator, network: RoadNetwork, use: str, count: int) -> np.ndarray:
    """Points on the streets, in the districts of one land use."""
    district = rng.choice(DISTRICTS[use], count)
    xy = district[:, :2] + district[:, 2:] * rng.normal(size=(count, 2))
    return network.snap(PLANE.to_lonlat(xy), max_snap_m=np.inf).points.round(6)


def draw_journeys(rng: np.random.Generator, network: RoadNetwork, count: int) -> tuple[np.ndarray, ...]:
    """Origins, destinations and seconds after midnight, in time order: two rush hours, and errands in between."""
    home, work, shop = (draw_points(rng, network, use, count) for use in DISTRICTS)
    kind = rng.choice(4, count, p=[0.35, 0.35, 0.15, 0.15])
    rows = np.arange(count)
    origins = np.stack([home, work, home, shop])[kind, rows]
    destinations = np.stack([work, home, shop, home])[kind, rows]
    hours = np.where(kind < 2, rng.normal(8 + 9.5 * kind, 0.6), rng.uniform(7, 22, count))
    order = np.argsort(hours)
    return origins[order], destinations[order], np.rint(hours[order] * HOUR)


def slowdown(seconds: float) -> float:
    """How many times its free-flow time a drive takes: up to 1.6 in the rush hours."""
    hour = seconds / HOUR % 24
    return 1 + 0.6 * float(np.exp(-((hour - 8) ** 2)) + np.exp(-((hour - 17.5) ** 2)))


def timestamps(seconds: np.ndarray) -> pd.DatetimeIndex:
    return MONDAY + pd.to_timedelta(np.rint(seconds).astype(np.int64), unit="s")
