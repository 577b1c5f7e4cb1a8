"""ridekit: the methods of five ridesharing papers, and the workbook that replicates them.

Names load on first use, so that ``ridekit --help`` and ``import ridekit`` stay instant.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PACKAGES = {
    name: name for name in ["activity", "city", "compare", "cubes", "data", "dispatch", "ordered_stops", "plans"]
}
_PACKAGES |= {"plots": "plots", "sharek": "sharek", "taxi": "taxi", "intervals": "workbook.intervals"}
_HOMES = {
    "DataWarning": "checks",
    "InputError": "checks",
    "RoadNetwork": "city",
    "StraightLines": "city",
    "demo_city": "data",
    "draw_trips": "data",
    "read_diaries": "data",
    "read_network": "data",
    "read_places": "data",
    "read_tracks": "data",
    "read_trips": "data",
    "read_vehicles": "data",
    "Pick": "plots.choices",
    "Place": "plots.choices",
    "Run": "workbook.run",
    "cached": "workbook.method",
    "explore": "workbook.live",
    "load_run": "workbook.stored",
    "load_sweep": "workbook.sweep",
    "method": "workbook.method",
    "progress": "workbook.live",
    "recorded": "workbook.findings",
    "rules": "workbook.claims",
    "start": "workbook.run",
}

__all__ = [*_PACKAGES, *_HOMES]


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"ridekit.{_PACKAGES[name]}")
    if name in _HOMES:
        return getattr(import_module(f"ridekit.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'ridekit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
