"""SHAREK (Cao, Alarabi, Mokbel and Basalamah 2015): the skyline of drivers by wait and price."""

from ridekit.sharek.drivers import Drivers

__all__ = ["Drivers"]
