"""The methods that are no paper's."""

import numpy as np

from ridekit.compare.demand import Car
from ridekit.compare.routing import Routing
from ridekit.optimize import max_weight_matching


def best_pairs(routing: Routing) -> list[Car]:
    """The pairing that saves the most distance."""
    pairs = routing.saving_pairs
    savings_mm = np.rint(1000 * pairs["saving_m"])
    return matched(routing, max_weight_matching(len(routing.demand), pairs["driver"], pairs["rider"], savings_mm))


def matched(routing: Routing, mate: np.ndarray) -> list[Car]:
    """The cars of trips and their mates. Where either could drive, the one who saves more does."""
    pairs = routing.pairs[mate[routing.pairs["driver"]] == routing.pairs["rider"]]
    return routing.take_pairs(pairs[np.argsort(-pairs["saving_m"].round(3), kind="stable")])


def first_come(routing: Routing) -> list[Car]:
    """The plainest rule for requests as they come: join the earlier car in which you save most, or else drive."""
    return routing.in_turn(routing.pairs[routing.pairs["driver"] < routing.pairs["rider"]])


def random_pairs(routing: Routing, seed: int) -> list[Car]:
    """The floor: pairs that keep the limits and save distance, taken in random order."""
    return routing.take_pairs(np.random.default_rng(seed).permutation(routing.saving_pairs))
