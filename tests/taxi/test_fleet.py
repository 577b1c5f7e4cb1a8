"""Cases on one straight road north, driven at a kilometre a minute."""

import pandas as pd
import pytest

import ridekit as rk
from ridekit.taxi import Fleet, Tariff

ROAD, PLANE = rk.StraightLines(circuity=1, speed_kph=60), rk.city.Plane(116.4, 39.9)
EIGHT = pd.Timestamp("2008-02-04 08:00")
TRACKS = ["track_id", "time", "lon", "lat"]
LOG = [("quick", 0, 0), ("quick", 10, 10), ("slow", 0, 0), ("slow", 20, 10)]


def at(km):
    return tuple(PLANE.to_lonlat((0, 1000 * km)))


def minute(number):
    return EIGHT + pd.Timedelta(minutes=number)


def table(*trips, **columns):
    """Trips as (from km, to km, minute)."""
    rows = [
        (f"t{n}", stop, *at(trip[stop]), None if stop else minute(trip[2]))
        for n, trip in enumerate(trips)
        for stop in (0, 1)
    ]
    return pd.DataFrame(rows, columns=["trip_id", "stop", "lon", "lat", "time"]).assign(**columns)


def search(fleet, start, end, time, **options):
    return fleet.search(at(start), at(end), time=minute(time), **{"method": "exact", **options})


def test_an_offer_by_hand():
    # 6 km are shared, so each saves half of 6 x 2.2; the companion would have paid 12 + 22.
    offers = search(Fleet(table((0, 10, 0)), ROAD), 2, 8, 1, method="ipfs")
    expected = {"saving_low": 13.2, "saving_high": 13.2, "acceptance": 6.6 / 34, "saving": 13.2, "seeker_saving": 6.6}
    expected |= {"taxi_id": "t0", "extra_m": 0, "wait_s": 60, "delay_s": 60, "sequence": 1}
    assert offers.to_dict("records") == [pytest.approx(expected, abs=1e-6)]


@pytest.mark.parametrize(("sequence", "start", "end"), [(1, 2, 8), (2, 2, 12), (3, -1, 8), (4, -1, 12)])
def test_one_booked_trip_gives_the_papers_sequences(sequence, start, end):
    offer = search(Fleet(table((0, 10, 0), party_size=2), ROAD), start, end, start).iloc[0]
    shared_km = min(end, 10) - max(start, 0)  # the seeker pays for a third of these, and the two companions the rest
    assert offer["sequence"] == sequence
    assert offer["seeker_saving"] == pytest.approx(2.2 * shared_km * 2 / 3)
    assert offer["saving"] - offer["seeker_saving"] == pytest.approx(2.2 * shared_km / 3)


def test_sequence_5_spans_every_order_that_the_windows_allow():
    # Alone they pay for 13 + 10 km. Equations 12 and 14 make that 6.5 + 5, and equations 13 and 15 make it 8 + 9.5.
    offer = search(Fleet(table((0, 10, 0)), ROAD, open_order=True), -1, 12, 0).iloc[0]
    assert offer[["sequence", "saving_low", "saving_high"]].tolist() == pytest.approx([5, 2.2 * 5.5, 2.2 * 11.5])


def test_sequence_6_starts_from_where_the_taxi_is():
    fleet = Fleet(table((0, 10, 0)), ROAD)
    fleet.advance(minute(3))
    assert fleet.taxis().loc[0, ["lon", "lat", "aboard"]].tolist() == pytest.approx([*at(3), 1])
    offer = search(fleet, 4, 8, 3).iloc[0]
    assert offer[["sequence", "wait_s", "acceptance"]].tolist() == pytest.approx([6, 60, 4.4 / (12 + 2.2 * 7)])


@pytest.mark.parametrize(("flag_fall_on", "saving"), [("once", 44), ("every_leg", 32)])
def test_the_radius_misses_a_short_trip_on_the_way(flag_fall_on, saving):
    # 20 km are shared, which saves 44. On every leg, three flag falls are due in place of two.
    fleet = Fleet(table((0, 70, 0)), ROAD, tariff=Tariff(flag_fall_on=flag_fall_on))
    assert search(fleet, 25, 45, 25, method="fs").empty
    assert search(fleet, 25, 45, 25)["saving"].tolist() == pytest.approx([saving])


def test_a_booking_can_set_the_order():
    fleet = Fleet(table((0, 10, 0)), ROAD)
    fleet.book(fleet.request(at(2), at(8), time=EIGHT, trip_id="new"), "t0", after=(1, 2))
    assert fleet.stops()["trip_id"].tolist() == ["t0", "new", "t0", "new"]


