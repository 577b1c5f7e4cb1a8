import pandas as pd
import pytest

import ridekit as rk


@pytest.fixture
def street():
    """One straight street on which a kilometre takes 100 s."""
    return rk.StraightLines(circuity=1, speed_kph=36)


@pytest.fixture
def along():
    """Trips on that street, from each one's stops in kilometres, with columns for their first stops."""

    def trips(stops_km, **columns):
        rows = [
            {"trip_id": trip, "stop": stop, "lon": km * 1000 / rk.city.METRES_PER_DEGREE, "lat": 0.0}
            | {column: values[number] for column, values in columns.items() if stop == 0}
            for number, (trip, stops) in enumerate(stops_km.items())
            for stop, km in enumerate(stops)
        ]
        return pd.DataFrame(rows)

    return trips


@pytest.fixture(scope="session")
def pisa():
    """Table 3's paths on straight lines."""
    return rk.ordered_stops.Paths(rk.data.published("pisa_table3_paths"), rk.StraightLines())
