from functools import partial
from unittest import mock

import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridekit as rk
from ridekit.cubes import Cubes, Grid, join
from tests.cubes.builders import drive, together, wanderers
from tests.oracles import cubes as slow

sizes, windows = st.sampled_from([20, 100, 250]), st.sampled_from([60, 300, 3600, 43_200])
clocks, stills = st.sampled_from(["time_of_day", "wrapped", "dated"]), st.sampled_from(["east", "skip"])
angles = st.sampled_from([5, 30, 100, 180, None])


def assert_same_join(fast, pieces, pairs, angle_deg):
    with mock.patch.object(join, "BATCH_COST", 40):
        found = fast.pairs(np.arange(len(fast)), angle_deg=angle_deg)
        tables = {repeats: fast.shared(angle_deg=angle_deg, repeats=repeats) for repeats in (False, True)}
    assert list(zip(found.piece, found.other_piece)) == pairs
    for repeats, table in tables.items():
        expected = slow.shared(pieces, pairs, repeats)
        assert sorted(zip(table.track_id, table.other_id)) == sorted(expected)
        for row in table.itertuples():
            count, length_m = expected[row.track_id, row.other_id]
            # Steps are measured on a local plane, which 11 km from the pole is 1% off.
            assert (row.cubes, row.length_m) == (count, pytest.approx(length_m, rel=0.02))


@given(wanderers(), sizes, windows, clocks)
def test_cutting_is_algorithm_1(tracks, size_m, window_s, clock):
    table = Cubes(tracks, size_m=size_m, window_s=window_s, clock=clock).table
    cubes = slow.cubes(tracks, size_m, window_s, clock)
    assert list(zip(table.track_id, table.fixes)) == [(cube.track_id, len(cube.fixes)) for cube in cubes]
    assert table[["lon", "lat", "time_s"]].to_numpy().tolist() == [cube.centre for cube in cubes]


@given(wanderers(), sizes, windows, angles, clocks, stills)
def test_the_indexed_join_is_the_all_pairs_algorithm_2(tracks, size_m, window_s, angle_deg, clock, still):
    rule = {"size_m": size_m, "window_s": window_s, "clock": clock}
    cubes = slow.cubes(tracks, **rule)
    pairs = slow.pairs(cubes, partial(slow.intersect, **rule), angle_deg, still)
    fast = Cubes(tracks, **rule, still=still)
    assert_same_join(fast, cubes, pairs, angle_deg)
    company = [len({cubes[j].track_id for i, j in pairs if i == cube}) for cube in range(len(cubes))]
    assert fast.company(angle_deg=angle_deg).tolist() == company


@given(wanderers(), sizes, windows, angles, clocks, stills)
def test_the_grid_joins_visits_to_the_same_block(tracks, size_m, window_s, angle_deg, clock, still):
    visits = slow.visits(tracks, size_m, window_s, clock)
    grid = Grid(tracks, size_m=size_m, window_s=window_s, clock=clock, still=still)
    assert_same_join(grid, visits, slow.pairs(visits, lambda a, b: a.block == b.block, angle_deg, still), angle_deg)
    passes = pd.Series([block for block, _ in {(visit.block, visit.track_id) for visit in visits}]).value_counts()
    assert sorted(grid.passes().tracks) == sorted(passes)


@given(wanderers(lattice=False).filter(lambda tracks: abs(tracks.lat.mean()) < 45))
def test_gaps_follow_the_recursive_warping(tracks):
    cubes = slow.cubes(tracks, 100, 3600)
    pairs = slow.pairs(cubes, partial(slow.intersect, size_m=100, window_s=3600), 100)
    corners = [(i, j) for i, j in pairs if slow.dist(cubes[i].centre[:2], cubes[j].centre[:2]) >= 100]
    gaps = Cubes(tracks).gaps(angle_deg=100)
    for ours, chosen in (gaps.pairs, pairs), (gaps.corner_pairs, corners):
        expected = slow.gap_counts(cubes, chosen, bin_m=2)
        assert ours.sum() == expected.total()
        # The kernel's plane and the oracle's sphere differ by under a millimetre, which can move a gap across an edge.
        assert np.abs(np.cumsum(ours - [expected[number] for number in ours.index])).sum() <= 1


def test_one_index_serves_tracks_from_the_equator_to_the_pole():
    places = [(0, 0)] * 4 + [(20, 85), (20, 85), (-100, -89.99), (-100, -89.99)]
    tracks = together(*[drive(n, 37 * (n % 4), 500, at=at) for n, at in enumerate(places)])
    cubes = slow.cubes(tracks, 100, 3600)
    pairs = slow.pairs(cubes, partial(slow.intersect, size_m=100, window_s=3600), 30)
    assert {cubes[i].track_id for i, _ in pairs} == set(range(8))
    assert_same_join(Cubes(tracks), cubes, pairs, 30)


def test_threads_and_batches_do_not_change_the_table(monkeypatch):
    tracks = rk.demo_city().tracks(25)
    whole = rk.cubes.shared_paths(tracks)
    monkeypatch.setattr(join, "BATCH_COST", 3000)
    for threads in 1, 5:
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        pd.testing.assert_frame_equal(rk.cubes.shared_paths(tracks), whole, check_exact=True)


def test_rows_follow_the_order_of_the_tracks_when_few_of_many_meet():
    alone = [drive(n, 0, 120, north=500 * n) for n in range(3, 600)]
    table = rk.cubes.shared_paths(together(drive(0), drive(1, 600, start_s=8 * 3600 + 99), drive(2), *alone))
    assert list(zip(table.track_id, table.other_id)) == [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)]
