"""TRIPS: each trip in turn takes the best-ranked car that keeps the limits, or else joins the fleet with its own."""

import numpy as np

from ridekit.compare.demand import Car, Demand
from ridekit.compare.pairs import LEAST_SAVING_M, best_merge
from ridekit.taxi import Fleet


def share(demand: Demand) -> list[Car]:
    fleet = Fleet(None, demand.network, carpool=True)
    ends = np.column_stack([demand.first, demand.last]).ravel()
    cars: dict[int, tuple[Car, float]] = {}
    for trip, request in enumerate(fleet.requests(demand.with_windows(ends, demand.closes_s))):
        offers = fleet.rank(request, fleet.candidates([request], method="ipfs").rows) if demand.may_ride[trip] else []
        for offer in offers:
            car, length_m = cars[offer.taxi_id]
            merged = best_merge(demand, car, trip)
            if merged[1] <= length_m + demand.alone_m[trip] - LEAST_SAVING_M:
                fleet.book(request, offer.taxi_id)
                cars[offer.taxi_id] = merged
                break
        else:
            if demand.may_drive[trip]:
                fleet.add(request, seats=int(demand.party[trip] + demand.spare_seats[trip]))
                cars[trip] = demand.alone(trip), demand.alone_m[trip]
    return [car for driver, (car, _) in cars.items() if car != demand.alone(driver)]
