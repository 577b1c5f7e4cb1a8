"""A plan in motion: a map that carries its cars' courses, for viewer.js to play. Times are seconds into the window."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from ridekit.checks import InputError, check_range
from ridekit.city import Network, Trips
from ridekit.plots.charts import add_marks
from ridekit.plots.maps import base_map, with_subtitle
from ridekit.plots.style import GREY, INK, PALETTE, faded

MOST_STOPS = 3000
SHORTEST = pd.Timedelta(minutes=2)  # however many stops a crowd makes at once
TIMETABLE_MARGIN_S = 1800
REFUSAL_SHOWN_S = 120
LOADS = {"empty": GREY, "1 aboard": PALETTE[5], "2": PALETTE[0], "3": "#332288", "4 or more": INK}


def playback(
    title: str, plan: pd.DataFrame, trips: pd.DataFrame, network: Network, *, start: Any = None, minutes: float = 30
) -> Figure:
    """A window of a plan of `rk.compare` or `rk.dispatch`, for `rk.explore` to play. By itself it is a still picture.

    The window lasts `minutes` from `start`, by default the busiest such time. It ends early at the plan's end, or
    at 3,000 stops. A car with time to spare sets off just in time for its next stop.
    """
    check_range("minutes", minutes, 0, above=True)
    # Framed on the whole demand, so that other windows and plans of it share the view.
    figure = base_map(title, network, around=trips, trim=0.002, height=620)
    if plan.empty:
        return with_subtitle(figure, "The plan has no cars.")
    if missing := {"vehicle", "order", "trip_id", "lon", "lat", "time"} - {*plan}:
        raise InputError(f"The plan has no column {min(missing)!r}. Give a plan of rk.compare or rk.dispatch.")
    if plan["time"].dtype.kind != "M":
        raise InputError(f"The plan's times are {plan['time'].dtype}. Pass the column through pandas.to_datetime.")

    times = _stop_times(plan)
    opens, closes = _window(times, plan["time"].min(), start, pd.Timedelta(minutes=minutes))
    end_s = (closes - opens).total_seconds()
    people = _people(trips, opens)
    rows = _with_loads(plan, people["party"], opens)
    fleet = "start" in set(rows["action"])
    film = {
        "cars": list(_cars(rows, network, end_s, fleet)),
        "waits": _waits(rows, people, end_s),
        "end_s": end_s,
        "still_s": round(end_s / 2),
        "clock_s": opens.tz_localize(None).timestamp(),
    }
    _add_still(figure, film, fleet)
    figure.live = True
    shown = times.between(opens, closes).sum()
    part = "the whole plan" if shown == len(times) else f"{shown:,} of the plan's {len(times):,} stops"
    with_subtitle(figure.lay_ground(), f"{opens:%H:%M} to {closes:%H:%M} on {opens:%Y-%m-%d}: {part}")
    # As text, which plotly passes on without looking at every number.
    return figure.update_layout(meta={"playback": json.dumps(film, separators=(",", ":"))})


def windows(plan: pd.DataFrame, *, minutes: float = 30) -> list[str | None]:
    """The starts of the windows in which a plan has stops: the busiest first, and then the others in order."""
    if plan.empty:
        return [None]
    starts = _stop_times(plan).dt.tz_localize(None).dt.floor(f"{minutes}min")
    return list(dict.fromkeys(f"{start:%Y-%m-%d %H:%M}" for start in [starts.mode()[0], *starts.unique()]))


def _stop_times(plan: pd.DataFrame) -> pd.Series:
    """Those of the trips' own stops, in order. A fleet that serves nobody has only its starts."""
    stops = plan.dropna(subset="trip_id")
    return (stops if len(stops) else plan)["time"].sort_values()


def _window(times: pd.Series, first: pd.Timestamp, start: Any, length: pd.Timedelta) -> tuple[Any, Any]:
    last = times.max()
    if start is not None:
        opens = pd.to_datetime(start, errors="coerce")
        if opens.tz and last.tz:
            opens = opens.tz_convert(last.tz)
        else:
            opens = opens.tz_localize(last.tz, ambiguous=True, nonexistent="shift_forward")
        if not first - length <= opens <= last:
            span = f"{times.min():%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
            raise InputError(f"start is {start!r}, but the stops run from {span}. Give a date and time within that.")
    elif last - first <= length:
        opens = first
    else:
        stops_within = times.searchsorted(times + length, side="right") - np.arange(len(times))
        opens = times.iloc[stops_within.argmax()].floor("min", ambiguous=True)
    full = times[times >= opens].head(MOST_STOPS).max()
    return opens, min(opens + length, max(full, opens + SHORTEST))


def _people(trips: pd.DataFrame, opens: pd.Timestamp) -> pd.DataFrame:
    """By trip id: the party, and where and from when it is ready."""
    checked = Trips(trips)
    checked.check_departures("time", "earliest")
    ready = checked.starts[[name for name in checked.given_times() if name != "latest"]].max(axis=1)
    people = checked.starts[["lon", "lat"]].assign(
        party=checked.party_size(), ready_s=(ready - opens).dt.total_seconds()
    )
    return people.set_axis([*map(str, checked.ids)])


