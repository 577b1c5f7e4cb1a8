"""Pictures of activity-based ridesharing: days, prisms, shared rides and distributions of pairs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ridekit.city import Network, RoadNetwork, lonlat
from ridekit.plots.charts import add_series, legend_once, panels
from ridekit.plots.maps import add_label, add_lines, add_pickable, add_points, base_map, clock
from ridekit.plots.style import COLORS, GREY, INK, PALETTE, faded

OURS = COLORS["activity"]
PRISM_GRID = 70


def days_map(title: str, network: Network, before: pd.DataFrame, after: pd.DataFrame) -> go.Figure:
    """A few people's days as planned, dotted, and as matched."""
    figure = base_map(title, network, around=pd.concat([before, after]), height=420)
    for color, (person, day) in zip(PALETTE, before.groupby("person_id")):
        add_lines(figure, [day], f"{person}, as planned", color=color, line_dash="dot")
    add_lines(figure, [day for _, day in after.groupby("person_id")], "as matched", color=OURS, width=5)
    stops = pd.concat([before, after]).drop_duplicates(["lon", "lat"])
    return add_points(figure, stops, color=INK, size=10, labels=stops["activity"], cliponaxis=False)


def prism_map(title: str, problem: Any, leg: int) -> go.Figure:
    """The filters for the activity that ends a `leg` of an `rk.activity.Problem`, which must keep its dead ends."""
    network, legs, trips = problem.network, problem.legs, problem.trips[problem.trips["leg"] == leg]
    chain = legs[legs["chain"] == legs.loc[leg, "chain"]]
    day = problem.visits.loc[[*chain["visit"], chain["visit"].iloc[-1] + 1]]
    places = problem.places.iloc[problem.serving[problem.visits.loc[legs.loc[leg, "visit"] + 1, "activity"]]]

    def via_s(points: Any) -> np.ndarray:
        return network.durations(day[:1], points)[0] + network.durations(points, day[-1:])[:, 0]

    budget_s, probes = chain["budget_s"].sum(), _probes(network, lonlat(day))
    area = probes[via_s(probes) <= budget_s]
    figure = base_map(title, network, around=np.r_[area, lonlat(day)]).update_layout(margin_b=70)
    add_points(figure, area, "potential path area", color=faded(OURS, 0.25), size=6, hoverinfo="skip")
    add_lines(figure, _routes(network, lonlat(day)), "planned route", color=INK, width=1.5)
    alive = problem.sites.points[trips.loc[~trips["dead_end"], "destination"].unique()]
    dead = problem.sites.points[np.setdiff1d(trips["destination"], trips.loc[~trips["dead_end"], "destination"])]
    inside = via_s(places) <= budget_s
    add_points(figure, places[~inside], "outside", color=GREY, size=6)
    add_points(figure, places[inside], "passes the rough filter", color=INK, size=12, marker_symbol="circle-open")
    add_points(figure, dead, "dead end", color=PALETTE[1], size=8, marker_symbol="x")
    add_points(figure, alive, "feasible", color=PALETTE[0], size=9)
    for (lon, lat), name in zip(lonlat(day)[[0, -1]], ["chain starts", "chain ends"]):
        figure.add_annotation(x=lon, y=lat, text=name, bgcolor="white", ax=0, ay=-70)
    return add_points(figure, day.iloc[[0, -1]], "splitters", color=INK, size=12, marker_symbol="square")


