"""Ordered stops: each driver is offered the passengers from the paper's pool with whom the detour is least.

The paper may offer one passenger to many drivers. So the rides are taken least detour first, if they keep the limits
and save distance, and whoever is left is asked again for one passenger fewer.
"""

import pandas as pd

from ridekit.compare.demand import Car
from ridekit.compare.routing import LEAST_SAVING_M, Routing
from ridekit.ordered_stops import Paths, pools

PROTOTYPES, POOL, MAX_PASSENGERS = 10, 10, 4  # the paper's
LEAST_INTERVAL_S = 120


def share(routing: Routing) -> list[Car]:
    demand = routing.demand
    paths = Paths(demand.rows[["stop", "lon", "lat"]].assign(trip_id=demand.trip), demand.network)
    fitting = set(routing.pairs[["driver", "rider"]].tolist())
    near = [
        {rider for rider in pool if (driver, rider) in fitting} for driver, pool in enumerate(_pools(routing, paths))
    ]
    cars: list[Car] = []
    taken: set[int] = set()
    for passengers in range(min(demand.rules.spare_seats.max(), MAX_PASSENGERS), 0, -1):
        left = [[] if driver in taken else sorted(pool - taken) for driver, pool in enumerate(near)]
        left = [pool if len(pool) >= passengers else [] for pool in left]
        rides = paths.recommend(passengers=passengers, pools=left).sort_values("detour_m", kind="stable")
        for driver, riders in zip(rides["trip_id"], rides["passengers"]):
            if len(riders) and taken.isdisjoint(group := [driver, *riders]):
                car, saving_m = routing.route(group)
                if saving_m >= LEAST_SAVING_M:
                    cars.append(car)
                    taken.update(group)
    return cars


def _pools(routing: Routing, paths: Paths) -> list[list[int]]:
    """Each trip's pool. The paper takes the trips of one interval of time, which here is two longest waits."""
    demand = routing.demand
    vectors = paths.vectors(paths.prototypes(PROTOTYPES, seed=0)).to_numpy()
    interval = demand.leaves_s // max(2 * demand.terms.max_wait_s, LEAST_INTERVAL_S)
    together = pd.Series(interval).groupby(interval).indices.values()
    return [pool for trips in together for pool in trips[pools(vectors[trips], POOL)].tolist()]
