"""A plan in motion: a map that carries its cars' courses, for viewer.js to play."""

import json
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_range
from ridekit.city import Network, Stops, Trips, lonlat
from ridekit.plots.maps import Map, add_points, base_map, with_subtitle
from ridekit.plots.style import GREY, INK, PALETTE, faded

MOST_STOPS = 3000
SHORTEST = pd.Timedelta(minutes=2)  # however many stops a crowd makes at once
TIMETABLE_MARGIN_S = 1800
REFUSAL_SHOWN_S = 120
LOAD_COLORS = [GREY, PALETTE[5], PALETTE[0], "#332288", INK]
COLUMNS = ["vehicle", "order", "trip_id", "lon", "lat", "time"]


def playback(
    title: str, plan: pd.DataFrame, trips: pd.DataFrame, network: Network, *, start: Any = None, minutes: float = 30
) -> Map:
    """A window of a plan of `rk.compare` or `rk.dispatch`, for `rk.explore` to play. By itself it is a still picture.

    The window lasts `minutes` from `start`, by default the busiest such time. It ends early at the plan's end, or
    at 3,000 stops. A car with time to spare sets off just in time for its next stop.
    """
    check_range("minutes", minutes, 0, above=True)
    if missing := [column for column in COLUMNS if column not in plan]:
        raise InputError(f"The plan has no column {missing[0]!r}. Give a table with {', '.join(COLUMNS)}.")
    if not pd.api.types.is_datetime64_any_dtype(plan["time"]):
        raise InputError(f"The plan's times are {plan['time'].dtype}. Pass the column through pandas.to_datetime.")
    if plan.empty:
        return with_subtitle(base_map(title, network, around=trips), "The plan has no cars.")

    times = _stop_times(plan)
    if start is None and times.iloc[-1] - plan["time"].min() <= pd.Timedelta(minutes=minutes):
        start = plan["time"].min()
    opens, closes = _window(times, start, pd.Timedelta(minutes=minutes))
    end_s = (closes - opens).total_seconds()
    people = _people(trips, opens)
    rows = _with_loads(plan, people["party"], opens)
    near = rows[rows["time_s"].between(-TIMETABLE_MARGIN_S, end_s + TIMETABLE_MARGIN_S)]
    film = {
        "cars": _cars(rows, near, network, end_s),
        "waits": _waits(rows, people, end_s),
        "end_s": end_s,
        "still_s": round(end_s / 2),
        "clock_s": (opens.tz_localize(None) - opens.tz_localize(None).normalize()).total_seconds(),
    }
    # Framed on the whole demand, so that other windows and plans of it share the view.
    figure = base_map(title, network, around=np.quantile(lonlat(trips), [0.002, 0.998], axis=0), height=620)
    figure = _with_still(figure, film, fleet=bool(rows["action"].eq("start").any()))
    with_subtitle(figure, _in_words(times, opens, closes))
    # As text, which plotly passes on without looking at every number.
    return figure.update_layout(meta={"playback": json.dumps(film, separators=(",", ":"))})


def windows(plan: pd.DataFrame, *, minutes: float = 30) -> list[str | None]:
    """The starts of the windows in which a plan has stops: the busiest first, and then the others in order."""
    if plan.empty:
        return [None]
    starts = _stop_times(plan).dt.tz_localize(None).dt.floor(pd.Timedelta(minutes=minutes)).value_counts().sort_index()
    return list(dict.fromkeys(f"{start:%Y-%m-%d %H:%M}" for start in [*starts.nlargest(1).index, *starts.index]))


def _stop_times(plan: pd.DataFrame) -> pd.Series:
    """Those of the trips' own stops, in order. A fleet that serves nobody has only its starts."""
    stops = plan[plan["trip_id"].notna()]
    return (stops if len(stops) else plan)["time"].sort_values()


def _window(times: pd.Series, start: Any, length: pd.Timedelta) -> tuple[pd.Timestamp, pd.Timestamp]:
    first, last = times.iloc[0], times.iloc[-1]
    if start is None:
        stops_within = times.searchsorted(times + length, side="right") - np.arange(len(times))
        opens = times.iloc[stops_within.argmax()].floor("min", ambiguous=True)
    else:
        opens = _timestamp(start, first)
        if not first - length <= opens <= last:
            span = f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
            raise InputError(f"start is {start!r}, but the stops run from {span}. Give a date and time within that.")
    full = times[times >= opens].iloc[:MOST_STOPS].iloc[-1]
    return opens, min(opens + length, max(full, opens + SHORTEST))


