"""The five methods on the same trips under the same limits: plans, their checker, and their key figures."""

from ridekit.compare.checker import check
from ridekit.compare.diaries import diary_trips
from ridekit.compare.geometry import routes
from ridekit.compare.measures import FORMULAS, kpis, outcomes
from ridekit.compare.planning import METHODS, plan

__all__ = ["FORMULAS", "METHODS", "check", "diary_trips", "kpis", "outcomes", "plan", "routes"]