def ride_map(title: str, network: Network, visits: pd.DataFrame, pair: pd.Series) -> go.Figure:
    """One row of a plan's `pairs`: the shared route, over the two that the riders would take alone."""
    row = pd.MultiIndex.from_frame(visits[["person_id", "stop"]]).get_loc
    a, b = row((pair["person_id"], pair["stop"])), row((pair["other_id"], pair["other_stop"]))
    drops = [(a + 1, "A"), (b + 1, "B")][:: 1 if pair["order"] == "ABAB" else -1]
    points = lonlat(visits)
    calls = points[[a, b, *(stop for stop, _ in drops)]]
    shared, alone = _routes(network, calls), [network.route(points[n], points[n + 1]) for n in (a, b)]
    figure = base_map(title, network, around=np.concatenate([route.points for route in shared + alone]), height=480)
    add_lines(figure, shared, "shared route", color=faded(OURS, 0.45), width=11)
    for route, name, color in zip(alone, "AB", PALETTE):
        add_lines(figure, [route], f"{name} alone", color=color, width=2)
    labels = ["1 A boards", "2 B boards", *(f"{n} {name} alights" for n, (_, name) in enumerate(drops, 3))]
    for point, label, up in zip(calls, labels, [18, -18, 18, -18]):
        add_label(figure, point, label, yshift=up)
    return add_points(figure, calls, color=INK, size=10)


def plan_map(title: str, network: Network, visits: pd.DataFrame, pairs: pd.DataFrame) -> go.Figure:
    """Every trip of a plan as a straight line, shared or alone, with the activities that moved."""
    shared = {*zip(pairs["person_id"], pairs["stop"]), *zip(pairs["other_id"], pairs["other_stop"])}
    is_shared = np.array([key in shared for key in zip(visits["person_id"], visits["stop"])])
    leaves, points = visits.duplicated("person_id", keep="last").to_numpy(), lonlat(visits)
    figure = base_map(title, network, around=points)
    for rows, name, color, width in (leaves & ~is_shared, "alone", GREY, 1), (is_shared, "shared", OURS, 2.5):
        add_lines(figure, [points[row : row + 2] for row in np.flatnonzero(rows)], name, color=color, width=width)
    return add_points(figure, visits[visits["place_id"].notna()], "moved activity", color=PALETTE[0])


def person_map(title: str, plan: Any, person: Any) -> go.Figure:
    """Where everyone in an `rk.activity.Plan` starts, and one `person`'s day with its alternatives."""
    problem, network = plan.problem, plan.problem.network
    figure = base_map(title, network, around=problem.visits, height=600, room_below=0.05)
    partner = {}
    for pair in plan.pairs.itertuples():
        partner[pair.person_id, pair.stop] = pair.other_id
        partner[pair.other_id, pair.other_stop] = pair.person_id
    planned, matched = (visits[visits["person_id"] == person] for visits in (problem.visits, plan.visits))

    routes = _routes(network, lonlat(matched))
    partners = [partner.get((person, stop)) for stop in matched["stop"].iloc[:-1]]
    for shared, name, color, width in (True, "shared", OURS, 8), (False, "alone", GREY, 4):
        legs = [(route, other) for route, other in zip(routes, partners) if (other is not None) == shared]
        for route, other in legs:
            about = f"{route.length_m / 1000:.1f} km in {route.duration_s / 60:.0f} min, "
            about += f"with person {other}" if shared else "alone"
            add_pickable(figure, {other if shared else person: route.points}, [about], name, color=color, width=width)
    add_lines(figure, _routes(network, lonlat(planned)), "as planned", color=INK, width=1.5, line_dash="dot")

    starts = problem.visits.drop_duplicates("person_id")
    legs_of = problem.legs["person_id"].value_counts()
    shares = Counter(who for who, _ in partner)
    about_all = [f"person {id}\n{shares[id]} of {legs_of.get(id, 0)} trips shared" for id in starts["person_id"]]
    colors = [OURS if shares[id] else GREY for id in starts["person_id"]]
    add_points(figure, starts, color=colors, size=9, hover=about_all, ids=starts["person_id"])

    places, about_places = _alternatives(problem, person)
    look = {"marker_symbol": "diamond", "hover": about_places}
    add_points(figure, places, f"alternative places ({len(places)})", color=PALETTE[0], size=10, **look)
    stays = [f"{row.activity}\n{clock(row.arrive_s)} to {clock(row.depart_s)}" for row in matched.itertuples()]
    days = matched.assign(stay=stays).groupby(["lon", "lat"], sort=False, as_index=False)
    stops = days.agg({"activity": "first", "stay": "\n".join})
    text = {"labels": stops["activity"], "hover": stops["stay"]}
    return add_points(figure, stops, color=INK, size=11, marker_symbol="square", **text)


