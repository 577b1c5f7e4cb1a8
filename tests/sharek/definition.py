"""Definition 1 by the notebook's `price` and `skyline`, on the network's own distances and in the units of `match`."""

import numpy as np

import ridekit as rk
from tests.notebooks import method

paper = method("sharek")


def ends(drivers):
    """The ids of the registered drivers, where they are, and where they are going."""
    return drivers.table()["trip_id"].tolist(), *(
        stops(drivers.network, drivers._rows[end]) for end in ("here", "goal")
    )


def stops(network, records):
    if isinstance(network, rk.RoadNetwork):
        return network.segments.at(records["segment"], records["fraction"])
    return network.snap(records["point"])


def whole(values):
    return np.rint(1000 * values).astype(np.int64).ravel()


def feasible(drivers, origin, destination, max_wait_s, max_price):
    """(trip_id, wait_s, price) of every driver within the limits, from whole millimetres so that ties are exact."""
    network, (ids, here, goals) = drivers.network, ends(drivers)
    pickup_m, pickup_s = network.matrices(here, origin)
    rider_trip = whole(network.legs(origin, destination)[0]).item()
    lengths = [
        whole(m).tolist() for m in (pickup_m, network.matrices(destination, goals)[0], network.legs(here, goals)[0])
    ]
    prices = [paper.price(pickup, rider_trip, *rest) * drivers.price_per_km / 1e6 for pickup, *rest in zip(*lengths)]
    speed_kph = drivers.speed_kph or getattr(network, "speed_kph", None)
    wait_s = whole(pickup_m) / (speed_kph / 0.0036) if speed_kph else whole(pickup_s) / 1000
    offers = zip(ids, wait_s.tolist(), prices)
    return sorted((one for one in offers if one[1] <= max_wait_s and one[2] <= max_price), key=lambda one: one[1:])


def undominated(offers):
    kept = paper.skyline([paper.Offer(wait, price, place) for place, (_, wait, price) in enumerate(offers)])
    return [offers[one.trip_id] for one in kept]


def skyline(*request):
    return undominated(feasible(*request))
