"""TRIPS: each trip in turn joins the earlier car whose passengers are likeliest to accept it, or else drives."""

import math

import numpy as np

from ridekit.city import haversine_m
from ridekit.compare.demand import Car, Demand
from ridekit.compare.yardsticks import first_come
from ridekit.taxi import Tariff


def share(demand: Demand) -> list[Car]:
    tariff = Tariff()
    is_end = (demand.rows["boards"] | demand.rows["alights"]).to_numpy()
    ends = demand.stops.points[np.column_stack([demand.first, demand.last])]
    fares = [tariff.fare(metres)[0] for metres in demand.alone_m]
    parties = demand.trips["party"].to_dict()

    def acceptance(rider: int, car: Car) -> float:
        """Equation 20 over the companions, if the car is within Theorem 3.1's radius and everyone's fare falls."""
        stops = np.array(car)
        companions = [trip for trip in set(demand.trip[stops].tolist()) if trip != rider]
        if haversine_m(ends[companions], ends[rider]).min(axis=0).max() > demand.alone_m[rider]:
            return 0
        odometer_m = np.append(0, demand.memo.legs.pairs(stops[:-1], stops[1:])[0].cumsum())
        named, leg_m = demand.trip[stops[is_end[stops]]].tolist(), np.diff(odometer_m[is_end[stops]])
        paid = tariff.shares(named, leg_m.tolist(), party_sizes=parties)
        if paid[rider] >= fares[rider]:
            return 0
        return math.prod(tariff.acceptance(fares[trip], paid[trip]) for trip in companions)

    return first_come(demand, acceptance)
