"""Holding a table's points against each other: wild ones, and the 180th meridian."""

import numpy as np

from ridekit.checks import InputError
from ridekit.city import RoadNetwork, haversine_m
from ridekit.data.readers.options import Options
from ridekit.data.readers.reading import Reading

# A row is wild beyond ten times the distance from the centre that holds nine rows in ten, and beyond 100 km.
USUAL_SHARE = 0.9
WILD_FACTOR = 10
WILD_M = 100_000


def check_region(reading: Reading, points: np.ndarray, options: Options) -> None:
    """Leave out the rows with a wild point, unless a road network has done so; refuse points across the meridian."""
    points = points.reshape(len(reading), -1, 2)
    if reading.kept.sum() > 2 and not (isinstance(options.network, RoadNetwork) or options.keep_outliers):
        centre = np.quantile(points[reading.kept], 0.5, axis=(0, 1), method="lower")
        away_m = haversine_m(points, centre)
        usual_m = np.quantile(away_m[reading.kept].max(axis=1), USUAL_SHARE, method="lower")
        wild = away_m > max(WILD_FACTOR * usual_m, WILD_M)
        reading.note(wild.any(axis=1), "a wild point, which keep_outliers=True would keep")
        reading.reject(wild.any(axis=1), "far outside all the others")
        points[wild] = np.nan
    check_meridian(reading, points)


def check_meridian(reading: Reading, points: np.ndarray) -> None:
    """Maps, grids and the points along a route all take longitude for a straight axis."""
    lon = points[reading.kept][..., 0]
    if lon.size and np.abs(lon).min() > 150 and lon.max() > 175 and lon.min() < -175:
        raise InputError(
            f"{reading.name} has longitudes of {lon.max():.8g} and {lon.min():.8g}, on both sides of the 180th "
            "meridian, which ridekit cannot work across. Keep one side; or subtract 10 from every longitude, and add "
            "360 to those then below -180, which changes no distance."
        )
