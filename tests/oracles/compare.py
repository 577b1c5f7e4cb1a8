"""The best pairing, the slow and obvious way: every pair, every order of its stops, and networkx."""

from itertools import combinations, permutations

import networkx as nx
import numpy as np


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