def _with_loads(plan: pd.DataFrame, party: pd.Series, opens: pd.Timestamp) -> pd.DataFrame:
    """The plan in each car's order, with the people aboard after each row."""
    rows = plan.sort_values("order", ignore_index=True)
    trip = rows["trip_id"].astype(object).fillna("").astype(str)
    if unknown := set(trip) - {"", *party.index}:
        raise InputError(f"The plan serves trip {min(unknown)!r}, which trips lacks. Give the trips that it is for.")
    gets_in = trip.duplicated(keep="last").astype(int) - trip.duplicated()  # 1 at a trip's first row, -1 at its last
    change = gets_in * trip.map(party).fillna(0).astype(int)
    return rows.assign(
        trip=trip,
        action=rows.get("action", "stop"),
        aboard=change.groupby(rows["vehicle"], sort=False).cumsum(),
        time_s=(rows["time"] - opens).dt.total_seconds().round(1),
    )


def _cars(rows: pd.DataFrame, network: Network, end_s: float, fleet: bool) -> Iterator[dict[str, Any]]:
    """Each car that is on the road in the window. A taxi stays after its last stop, and a private car is gone."""
    times = rows.groupby("vehicle", sort=False)["time_s"]
    on_the_road = (times.transform("min") <= end_s) & (fleet | (times.transform("max") >= 0))
    for id, own in rows[on_the_road].groupby("vehicle", observed=True):
        first, last = own["time_s"].searchsorted([0, end_s])
        near = own["time_s"].between(-TIMETABLE_MARGIN_S, end_s + TIMETABLE_MARGIN_S)
        timetable = own.loc[near, ["time_s", "action", "trip", "aboard"]].to_numpy().tolist()
        course = _course(own[max(first - 1, 0) : last + 1], network)
        yield {"id": str(id), "stays": fleet, "timetable": timetable, **course}


def _course(rows: pd.DataFrame, network: Network) -> dict[str, list[float]]:
    """At each corner that a car passes: the time, the longitude, the latitude, and the people aboard from there on."""
    stops = network.snap(rows, max_snap_m=np.inf)
    time_s = rows["time_s"].tolist()
    passes = []
    for row, aboard in enumerate(rows["aboard"]):
        passes.append([time_s[row], *stops.points[row], aboard])
        if row + 1 < len(rows):
            route = network.route(stops[row], stops[row + 1])
            seconds = np.maximum(time_s[row + 1] - route.duration_s + route.along_s, time_s[row]).round(1)
            passes += [[second, *point, aboard] for second, point in zip(seconds, route.points[:-1])]
    return dict(zip(["time_s", "lon", "lat", "aboard"], np.round(passes, 6).T.tolist()))


def _waits(rows: pd.DataFrame, people: pd.DataFrame, end_s: float) -> list[Any]:
    """The riders who wait in the window, and for a while the requests that the plan leaves out."""
    drivers = rows.drop_duplicates("vehicle")["trip"]
    waits = people.assign(until_s=rows.groupby("trip")["time_s"].first()).drop(drivers, errors="ignore")
    waits["refused"] = waits["until_s"].isna()
    waits["until_s"] = waits["until_s"].fillna(waits["ready_s"] + REFUSAL_SHOWN_S)
    return waits.query("ready_s <= @end_s and until_s > 0").round(6).reset_index(names="id").to_dict("records")


def _add_still(figure: Figure, film: dict[str, Any], fleet: bool) -> None:
    """The traces that viewer.js moves, in its order, as they are at `still_s`."""
    now = film["still_s"]

    def add(points: list[Any], name: str | None = None, **style: Any) -> None:
        lon, lat = zip(*points or [(None, None)])  # an empty trace would leave the legend
        add_marks(figure, lon, lat, name, hoverinfo="text" if name else "skip", **style)

    add([], color=faded(PALETTE[1], 0.55), mode="lines", line_width=5)
    add([], color=PALETTE[1], size=26, marker_symbol="circle-open", marker_line_width=3)
    here = [wait for wait in film["waits"] if wait["ready_s"] <= now < wait["until_s"]]
    for refused, name, color, symbol in (False, "waits", PALETTE[4], "diamond"), (True, "refused", PALETTE[1], "x"):
        points = [(wait["lon"], wait["lat"]) for wait in here if wait["refused"] == refused]
        add(points, name, color=color, size=9, marker_symbol=symbol, showlegend=fleet or not refused)

    by_load: list[list[Any]] = [[] for _ in LOADS]
    for car in film["cars"]:
        time_s = car["time_s"]
        if time_s[0] <= now and (fleet or now < time_s[-1]):
            aboard = int(car["aboard"][np.searchsorted(time_s, now, side="right") - 1])
            by_load[min(aboard, len(LOADS) - 1)].append([np.interp(now, time_s, car[axis]) for axis in ("lon", "lat")])
    for aboard, (name, color) in enumerate(LOADS.items()):
        rim = {"color": "white", "width": 1}
        add(by_load[aboard], name, color=color, size=7 + 2 * aboard, marker_line=rim, showlegend=fleet or aboard > 0)
