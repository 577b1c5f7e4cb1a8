"""The methods. Each turns a `Demand` into shared cars, and the trips that it leaves out drive alone."""

from functools import partial
from importlib import import_module

from ridekit.compare.crowds import in_parts, parts, twins_first
from ridekit.compare.demand import Car, Demand
from ridekit.compare.yardsticks import best_pairs, first_come, random_pairs

NAMES = ("best_pairs", "cubes", "taxi", "ordered_stops", "sharek", "activity", "first_come", "random_pairs")


def share(demand: Demand, name: str, seed: int = 0) -> list[Car]:
    """The shared cars of a method. A paper's package is imported only now."""
    ours: dict = {"best_pairs": best_pairs, "first_come": first_come, "random_pairs": partial(random_pairs, seed=seed)}
    method = ours.get(name) or import_module(f"ridekit.compare.methods.{name}").share
    cars = in_parts(demand, method)
    # Parts cost an exact pairing of identical trips, and the paper's pools offer all such drivers the same ten.
    if name == "ordered_stops" or (name == "best_pairs" and parts(demand).any()):
        cars = max(cars, twins_first(demand, method, pairs_only=name == "best_pairs")[0], key=demand.saved_m)
    return cars
