"""What the paper's method does not measure, the slow way: the metres of every ride, and of every plan."""

from functools import cache
from itertools import product

from tests.activity.cases import plain_case
from tests.notebooks import method

paper = method("activity")


def named_trips(problem):
    """The engine's trips, as the notebook writes them."""
    legs = problem.legs.iloc[problem.trips["leg"]]
    points = dict(zip(problem.offers["site"], map(paper.place, problem.offers.itertuples())))
    visits = list(problem.visits.itertuples())
    for leg in problem.legs.itertuples():
        points[leg.origin], points[leg.destination] = map(paper.place, visits[leg.visit : leg.visit + 2])
    ends = (map(points.get, problem.trips[end]) for end in ("origin", "destination"))
    return list(map(paper.Trip, legs["person_id"], legs["stop"], *ends, legs["earliest_s"], legs["latest_s"]))


class Exhaustive:
    """Every feasible day of every person, from the notebook's method."""

    def __init__(self, diaries, places, network):
        days, offered, self.drive_s = plain_case(diaries, places, network)
        self.days = [paper.whole_days(paper.trips_of([day], offered, self.drive_s, paper.Rules())) for day in days]
        self.metres = cache(lambda here, there: network.leg_lengths(here, there)[0])
        self.ride_m = cache(self._ride_m)

    def _ride_m(self, one, other):
        """The shortest of the four orders that keeps both windows, or None."""
        lengths = []
        for on, off in paper.orders(one, other, self.drive_s, paper.Rules()):
            if one.person != other.person:
                calls = [on[0].origin, on[1].origin, off[0].destination, off[1].destination]
                lengths.append(sum(map(self.metres, calls, calls[1:])))
        return min(lengths, default=None)

    def outcomes(self):
        """(pairs, metres) of every plan."""
        return [plan for days in product(*self.days) for plan in self._pairings(sum(days, ()))]

    def _pairings(self, trips):
        if not trips:
            return [(0, 0.0)]
        first, rest = trips[0], trips[1:]
        alone = self.metres(first.origin, first.destination)
        plans = [(pairs, metres + alone) for pairs, metres in self._pairings(rest)]
        for n, other in enumerate(rest):
            if (ride := self.ride_m(first, other)) is not None:
                plans += [(pairs + 1, metres + ride) for pairs, metres in self._pairings(rest[:n] + rest[n + 1 :])]
        return plans