@pytest.mark.parametrize(
    ("fleet_options", "query_options"),
    [
        ({"seats": 1}, {}),
        ({}, {"party_size": 4}),
        ({}, {"max_wait_s": 119}),  # the taxi gets there after two minutes
        ({}, {"max_delay_s": 119}),
        ({"max_wait_s": 0, "max_delay_s": 0}, {"time": 3}),  # the companion would wait a minute for the seeker
        ({"tariff": Tariff(flag_fall_on="every_leg")}, {}),
    ],
)
def test_each_condition_can_rule_a_taxi_out(fleet_options, query_options):
    def offers(fleet_options, time=0, **options):
        fleet = Fleet(table((0, 10, 0)), ROAD, **fleet_options)
        fleet.advance(EIGHT)
        return len(search(fleet, 2, 8, time, **options))

    assert (offers({}), offers({}, 3), offers(fleet_options, **query_options)) == (1, 1, 0)


def test_acceptance_can_change_the_order():
    # With the long trip all 10 km are shared, but that is little to its passenger; with the short one, 8 km.
    fleet = Fleet(table((-40, 10, -40), (1, 9, 1)), ROAD)
    assert search(fleet, 0, 10, 0)["taxi_id"].tolist() == ["t1", "t0"]
    assert search(fleet, 0, 10, 0, use_acceptance=False)["taxi_id"].tolist() == ["t0", "t1"]


def test_the_highest_chance_comes_first_whatever_it_saves():
    # t0 saves 22 with a chance of 11 / 42.8, and t1 saves 15.4 with 7.7 / 27.4. Saving times chance would pick t0.
    fleet = Fleet(table((-4, 10, -4), (2, 9, 2)), ROAD)
    offers = search(fleet, 0, 10, 0).set_index("taxi_id")
    assert offers["acceptance"].to_dict() == pytest.approx({"t1": 7.7 / 27.4, "t0": 11 / 42.8})
    assert offers.index.tolist() == ["t1", "t0"]


@pytest.mark.parametrize(("person_id", "offers"), [("ann", 0), ("bo", 1), (None, 1)])
def test_nobody_shares_with_their_own_trip(person_id, offers):
    fleet = Fleet(table((0, 10, 0), person_id=person_id and "ann"), ROAD)
    (request,) = fleet.requests(table((2, 8, 1), person_id=person_id, trip_id="new"))
    assert len(fleet.rank(request)) == offers


@pytest.mark.parametrize(
    ("limit", "offers"), [({"max_ride_s": 630}, 0), ({"max_ride_s": 690}, 1), ({"max_detour": 0.05}, 0)]
)
def test_a_trip_keeps_its_own_limit_on_the_ride(limit, offers):
    # Waiting for the seeker makes a ride of 600 s last 660.
    assert len(search(Fleet(table((0, 10, 0), **limit), ROAD), 2, 8, 3)) == offers


def test_by_default_waiting_is_charged_at_the_rate_of_ones_own_trip():
    tracks = pd.DataFrame([(taxi, minute(time), *at(km)) for taxi, time, km in LOG], columns=TRACKS)
    times = rk.taxi.TravelTimes(rk.taxi.Logs(tracks, rk.taxi.Grid.around(tracks, size=5)))
    # The 10 km take 10 to 20 minutes, which is 6 yuan of waiting. Two who go together pay that once.
    offer = search(Fleet(table((0, 10, 0)), ROAD, travel_times=times), 0, 10, 0).iloc[0]
    assert offer[["saving_low", "saving_high"]].tolist() == pytest.approx([22, 28])


def test_booking_and_driving():
    fleet = Fleet(table((0, 10, 0)), ROAD)
    fleet.advance(minute(1))  # it turns there, if only to drive on
    fleet.book(fleet.request(at(2), at(8), time=minute(1), trip_id="007"), "t0")
    fleet.advance(minute(9))
    stops = fleet.stops()
    assert stops["trip_id"].tolist() == ["t0", None, "007", "007", "t0"]
    assert stops["time"].dt.round("s").tolist() == [minute(number) for number in (0, 1, 2, 8, 10)]
    assert stops[["aboard", "done"]].to_dict("list") == {"aboard": [1, 1, 2, 1, 0], "done": [True] * 4 + [False]}
    assert repr(fleet) == "Fleet(1 taxis, 1 scheduled trips)"


def test_an_unmatched_seeker_gets_the_nearest_idle_taxi_that_can_come():
    fleet = Fleet(None, ROAD)
    fleet.add_idle([at(-30), at(3), at(1)])
    fleet.advance(EIGHT)
    assert [fleet.book_idle(fleet.request(at(0), at(2), time=EIGHT)) for _ in range(3)] == ["taxi 3", "taxi 2", None]
    fleet.advance(minute(20))
    assert fleet.book_idle(fleet.request(at(2), at(0), time=minute(20))) in ("taxi 2", "taxi 3")
    assert fleet.stops()["leg_m"].sum() == pytest.approx(1000 * (1 + 2 + 3 + 2 + 2))


def test_trips_of_one_taxi_make_one_schedule():
    fleet = Fleet(table((12, 20, 30), (0, 10, 0), taxi_id="cab"), ROAD)
    assert fleet.stops()["leg_m"].tolist() == pytest.approx([0, 10_000, 2000, 8000])
    assert search(fleet, 13, 19, 31)["taxi_id"].tolist() == ["cab"]


