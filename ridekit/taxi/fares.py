"""Fares as intervals (equations 1, 2 and 21), and the chance that a companion accepts (equation 20)."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ridekit.checks import InputError, check_choice, check_range


@dataclass(frozen=True)
class Tariff:
    """What a ride costs. The defaults are equation 21's, in yuan.

    Parameters
    ----------
    flag_fall, per_km
        The fixed charge and the price of a kilometre.
    per_wait_s
        The price of each second by which a leg's highest travel time exceeds its lowest. It makes the upper bound.
    flag_fall_on
        ``"once"``: each party pays it once. ``"every_leg"``: equations 4 to 11 to the letter.
    waiting_on
        ``"ride"``: a party pays for waiting at the rate a metre of its own origin and destination. ``"every_leg"``:
        each leg has its own highest time, as in equations 4 to 11. In real logs that is an hour for almost any leg.
    acceptance_slope
        Equation 20's constant: a companion accepts with this many times the share of the fare that they save.
    """

    flag_fall: float = 12
    per_km: float = 2.2
    per_wait_s: float = 0.01
    flag_fall_on: str = "once"
    waiting_on: str = "ride"
    acceptance_slope: float = 1

    def __post_init__(self) -> None:
        check_range("flag_fall", self.flag_fall, 0, 1e9)
        check_range("per_km", self.per_km, 0, 1e9, above=True)
        check_range("per_wait_s", self.per_wait_s, 0, 1e9)
        check_choice("flag_fall_on", self.flag_fall_on, ["once", "every_leg"])
        check_choice("waiting_on", self.waiting_on, ["ride", "every_leg"])
        check_range("acceptance_slope", self.acceptance_slope, 0, above=True)

    @property
    def per_party(self) -> float:
        return float(self.flag_fall) if self.flag_fall_on == "once" else 0.0

    @property
    def per_leg(self) -> float:
        return self.flag_fall - self.per_party

    def fare(self, length_m: float, spread_s: float = 0) -> np.ndarray:
        """The lowest and highest fare of a ride alone, whose travel times lie `spread_s` apart."""
        return self.flag_fall + self.per_km * length_m / 1000 + np.array([0, self.per_wait_s * spread_s])

    def leg_cost(self, length_m: float, spread_s: float = 0) -> float:
        """Equation 21: what those aboard pay together for a leg."""
        return self.per_leg + self.per_km * length_m / 1000 + self.per_wait_s * spread_s

    def shares(
        self,
        stops: Sequence[Hashable],
        leg_m: Sequence[float],
        *,
        party_sizes: Mapping[Hashable, int] | None = None,
        aboard: Sequence[Hashable] = (),
    ) -> dict[Hashable, float]:
        """What each trip of one taxi pays at the lowest fares: a leg is split equally among the people aboard.

        `stops` names a trip where it gets in, and again where it gets out. `leg_m` has the length from each stop to the
        next. A trip that `party_sizes` does not list is one person. The trips in `aboard` get in together at the first
        stop, beside the one that it names, so `stops` names them only where they get out.
        """
        if any(times != 2 for times in Counter([*aboard, *stops]).values()) or len(leg_m) != max(len(stops) - 1, 0):
            raise InputError(
                f"Got the stops {list(stops)!r:.80} and {len(leg_m)} legs. "
                "Name each trip twice, and give one leg fewer than there are stops."
            )
        sizes = party_sizes or {}
        paid = dict.fromkeys(stops, self.per_party)
        riding = {trip: sizes.get(trip, 1) for trip in aboard}
        for trip, length_m in zip(stops, leg_m):
            if trip in riding:
                del riding[trip]
            else:
                riding[trip] = sizes.get(trip, 1)
            for rider, people in riding.items():
                paid[rider] += self.leg_cost(length_m) * people / sum(riding.values())
        return paid

    def acceptance(self, fare: float, shared_fare: float) -> float:
        """Equation 20: the chance that a companion who pays `fare` agrees to share for `shared_fare`."""
        check_range("fare", fare, 0)
        if shared_fare >= fare:
            return 0.0
        return min(self.acceptance_slope * (fare - shared_fare) / fare, 1.0)
