"""TRIPS (Zhang et al.): find every taxi worth sharing in one search, and ask the likeliest to say yes first."""

from ridekit.taxi.fares import Tariff
from ridekit.taxi.fleet import Fleet
from ridekit.taxi.grid import Grid
from ridekit.taxi.logs import Logs
from ridekit.taxi.traffic import TravelTimes, permutations

__all__ = ["Fleet", "Grid", "Logs", "Tariff", "TravelTimes", "permutations"]
