"""The demo city's streets: a bent grid with a river, three bridges, one-way streets and faster arterials."""

import numpy as np

from ridekit.city import Plane, RoadNetwork, haversine_m

# In the middle of the Atlantic, so that nobody takes it for a real place.
PLANE = Plane(-35.0, 40.0)
COLUMNS, ROWS, BLOCK_M = 49, 41, 250
ARTERIAL_EVERY = 8
RIVER_NORTH_OF_ROW = 17
BRIDGE_COLUMNS = (8, 24, 40)
ONE_WAY_RADIUS_M = 1500
STREET_KPH, ARTERIAL_KPH = 30, 55


def is_invented(point: np.ndarray) -> bool:
    """Whether a point lies in the demo city, or in the notebooks' small examples at 0°, 0°. Both are at sea."""
    return bool((haversine_m(point, [(PLANE.lon, PLANE.lat), (0, 0)]) < 100_000).any())


def build_streets(rng: np.random.Generator, weight: str) -> RoadNetwork:
    node = np.arange(ROWS * COLUMNS)
    row, column = np.divmod(node, COLUMNS)
    xy = BLOCK_M * np.column_stack([column - COLUMNS // 2, row - ROWS // 2]) + rng.normal(0, 25, (len(node), 2))
    xy[:, 1] += 350 * np.sin(xy[:, 0] / 1700) - 200 * (row <= RIVER_NORTH_OF_ROW)

    west, south = node[column < COLUMNS - 1], node[row < ROWS - 1]
    south = south[(row[south] != RIVER_NORTH_OF_ROW) | np.isin(column[south], BRIDGE_COLUMNS)]
    a, b = np.r_[west, south], np.r_[west + 1, south + COLUMNS]
    street = np.r_[row[west] - ROWS // 2, column[south] - COLUMNS // 2]
    arterial = street % ARTERIAL_EVERY == 0
    from_centre_m = np.hypot(*xy[a].T)
    one_way = ~arterial & (from_centre_m < ONE_WAY_RADIUS_M)
    # Side streets thin out towards the edge of town.
    built = arterial | one_way | (rng.random(len(a)) > from_centre_m / 25_000)
    onward, back = built & ~(one_way & (street % 2 == 0)), built & ~(one_way & (street % 2 == 1))

    tail, head = np.r_[a[onward], b[back]], np.r_[b[onward], a[back]]
    points = PLANE.to_lonlat(xy).round(6)
    speed_kph = np.where(np.r_[arterial[onward], arterial[back]], ARTERIAL_KPH, STREET_KPH)
    time_s = haversine_m(points[tail], points[head]) / (speed_kph / 3.6)
    return RoadNetwork(points, tail, head, time_s=time_s, weight=weight)
