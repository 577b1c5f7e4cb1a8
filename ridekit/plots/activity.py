"""Pictures of activity-based ridesharing: days, prisms, shared rides and distributions of pairs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from ridekit.city import Network, RoadNetwork
from ridekit.plots.charts import add_paper, add_series, panels
from ridekit.plots.maps import add_label, add_lines, add_points, base_map, way
from ridekit.plots.style import COLORS, GREY, INK, PALETTE, faded

OURS = COLORS["activity"]


def days_map(title: str, before: pd.DataFrame, after: pd.DataFrame) -> Figure:
    """A few people's days as planned, dotted, and as matched."""
    stops = pd.concat([before, after]).drop_duplicates(["lon", "lat"])
    figure = base_map(title, around=stops, height=420)
    for color, (person, day) in zip(PALETTE, before.groupby("person_id")):
        add_lines(figure, [day], f"{person}, as planned", color=color, line_dash="dot")
    add_lines(figure, [after], "as matched", color=OURS, width=5)
    return add_points(figure, stops, color=INK, size=10, labels=stops["activity"], cliponaxis=False)


def prism_map(title: str, roads: RoadNetwork, stops: Sequence, budget_s: float, places: dict[str, Sequence]) -> Figure:
    """What a chain through `stops` can reach in `budget_s`, and the `places` by their fate, from worst to best."""
    nodes = roads.node_points
    first, *_, last = stops
    area = nodes[roads.durations(first, nodes)[0] + roads.durations(nodes, last)[:, 0] <= budget_s]
    figure = base_map(title, roads, around=[*area, *stops]).update_layout(margin_b=70)
    add_points(figure, area, "potential path area", color=faded(OURS, 0.25), size=6)
    add_lines(figure, [way(roads, stops)], "planned route", color=INK, width=1.5)
    for fate, color, symbol in zip(places, [GREY, PALETTE[1], PALETTE[0]], ["circle", "x", "circle"]):
        add_points(figure, places[fate], fate, color=color, size=9, marker_symbol=symbol)
    return add_points(figure, [first, last], "splitters", color=INK, size=12, marker_symbol="square")


def ride_map(title: str, network: Network, boarding: Sequence, alighting: Sequence) -> Figure:
    """Two of the notebook's trips in one order: the shared route, over those that the riders would take alone."""
    names = dict(zip(boarding, "AB"))
    points = [trip.origin for trip in boarding] + [trip.destination for trip in alighting]
    shared = way(network, points)
    figure = base_map(title, network, around=shared, room_below=0.1)
    add_lines(figure, [shared], "shared route", color=faded(OURS, 0.45), width=11)
    for trip, color, width in zip(boarding, PALETTE, [5, 2]):
        add_lines(
            figure, [network.route(trip.origin, trip.destination)], f"{names[trip]} alone", color=color, width=width
        )
    for number, trip in enumerate([*boarding, *alighting]):
        add_label(
            figure, points[number], f"{number + 1} {names[trip]} {'boards' if number < 2 else 'alights'}", yshift=16
        )
    return add_points(figure, points, color=INK, size=10)


def person_map(title: str, plan: Any, person: Any) -> Figure:
    """Where everyone in an `rk.activity.Plan` starts, and one `person`'s day with its alternatives."""
    problem = plan.problem
    network = problem.network
    figure = base_map(title, network, around=problem.visits, height=600, room_below=0.05)
    partner = {}
    for pair in plan.pairs.itertuples():
        partner[pair.person_id, pair.stop] = pair.other_id
        partner[pair.other_id, pair.other_stop] = pair.person_id
    matched = plan.visits.query("person_id == @person")
    for here, there in pairwise(matched.itertuples()):
        route = network.route((here.lon, here.lat), (there.lon, there.lat))
        if (person, here.stop) in partner:
            add_lines(figure, [route], f"with person {partner[person, here.stop]}", color=OURS, width=8)
        else:
            add_lines(figure, [route], "alone", color=GREY, width=4)
    planned = way(network, problem.visits.query("person_id == @person"))
    add_lines(figure, [planned], "as planned", color=INK, width=1.5, line_dash="dot")

    starts = problem.visits.drop_duplicates("person_id")
    ids = starts["person_id"]
    colors = np.where(ids.isin(who for who, _ in partner), OURS, GREY)
    add_points(figure, starts, color=colors, size=9, hover=ids.map("person {}".format), ids=ids)

    trips = problem.trips.join(problem.legs.add_prefix("leg_"), on="leg")
    others = trips.query("leg_person_id == @person and not dead_end and destination != leg_destination")
    places = problem.sites.points[others["destination"].unique()]
    add_points(figure, places, f"alternative places ({len(places)})", color=PALETTE[0], marker_symbol="diamond")
    stays = [f"{_clock(row.arrive_s)} to {_clock(row.depart_s)}" for row in matched.itertuples()]
    return add_points(figure, matched, color=INK, size=11, labels=matched["activity"], hover=stays)


def _clock(seconds: float) -> str:
    return f"{pd.Timestamp(seconds, unit='s'):%H:%M}"


def pair_distributions(title: str, ours: dict[int, pd.DataFrame], papers: dict[int, pd.DataFrame]) -> Figure:
    """Figure 5: for each number of people, how many samples have each count of `pairs_alts` and `pairs_no_alts`.

    A table of the paper's with one row holds only its means.
    """
    figure = panels(title, [f"{size} people" for size in ours], x="", y="samples", columns=1, height=720)
    for col, (size, table) in enumerate(ours.items(), 1):
        paper = papers.get(size, table[:0])
        both = pd.concat([table, paper])[["pairs_alts", "pairs_no_alts"]].to_numpy(int)
        width = np.ptp(both) // 10 + 1
        edges = np.arange(max(both.min() - width, 0), both.max() + 2 * width + 1, width) - 0.5
        middles = edges[1:] - width / 2
        for column, name, color in ("pairs_alts", "with alternatives", OURS), ("pairs_no_alts", "without", INK):
            add_series(figure, middles, np.histogram(table[column], edges)[0], name, color=color, col=col)
            figure.add_vline(table[column].mean(), line_color=color, line_width=1, row=col, col=1)
            if len(paper) > 1:
                add_paper(
                    figure, middles, np.histogram(paper[column], edges)[0], f"paper, {name}", color=color, col=col
                )
            if len(paper):
                add_paper(
                    figure,
                    [paper[column].mean()],
                    [0],
                    f"paper's mean, {name.split()[0]}",
                    color=color,
                    col=col,
                    size=13,
                    mode="markers",
                    marker_symbol="triangle-up-open",
                )
    return figure.update_xaxes(title="matched pairs", row=len(ours))
