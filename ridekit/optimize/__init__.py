"""Choosing among pairs and groups: matching, set packing, and the one wrapper of the solver."""

from ridekit.optimize.greedy import greedy_matching, greedy_packing
from ridekit.optimize.matching import max_weight_matching, maximum_matching
from ridekit.optimize.packing import Relaxation, pack
from ridekit.optimize.program import Outcome, Program, solve_pulp, whole_bound
from ridekit.optimize.seating import fill_cars

__all__ = [
    "Outcome",
    "Program",
    "Relaxation",
    "fill_cars",
    "greedy_matching",
    "greedy_packing",
    "max_weight_matching",
    "maximum_matching",
    "pack",
    "solve_pulp",
    "whole_bound",
]
