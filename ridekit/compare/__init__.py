"""Carpools under common limits: the five methods on the same trips, and the yardsticks to hold them against."""

from ridekit.compare.best import BestPlan, best_plan
from ridekit.compare.diaries import diary_trips
from ridekit.compare.own import find_method
from ridekit.compare.planning import ALL_METHODS, METHODS, ONLINE, plan
from ridekit.compare.scoring import check, kpis, outcomes, routes
from ridekit.plans import FORMULAS, key_figures

__all__ = ["ALL_METHODS", "FORMULAS", "METHODS", "ONLINE", "BestPlan", "best_plan", "check", "diary_trips"]
__all__ += ["find_method", "key_figures", "kpis", "outcomes", "plan", "routes"]
