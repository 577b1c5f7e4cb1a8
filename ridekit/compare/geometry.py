"""A plan's shared cars as lines on the network."""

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
        that stop, ``length_m`` and ``geometry``.
    """
    calls = plan[plan.groupby("vehicle")["trip_id"].transform("nunique") > 1].sort_values(["vehicle", "order"])
    boards, alights = (~calls["trip_id"].duplicated(keep=keep) for keep in ("first", "last"))
    calls = calls.assign(trips_aboard=(boards.astype(int) - alights).cumsum())
    stops, starts = network.snap(lonlat(calls)), np.flatnonzero(calls["vehicle"].duplicated(keep="last"))
    paths = [network.route(stops[start], stops[start + 1]) for start in starts]
    legs = calls.iloc[starts][["vehicle", "order", "trips_aboard", "time"]].reset_index(drop=True)
    lines = [shapely.LineString(path.points) for path in paths]
    return gpd.GeoDataFrame(legs.assign(length_m=[path.length_m for path in paths]), geometry=lines, crs=4326)
