"""Hsu and Lee's algorithms as they are printed: one fix at a time, and every cube against every cube."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from ridekit.city import METRES_PER_DEGREE, haversine_m


@dataclass
class Piece:
    track_id: object
    fixes: list
    """(lon, lat, seconds) each."""
    length_m: float = 0
    block: tuple = ()

    @property
    def centre(self):
        return [(max(axis) + min(axis)) / 2 for axis in zip(*self.fixes)]

    @property
    def step(self):
        return self.fixes[-1][1] - self.fixes[0][1], self.fixes[-1][0] - self.fixes[0][0]


def dist(a, b):
    return float(haversine_m(a, b))


def logs(tracks, clock):
    for track_id, rows in tracks.groupby("track_id", sort=False):
        rows = rows.sort_values("time", kind="stable")
        seconds = [t.timestamp() if clock == "dated" else 3600 * t.hour + 60 * t.minute + t.second for t in rows.time]
        yield track_id, list(zip(rows.lon, rows.lat, seconds))


def too_large(fixes, size_m, window_s):
    (lon, lat, _), (lons, lats, times) = fixes[0], zip(*fixes)
    across, up = dist((min(lons), lat), (max(lons), lat)), dist((lon, min(lats)), (lon, max(lats)))
    return across > size_m or up > size_m or max(times) - min(times) > window_s


def cubes(tracks, size_m, window_s, clock="time_of_day"):
    """Algorithm 1."""
    series = []
    for track_id, fixes in logs(tracks, clock):
        series.append(Piece(track_id, []))
        for fix in fixes:
            if too_large([*series[-1].fixes, fix], size_m, window_s):
                series.append(Piece(track_id, []))
            series[-1].fixes.append(fix)
    return measured(series, size_m)


def visits(tracks, size_m, window_s, clock="time_of_day"):
    west, south, height = tracks.lon.min(), tracks.lat.min(), size_m / METRES_PER_DEGREE
    width = size_m / (METRES_PER_DEGREE * math.cos(math.radians((south + tracks.lat.max()) / 2)))

    def block(fix):
        return math.floor((fix[0] - west) / width), math.floor((fix[1] - south) / height), fix[2] // window_s

    runs = [(name, list(run), key) for name, fixes in logs(tracks, clock) for key, run in groupby(fixes, block)]
    return measured([Piece(name, run, block=key) for name, run, key in runs], size_m)


def measured(pieces, size_m):
    for piece, following in zip(pieces, [*pieces[1:], None]):
        path = piece.fixes + (following.fixes[:1] if following and following.track_id == piece.track_id else [])
        piece.length_m = sum(min(dist(a[:2], b[:2]), size_m) for a, b in zip(path, path[1:]))
    return pieces


def intersect(a, b, size_m, window_s, clock="time_of_day"):
    """Equation 6."""
    (x, y, z), (other_x, other_y, other_z) = a.centre, b.centre
    apart_s = min(abs(z - other_z), 86_400 - abs(z - other_z)) if clock == "wrapped" else abs(z - other_z)
    return apart_s < window_s and dist((x, y), (other_x, y)) < size_m and dist((x, y), (x, other_y)) < size_m


def pairs(pieces, meet, angle_deg, still="east"):
    """Algorithm 2, with each track in turn as the main one."""

    def aligned(a, b):
        if still == "skip" and (0, 0) in (a.step, b.step):
            return False
        turn = abs(math.degrees(math.atan2(*a.step)) - math.degrees(math.atan2(*b.step)))
        return angle_deg is None or min(turn, 360 - turn) < angle_deg

    both = [(i, a, j, b) for i, a in enumerate(pieces) for j, b in enumerate(pieces) if a.track_id != b.track_id]
    return [(i, j) for i, a, j, b in both if aligned(a, b) and meet(a, b)]


def shared(pieces, pairs, repeats=False):
    """The number of pieces and their metres, for each ordered pair of tracks."""
    met = defaultdict(list)
    for i, j in pairs:
        met[pieces[i].track_id, pieces[j].track_id].append(i)
    met = {key: found if repeats else set(found) for key, found in met.items()}
    return {key: (len(found), sum(pieces[i].length_m for i in found)) for key, found in met.items()}


def warped_gaps(a, b):
    """The gaps along the best warping, by its recursive definition."""

    @cache
    def best(i, j):
        before = [best(k, m) for k, m in [(i - 1, j - 1), (i - 1, j), (i, j - 1)] if k >= 0 and m >= 0]
        return (*min(before, key=sum, default=()), dist(a.fixes[i][:2], b.fixes[j][:2]))

    return best(len(a.fixes) - 1, len(b.fixes) - 1)


def gap_counts(pieces, pairs, bin_m):
    return Counter(int(gap / bin_m) for i, j in pairs if i < j for gap in warped_gaps(pieces[i], pieces[j]))
