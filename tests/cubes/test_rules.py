import numpy as np
import pandas as pd
import pytest

import ridekit as rk
from ridekit.cubes import Cubes, Grid, shared_paths
from tests.cubes.builders import drive, together, track


def meet(*tracks, **options):
    return len(shared_paths(together(*tracks), **options)) > 0


def sparse(name, north):
    """A fix every 15 s and 167 m, so each is a cube of its own."""
    return track(name, 0, 167 * np.array(north), step_s=15, at=(4.36, 52))


def parked(name, minutes, seed):
    """A fix a second, which drifts by some metres."""
    east, north = np.random.default_rng(seed).normal(0, 4, (2, 60 * minutes))
    return track(name, east, north, step_s=1)


def test_sparse_cars_that_pass_each_other_share_nothing():
    cars = sparse("north", range(40)), sparse("south", range(39, -1, -1))
    assert not meet(*cars)
    assert meet(*cars, still="east")  # the paper's arctan(0, 0)


def test_sparse_cars_in_convoy_share_the_whole_road():
    table = shared_paths(together(sparse("a", range(40)), sparse("b", range(40))))
    assert table.cubes.tolist() == [40, 40]
    assert table.length_m.tolist() == pytest.approx([39 * 167] * 2)


@pytest.mark.parametrize("window_s", [120, 3600])
def test_parked_cars_share_nothing(window_s):
    cars = [parked(seed, 150, seed) for seed in range(8)]
    assert not meet(*cars, window_s=window_s)
    assert meet(*cars, window_s=window_s, still="skip")  # the drift gives equation 5 a direction


def test_jitter_during_a_stop_adds_no_length():
    tracks = together(parked("a", 2, 0), drive("a", 40, 1200, start_s=8 * 3600 + 120))
    assert Cubes(tracks).table.length_m.sum() == pytest.approx(1160, abs=10)
    assert Cubes(tracks, max_step_m=100).table.length_m.sum() > 1800


def test_a_car_keeps_its_direction_over_the_180th_meridian():
    tracks = track("a", np.arange(-200, 200, 40), at=(180, -17))
    table = Cubes(tracks.assign(lon=(tracks.lon + 180) % 360 - 180)).table
    assert table.direction_deg.eq(0).all() and table.length_m.sum() == pytest.approx(360)


def test_a_shared_half_is_counted_from_each_side():
    # Cubes are 120 m apart, so each meets only its twin. The last has no step beyond its 80 m.
    table = shared_paths(together(drive("long"), drive("short", 600, north=30)))
    assert list(table) == ["track_id", "other_id", "cubes", "length_m"]
    length = pytest.approx(4 * 120 + 80)
    assert table.to_numpy().tolist() == [["long", "short", 5, length], ["short", "long", 5, length]]


def test_the_grid_misses_neighbours_across_a_border():
    tracks = together(track("corner", 0, 0, start_s=0), drive("a", north=99), drive("b", north=101))
    assert Grid(tracks).shared().empty
    assert Cubes(tracks).shared().cubes.tolist() == [10, 10]


def test_equation_6_is_strict_and_per_axis():
    a = track("a", [0, 20], start_s=0)
    assert meet(a, track("b", [99, 119], 99, start_s=0))  # 140 m apart
    assert not meet(a, track("b", [0, 20], 101, start_s=0))
    assert meet(a, track("b", [0, 20], start_s=3599))
    assert not meet(a, track("b", [0, 20], start_s=3600))


def test_a_cube_may_last_exactly_the_window():
    assert Cubes(track("a", [0, 0, 0, 0], step_s=1800)).table.fixes.tolist() == [3, 1]


def test_directions_wrap_due_west_and_their_test_is_strict():
    assert meet(track("a", [80, 0], [0, 5]), track("b", [80, 0], [5, 0]))  # 176 and -176 degrees
    assert not meet(track("a", [0, 80]), track("b", 0, [0, 80]), angle_deg=90)
    assert not meet(drive("a"), drive("b", 1200, 0), angle_deg=180)
    assert meet(drive("a"), drive("b", 1200, 0), angle_deg=None)


def test_only_equation_5_takes_direction_on_raw_degrees():
    # At 60 degrees north, a metre east is twice as many degrees as a metre north.
    tracks = track("a", [0, 50], [0, 50], at=(10, 60))
    assert Cubes(tracks).table.direction_deg.item() == pytest.approx(45)
    assert Cubes(tracks, still="east").table.direction_deg.item() == pytest.approx(np.degrees(np.arctan(1 / 2)))


def test_a_lone_fix_heads_east_only_as_the_paper_has_it():
    assert not meet(track("lone", 40), drive("east"))
    assert meet(track("lone", 40), drive("east"), still="east")
    assert not meet(track("lone", 40), drive("west", 1200, 0), still="east")
    assert not meet(track("lone", 40), drive("east"), still="skip")


