"""The best pairing and the best plan, the slow and obvious way: every group, and every order of its stops."""

from itertools import combinations, pairwise, permutations

import networkx as nx
import numpy as np

from ridekit.compare.scoring import carpool_terms
from ridekit.plans import wanted_stops


def feasible(route, leg_s, wanted_s, alone_s, max_wait_s, max_detour):
    """Whether some times keep the limits. `route` names each stop's trip.

    Every limit reads t[j] - t[i] <= c, with t["zero"] = 0, and such a system holds unless it has a negative cycle.
    """
    limits = nx.MultiDiGraph()
    for position, seconds in enumerate(leg_s):
        limits.add_edge(position + 1, position, weight=-seconds)
    for trip in set(route):
        boards, *_, alights = (position for position, other in enumerate(route) if other == trip)
        limits.add_edge(boards, "zero", weight=-wanted_s[trip])
        limits.add_edge("zero", boards, weight=wanted_s[trip] + max_wait_s + 1e-7)
        limits.add_edge(boards, alights, weight=(1 + max_detour) * alone_s[trip] + 1e-7)
    return not nx.negative_edge_cycle(limits)


def best_saving_m(trips, network, max_wait_s, max_detour, seats):
    """The most that cars of two trips can save. `trips` has `party_size` and `role`, and its stops in order."""
    metres, seconds = network.matrices(trips, trips)
    rows = trips.groupby("trip_id").indices
    first = {trip: trips.iloc[stops[0]] for trip, stops in rows.items()}
    wanted_s = {trip: (stop["time"] - trips["time"].min()).total_seconds() for trip, stop in first.items()}
    alone_m = {trip: metres[stops[:-1], stops[1:]].sum() for trip, stops in rows.items()}
    alone_s = {trip: seconds[stops[:-1], stops[1:]].sum() for trip, stops in rows.items()}

    savings = nx.Graph()
    for driver, rider in permutations(rows, 2):
        if first[driver]["role"] == "rider" or first[rider]["role"] == "driver":
            continue
        if first[driver]["party_size"] + first[rider]["party_size"] > seats:
            continue
        size = len(rows[driver]) + len(rows[rider])
        for slots in combinations(range(1, size - 1), len(rows[rider])):
            route = [rider if position in slots else driver for position in range(size)]
            queue = {trip: iter(rows[trip]) for trip in (driver, rider)}
            stops = np.array([next(queue[trip]) for trip in route])
            saving_m = alone_m[driver] + alone_m[rider] - metres[stops[:-1], stops[1:]].sum()
            known_m = savings.get_edge_data(driver, rider, {"weight": 1})["weight"]
            legs = seconds[stops[:-1], stops[1:]]
            if saving_m >= known_m and feasible(route, legs, wanted_s, alone_s, max_wait_s, max_detour):
                savings.add_edge(driver, rider, weight=saving_m)
    return sum(savings.edges[pair]["weight"] for pair in nx.max_weight_matching(savings))


def shortest_cars(trips, network, **limits):
    """The metres of the shortest route for each set of trips that one car can serve, by trying every next stop."""
    stops = wanted_stops(trips, network, carpool_terms(**limits)).rows
    points = stops[["lon", "lat"]].to_numpy()
    metres, seconds = network.matrices(points, points)
    stops = list(stops.itertuples())
    opens_s = [stop.leaves_s if stop.boards else max(stop.earliest_s, -1e9) for stop in stops]
    closes_s = [np.nanmin([s.latest_s, s.leaves_s + limits["max_wait_s"] if s.boards else 1e9]) + 1e-7 for s in stops]

    def has_times(route):
        rules = nx.MultiDiGraph()
        boarded = {stops[row].trip_id: row for row in route[::-1]}
        for row, following in pairwise(route):
            rules.add_edge(following, row, weight=-seconds[row, following])
        for row in route:
            rules.add_edge(row, "zero", weight=-opens_s[row])
            rules.add_edge("zero", row, weight=closes_s[row])
            if stops[row].alights:
                longest_s = (1 + limits["max_detour"]) * stops[row].alone_s + 1e-7
                rules.add_edge(boarded[stops[row].trip_id], row, weight=longest_s)
        return not nx.negative_edge_cycle(rules)

    shortest = {frozenset([stop.trip_id]): stop.alone_m for stop in stops if stop.alights}

    def go_on(route, at_s, length_m, driven_s):
        """`driven_s` is how long each trip aboard has been on the move."""
        driver = stops[route[0]]
        due = [row + 1 for row in route if not stops[row].alights and row + 1 not in route]
        if driver.trip_id not in driven_s:
            group = frozenset(stops[row].trip_id for row in route)
            if not due and length_m < shortest.get(group, np.inf) and has_times(route):
                shortest[group] = length_m
            return
        free = driver.capacity - sum(stops[row].party for row in due)
        new = [s.Index for s in stops if s.boards and s.Index not in route and s.role != "driver" and s.party <= free]
        for row in due + new:
            reached_s = max(at_s + seconds[route[-1], row], opens_s[row])
            aboard_s = {trip: so_far + seconds[route[-1], row] for trip, so_far in driven_s.items()}
            if reached_s > closes_s[row] or any(aboard_s[trip] > longest_trip_s[trip] for trip in aboard_s):
                continue
            if stops[row].boards:
                aboard_s[stops[row].trip_id] = 0
            if stops[row].alights:
                del aboard_s[stops[row].trip_id]
            go_on([*route, row], reached_s, length_m + metres[route[-1], row], aboard_s)

    longest_trip_s = {stop.trip_id: (1 + limits["max_detour"]) * stop.alone_s + 1e-6 for stop in stops}
    for stop in stops:
        if stop.boards and stop.role != "rider":
            go_on([stop.Index], opens_s[stop.Index], 0, {stop.trip_id: 0})
    return shortest


def least_m(cars, trip_ids):
    """The least distance of any way to divide the trips among `shortest_cars`."""
    if not trip_ids:
        return 0
    first = min(trip_ids)
    return min(m + least_m(cars, trip_ids - group) for group, m in cars.items() if first in group and group <= trip_ids)
