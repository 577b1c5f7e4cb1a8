"""Choosing among pairs and groups: matching, set packing, seating, and the wrapper of the solver."""

from ridekit.optimize.greedy import greedy_matching, greedy_packing
from ridekit.optimize.matching import max_weight_matching, maximum_matching
from ridekit.optimize.packing import Relaxation, pack
from ridekit.optimize.program import Program
from ridekit.optimize.seating import fill_cars

__all__ = ["Program", "Relaxation", "fill_cars", "greedy_matching", "greedy_packing"]
__all__ += ["max_weight_matching", "maximum_matching", "pack"]
