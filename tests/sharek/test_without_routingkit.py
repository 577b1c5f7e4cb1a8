import sys

import numpy as np
import pandas as pd

import ridekit as rk
from tests.sharek.cases import awkward_network, awkward_points, trips_table
from tests.sharek.definition import paper


def a_day(seed):
    """On streets full of ties: where the drivers get to, whom a rider is offered, and the work of finding them."""
    rng = np.random.default_rng(seed)
    network = awkward_network(rng, "length")
    origins, destinations = awkward_points(rng, network, 60).reshape(2, 30, 2)
    drivers = rk.sharek.Drivers(trips_table(origins, destinations), network)
    drivers.advance(25)
    query = drivers.query(origins[0], destinations[1])
    paper.exhaustive(query, query.everyone())
    work = query.work()
    return drivers.table(), drivers.match_many(origins, destinations), pd.DataFrame({"settled": [work["settled"]]})


def test_routes_ties_and_counts_are_the_same_without_routingkit(monkeypatch):
    expected = [table for seed in range(20) for table in a_day(seed)]
    monkeypatch.setitem(sys.modules, "routingkit_cch", None)
    for table, same in zip((table for seed in range(20) for table in a_day(seed)), expected):
        pd.testing.assert_frame_equal(table, same, check_exact=True)
