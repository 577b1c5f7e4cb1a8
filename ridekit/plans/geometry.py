"""A plan's legs as lines on the network."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ridekit.city import Network, lonlat


def routes(plan: pd.DataFrame, network: Network) -> gpd.GeoDataFrame:
    """Every leg that a vehicle drives, ready for ``to_file``.

    Returns
    -------
    geopandas.GeoDataFrame
        A row a leg, in WGS84: ``vehicle``, the ``order`` and ``time`` of the row that it leaves, ``trips_aboard``,
        ``length_m`` and ``geometry``. Between two rows at one point there is no leg.
    """
    # Ids are text, as the checker reads them.
    rows = plan.assign(car=plan["vehicle"].astype(str)).sort_values(["car", "order"], ignore_index=True)
    trip = rows["trip_id"].dropna().astype(str)
    joining = trip.duplicated(keep="last").astype(int) - trip.duplicated()
    rows["trips_aboard"] = joining.reindex(rows.index, fill_value=0).cumsum()
    stops = network.snap(lonlat(rows), max_snap_m=np.inf)
    moves = np.diff(stops.points, axis=0).any(axis=1)
    starts = np.flatnonzero(rows["car"].duplicated().to_numpy()[1:] & moves)
    paths = [network.route(stops[start], stops[start + 1]) for start in starts]
    legs = rows.loc[starts, ["vehicle", "order", "trips_aboard", "time"]].reset_index(drop=True)
    legs["length_m"] = np.array([path.length_m for path in paths], float)
    return gpd.GeoDataFrame(legs, geometry=[shapely.LineString(path.points) for path in paths], crs=4326)
