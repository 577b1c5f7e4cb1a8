"""Ridesharing among trips with ordered stops (D'Andrea, Lazzerini and Marcelloni), with limits and an exact search."""

from ridekit.ordered_stops.clusters import cluster, pools
from ridekit.ordered_stops.paths import Paths, recommend

__all__ = ["Paths", "cluster", "pools", "recommend"]
