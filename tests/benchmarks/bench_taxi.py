"""TRIPS: a fleet's queries against the notebook's, and the travel-time index against stored permutations."""

from itertools import pairwise

import numpy as np
import pandas as pd

import ridekit as rk
from ridekit.data.datasets import dataset_files
from ridekit.data.tdrive import read_tdrive
from tests import notebooks
from tests.benchmarks.harness import Result, timed

BEIJING = rk.taxi.Grid(116.1, 39.7, 116.7, 40.15)
BOOKED, QUERIES = 10_000, 200


def queries(trips, name):
    """Each side gets a fleet of its own, and one go, since a fleet remembers the legs that it has measured."""
    paper = notebooks.method("taxi")
    booked = trips["trip_id"].isin(trips["trip_id"].drop_duplicates().sample(BOOKED, random_state=0))
    asking = trips["trip_id"].isin(trips["trip_id"][~booked].drop_duplicates().sample(QUERIES, random_state=0))

    def by_fleet(fleet, query):
        return fleet.rank(query, fleet.candidates([query]).rows)

    def by_notebook(fleet, query):
        return paper.rank(query, paper.fixed_search(query, fleet.snapshot()), fleet.snapshot())

    def offers(answer):
        fleet = rk.taxi.Fleet(trips[booked], rk.StraightLines(speed_kph=25), open_order=True)
        requests = fleet.requests(trips[asking])
        return timed(lambda: [[one.taxi_id for one in answer(fleet, query)] for query in requests], 1)

    ours, ours_s = offers(by_fleet)
    plain, plain_s = offers(by_notebook)
    assert ours == plain and any(ours)
    return Result(
        f"Search and rank, {QUERIES} queries on {BOOKED:,} of {name}", ours_s, "the notebook's cells", plain_s
    )


def stored_permutations(logs, max_trip_s=3600):
    """The least and greatest seconds by pair of segments, from a table that holds every permutation."""
    rows, run = logs.paired("runs")
    edges = np.flatnonzero(np.diff(run, prepend=-1, append=-1))
    pairs = rows[np.hstack([first + np.array(np.triu_indices(end - first, 1)) for first, end in pairwise(edges)])]
    start, end = logs.segment[pairs]
    table = pd.DataFrame({"start": start, "end": end, "seconds": np.diff(logs.seconds[pairs], axis=0)[0]})
    trips = table[(start != end) & (table["seconds"] <= max_trip_s)]
    return trips.groupby(["start", "end"])["seconds"].agg(["min", "max"])


def travel_times(logs, name):
    times, ours_s = timed(lambda: rk.taxi.TravelTimes(logs), 1)
    table, stored_s = timed(lambda: stored_permutations(logs), 1)
    start, end = (table.index.get_level_values(level) for level in (0, 1))
    assert len(table) == np.count_nonzero(times.high_s)
    np.testing.assert_array_equal(table, np.column_stack([times.low_s[start, end], times.high_s[start, end]]))
    return Result(f"Travel-time index of {name}", ours_s, "a pandas groupby of the permutations", stored_s)


def benchmarks():
    if dataset_files("tdrive"):
        logs = rk.taxi.Logs(read_tdrive(taxis=500), BEIJING)
        trips = logs.trips()
        trips["time"] = (trips["time"] - trips["time"].dt.normalize()).dt.total_seconds()
        yield queries(trips, "T-Drive's runs, as one day")
        yield travel_times(logs, "500 T-Drive taxis")
    else:
        yield queries(rk.demo_city().trips(BOOKED + QUERIES), "the demo city's trips")
        tracks = rk.demo_city().taxi_logs(300, interval_s=20)
        yield travel_times(rk.taxi.Logs(tracks, rk.taxi.Grid.around(tracks)), "300 demo taxis")
