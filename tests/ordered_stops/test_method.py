"""The notebook's method, against the package's engine and against cases worked by hand."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import ridekit as rk
from ridekit.ordered_stops import Paths, pools
from tests.notebooks import method
from tests.oracles.ordered_stops import interleavings, random_network, random_trips

paper = method("ordered_stops")
seeds, weights = st.integers(0, 10**6), st.sampled_from(["length", "time"])


def plain(trips, network):
    """The notebook's paths, with row numbers for stops, and its `dist`."""
    paths = [tuple(rows.tolist()) for rows in trips.groupby("trip_id", sort=False).indices.values()]
    return paths, network.distances(trips, trips).item


@given(seeds, st.integers(0, 4), weights)
def test_the_engine_gives_the_notebooks_shared_length(seed, passengers, weight):
    rng = np.random.default_rng(seed)
    trips, network = random_trips(rng, passengers + 1, 4), random_network(rng, weight)
    (group, dist), fast = plain(trips, network), Paths(trips, network)
    length_m = paper.length(group[0], dist) + paper.detour(tuple(group), dist)
    assert fast.share([fast.length_m.index])["length_m"][0] == pytest.approx(length_m, abs=1e-6)


@given(seeds, st.integers(1, 2))
def test_the_notebooks_shared_path_is_the_best_of_every_order(seed, passengers):
    rng = np.random.default_rng(seed)
    group, dist = plain(random_trips(rng, passengers + 1), random_network(rng))
    (start, *middle, end), *riders = group
    orders = [(start, *order, end) for order in interleavings([middle, *riders])]
    found = paper.shared_path(group, dist)
    assert found in orders and paper.length(found, dist) == min(paper.length(order, dist) for order in orders)


@given(seeds, weights)
def test_the_engine_gives_the_notebooks_vectors(seed, weight):
    rng = np.random.default_rng(seed)
    trips, network = random_trips(rng, 5, 4), random_network(rng, weight)
    (paths, dist), fake = plain(trips, network), trips["trip_id"] > "t2"
    fast = Paths(trips[~fake], network).vectors(trips[fake])
    assert (fast.to_numpy().round() == paper.detour_vectors(paths[:3], paths[3:], dist)).all()


@given(seeds, st.integers(1, 5))
def test_the_engine_gives_the_notebooks_pools_among_many_twins(seed, size):
    rng = np.random.default_rng(seed)
    vectors, labels = rng.integers(0, 4, (14, 3)) * 1000.0, np.arange(14) % 2
    plain_pools = [paper.pool(row, range(row % 2, 14, 2), vectors, size) for row in range(14)]
    assert pools(vectors, size, labels=labels).tolist() == plain_pools


@given(seeds, st.integers(1, 3))
def test_the_engine_gives_the_notebooks_best_group(seed, passengers):
    rng = np.random.default_rng(seed)
    trips, network = random_trips(rng, 6), random_network(rng)
    paths, dist = plain(trips, network)
    among = [sorted(rng.permutation(np.delete(np.arange(6), row))[:4]) for row in range(6)]
    fast = Paths(trips, network).recommend(passengers=passengers, pools=among)
    for driver, near, ride in zip(paths, among, fast.itertuples()):
        group = paper.best_group(driver, [paths[row] for row in near], passengers, partial(paper.detour, dist=dist))
        assert ride.detour_m == pytest.approx(paper.detour(group, dist), abs=1e-6)
        if passengers == 1:
            assert ride.passengers == (f"t{paths.index(group[1])}",)


def test_birch_can_part_twins():
    # 0 and 90 make a diameter of 90. 160 starts its own entry: with them, sqrt((90² + 160² + 70²) / 3) = 113.
    # The second 90 is then sqrt(90² / 2) = 64 from the first entry and 70 from the second, so it joins its twin.
    assert paper.birch(np.array([[0.0], [90], [160], [90]]), range(4), 100, paper.diameter) == [(0, 1, 3), (2,)]
    # Once 110 has drawn the second entry nearer, sqrt((70² + 20²) / 2) = 51, it goes there instead.
    assert paper.birch(np.array([[0.0], [90], [160], [110], [90]]), range(5), 100, paper.diameter) == [
        (0, 1),
        (2, 3, 4),
    ]


def entries(*values):
    return [paper.Entry([value], np.array([float(value)]), value**2, []) for value in values]


@pytest.mark.parametrize(
    ("values", "parts"),
    [([0, 9, 1, 8, 2, 7], [[0, 1, 2], [7, 8, 9]]), ([0, 1, 2, 3, 4, 5, 6, 99], [[0, 1, 2, 3, 4], [5, 6, 99]])],
)
def test_a_full_node_splits_round_its_farthest_pair_into_parts_of_at_most_five(values, parts):
    assert [part.rows for part in paper.split(entries(*values))] == parts


def test_after_a_split_the_closest_nodes_merge_unless_they_are_its_halves():
    a, b, c = (paper.summed(entries(*values)) for values in ([0, 1], [3, 4], [20, 21]))
    assert [entry.rows for entry in paper.remerge([a, b, c], [b, c])] == [[20, 21], [0, 1, 3, 4]]
    assert len(paper.remerge([a, b, c], [a, b])) == 3


@given(seeds, st.integers(1, 80))
def test_birch_keeps_every_path_once_and_every_diameter_under_the_threshold(seed, count):
    vectors = np.random.default_rng(seed).integers(0, 9000, (count, 3)).astype(float)
    clusters = paper.birch(vectors, range(count), 2000, paper.diameter)
    assert sorted(sum(clusters, ())) == list(range(count))
    assert all(np.mean(pdist(vectors[list(rows)]) ** 2) < 2000**2 for rows in clusters if len(rows) > 1)


@pytest.mark.parametrize(("values", "sizes"), [([0, 1, 2, 50, 51, 52], [3, 3]), ([7] * 6, [6])])
def test_a_large_cluster_is_split_unless_its_paths_are_identical(values, sizes):
    vectors = np.array(values, float)[:, None]
    clusters = paper.clustered(vectors, 100, paper.diameter, min_size=2, max_size=4)
    assert list(map(len, clusters)) == sizes


def test_a_small_cluster_joins_the_nearest_centroid():
    vectors = np.array([[0.0], [1], [70], [100], [101]])
    assert paper.merge(vectors, [(0, 1), (2,), (3, 4)], 2) == [(0, 1), (2, 3, 4)]


@pytest.mark.parametrize("labels", [[0, 0], [0, 0, 1]])
def test_given_clusters_must_fill_every_pool(labels):
    with pytest.raises(rk.InputError, match="a label for each path, and at least 2 paths a cluster"):
        pools(np.eye(3), 1, labels=labels)
