"""The units of an edge's length, time and speed: who gives them, and whether the map bears them out."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ridekit.checks import InputError, check_choice, check_type
from ridekit.data.readers.names import simple
from ridekit.data.readers.network_names import STEMS, UNITS
from ridekit.data.readers.reading import Reading

FIELDS = {"length": "length_m", "time": "travel_time_s", "speed": "speed_kph"}
SIZES = {quantity: {names.split()[0]: size for names, size in units.items()} for quantity, units in UNITS.items()}
# For each metre that the map gives the median edge: its least, usual and greatest metres, or seconds (300 to 1 km/h).
PLAUSIBLE = {"length": (0.5, 1.1, 2.5), "time": (0.012, 0.12, 3.6)}
FIXED_HEADINGS = {"maxspeed": "km/h", "freespeed": "m/s"}  # by OpenStreetMap and MATSim
SLOWEST_TOWN_KPH = 20


def symbols(quantity: str, spellings: Iterable[object]) -> list[str]:
    """Our names for those of the units that we know, such as ``ft`` for ``Feet``."""
    known = {simple(name): names.split()[0] for names in UNITS[quantity] for name in names.split()}
    return [known[spelling] for spelling in map(simple, spellings) if spelling in known]


def as_units(units: Any) -> dict[str, str]:
    """The option `units`, checked."""
    check_type("units", units, Mapping | None, "a dict such as {'length': 'ft', 'time': 'min', 'speed': 'mph'}")
    named = {}
    for quantity, spelling in (units or {}).items():
        check_choice("A key of units", quantity, UNITS)
        named[quantity] = next(iter(symbols(quantity, [spelling])), spelling)
        check_choice(f"units[{quantity!r}]", named[quantity], SIZES[quantity])
    return named


class Units:
    """The units of one table of edges: the user's, or else a heading's, or else those that its folder declares."""

    def __init__(self, edges: Reading, given: dict[str, str], declared: dict[str, list[str]]) -> None:
        self.edges, self.given, self.declared = edges, given, declared
        self.used: dict[str, str] = {}
        """By field."""

    def measured(self, quantity: str, map_m: np.ndarray) -> np.ndarray:
        """The edges' own lengths in metres or times in seconds, held against `map_m`; NaN where there is none."""
        edges, field, sizes = self.edges, FIELDS[quantity], SIZES[quantity]
        numbers = edges.numbers(field, strict=False) if field in edges else np.full(len(edges), np.nan)
        usable = (numbers > 0) & (map_m > 0) & edges.kept
        if not usable.any():
            return numbers
        ratio = np.median(numbers[usable] / map_m[usable])
        low, usual, high = PLAUSIBLE[quantity]
        fitting = [unit for unit in sizes if low < ratio * sizes[unit] < high]
        fitting.sort(key=lambda unit: abs(np.log(ratio * sizes[unit] / usual)))
        stated = self._stated(quantity)
        unit = self.used[field] = next((unit for unit in stated if unit in fitting), [*stated, *sizes][0])
        if unit not in fitting:
            ratio *= sizes[unit]
            gives = f"{ratio:.2g} times the map's lengths" if quantity == "length" else f"{3.6 / ratio:,.2f} km/h"
            problem = f"In {unit}, {edges.heading(field)} gives {gives}"
            if quantity not in self.given and (fitting or not stated):
                raise self._refusal(quantity, problem, [*fitting[:1], unit])
            edges.notes.append(f"{problem}: check its unit.")
        return numbers * sizes[unit]

    def speed_kph(self, usual: float) -> float:
        """The size of the unit of speeds, which no map can check. `usual` is their median."""
        stated = self._stated("speed")
        unit = stated[0] if stated else "mph" if self.used.get("length_m") in ("ft", "mi") else "km/h"
        if not stated and unit == "km/h" and usual < SLOWEST_TOWN_KPH:
            problem = f"{self.edges.heading('speed_kph')} is about {usual:.3g}, which is slow for km/h"
            raise self._refusal("speed", problem, ["m/s", unit])
        self.used["speed_kph"] = unit
        return SIZES["speed"][unit]

    def _stated(self, quantity: str) -> list[str]:
        """A heading may name it, as in ``length_km``, ``Speed (m/s)`` or ``LengthFt``, but not ``travel_times``."""
        if quantity in self.given:
            return [self.given[quantity]]
        heading = self.edges.heading(FIELDS[quantity])
        endings = [heading[gap.end() :] for gap in re.finditer(r"[\W_]", heading)]
        joined = [simple(heading).removeprefix(stem) for stem in STEMS[quantity].split()]
        endings += [FIXED_HEADINGS.get(heading, ""), *(ending for ending in joined if ending != "s")]
        return symbols(quantity, endings)[:1] or self.declared.get(quantity, [])

    def _refusal(self, quantity: str, problem: str, units: list[str]) -> InputError:
        options = " or ".join(f"units={ {quantity: unit} }" for unit in units)
        return InputError(f"{self.edges.name}: {problem}. Name its unit, as in {options}, or remove the column.")
