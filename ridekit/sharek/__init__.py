"""SHAREK (Cao, Alarabi, Mokbel and Basalamah 2015): the skyline of drivers by wait and price."""

from ridekit.sharek.drivers import Drivers
from ridekit.sharek.generator import deal_trips, generate_trips
from ridekit.sharek.query import Driver, Query

__all__ = ["Driver", "Drivers", "Query", "deal_trips", "generate_trips"]
