"""SHAREK (Cao, Alarabi, Mokbel and Basalamah 2015): the skyline of drivers by wait and price."""

from ridekit.sharek.drivers import Drivers
from ridekit.sharek.generator import generate_trips
from ridekit.sharek.trace import Trace, replay

__all__ = ["Drivers", "Trace", "generate_trips", "replay"]
