import pandas as pd
import pytest

import ridekit as rk
from ridekit.city import Trips

NOON = pd.Timestamp("2024-05-01 12:00")
TRIPS = pd.DataFrame({"trip_id": list("baab"), "stop": [10, 1, 0, 9], "lon": [1, 2, 3, 4], "lat": 0})


@pytest.mark.parametrize("kind", [int, str])
def test_trips_keep_their_order_and_stops_go_by_number(kind):
    trips = Trips(TRIPS.astype({"stop": kind}))
    assert trips.ids == ["b", "a"]
    assert trips.points[:, 0].tolist() == [4, 1, 3, 2]
    assert (trips.first.tolist(), trips.last.tolist()) == ([0, 2], [1, 3])


def test_what_is_missing_gets_its_default():
    trips = Trips(TRIPS.assign(seats=[None, None, 2, None], role=[None, None, None, "rider"]))
    assert trips.seats(4).tolist() == [4, 2]
    assert trips.party_size().tolist() == [1, 1]
    assert trips.role.tolist() == ["rider", "either"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"trip_id": ["a", "a", None, None]}, "2 rows of trips have no trip_id"),
        ({"stop": ["dropoff", "dropoff", "pickup", "pickup"]}, "stop holds 'dropoff'"),
        ({"stop": 0}, "'b' has stop 0 twice"),
        ({"trip_id": list("aaab")}, "'b' has one stop"),
        ({"party_size": 1.5}, "'b' has party_size 1.5"),
        ({"seats": "four"}, "'b' has seats 'four'"),
        ({"role": "pilot"}, "role is 'pilot'"),
        ({"time": "08:00"}, "time holds '08:00'"),
        ({"time": NOON, "latest": NOON.tz_localize("UTC")}, "only some have a time zone"),
        ({"earliest": NOON, "latest": NOON - pd.Timedelta(hours=1)}, "'b' has a window that closes before it opens"),
    ],
)
def test_bad_trips_are_refused_with_their_cause(columns, message):
    with pytest.raises(rk.InputError, match=message):
        trips = Trips(TRIPS.assign(**columns))
        _ = trips.given_times(), trips.party_size(), trips.seats(0), trips.role
