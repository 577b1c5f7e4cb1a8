"""The trips that the notebooks on carpools and on a fleet work on."""

from typing import TYPE_CHECKING

import pandas as pd

from ridekit import data as sources
from ridekit.checks import InputError
from ridekit.city import Network, RoadNetwork

if TYPE_CHECKING:
    from ridekit.workbook.run import Run


def demand(run: "Run", network: Network, *, count: int) -> pd.DataFrame:
    """Timed trips: the user's `trips` or `diaries`, or `count` synthetic ones on the demo city or `network`."""
    seed = run.reading.get("seed", 0)
    if "trips" in run.own and "diaries" in run.own:
        raise InputError("Both trips and diaries name a file. Give one or the other.")
    if "trips" in run.own:
        return run.read("trips", run.own["trips"], network=network)
    if "diaries" in run.own:
        from ridekit.compare import diary_trips

        return diary_trips(run.read("diaries", run.own["diaries"], network=network))
    if run.data == "demo":
        return sources.demo_city(seed=seed).trips(count)
    if not isinstance(network, RoadNetwork):
        raise InputError(f"Only {' and '.join(run.own)} is given. Give trips, diaries or a network too.")
    trips = sources.draw_trips(network, count, seed=seed, profile=run.reading.get("profile"))
    print(trips.attrs["drawn"])
    run.drawn = "synthetic"
    return trips
