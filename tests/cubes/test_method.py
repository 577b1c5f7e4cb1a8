"""The notebook's method, against the package's engine."""

from collections import Counter
from itertools import pairwise
from unittest import mock

import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridekit as rk
from ridekit.cubes import Cubes, Grid, join
from tests.cubes.builders import drive, together, track, wanderers
from tests.notebooks import method

paper = method("cubes")
any_limits = st.builds(
    paper.Limits,
    size_m=st.sampled_from([20, 100, 250]),
    window_s=st.sampled_from([60, 300, 3600, 43_200]),
    angle_deg=st.sampled_from([5, 30, 100, 180, None]),
    clock=st.sampled_from(["time_of_day", "wrapped", "dated"]),
    still=st.sampled_from(["onward", "east", "skip"]),
)


def compiled(kind, tracks, limits):
    sizes = {"size_m": limits.size_m, "window_s": limits.window_s, "max_step_m": limits.size_m}
    return kind(tracks, clock=limits.clock, still=limits.still, **sizes)


def plain(tracks, limits):
    """The cubes, and L with each track in turn as the main one."""
    cubes = paper.cubes_of(paper.logs_of(tracks, limits.clock), limits)
    return cubes, paper.intersections(cubes, cubes, limits)


def meetings(matrix):
    return [(cube, other) for (cube, _), met in matrix.items() for other in met]


def small_batches():
    return mock.patch.object(join, "BATCH", 3)


def assert_same_sums(table, rows):
    counts, metres = Counter(), Counter()
    for track_id, other_id, count, length_m in rows:
        counts[track_id, other_id] += count
        metres[track_id, other_id] += length_m
    table = table.set_index(["track_id", "other_id"])
    assert table.index.is_unique
    assert table.cubes.to_dict() == dict(counts)
    # Steps are measured on a local plane, which 11 km from the pole is 1% off.
    assert table.length_m.to_dict() == pytest.approx(dict(metres), rel=0.02)


def assert_same_pairs(fast, pairs, angle_deg):
    found = fast.pairs(np.arange(len(fast)), angle_deg=angle_deg)
    names = list(zip(fast.table.track_id, fast.table.number))
    expected = sorted((names.index((a.track, a.number)), names.index((b.track, b.number))) for a, b in pairs)
    assert list(zip(found.piece, found.other_piece)) == expected


@given(wanderers(), any_limits)
def test_cutting_is_algorithm_1(tracks, limits):
    table = compiled(Cubes, tracks, limits).table
    cubes = paper.cubes_of(paper.logs_of(tracks, limits.clock), limits)
    assert list(zip(table.track_id, table.fixes)) == [(cube.track, len(cube.fixes)) for cube in cubes]
    assert list(zip(table.lon, table.lat, table.time_s)) == [cube.centre for cube in cubes]
    assert table.direction_deg.tolist() == pytest.approx([cube.direction_deg for cube in cubes], nan_ok=True)


@given(wanderers())
def test_by_default_a_cube_is_as_long_as_the_line_to_the_next(tracks):
    lengths_m = []
    for log in paper.logs_of(tracks).values():
        marks = [fixes[0] for fixes in paper.cut(log, paper.Limits())] + [log[-1]]
        lengths_m += [min(paper.dist(*a[:2], *b[:2]), 400) for a, b in pairwise(marks)]
    assert Cubes(tracks).table.length_m.tolist() == pytest.approx(lengths_m, rel=0.02, abs=1e-6)


@given(wanderers(), any_limits)
def test_the_indexed_join_is_the_all_pairs_algorithm_2(tracks, limits):
    cubes, matrix = plain(tracks, limits)
    fast = compiled(Cubes, tracks, limits)
    with small_batches():
        assert_same_pairs(fast, meetings(matrix), limits.angle_deg)
        for repeats in False, True:
            table = fast.shared(angle_deg=limits.angle_deg, repeats=repeats)
            assert_same_sums(table, paper.shared_by_cubes(matrix, repeats=repeats))
    company = Counter(cube for cube, _ in matrix)
    assert fast.company(angle_deg=limits.angle_deg).tolist() == [company[cube] for cube in cubes]


@given(wanderers(), any_limits)
def test_the_grid_joins_tracks_in_the_same_block(tracks, limits):
    blocks = paper.grid_map(paper.logs_of(tracks, limits.clock), limits)
    visits = [sum(passing.values(), []) for passing in blocks.values()]
    pairs = [(a, b) for block in visits for a in block for b in block if a.track != b.track]
    pairs = [(a, b) for a, b in pairs if paper.similar(a, b, limits)]
    cells = {(a, b.track): [b] for a, b in pairs}

    grid, angle_deg = compiled(Grid, tracks, limits), limits.angle_deg
    with small_batches():
        assert_same_pairs(grid, pairs, angle_deg)
        assert_same_sums(grid.shared_blocks(angle_deg=angle_deg), paper.shared_by_grid(blocks, limits))
        assert_same_sums(grid.shared(angle_deg=angle_deg), paper.shared_by_cubes(cells))
        repeated = paper.shared_by_grid(blocks, limits, repeats=True)
        assert_same_sums(grid.shared(angle_deg=angle_deg, repeats=True), repeated)
    passes = np.array(sorted((*block, len(passing)) for block, passing in blocks.items()))
    assert grid.passes().to_numpy() == pytest.approx(passes, rel=1e-12, abs=1e-9)