def _timestamp(start: Any, like: pd.Timestamp) -> pd.Timestamp:
    try:
        given = pd.Timestamp(start)
    except (TypeError, ValueError):
        raise InputError(f"start is {start!r}, which is no time. Give one such as '{like:%Y-%m-%d %H:%M}'.") from None
    if given.tz is None:
        return given.tz_localize(like.tz, ambiguous=True, nonexistent="shift_forward")
    return given.tz_convert(like.tz) if like.tz else given.tz_localize(None)


def _in_words(times: pd.Series, opens: pd.Timestamp, closes: pd.Timestamp) -> str:
    shown = times.between(opens, closes).sum()
    part = "the whole plan" if shown == len(times) else f"{shown:,} of the plan's {len(times):,} stops"
    return f"{opens:%H:%M} to {closes:%H:%M} on {opens:%Y-%m-%d}: {part}"


def _people(trips: pd.DataFrame, opens: pd.Timestamp) -> pd.DataFrame:
    """By trip id: the party, and where and from when it is ready."""
    checked = Trips.of(trips)
    checked.check_departures("time", "earliest")
    given = [name for name in checked.given_times() if name != "latest"]
    ready = checked.starts[given].max(axis=1)
    people = checked.starts[["lon", "lat"]].assign(party=checked.party_size())
    return people.assign(ready_s=(ready - opens).dt.total_seconds()).set_axis(pd.Index(checked.ids).astype(str))


def _with_loads(plan: pd.DataFrame, party: pd.Series, opens: pd.Timestamp) -> pd.DataFrame:
    """The plan in each car's order, with what happens at each row, and the people aboard after it."""
    rows = plan.assign(car=pd.factorize(plan["vehicle"])[0]).sort_values(["car", "order"], ignore_index=True)
    trip = rows["trip_id"].astype(str).where(rows["trip_id"].notna())
    if len(unknown := trip[trip.notna() & ~trip.isin(party.index)]):
        raise InputError(f"The plan serves trip {unknown.iloc[0]!r}, which trips lacks. Give the trips that it is for.")
    boards = trip.notna() & ~trip.duplicated()
    alights = trip.notna() & ~trip.duplicated(keep="last")
    change = trip.map(party).fillna(0).astype(int) * (boards.astype(int) - alights)
    other = rows["action"].astype(str) if "action" in rows else "stop"
    return rows.assign(
        trip=trip.fillna(""),
        action=np.select([boards, alights], ["board", "alight"], other),
        aboard=change.groupby(rows["car"]).cumsum(),
        time_s=(rows["time"] - opens).dt.total_seconds().round(1),
    )


def _cars(rows: pd.DataFrame, near: pd.DataFrame, network: Network, end_s: float) -> list[dict[str, Any]]:
    """Each car that is on the road in the window. A taxi stays after its last stop, and a private car is gone."""
    is_taxi = rows["action"].eq("start").groupby(rows["car"]).transform("any")
    next_s = rows.groupby("car")["time_s"].shift(-1).fillna(rows["time_s"].mask(is_taxi, np.inf))
    last_s = rows.groupby("car")["time_s"].shift(1).fillna(rows["time_s"])
    shown = rows.assign(stays=is_taxi)[(next_s >= 0) & (last_s <= end_s)].reset_index(drop=True)
    stops = network.snap(lonlat(shown), max_snap_m=np.inf)
    timetables: dict[int, list[Any]] = {}
    for car, *row in near[["car", "time_s", "action", "trip", "aboard"]].to_numpy().tolist():
        timetables.setdefault(car, []).append(row)

    cars = []
    time_s, aboard = shown["time_s"].to_numpy(), shown["aboard"].to_numpy()
    names, stays = shown["vehicle"].astype(str).tolist(), shown["stays"].tolist()
    for car, own in shown.groupby("car").indices.items():
        course = _course(network, stops[own], time_s[own], aboard[own])
        about = {"id": names[own[0]], "stays": stays[own[0]], "timetable": timetables.get(car, [])}
        cars.append(about | dict(zip(["time_s", "lon", "lat", "aboard"], course)))
    return cars