def _alternatives(problem: Any, person: Any) -> tuple[np.ndarray, list[str]]:
    """The places to which a person's activities could move, and a text for each."""
    trips = problem.trips[problem.trips["leg"].isin(problem.legs.index[problem.legs["person_id"] == person])]
    planned = trips[trips["original"]].set_index("leg")["destination"]
    trips = trips[~trips["dead_end"] & (trips["destination"] != trips["leg"].map(planned))]
    trips = trips.drop_duplicates(["leg", "destination"])
    legs = problem.legs.loc[trips["leg"]]
    origins, places = (problem.sites[trips[end].to_numpy()] for end in ("origin", "destination"))
    _, drives_s = problem.network.legs(origins, places)
    activities = problem.visits["activity"][legs["visit"] + 1]
    about = [
        f"another place for {activity}\n{drive_s / 60:.1f} min to get there, of {budget_s / 60:.1f} min allowed"
        for activity, drive_s, budget_s in zip(activities, drives_s, legs["budget_s"])
    ]
    return places.points, about


def pair_distributions(title: str, samples: pd.DataFrame, paper_means: Mapping[int, Sequence[float]]) -> go.Figure:
    """Figure 5: for each number of `people`, how many samples have each count of `pairs_alts` and `pairs_no_alts`."""
    sizes = samples["people"].unique()
    names = [f"{size} people" for size in sizes]
    figure = panels(title, names, x=[""] * (len(sizes) - 1) + ["matched pairs"], y="samples", columns=1, height=680)
    series = [("pairs_alts", "with alternatives", OURS, "solid"), ("pairs_no_alts", "without", INK, "dash")]
    for row, size in enumerate(sizes, 1):
        both = samples.loc[samples["people"] == size, ["pairs_alts", "pairs_no_alts"]].to_numpy()
        width = int(np.ptp(both)) // 12 + 1
        edges = np.arange(max(both.min() - width, 0), both.max() + 2 * width + 1, width) - 0.5
        for number, (_, name, color, dash) in enumerate(series):
            counts, place = np.histogram(both[:, number], edges)[0], {"row": row, "col": 1}
            add_series(figure, edges[1:] - width / 2, counts, name, color=color, line_dash=dash, row=row, col=1)
            figure.add_vline(both[:, number].mean(), line={"color": color, "dash": dash, "width": 1}, **place)
            if size in paper_means:
                marker = {"color": color, "symbol": "triangle-up-open", "size": 12, "line_width": 2}
                legend = legend_once(figure, f"paper's mean, {name.split()[0]}")
                figure.add_scatter(
                    x=[paper_means[size][number]], y=[0], mode="markers", marker=marker, **legend, **place
                )
    return figure


def gain_chart(title: str, curves: Mapping[str, pd.DataFrame]) -> go.Figure:
    """A panel for each setting: the `gain` over a band from `low` to `high`, against the table's index."""
    figure = panels(title, [""] * len(curves), x=list(curves), y="pairs gained")
    for col, curve in enumerate(curves.values(), 1):
        add_series(
            figure, curve.index, curve["gain"], "ours", color=OURS, low=curve["low"], high=curve["high"], col=col
        )
    return figure.update_yaxes(rangemode="tozero")


def _routes(network: Network, points: np.ndarray) -> list[Any]:
    return [network.route(*leg) for leg in zip(points, points[1:])]


def _probes(network: Network, points: np.ndarray) -> np.ndarray:
    """Points at which to test the prism: the network's nodes, or a grid where there are no streets."""
    if isinstance(network, RoadNetwork):
        return network.node_points
    reach = 2 * np.ptp(points, axis=0).max() * np.linspace(-1, 1, PRISM_GRID)
    return points.mean(axis=0) + np.stack(np.meshgrid(reach, reach), axis=-1).reshape(-1, 2)
