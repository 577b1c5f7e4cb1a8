"""SHAREK's answer by definition 1: price every driver with the network's own distances, and compare every pair."""

import numpy as np


def ends(drivers):
    """The ids of the registered drivers, where they are, and where they are going."""
    rows = drivers._table.rows[drivers._table.rows["registered"]]
    return list(drivers._table.row_of), drivers._traffic.stops(rows), drivers._traffic.stops(rows, "goal_")


def whole(values):
    return np.rint(1000 * values).astype(np.int64).ravel()


def offers(drivers, origin, destination):
    """(trip_id, wait_s, price) of every driver, from lengths in whole millimetres so that ties are exact."""
    network, (ids, here, goals) = drivers.network, ends(drivers)
    pickup_m, pickup_s = network.matrices(here, origin)
    rider_trip, driver_trip = network.legs(origin, destination)[0], network.legs(here, goals)[0]
    onward = network.matrices(destination, goals)[0]
    price_mm = whole(pickup_m) + 2 * whole(rider_trip) + whole(onward) - whole(driver_trip)
    speed_kph = drivers.speed_kph or getattr(network, "speed_kph", None)
    wait_s = whole(pickup_m) / (speed_kph / 0.0036) if speed_kph else whole(pickup_s) / 1000
    return list(zip(ids, wait_s.tolist(), (price_mm * drivers.price_per_km / 1e6).tolist()))


def within(offers, max_wait_s, max_price):
    return sorted((o for o in offers if o[1] <= max_wait_s and o[2] <= max_price), key=lambda offer: offer[1:])


def undominated(offers):
    return [a for a in offers if not any(b[1] <= a[1] and b[2] <= a[2] and b[1:] != a[1:] for b in offers)]


def skyline(drivers, origin, destination, max_wait_s, max_price):
    return undominated(within(offers(drivers, origin, destination), max_wait_s, max_price))
