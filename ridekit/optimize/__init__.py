"""Choosing among pairs and groups: matching, set packing, seating, and the wrapper of the solver."""

from ridekit.optimize.greedy import greedy_matching, greedy_packing
from ridekit.optimize.matching import max_weight_matching, maximum_matching
from ridekit.optimize.program import Program

__all__ = ["Program", "greedy_matching", "greedy_packing", "max_weight_matching", "maximum_matching"]
