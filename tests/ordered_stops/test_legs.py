import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridekit as rk
from ridekit.ordered_stops import legs
from tests.oracles.ordered_stops import random_network


def without_a_table(network, stops):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(legs, "MAX_TABLE_STOPS", 0)
        lookup = legs.prepare_legs(network, stops)
    assert lookup.table.size == 0
    rows, out = np.arange(len(stops)), np.empty((len(stops), len(stops), 2), np.int64)
    legs.fill_legs(lookup, rows, rows, out)
    return out


@given(st.integers(0, 10**6), st.sampled_from(["length", "time"]))
def test_hub_labels_equal_the_networks_matrices(seed, weight):
    rng = np.random.default_rng(seed)
    network = random_network(rng, weight)
    stops = network.segments.at(rng.integers(len(network.segments), size=40), rng.choice([0, 0.2, 0.7, 1], 40))
    assert (without_a_table(network, stops) == legs.prepare_legs(network, stops).table).all()


def test_hub_labels_equal_the_matrices_of_the_demo_city():
    city = rk.demo_city()
    stops = city.network.snap(city.trips(100))
    assert (without_a_table(city.network, stops) == legs.prepare_legs(city.network, stops).table).all()


def test_the_great_circle_formula_equals_the_table_to_a_thousandth():
    network = rk.StraightLines()
    stops = network.snap(rk.data.published("pisa_table3_paths"))
    assert np.abs(without_a_table(network, stops) - legs.prepare_legs(network, stops).table).max() <= 1


def test_results_do_not_depend_on_the_kind_of_look_up(monkeypatch):
    city = rk.demo_city()

    def recommend():
        return rk.ordered_stops.recommend(city.trips(80), city.network, passengers=2, max_wait_s=900)

    with_table = recommend()
    monkeypatch.setattr(legs, "MAX_TABLE_STOPS", 0)
    pd.testing.assert_frame_equal(recommend(), with_table)
    assert with_table["passengers"].map(len).max() == 2
