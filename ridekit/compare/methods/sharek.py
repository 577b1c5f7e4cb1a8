"""SHAREK: each trip in turn asks the drivers on the road for their skyline, or else sets out as one of them."""

import numpy as np

from ridekit.compare.demand import Car, Demand
from ridekit.sharek import Drivers


def share(demand: Demand) -> list[Car]:
    suitable = demand.saving_pairs.groupby("rider")["driver"].agg(set).to_dict()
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
            cars.append(demand.car([offers[0], trip]))
        elif demand.trips["may_drive"][trip]:
            drivers.register(trip, *ends)
    return cars
