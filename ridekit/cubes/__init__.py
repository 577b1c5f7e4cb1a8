"""Hsu and Lee (2016): shared paths in GPS tracks, found with space-time cubes and no road network."""

from ridekit.cubes.cubes import Cubes, shared_paths
from ridekit.cubes.grid import Grid
from ridekit.cubes.recommend import corridors, partners

__all__ = ["Cubes", "Grid", "corridors", "partners", "shared_paths"]
