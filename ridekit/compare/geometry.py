"""A plan's shared cars as lines on the network."""

from itertools import compress

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ridekit.city import Network, lonlat


def routes(plan: pd.DataFrame, network: Network) -> gpd.GeoDataFrame:
    """The legs of each car that serves two trips or more, ready for ``to_file``.

    Returns
    -------
    geopandas.GeoDataFrame
        A row a leg, in WGS84: ``vehicle``, the ``order`` of the stop that it leaves, ``trips_aboard``, the ``time`` at
        that stop, ``length_m`` and ``geometry``. Between two stops at one point there is no leg.
    """
    # Ids are text, as the checker reads them.
    plan = plan.assign(car=plan["vehicle"].astype(str), trip_id=plan["trip_id"].astype(str))
    calls = plan[plan.groupby("car")["trip_id"].transform("nunique") > 1].sort_values(["car", "order"])
    boards = ~calls["trip_id"].duplicated()
    alights = ~calls["trip_id"].duplicated(keep="last")
    calls = calls.assign(trips_aboard=(boards.astype(int) - alights).cumsum())
    return legs_between(calls[["vehicle", "order", "trips_aboard", "time"]], lonlat(calls), network)


def legs_between(calls: pd.DataFrame, points: np.ndarray, network: Network) -> gpd.GeoDataFrame:
    """Each of `calls` from whose point its `vehicle` moves on to the next, with that leg's length and line."""
    stops = network.snap(points, max_snap_m=np.inf)
    starts = np.flatnonzero(calls["vehicle"].astype(str).duplicated(keep="last"))
    paths = [network.route(stops[start], stops[start + 1]) for start in starts]
    legs = calls.iloc[starts].assign(length_m=np.array([path.length_m for path in paths], float))
    moves = np.array([np.ptp(path.points, axis=0).any() for path in paths], bool)
    lines = [shapely.LineString(path.points) for path in compress(paths, moves)]
    return gpd.GeoDataFrame(legs[moves].reset_index(drop=True), geometry=lines, crs=4326)
