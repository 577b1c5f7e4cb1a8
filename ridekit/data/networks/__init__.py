"""Road networks from files."""

import warnings
from pathlib import Path
from typing import Any

from ridekit.checks import DataWarning, InputError
from ridekit.city import RoadNetwork
from ridekit.data.networks import formats


def read_network(source: Any, *, weight: str = "length", crs: Any = None, max_snap_m: float = 500) -> RoadNetwork:
    """Read a road network, and warn of what was filled in or left out."""
    path = Path(source)
    if not path.exists():
        raise InputError(f"There is no file or folder {source}. Check the path.")
    if not path.is_dir():
        parts = formats.matsim(path, crs)
    elif any(path.glob("*.node*")):
        parts = formats.brinkhoff(path)
    else:
        parts = formats.tables(path)
    network = RoadNetwork(**parts, weight=weight, max_snap_m=max_snap_m)
    if network.notes:
        warnings.warn(f"{path.name}: {' '.join(network.notes)}", DataWarning, stacklevel=2)
    return network
