"""The notebooks' own code, for the tests: a paper's `method` cells are the oracle of its fast engine."""

from functools import cache

import ridekit as rk
from ridekit.folders import shipped


@cache
def method(name):
    """`rk.method` of the shipped notebook, wherever a test runs. Swap a rule in it with pytest's monkeypatch."""
    (path,) = shipped("notebooks").glob(f"*_{name}.ipynb")
    return rk.method(str(path))
