"""ABRA the slow way: Algorithm 1 line by line, every day, every order of calls, and every set of pairs."""

from functools import cache
from itertools import combinations, product

EPS = 1e-6


def windows(day, drive_s, detour_rate, splitter_s, max_chain_s):
    """(EST, LET) of each leg of one person's day, a list of diary rows; `drive_s` has each leg's direct time."""
    stay = [visit.depart_s - visit.arrive_s for visit in day]
    splitters = [
        n
        for n, visit in enumerate(day)
        if n in (0, len(day) - 1) or not visit.flexible_time or (not visit.flexible_place and stay[n] > splitter_s)
    ]
    chains = []
    for o, d in zip(splitters, splitters[1:]):
        direct = sum(drive_s[o:d])
        span = max(min((1 + detour_rate) * direct, max_chain_s), direct) + sum(stay[o + 1 : d])
        if not day[o].flexible_time:
            start = day[o].depart_s
            end = start + span if day[d].flexible_time else day[d].arrive_s
        else:
            start, end = day[d].arrive_s - span, day[d].arrive_s
        chains.append([o, d, max(start, day[0].arrive_s) if o == 0 else start, end])
    for before, after in zip(chains, chains[1:]):
        if before[3] > after[2]:
            splitter = day[after[0]]
            before[3] = after[2] = min(max((before[3] + after[2]) / 2, splitter.arrive_s), splitter.depart_s)
    result = []
    for o, d, start, end in chains:
        budget = end - start - sum(stay[o + 1 : d])
        for leg in range(o, d - 1):
            latest = start + min(budget * drive_s[leg] / sum(drive_s[o:d]), drive_s[leg] * (1 + detour_rate))
            result.append((start, latest))
            start = latest + stay[leg + 1]
        result.append((start, end))
    return result


class Exhaustive:
    """Every feasible day of every person, each a tuple of trips (person, leg, origin, destination)."""

    def __init__(self, diaries, places, network, detour_rate=0.3):
        points = sorted({*zip(diaries.lon, diaries.lat), *zip(places.lon, places.lat)})
        self.metres, self.seconds = (
            {(a, b): matrix[i, j] for i, a in enumerate(points) for j, b in enumerate(points)}
            for matrix in network.matrices(points, points)
        )
        self.window, self.days, self.ride_m = {}, [], cache(self._ride_m)
        for person, rows in diaries.groupby("person_id"):
            day = list(rows.itertuples())
            own = [(visit.lon, visit.lat) for visit in day]
            drive_s = [self.seconds[leg] for leg in zip(own, own[1:])]
            for leg, window in enumerate(windows(day, drive_s, detour_rate, 3600, float("inf"))):
                self.window[person, leg] = window
            choices = [
                {point} | {(p.lon, p.lat) for p in places.itertuples() if v.flexible_place and p.activity == v.activity}
                for v, point in zip(day, own)
            ]
            days = [[(person, n, *leg) for n, leg in enumerate(zip(way, way[1:]))] for way in product(*choices)]
            self.days.append([tuple(trips) for trips in days if all(map(self._fits, trips))])
        self.trips = {trip for days in self.days for day in days for trip in day}

    def _fits(self, trip):
        earliest, latest = self.window[trip[:2]]
        return trip[2] != trip[3] and self.seconds[trip[2:]] <= latest - earliest + EPS

    def _ride_m(self, one, other):
        """The shortest of the four orders that keeps both windows, or None."""
        lengths = []
        for (a, b), drops in product([(one, other), (other, one)], repeat=2):
            calls = [a[2], b[2], drops[0][3], drops[1][3]]
            drives = [self.seconds[leg] for leg in zip(calls, calls[1:])]
            joined = max(self.window[a[:2]][0] + drives[0], self.window[b[:2]][0])
            arrivals = joined + drives[1], joined + drives[1] + drives[2]
            on_time = all(at <= self.window[trip[:2]][1] + EPS for at, trip in zip(arrivals, drops))
            if one[0] != other[0] and on_time and b[2] != a[3]:
                lengths.append(sum(self.metres[leg] for leg in zip(calls, calls[1:])))
        return min(lengths, default=None)

    def rides(self):
        found = {frozenset(pair): self.ride_m(*pair) for pair in combinations(self.trips, 2)}
        return {pair: metres for pair, metres in found.items() if metres is not None}

    def outcomes(self):
        """(pairs, metres) of every plan."""
        return [plan for days in product(*self.days) for plan in self._pairings(sum(days, ()))]

    def _pairings(self, trips):
        if not trips:
            return [(0, 0.0)]
        first, rest = trips[0], trips[1:]
        plans = [(pairs, metres + self.metres[first[2:]]) for pairs, metres in self._pairings(rest)]
        for n, other in enumerate(rest):
            if (ride := self.ride_m(first, other)) is not None:
                plans += [(pairs + 1, metres + ride) for pairs, metres in self._pairings(rest[:n] + rest[n + 1 :])]
        return plans
