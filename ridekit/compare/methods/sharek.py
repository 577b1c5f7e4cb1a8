"""SHAREK: each trip in turn asks the drivers on the road for their skyline, or else sets out as one of them."""

import numpy as np
import pandas as pd

from ridekit.compare.demand import Car
from ridekit.compare.routing import Routing
from ridekit.sharek import Drivers


def share(routing: Routing) -> list[Car]:
    demand = routing.demand
    suitable = pd.DataFrame(routing.saving_pairs).groupby("rider")["driver"].agg(set).to_dict()
    drivers = Drivers(None, demand.network, speed_kph=None, price_per_km=1)
    cars = []
    for trip, elapsed_s in enumerate(np.diff(demand.leaves_s, prepend=0).tolist()):
        drivers.advance(elapsed_s)
        ends = demand.stops[demand.first[trip]], demand.stops[demand.last[trip]]
        offers = []
        if any(driver in drivers for driver in suitable.get(trip, ())):
            # The price is the rider's trip plus the driver's detour, so a ride saves distance up to twice the trip.
            skyline = drivers.match(*ends, max_wait_s=demand.terms.max_wait_s, max_price=demand.alone_m[trip] / 500)
            by_price = skyline["trip_id"].to_numpy()[np.argsort(skyline["price"].to_numpy(), kind="stable")]
            offers = [driver for driver in by_price.tolist() if driver in suitable[trip]]
        if offers:
            drivers.remove(offers[0])
            cars.append(routing.route([offers[0], trip])[0])
        elif demand.may_drive[trip]:
            drivers.register(trip, *ends)
    return cars
