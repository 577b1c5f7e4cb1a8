import pandas as pd
import pytest

import ridekit as rk
from ridekit.city import check_table

TABLES = [
    ("trips", "trips"),
    ("tracks", "tracks"),
    ("taxi_logs", "tracks"),
    ("diaries", "diaries"),
    ("places", "places"),
]


@pytest.mark.parametrize(("call", "kind"), TABLES)
def test_a_table_is_standard_on_the_streets_and_fixed_by_the_seed(call, kind):
    city = rk.demo_city(seed=1)
    table = getattr(city, call)(6)
    check_table(table, kind)
    assert city.network.snap(table).gap_m.max() < 100
    pd.testing.assert_frame_equal(table, getattr(rk.demo_city(seed=1), call)(6))
    assert not table.equals(getattr(rk.demo_city(seed=2), call)(6))


def test_the_city_has_one_way_streets_and_faster_roads():
    network = rk.demo_city().network
    arcs = set(zip(network.tail, network.head))
    assert any((head, tail) not in arcs for tail, head in arcs)
    speeds = network.length_m / network.time_s
    assert speeds.max() > 1.5 * speeds.min()
