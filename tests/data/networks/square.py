"""Four nodes about 1 km apart, numbered 1 to 4 round a square. The small files in cases/ use them too."""

from pathlib import Path

import pandas as pd

import ridekit as rk

CASES = Path(__file__).parent / "cases"
NODES = pd.DataFrame({"id": [1, 2, 3, 4], "lon": [10, 10.014, 10.014, 10], "lat": [50, 50, 50.009, 50.009]})


def ring(**columns):
    """The edges 1-2, 2-3, 3-4 and 4-1."""
    return pd.DataFrame({"u": [1, 2, 3, 4], "v": [2, 3, 4, 1], **columns})


def read_ring(columns, /, **options):
    return rk.read_network((NODES, ring(**{"directed": False} | columns)), **options)


def between(network, origin, destination, measure="distances"):
    """Whole metres, or seconds, between two nodes."""
    points = dict(zip(network.node_ids, network.node_points))
    return round(getattr(network, measure)(points[str(origin)], points[str(destination)])[0, 0])