def _course(network: Network, stops: Stops, time_s: np.ndarray, aboard: np.ndarray) -> list[list[Any]]:
    """At each corner that a car passes: the time, the longitude, the latitude, and the people aboard from there on."""
    parts: list[Any] = []
    for row in range(len(stops)):
        parts.append([[time_s[row], *stops.points[row], aboard[row]]])
        if row + 1 < len(stops) and (stops.points[row] != stops.points[row + 1]).any():
            route = network.route(stops[row], stops[row + 1])
            passes_s = np.maximum(time_s[row + 1] - route.duration_s + route.along_s, time_s[row])
            parts.append(np.column_stack([passes_s, route.points, np.full(len(passes_s), aboard[row])])[:-1])
    seconds, lon, lat, people = np.concatenate(parts).T
    return [seconds.round(1).tolist(), lon.round(6).tolist(), lat.round(6).tolist(), people.astype(int).tolist()]


def _waits(rows: pd.DataFrame, people: pd.DataFrame, end_s: float) -> list[dict[str, Any]]:
    """The riders who wait in the window, and for a while the requests that the plan leaves out."""
    boardings = rows.assign(drives=~rows["car"].duplicated())[rows["action"] == "board"].set_index("trip")
    waits = people.join(boardings[["time_s", "drives"]])
    waits = waits.assign(refused=waits["time_s"].isna())
    waits["until_s"] = waits["time_s"].fillna(waits["ready_s"] + REFUSAL_SHOWN_S)
    waits = waits[waits["drives"].ne(True) & (waits["ready_s"] <= end_s) & (waits["until_s"] > 0)]
    return waits.drop(columns=["time_s", "drives"]).round(6).rename_axis("id").reset_index().to_dict("records")


def _with_still(figure: Map, film: dict[str, Any], *, fleet: bool) -> Map:
    """The traces that viewer.js moves, in its order, as they are at `still_s`."""
    now, nowhere = film["still_s"], {"x": [None], "y": [None]}  # an empty trace would leave the legend

    def add(points: list[Any], name: str, **look: Any) -> None:
        add_points(figure, points, name, hover=[], **look, **({} if points else nowhere))

    followed = {"color": faded(PALETTE[1], 0.55), "width": 5}
    figure.add_scatter(**nowhere, mode="lines", line=followed, showlegend=False, hoverinfo="skip")
    ring = {"color": PALETTE[1], "size": 26, "symbol": "circle-open", "line": {"width": 3}}
    figure.add_scatter(**nowhere, mode="markers", marker=ring, showlegend=False, hoverinfo="skip")
    here = [wait for wait in film["waits"] if wait["ready_s"] <= now < wait["until_s"]]
    for refused, name, color, symbol in (False, "waits", PALETTE[4], "diamond"), (True, "refused", PALETTE[1], "x"):
        points = [(wait["lon"], wait["lat"]) for wait in here if wait["refused"] == refused]
        add(points, name, color=color, size=9, marker_symbol=symbol, showlegend=fleet or not refused)

    by_load: list[list[Any]] = [[] for _ in LOAD_COLORS]
    for car in film["cars"]:
        if car["time_s"][0] <= now and (car["stays"] or now < car["time_s"][-1]):
            aboard = car["aboard"][np.searchsorted(car["time_s"], now, side="right") - 1]
            point = [np.interp(now, car["time_s"], car[axis]) for axis in ("lon", "lat")]
            by_load[min(aboard, len(by_load) - 1)].append(point)
    names = ["empty", "1 aboard", "2", "3", "4 or more"]
    for aboard, (points, name, color) in enumerate(zip(by_load, names, LOAD_COLORS)):
        look = {"size": 7 + 2 * aboard, "marker_line": {"color": "white", "width": 1}}
        add(points, name, color=color, showlegend=fleet or aboard > 0, **look)
    figure.live = True
    return figure.lay_ground()
