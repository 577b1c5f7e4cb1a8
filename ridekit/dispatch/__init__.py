"""A fleet of shared taxis: serving requests as they come, the best plan with hindsight, and the checker of both."""

from ridekit.dispatch.day import Day, Offer, Request, Shift, Stop
from ridekit.dispatch.hindsight import best_plan
from ridekit.dispatch.measures import FORMULAS, check, hours, kpis, outcomes
from ridekit.dispatch.rebalancing import Situation, rounds_ms
from ridekit.dispatch.simulation import METHODS, simulate
from ridekit.dispatch.taxi_sharing import TaxiSharing
from ridekit.plans import routes

__all__ = ["FORMULAS", "METHODS", "Day", "Offer", "Request", "Shift", "Situation", "Stop", "TaxiSharing"]
__all__ += ["best_plan", "check", "hours", "kpis", "outcomes", "rounds_ms", "routes", "simulate"]
