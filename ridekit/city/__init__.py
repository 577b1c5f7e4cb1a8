"""Coordinates, the standard tables, and the two kinds of network that the methods route on."""

from ridekit.city.coords import EARTH_RADIUS_M, METRES_PER_DEGREE, Plane, as_points, haversine_m
from ridekit.city.legs import Legs
from ridekit.city.network import Network, Route, Stops, check_network
from ridekit.city.roads import RoadNetwork
from ridekit.city.straight import StraightLines
from ridekit.city.tables import check_table, lonlat
from ridekit.city.trips import Trips, trip_ends

__all__ = [
    "EARTH_RADIUS_M",
    "METRES_PER_DEGREE",
    "Legs",
    "Network",
    "Plane",
    "RoadNetwork",
    "Route",
    "Stops",
    "StraightLines",
    "Trips",
    "as_points",
    "check_network",
    "check_table",
    "haversine_m",
    "lonlat",
    "trip_ends",
]
