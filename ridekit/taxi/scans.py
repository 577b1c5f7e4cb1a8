"""The three searches that read every scheduled trip: IS, DS and FS (Algorithms 5, 6 and 1).

Each takes the scheduled trips as rows of `TRIP` and queries as rows of `QUERY`, and returns for all the queries
together the taxis found, where each query's taxis end, how many schedule entries each query examined, and the rings
of segments within which IS or DS found them (0 for other searches).
"""

import numpy as np
from numba import njit

_ENDS = [(name, "f8") for name in ("early", "late", "from_x", "from_y", "to_x", "to_y", "last_pickup")]
TRIP = np.dtype([*_ENDS, ("taxi", "i4"), ("trip", "i4")], align=True)
"""A scheduled trip: its duration is from `early` to `late`, and its ends are in metres from the grid's middle."""
QUERY = np.dtype([*_ENDS, ("first_dropoff", "f8"), ("radius", "f8")], align=True)

Found = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@njit(cache=True, inline="always")
def with_room(found: np.ndarray, used: int, more: int) -> np.ndarray:
    """`found`, or a longer copy if `more` taxis would not fit."""
    if used + more <= len(found):
        return found
    longer = np.empty(2 * (used + more), np.int32)
    longer[:used] = found[:used]
    return longer


@njit(cache=True, inline="always")
def keep_common(found: np.ndarray, start: int, end: int, marks: np.ndarray, mark: int) -> int:
    """Cut ``found[start:end]`` down to the taxis that bear `mark`, once each; returns the new end."""
    for position in range(start, end):
        taxi = found[position]
        found[start] = taxi
        start += marks[taxi] == mark
        marks[taxi] = 0
    return start


@njit(cache=True, inline="always")
def overlapping(spans: np.ndarray, early: float, late: float, rows: np.ndarray) -> int:
    """Fill `rows` with the trips whose duration meets a period, and count them. No branch, so no wrong guesses."""
    count = 0
    for row in range(len(rows) - 1):
        rows[count] = row
        count += (spans[0, row] <= late) & (spans[1, row] >= early)
    return count


@njit(cache=True)
def fixed_search(trips: np.ndarray, spans: np.ndarray, queries: np.ndarray, taxis: int) -> Found:
    """Taxis with a pickup within the radius of the origin, and a drop-off within it of the destination."""
    found, ends, used = np.empty(0, np.int32), np.empty(len(queries), np.int64), 0
    marks, rows = np.zeros(taxis, np.int32), np.empty(len(trips) + 1, np.int32)
    for number, query in enumerate(queries):
        count = overlapping(spans, query.early, query.late, rows)
        found, end = with_room(found, used, count + 1), used
        for row in rows[:count]:
            trip = trips[row]
            if (trip.from_x - query.from_x) ** 2 + (trip.from_y - query.from_y) ** 2 <= query.radius**2:
                marks[trip.taxi] = number + 1
            found[end] = trip.taxi
            end += (trip.to_x - query.to_x) ** 2 + (trip.to_y - query.to_y) ** 2 <= query.radius**2
        used = ends[number] = keep_common(found, used, end, marks, number + 1)
    return found[:used], ends, np.full(len(queries), len(trips)), np.zeros_like(ends)


@njit(cache=True, inline="always")
def cell(metres: float, extent: float, size: int) -> int:
    """The column or row of a coordinate. The outermost cells reach to infinity."""
    return int(min(max((metres / extent + 0.5) * size, 0.0), size - 1.0))


@njit(cache=True, inline="always")
def _rings_apart(x: float, y: float, other_x: float, other_y: float, frame: tuple[float, float, int]) -> int:
    width, height, size = frame
    columns = abs(cell(x, width, size) - cell(other_x, width, size))
    return max(columns, abs(cell(y, height, size) - cell(other_y, height, size)))


@njit(cache=True)
def stepwise_search(
    trips: np.ndarray, spans: np.ndarray, queries: np.ndarray, taxis: int, frame: tuple[float, float, int], grow: bool
) -> Found:
    """Grow both areas a ring of segments at a time until they share a taxi, or shrink them while they do."""
    found, ends, used = np.empty(0, np.int32), np.empty(len(queries), np.int64), 0
    marks, rows = np.zeros(taxis, np.int32), np.empty(len(trips) + 1, np.int32)
    examined, common, mark = np.zeros(len(queries), np.int64), np.empty(len(trips) + 1, np.int32), 0
    width, height, size = frame
    reach = np.full(len(queries), size)
    for number, query in enumerate(queries):
        rings = 0 if grow else min(int(np.ceil(query.radius * size / min(width, height))), size - 1)
        kept = 0
        while 0 <= rings < size:
            mark, count = mark + 1, 0
            for row in rows[: overlapping(spans, query.early, query.late, rows)]:
                trip = trips[row]
                near = _rings_apart(trip.from_x, trip.from_y, query.from_x, query.from_y, frame) <= rings
                if near & (trip.early <= query.last_pickup):
                    marks[trip.taxi] = mark
                near = _rings_apart(trip.to_x, trip.to_y, query.to_x, query.to_y, frame) <= rings
                common[count] = trip.taxi
                count += near & (trip.late >= query.first_dropoff)
            count = keep_common(common, 0, count, marks, mark)
            examined[number] += len(trips)
            if count:
                found, kept, reach[number] = with_room(found, used, count), count, rings
                found[used : used + count] = common[:count]
            if (count > 0) == grow:
                break
            rings += 1 if grow else -1
        used = ends[number] = used + kept
    return found[:used], ends, examined, reach