def test_midnight_ends_a_cube_and_only_the_wrapped_clock_looks_across_it():
    assert Cubes(track("a", [0, 1, 2, 3], start_s=86_380)).table.fixes.tolist() == [2, 2]
    late, early = drive("late", start_s=86_400 - 900), drive("early", start_s=600)
    assert not meet(late, early)
    assert meet(late, early, clock="wrapped")


def test_dates_are_ignored_unless_the_clock_is_dated():
    monday, tuesday = drive("monday"), drive("tuesday", start_s=32 * 3600)
    assert meet(monday, tuesday)
    assert not meet(monday, tuesday, clock="dated")


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_time_of_day_is_the_wall_clock_through_a_change_to_summer_time(unit):
    tracks = together(drive("march"), drive("june", start_s=(100 * 24 + 8) * 3600))
    tracks["time"] = tracks.time.dt.as_unit(unit).dt.tz_localize("Europe/Rome")
    assert shared_paths(tracks, window_s=600).cubes.tolist() == [10, 10]


def test_a_gap_in_a_log_adds_little():
    tracks = track("a", [0, 40, 5040, 5080])
    assert Cubes(tracks).table.length_m.tolist() == pytest.approx([400, 40])
    assert Cubes(tracks, max_step_m=100).table.length_m.tolist() == pytest.approx([140, 40])
    assert Cubes(tracks, max_step_m=np.inf).table.length_m.sum() == pytest.approx(5080)


def test_parallel_tracks_have_the_gap_between_them():
    gaps = Cubes(together(drive("a"), drive("b", north=31))).gaps()
    assert gaps[gaps.pairs > 0].to_numpy().tolist() == [[30, 32, 30, 0]]


def test_fixes_and_pieces_lead_to_each_other_in_a_shuffled_table():
    tracks = together(drive("a"), drive("b")).sample(frac=1, random_state=0)
    cubes = Cubes(tracks)
    fixes = cubes.fixes(cubes.piece_of([7]))
    assert len(fixes) == 3 and tracks.index[7] in fixes.index and fixes.time.is_monotonic_increasing


def test_a_block_is_placed_at_its_centre():
    block = Grid(together(track("a", 0, 0), track("b", 60, 60))).passes()
    assert block.to_numpy().tolist() == [pytest.approx([50 / 111_195, 50 / 111_195, 8 * 3600, 2], rel=1e-5)]


@pytest.mark.parametrize("tracks", [drive("a")[:0], drive("a")[:1], drive("a")], ids=["empty", "one fix", "one track"])
def test_tiny_inputs_give_empty_answers(tracks):
    cubes = Cubes(tracks)
    assert cubes.shared().empty and Grid(tracks).shared().empty and cubes.pairs([]).empty
    assert Grid(tracks).shared_blocks().empty
    assert cubes.gaps().pairs.sum() == 0 and Grid(tracks).passes().tracks.le(1).all()
    assert rk.cubes.partners(cubes).empty and rk.cubes.corridors(cubes).empty


@pytest.mark.parametrize(
    "options",
    [
        {"size_m": 0},
        {"size_m": "100"},
        {"window_s": -1},
        {"window_s": 50_000, "clock": "wrapped"},
        {"angle_deg": 181},
        {"angle_deg": np.nan},
        {"clock": "date"},
        {"still": "north"},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(rk.InputError, match=f"^{next(iter(options))} is"):
        shared_paths(drive("a"), **options)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda tracks: "tracks.csv", "not a DataFrame"),
        (lambda tracks: tracks.drop(columns="time"), "no column time"),
        (lambda tracks: tracks.assign(time="08:00"), "not datetimes"),
        (lambda tracks: tracks.assign(time=tracks.time.shift()), "1 of 30 fixes have no time"),
        (lambda tracks: tracks.assign(track_id=tracks.track_id.shift()), "no track_id"),
        (lambda tracks: tracks.assign(lat=tracks.lat.shift(-1)), "no longitude and latitude"),
        (lambda tracks: tracks.assign(lat=tracks.lat.shift(-1, fill_value=400.17)), "400.17"),
    ],
)
def test_a_bad_table_is_refused(spoil, message):
    with pytest.raises(rk.InputError, match=message):
        shared_paths(spoil(drive("a")))


@pytest.mark.parametrize("pieces", [[10], [-1], [0.5], "a"])
def test_pieces_that_do_not_exist_are_refused(pieces):
    with pytest.raises(rk.InputError, match="from 0 to 9"):
        Cubes(drive("a")).pairs(pieces)


def test_changing_the_table_later_does_not_change_the_cubes():
    tracks = together(drive("a"), drive("b"))
    cubes, expected = Cubes(tracks), shared_paths(tracks)
    tracks.loc[tracks.track_id == "b", "lat"] = 1.0
    pd.testing.assert_frame_equal(cubes.shared(), expected)
