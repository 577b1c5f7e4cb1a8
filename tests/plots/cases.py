"""One taxi on a straight road, where a kilometre takes a minute."""

import numpy as np
import pandas as pd

import ridekit as rk

ROAD = rk.StraightLines(circuity=1, speed_kph=60)
KM = 1000 / rk.city.METRES_PER_DEGREE


def ann_and_bob():
    """Cy asks from too far away."""
    trips = pd.DataFrame({"trip_id": np.repeat(["Ann", "<b>Bob</b>", "Cy"], 2), "stop": [0, 1] * 3, "lat": 0.0})
    asked = pd.Timestamp("2024-03-14 08:00") + pd.to_timedelta([0, np.nan, 2, np.nan, 3, np.nan], unit="min")
    return trips.assign(lon=KM * np.array([1, 9, 4, 7, 50, 51]), time=asked, party_size=[2, 2, 1, 1, 1, 1])


def taxi_plan():
    taxi = pd.DataFrame({"vehicle_id": ["taxi"], "lon": [0.0], "lat": [0.0]})
    return rk.dispatch.simulate(ann_and_bob(), ROAD, vehicles=taxi, stop_s=0)
