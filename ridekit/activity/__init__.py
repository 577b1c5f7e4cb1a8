"""Activity-based ridesharing (ABRA; Wang, Kutadinata and Winter 2016): flexible places make more trips shareable."""

from ridekit.activity.checker import check
from ridekit.activity.days import drive_times
from ridekit.activity.plan import Plan
from ridekit.activity.population import copy_people, draw_population
from ridekit.activity.problem import Problem, match, prepare

__all__ = ["Plan", "Problem", "check", "copy_people", "draw_population", "drive_times", "match", "prepare"]
