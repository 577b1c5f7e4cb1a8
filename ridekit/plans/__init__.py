"""The plan table of carpools and fleets: what the trips ask for, the checker, outcomes, key figures and routes."""

from ridekit.plans.checker import COLUMNS, check
from ridekit.plans.geometry import routes
from ridekit.plans.measures import FORMULAS, key_figures, kpis, outcomes
from ridekit.plans.terms import Terms, vehicle_table
from ridekit.plans.wanted import Wanted, wanted_stops

__all__ = ["COLUMNS", "FORMULAS", "Terms", "Wanted"]
__all__ += ["check", "key_figures", "kpis", "outcomes", "routes", "vehicle_table", "wanted_stops"]
