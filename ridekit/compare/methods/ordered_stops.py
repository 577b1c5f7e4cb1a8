"""Ordered stops: each driver is offered the passengers from the paper's pool with whom the detour is least.

The paper may offer one passenger to many drivers. So the rides are taken least detour first, if they keep the limits
and save distance, and whoever is left is asked again for one passenger fewer.
"""

import pandas as pd

from ridekit.compare.demand import LEAST_SAVING_M, Car, Demand
from ridekit.ordered_stops import Paths, pools

PROTOTYPES, POOL, MAX_PASSENGERS = 10, 10, 4  # the paper's
LEAST_INTERVAL_S = 120


def share(demand: Demand) -> list[Car]:
    paths = Paths(demand.rows[["stop", "lon", "lat"]].assign(trip_id=demand.trip), demand.network)
    fitting = set(zip(demand.pairs["driver"], demand.pairs["rider"]))
    near = [
        {rider for rider in pool if (driver, rider) in fitting} for driver, pool in enumerate(_pools(demand, paths))
    ]
    cars: list[Car] = []
    taken: set[int] = set()
    for passengers in range(min(demand.trips["spare_seats"].max(), MAX_PASSENGERS), 0, -1):
        left = [[] if driver in taken else sorted(pool - taken) for driver, pool in enumerate(near)]
        left = [pool if len(pool) >= passengers else [] for pool in left]
        rides = paths.recommend(passengers=passengers, pools=left).sort_values("detour_m", kind="stable")
        for driver, riders in zip(rides["trip_id"], rides["passengers"]):
            if len(riders) and taken.isdisjoint(group := [driver, *riders]):
                car = demand.car(group)
                if demand.saving_m(car) >= LEAST_SAVING_M:
                    cars.append(car)
                    taken.update(group)
    return cars


def _pools(demand: Demand, paths: Paths) -> list[list[int]]:
    """Each trip's pool. The paper takes the trips of one interval of time, which here is two longest waits."""
    vectors = paths.vectors(paths.prototypes(PROTOTYPES, seed=0)).to_numpy()
    interval = demand.leaves_s // max(2 * demand.terms.max_wait_s, LEAST_INTERVAL_S)
    together = pd.Series(interval).groupby(interval).indices.values()
    return [pool for trips in together for pool in trips[pools(vectors[trips], POOL)].tolist()]
