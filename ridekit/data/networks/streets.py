"""What every format is read into, and what the user says of it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ridekit.checks import InputError
from ridekit.data.networks.access import CAR_USES
from ridekit.data.readers.sources import Sheet

OSM_CREDIT = "© OpenStreetMap contributors"


@dataclass
class Streets:
    name: str
    nodes: Sheet
    edges: Sheet
    crs: Any = None
    """What the source says of its coordinates. It comes before the user's."""
    directed: bool | None = None
    """Whether an edge that does not say is one-way. None leaves it to the look of the table."""
    columns: Mapping[str, Any] | None = None
    form: str = ""
    """The name of a format that fixes its own fields and units. Empty where the headings are the user's."""
    units: dict[str, list[str]] = field(default_factory=dict)
    """For each quantity, the units that the source declares, the likeliest first."""
    car_uses: Collection[str] = CAR_USES
    credit: str = ""


class Box(NamedTuple):
    west: float = -180
    south: float = -90
    east: float = 180
    north: float = 90

    def lacks(self, lon: Any, lat: Any) -> Any:
        """Whether a point lies outside, or which of arrays of them do."""
        return (lon < self.west) | (lon > self.east) | (lat < self.south) | (lat > self.north)

    def empty(self, name: str, lon: float, lat: float) -> InputError:
        return InputError(
            f"{name} has no road in the box {tuple(self)}; its roads are around ({lon:.4f}, {lat:.4f}). "
            "Give box as (west, south, east, north)."
        )


class Options(NamedTuple):
    crs: Any
    columns: Mapping[str, Any] | None
    units: dict[str, str]
    box: Box
    encoding: str | None
    decimal: str | None


def as_box(box: Any) -> Box:
    """From four numbers, or from their text with commas between. None is the whole world."""
    if box is None:
        return Box()
    try:
        west, south, east, north = map(float, box.strip("()[] ").split(",") if isinstance(box, str) else box)
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            return Box(west, south, east, north)
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"box is {box!r:.80}. Give (west, south, east, north) in degrees, such as (4.3, 51.9, 4.4, 52.1), "
        "on one side of the 180th meridian."
    )