def test_a_track_that_comes_back_passes_through_a_block_once():
    # a enters the first block twice, and b never leaves it.
    grid = Grid(together(track("a", [0, 150, 50]), track("b", [10, 20])), still="east")
    assert grid.shared().cubes.tolist() == [2, 1]
    assert grid.shared_blocks().cubes.tolist() == [1, 1]


@given(wanderers(), st.integers(1, 3), st.integers(0, 2))
def test_the_matrix_follows_the_heuristic(tracks, min_cubes, max_gap):
    cubes, _ = plain(tracks, paper.Limits())
    main = cubes[0].track
    matrix = paper.intersections([cube for cube in cubes if cube.track == main], cubes, paper.Limits(angle_deg=100))
    counts = paper.phi(paper.prune(matrix, min_cubes))
    fast = Cubes(tracks, still="east").matrix(main, angle_deg=100).prune(min_cubes)
    assert fast.phi[fast.phi > 0].to_dict() == counts
    if counts:
        rows = paper.best_range(counts, max_gap)
        recovered = paper.recover(paper.prune(matrix, min_cubes), rows, "abcde")
        assert fast.best_range(max_gap=max_gap) == (rows[0], rows[-1])
        fixes = fast.between(rows[0], rows[-1]).fixes()
        assert sorted(fixes.lon) == sorted(fix.lon for cube in recovered for fix in cube.fixes)


@given(wanderers(lattice=False).filter(lambda tracks: abs(tracks.lat.mean()) < 45), st.sampled_from([50, 100]))
def test_gaps_follow_the_notebooks_warping(tracks, bins):
    _, matrix = plain(tracks, paper.Limits(angle_deg=100))
    pairs = [(a, b) for a, b in meetings(matrix) if a.track < b.track]
    corners = [(a, b) for a, b in pairs if paper.dist(*a.centre[:2], *b.centre[:2]) >= 100]
    stills = [(a, b) for a, b in pairs if any(cube.fixes[0][:2] == cube.fixes[-1][:2] for cube in (a, b))]
    gaps = Cubes(tracks, still="east").gaps(angle_deg=100, bins=bins, still_pairs=True)
    for ours, chosen in (gaps.pairs, pairs), (gaps.corner_pairs, corners), (gaps.still_pairs, stills):
        gaps_m = [gap_m for a, b in chosen for gap_m in paper.warped_gaps(a, b)]
        assert ours.sum() == len(gaps_m)
        # The kernel's plane and the notebook's sphere differ by under a millimetre, which can move a gap over an edge.
        assert np.abs(np.cumsum(ours - np.histogram(gaps_m, [0, *gaps.to_m])[0])).sum() <= 1


def test_a_swapped_meet_changes_what_is_shared(monkeypatch):
    # The centres are 80 m apart on both axes: inside the square of equation 6, and 113 m apart as the crow flies.
    tracks = together(drive("a", 0, 120), drive("b", 80, 200, north=80))
    assert len(plain(tracks, paper.Limits())[1]) == 2
    monkeypatch.setattr(paper, "meet", lambda a, b, limits: paper.dist(*a[:2], *b[:2]) < limits.size_m)
    assert plain(tracks, paper.Limits())[1] == {}


def test_one_index_serves_tracks_from_the_equator_to_the_pole():
    places = [(0, 0)] * 4 + [(20, 85), (20, 85), (-100, -89.99), (-100, -89.99)]
    tracks = together(*[drive(n, 37 * (n % 4), 500, at=at) for n, at in enumerate(places)])
    _, matrix = plain(tracks, paper.Limits())
    assert {cube.track for cube, _ in matrix} == set(range(8))
    with small_batches():
        fast = compiled(Cubes, tracks, paper.Limits())
        assert_same_pairs(fast, meetings(matrix), 30)
        assert_same_sums(fast.shared(), paper.shared_by_cubes(matrix))


def test_threads_and_batches_do_not_change_the_table(monkeypatch):
    tracks = rk.demo_city().tracks(25)
    whole = rk.cubes.shared_paths(tracks)
    monkeypatch.setattr(join, "BATCH", 300)
    for threads in 1, 5:
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        pd.testing.assert_frame_equal(rk.cubes.shared_paths(tracks), whole, check_exact=True)


def test_rows_follow_the_order_of_the_tracks_when_few_of_many_meet():
    alone = [drive(n, 0, 120, north=500 * n) for n in range(3, 600)]
    table = rk.cubes.shared_paths(together(drive(0), drive(1, 600, start_s=8 * 3600 + 99), drive(2), *alone))
    assert list(zip(table.track_id, table.other_id)) == [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)]
