import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import ridekit as rk
from ridekit.compare.remembering import remembering


@given(st.integers(0, 10**6), st.sampled_from(["length", "time"]))
def test_the_table_gives_exactly_what_a_search_gives(seed, weight):
    # A one-way ring with chords, some of zero time; stops crowd its streets, and some lie on junctions.
    rng, ring = np.random.default_rng(seed), np.arange(6)
    tail, head = np.r_[ring, rng.integers(6, size=5)], np.r_[np.roll(ring, 1), rng.integers(6, size=5)]
    network = rk.RoadNetwork(rng.random((6, 2)) / 100, tail, head, time_s=rng.integers(3, size=11), weight=weight)
    stops = network.segments.at(rng.integers(len(network.segments), size=20), rng.choice([0, 1, *rng.random(3)], 20))
    table = remembering(network)
    assert table is not network
    np.testing.assert_array_equal(table.legs(stops[:3], stops[3:6]), network.legs(stops[:3], stops[3:6]))
    np.testing.assert_array_equal(table.matrices(stops, stops), network.matrices(stops, stops))
    np.testing.assert_array_equal(table.matrices(stops, stops, limit=2), network.matrices(stops, stops, limit=2))