def test_fs_intersects_taxis_not_trips():
    # One trip starts near the seeker's origin, and the other ends near the destination.
    trips = (0, 9, 0), (9, 2, 9)
    for taxi_id, expected in ("cab", 1), (None, 0):
        fleet = Fleet(table(*trips, taxi_id=taxi_id), ROAD)
        request = fleet.request(at(0), at(2), time=EIGHT)
        assert [len(fleet.candidates([request], method=m).rows) for m in ("fs", "ipfs")] == [expected] * 2


def test_the_table_can_set_windows_and_spare_seats():
    assert search(Fleet(table((0, 10, 0), seats=0), ROAD), 2, 8, 3).empty
    for latest, expected in (10.5, 0), (11.5, 1):  # waiting for the seeker costs a minute
        assert len(search(Fleet(table((0, 10, 0), latest=[pd.NaT, minute(latest)]), ROAD), 2, 8, 3)) == expected


def test_what_cannot_be_kept_is_reported():
    with pytest.warns(rk.DataWarning, match="1 of 1 taxis cannot keep"):
        Fleet(table((0, 10, 0), (90, 95, 11), taxi_id="cab"), ROAD)
    trips = table((0, 10, 0))
    with pytest.warns(rk.DataWarning, match="stops on the way"):
        Fleet(pd.concat([trips, trips[1:].assign(stop=2)]), ROAD)


def test_empty_fleets_and_trips_of_no_length():
    for fleet in Fleet(None, ROAD), Fleet(table((0, 1, 0))[:0], ROAD):
        assert fleet.stops().empty and fleet.taxis().empty
        assert list(search(fleet, 0, 1, 0).columns[:4]) == ["taxi_id", "saving_low", "saving_high", "acceptance"]
    assert search(Fleet(table((0, 10, 0), (3, 3, 0)), ROAD), 3, 3, 0).empty


def test_zones_are_kept_across_a_clock_change():
    fleet = Fleet(None, ROAD)
    fleet.add(fleet.request(at(0), at(10), time=pd.Timestamp("2024-03-31 01:55", tz="Europe/Rome")))
    assert fleet.stops()["time"].dt.round("s").dt.strftime("%H:%M").tolist() == ["01:55", "03:05"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: search(f, 0, 1, 0, method="ifps"), "Did you mean 'ipfs'"),
        (lambda f: search(f, 0, 1, 0, max_wait_s=-1), "max_wait_s is -1"),
        (lambda f: f.search(at(0)[::-1], at(1), time=EIGHT), "swapped"),
        (lambda f: f.search([at(0), at(1)], at(1), time=EIGHT), "3 points"),
        (lambda f: f.search(at(0), at(1), time="soon"), "no time"),
        (lambda f: f.search(at(0), at(1), time=60), "one kind"),
        (lambda f: f.search(at(0), at(1), time=EIGHT.tz_localize("UTC")), "one kind"),
        (lambda f: (f.advance(minute(1)), f.advance(EIGHT)), "60 s before"),
        (lambda f: f.book(f.request(at(0), at(5), time=EIGHT), "nobody"), "no taxi 'nobody'"),
        (lambda f: f.book(f.request(at(50), at(55), time=EIGHT), "t0"), "cannot take"),
        (lambda f: f.book(f.request(at(50), at(55), time=EIGHT), "t0", after=(1, 1)), "breaks a window"),
        (lambda f: f.book(f.request(at(0), at(5), time=EIGHT), "t0", after=(1, 3)), "is 3"),
        (lambda f: f.book(f.request(at(0), at(5), time=EIGHT), "t0", after=(2, 1)), "is 2"),
        (lambda f: f.add(f.request(at(0), at(5), time=EIGHT, trip_id="t0")), "booked already"),
        (lambda f: f.add(f.request(at(0), at(5), time=EIGHT), taxi_id="t0"), "two taxis"),
        (lambda f: (f.advance(minute(30)), f.add(f.request(at(0), at(5), time=EIGHT))), "late"),
        (lambda f: f.rank(Fleet(None, ROAD).request(at(0), at(5), time=EIGHT)), "not a request of this fleet"),
        (lambda f: f.requests(table((0, 1, 0)), max_wait_s=[1, 2]), "max_wait_s is .1, 2."),
        (lambda f: Fleet(table((0, 1, 0)).drop(columns="time"), ROAD), "has no time"),
        (lambda f: Fleet(table((0, 1, 0), time=pd.NaT), ROAD), "has no time"),
        (lambda f: Fleet(table((0, 1, 0), party_size=0), ROAD), "party_size 0"),
        (lambda f: Fleet(table((0, 1, 0), latest=minute(-5)), ROAD), "closes before"),
        (lambda f: Fleet(table((0, 1, 0)), "beijing"), "rk.StraightLines"),
        (lambda f: Fleet(None, ROAD, travel_times=table((0, 1, 0))), "rk.taxi.TravelTimes"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(rk.InputError, match=message):
        call(Fleet(table((0, 10, 0)), ROAD))
