"""The inner loops of the searches. Each takes one query, and reads the scheduled trips by their rows."""

from typing import NamedTuple

import numpy as np

from ridekit.compiled import inlined, kernel, leaf

ORIGIN, DESTINATION = 0, 1
EARLY, LATE = 0, 1
POINT, CENTRE, SEGMENT = 0, 1, 2
"""Three ways to say where a trip ends: in metres, by the middle of its segment, and as a column and a row."""


class TripTable(NamedTuple):
    """Every trip that was ever scheduled. A finished one opens at infinity, and so meets no query."""

    taxis: int
    """One more than the highest `taxi`."""
    taxi: np.ndarray
    windows: np.ndarray
    """Trip x end x bound."""
    ends: np.ndarray
    """Trip x end x way to say it x axis."""


@leaf
def _keep_under_way(trips: TripTable, rows: np.ndarray, early: float, late: float, kept: np.ndarray) -> int:
    """Fill `kept` with the rows that are under way during a period, and count them.

    Writing every row and counting only some spares the processor a branch that it cannot foresee.
    """
    count = 0
    for row in rows:
        kept[count] = row
        count += (trips.windows[row, ORIGIN, EARLY] <= late) & (trips.windows[row, DESTINATION, LATE] >= early)
    return count


@inlined
def _is_near(trips: TripTable, row: int, ends: np.ndarray, end: int, measure: int, radius: float) -> bool:
    east = trips.ends[row, end, measure, 0] - ends[end, 0]
    north = trips.ends[row, end, measure, 1] - ends[end, 1]
    if measure == SEGMENT:
        return max(abs(east), abs(north)) <= radius
    return east**2 + north**2 <= radius**2


@kernel
def taxis_near_both(
    trips: TripTable,
    rows: tuple[np.ndarray, np.ndarray],
    ends: np.ndarray,
    periods: np.ndarray,
    measure: int,
    radius: float,
) -> np.ndarray:
    """The taxis with a pickup near a query's origin and a drop-off near its destination, each during its period.

    `rows`, `ends` and `periods` have a part for each end. By `SEGMENT`, the radius counts rings of segments.
    """
    kept = np.empty(max(len(rows[ORIGIN]), len(rows[DESTINATION])), np.int64)
    taxis = np.empty(len(kept), np.int64)
    ends_met = np.zeros(trips.taxis, np.int8)
    count = 0
    for end in range(2):
        for position in range(_keep_under_way(trips, rows[end], periods[end, EARLY], periods[end, LATE], kept)):
            row = kept[position]
            taxi = trips.taxi[row]
            meets = (ends_met[taxi] == end) & _is_near(trips, row, ends, end, measure, radius)
            ends_met[taxi] += meets
            taxis[count] = taxi
            count += meets & (end == DESTINATION)
    return taxis[:count]


@inlined
def _seconds(a: tuple[float, float], b: tuple[float, float], pace: float) -> float:
    return pace * np.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)


@kernel
def taxis_that_could_share(
    trips: TripTable, rows: np.ndarray, ends: np.ndarray, windows: np.ndarray, pace: float, slack_s: float
) -> np.ndarray:
    """The taxis with a trip that could ride with a query in any of the four sequences.

    A straight metre takes `pace` seconds. The seeker goes from o to d and the trip from i to j. Every deadline is
    put off by `slack_s`.
    """
    taxis = np.empty(len(rows), np.int64)
    found = np.zeros(trips.taxis, np.bool_)
    count = 0
    o = ends[ORIGIN, 0], ends[ORIGIN, 1]
    d = ends[DESTINATION, 0], ends[DESTINATION, 1]
    from_o = windows[ORIGIN, EARLY]
    due_d = windows[DESTINATION, LATE] + slack_s
    kept = np.empty(len(rows), np.int64)
    for position in range(_keep_under_way(trips, rows, from_o - slack_s, due_d, kept)):
        row = kept[position]
        i = trips.ends[row, ORIGIN, POINT, 0], trips.ends[row, ORIGIN, POINT, 1]
        j = trips.ends[row, DESTINATION, POINT, 0], trips.ends[row, DESTINATION, POINT, 1]
        from_i = trips.windows[row, ORIGIN, EARLY]
        due_j = trips.windows[row, DESTINATION, LATE] + slack_s

        # When the second party can be aboard: the seeker at o, or the trip at i.
        both_at_o = max(from_i + _seconds(i, o, pace), from_o)
        if both_at_o > windows[ORIGIN, LATE] + slack_s:
            both_at_o = np.inf
        both_at_i = max(from_o + _seconds(o, i, pace), from_i)
        if both_at_i > trips.windows[row, ORIGIN, LATE] + slack_s:
            both_at_i = np.inf
        if min(both_at_o, both_at_i) == np.inf:
            continue

        at_d = min(both_at_o + _seconds(o, d, pace), both_at_i + _seconds(i, d, pace))
        at_j = min(both_at_o + _seconds(o, j, pace), both_at_i + _seconds(i, j, pace))
        last_leg = _seconds(d, j, pace)
        shares = at_d <= min(due_d, due_j - last_leg) or at_j <= min(due_j, due_d - last_leg)
        if shares and not found[trips.taxi[row]]:
            found[trips.taxi[row]] = True
            taxis[count] = trips.taxi[row]
            count += 1
    return taxis[:count]
