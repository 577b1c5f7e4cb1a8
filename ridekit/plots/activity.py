"""Pictures of activity-based ridesharing: days, prisms, shared rides and distributions of pairs."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ridekit.city import Network, RoadNetwork, lonlat
from ridekit.plots.charts import add_paper, add_series, panels
from ridekit.plots.maps import add_label, add_lines, add_points, base_map, clock
from ridekit.plots.style import COLORS, GREY, INK, PALETTE, faded

OURS = COLORS["activity"]


def days_map(title: str, before: pd.DataFrame, after: pd.DataFrame) -> go.Figure:
    """A few people's days as planned, dotted, and as matched."""
    stops = pd.concat([before, after]).drop_duplicates(["lon", "lat"])
    figure = base_map(title, around=stops, height=420)
    for color, (person, day) in zip(PALETTE, before.groupby("person_id")):
        add_lines(figure, [day], f"{person}, as planned", color=color, line_dash="dot")
    add_lines(figure, [after], "as matched", color=OURS, width=5)
    return add_points(figure, stops, color=INK, size=10, labels=stops["activity"], cliponaxis=False)


def prism_map(
    title: str, roads: RoadNetwork, stops: Sequence, budget_s: float, places: Mapping[str, Sequence]
) -> go.Figure:
    """What a chain through `stops` can reach in `budget_s`, and the `places` by their fate, from worst to best."""
    nodes = roads.node_points
    area = nodes[roads.durations(stops[0], nodes)[0] + roads.durations(nodes, stops[-1])[:, 0] <= budget_s]
    figure = base_map(title, roads, around=np.r_[area, stops]).update_layout(margin_b=70)
    add_points(figure, area, "potential path area", color=faded(OURS, 0.25), size=6)
    add_lines(figure, _routes(roads, stops), "planned route", color=INK, width=1.5)
    looks = zip([GREY, PALETTE[1], PALETTE[0]], ["circle", "x", "circle"])
    for (fate, points), (color, symbol) in zip(places.items(), looks):
        add_points(figure, points, fate, color=color, size=9, marker_symbol=symbol)
    return add_points(figure, [stops[0], stops[-1]], "splitters", color=INK, size=12, marker_symbol="square")


def ride_map(title: str, network: Network, boarding: Sequence, alighting: Sequence) -> go.Figure:
    """Two of the notebook's trips in one order: the shared route, over those that the riders would take alone."""
    names = dict(zip(boarding, "AB"))
    calls = [(trip.origin, f"{names[trip]} boards") for trip in boarding]
    calls += [(trip.destination, f"{names[trip]} alights") for trip in alighting]
    points = [point for point, _ in calls]
    shared = _routes(network, points)
    figure = base_map(title, network, around=np.concatenate([route.points for route in shared]), room_below=0.1)
    add_lines(figure, shared, "shared route", color=faded(OURS, 0.45), width=11)
    for trip, color, width in zip(boarding, PALETTE, [5, 2]):
        alone = network.route(trip.origin, trip.destination)
        add_lines(figure, [alone], f"{names[trip]} alone", color=color, width=width)
    for number, (point, words) in enumerate(calls, 1):
        add_label(figure, point, f"{number} {words}", yshift=16)
    return add_points(figure, points, color=INK, size=10)


def person_map(title: str, plan: Any, person: Any) -> go.Figure:
    """Where everyone in an `rk.activity.Plan` starts, and one `person`'s day with its alternatives."""
    problem, network = plan.problem, plan.problem.network
    figure = base_map(title, network, around=problem.visits, height=600, room_below=0.05)
    partner = {}
    for pair in plan.pairs.itertuples():
        partner[pair.person_id, pair.stop] = pair.other_id
        partner[pair.other_id, pair.other_stop] = pair.person_id
    planned, matched = (visits[visits["person_id"] == person] for visits in (problem.visits, plan.visits))
    for stop, route in zip(matched["stop"], _routes(network, lonlat(matched))):
        if (person, stop) in partner:
            add_lines(figure, [route], f"with person {partner[person, stop]}", color=OURS, width=8)
        else:
            add_lines(figure, [route], "alone", color=GREY, width=4)
    add_lines(figure, _routes(network, lonlat(planned)), "as planned", color=INK, width=1.5, line_dash="dot")

    starts = problem.visits[problem.visits["first"]]
    ids = starts["person_id"]
    colors = np.where(ids.isin(who for who, _ in partner), OURS, GREY)
    add_points(figure, starts, color=colors, size=9, hover=[f"person {id}" for id in ids], ids=ids)

    trips = problem.trips.join(problem.legs.add_prefix("leg_"), on="leg")
    others = trips.query("leg_person_id == @person and not dead_end and destination != leg_destination")
    places = problem.sites.points[others["destination"].unique()]
    add_points(figure, places, f"alternative places ({len(places)})", color=PALETTE[0], marker_symbol="diamond")
    stays = [f"{clock(row.arrive_s)} to {clock(row.depart_s)}" for row in matched.itertuples()]
    return add_points(figure, matched, color=INK, size=11, labels=matched["activity"], hover=stays)


def pair_distributions(title: str, ours: Mapping[int, pd.DataFrame], papers: Mapping[int, pd.DataFrame]) -> go.Figure:
    """Figure 5: for each number of people, how many samples have each count of `pairs_alts` and `pairs_no_alts`.

    A table of the paper's with one row holds only its means.
    """
    names = [f"{size} people" for size in ours]
    figure = panels(title, names, x=[""] * (len(ours) - 1) + ["matched pairs"], y="samples", columns=1, height=720)
    series = {"pairs_alts": ("with alternatives", OURS), "pairs_no_alts": ("without", INK)}
    for row, (size, table) in enumerate(ours.items(), 1):
        paper = papers.get(size, table[:0])
        both = pd.concat([table, paper])[list(series)].to_numpy(int)
        width = np.ptp(both) // 10 + 1
        edges = np.arange(max(both.min() - width, 0), both.max() + 2 * width + 1, width) - 0.5
        middles = edges[1:] - width / 2
        for column, (name, color) in series.items():
            look: dict[str, Any] = {"color": color, "row": row, "col": 1}
            add_series(figure, middles, np.histogram(table[column], edges)[0], name, **look)
            figure.add_vline(table[column].mean(), line={"color": color, "width": 1}, row=row, col=1)
            if len(paper) > 1:
                add_paper(figure, middles, np.histogram(paper[column], edges)[0], f"paper, {name}", **look)
            if len(paper):
                look |= {"mode": "markers", "marker_symbol": "triangle-up-open", "marker_size": 13}
                add_paper(figure, [paper[column].mean()], [0], f"paper's mean, {name.split()[0]}", **look)
    return figure


def _routes(network: Network, points: Any) -> list[Any]:
    return [network.route(*leg) for leg in pairwise(points)]
