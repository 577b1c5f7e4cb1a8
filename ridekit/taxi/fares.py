"""Fares as intervals (equations 1, 2 and 21), and the six travel sequences of a seeker and one booked trip."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ridekit.checks import InputError, check_choice, check_range

# The seeker rides from o to d, and the companions from i to j.
ORDERS = {1: "iodj", 2: "iojd", 3: "oidj", 4: "oijd"}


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
                paid[rider] += (self.per_leg + self.per_km * length_m / 1000) * people / sum(riding.values())
        return paid

    def acceptance(self, fare: float, shared_fare: float) -> float:
        """Equation 20: the chance that a companion who pays `fare` agrees to share for `shared_fare`."""
        check_range("fare", fare, 0)
        check_range("shared_fare", shared_fare, 0)
        if shared_fare >= fare:
            return 0.0
        return min(self.acceptance_slope * (fare - shared_fare) / fare, 1.0)


def sequence_costs(
    sequence: int, length_m: ArrayLike, *, spread_s: ArrayLike = 0, companions: int = 1, tariff: Tariff | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """What the seeker, and each companion, pays in one of section 3.2.1's travel sequences (equations 4 to 15).

    Parameters
    ----------
    sequence
        1 to 4 fix the order of the stops. In 5 the driver chooses it. In 6 the companions are aboard: give the
        taxi's position as their origin, and the bounds span both orders of drop-off.
    length_m, spread_s
        4 x 4 metres, and highest less lowest seconds, between the seeker's origin and destination and the
        companions' origin and destination, in that order.
    companions
        The size of the booked party (the paper's m).

    Returns
    -------
    The seeker's lowest and highest fare, and the same for one companion.
    """
    check_choice("sequence", sequence, range(1, 7))
    check_range("companions", companions, 1, whole=True)
    if np.shape(length_m) != (4, 4) or np.shape(spread_s) not in ((), (4, 4)):
        raise InputError(f"length_m has shape {np.shape(length_m)} and spread_s {np.shape(spread_s)}. Give 4 x 4.")
    rates, metres, seconds = tariff or Tariff(), np.asarray(length_m), np.broadcast_to(spread_s, (4, 4))

    def leg(start: str, end: str) -> np.ndarray:
        pair = "odij".index(start), "odij".index(end)
        spreads = [seconds[pair]] * 2
        if rates.waiting_on == "ride":
            spreads = [metres[pair] * seconds[ride] / max(metres[ride], 1) for ride in ((0, 1), (2, 3))]
        return np.array([rates.fare(metres[pair], spread) for spread in spreads]) - rates.per_party

    costs = np.array([_split(order, leg, companions) for order in ORDERS.values()])  # order, who, bound
    if sequence == 5:
        chosen = np.array([[costs[0, 0, 0], costs[3, 0, 1]], [costs[3, 1, 0], costs[0, 1, 1]]])
    elif sequence == 6:
        chosen = np.column_stack([costs[:2, :, 0].min(axis=0), costs[:2, :, 1].max(axis=0)])
    else:
        chosen = costs[sequence - 1]
    return chosen[0] + rates.per_party, chosen[1] + rates.per_party / companions


def _split(order: str, leg: Callable[[str, str], np.ndarray], companions: int) -> np.ndarray:
    """Each leg's fare is split equally among those aboard."""
    paid = np.zeros((2, 2))
    for number in range(3):
        seeker, party = (order.index(on) <= number < order.index(off) for on, off in ("od", "ij"))
        paid += np.array([[seeker], [party]]) * leg(order[number], order[number + 1]) / (seeker + party * companions)
    return paid
