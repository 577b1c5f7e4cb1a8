"""The checker: it drives a plan on the network, and holds it against the trips and the terms."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.city import Network, as_points, haversine_m, lonlat
from ridekit.plans.terms import Terms, vehicle_table
from ridekit.plans.wanted import legs_along, seconds_since, wanted_stops

COLUMNS = ["vehicle", "order", "trip_id", "stop", "lon", "lat", "time"]
TOLERANCE_S = 0.005  # plans hold whole milliseconds
TOLERANCE_M = 0.5

Findings = Iterator[tuple[str, pd.DataFrame, str]]
"""Each is a rule, the rows that break it, and what to say about a row, with its columns in braces."""


class Inspection(NamedTuple):
    breaches: pd.DataFrame
    driven: pd.DataFrame
    """The plan's rows with their trips' wishes, and all that `_drive` measures. Only a whole plan is driven."""
    wanted: pd.DataFrame


def check(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, terms: Terms) -> pd.DataFrame:
    """Every way in which a plan breaks the rules, as rows of ``rule, vehicle, trip_id, detail``.

    The plan may come from anywhere, and needs only `COLUMNS`. In a fleet's, a row with no trip is a place passed.
    """
    return inspect(plan, trips, network, terms).breaches


def inspect(plan: pd.DataFrame, trips: pd.DataFrame, network: Network, terms: Terms) -> Inspection:
    wanted, _, epoch = wanted_stops(trips, network, terms)
    wanted = wanted.astype({"trip_id": str, "stop": float}).rename(columns={"lon": "own_lon", "lat": "own_lat"})
    wanted["wanted"] = epoch + pd.to_timedelta(wanted["leaves_s"], unit="s").dt.round("ms")
    rows = _read(plan, epoch, terms)
    findings = list(_wholeness(rows, wanted))
    if not any(len(broken) for _, broken, _ in findings):
        rows = _drive(rows, wanted, network, terms)
        own_rules = _carpools(rows) if terms.carpool else _fleet(rows, network, epoch, terms)
        findings = [*own_rules, *_trips(rows, terms)]
    found = [
        (rule, row["vehicle"], row["trip_id"], detail.format(**row))
        for rule, broken, detail in findings
        if len(broken)
        for row in broken.to_dict("records")
    ]
    return Inspection(pd.DataFrame(found, columns=["rule", "vehicle", "trip_id", "detail"]), rows, wanted)


def _read(plan: pd.DataFrame, epoch: pd.Timestamp, terms: Terms) -> pd.DataFrame:
    """The plan with ids as text and times as seconds, if it is a plan at all."""
    if not isinstance(plan, pd.DataFrame) or not set(COLUMNS) <= set(plan):
        raise InputError(f"plan is not a table with the columns {', '.join(COLUMNS)}. Give a row for each stop.")
    serves = plan["trip_id"].notna() | terms.carpool
    for column in COLUMNS:
        values = plan[column][serves] if column in ("trip_id", "stop") else plan[column]
        if values.isna().any():
            raise InputError(f"plan has no {column} in {values.isna().sum():,} rows. Fill in every cell.")
        if column in ("order", "stop") and len(values) and not pd.api.types.is_numeric_dtype(values):
            raise InputError(f"{column} of plan holds {values.dtype}. Give numbers.")
    as_points(plan, "plan")
    rows = plan[COLUMNS].astype({"vehicle": str, "trip_id": str, "stop": float, "lon": float, "lat": float})
    return rows.assign(trip_id=rows["trip_id"].where(serves), at_s=seconds_since(plan["time"], epoch, "time of plan"))


def _wholeness(rows: pd.DataFrame, wanted: pd.DataFrame) -> Findings:
    yield "order", rows[rows.duplicated(["vehicle", "order"])], "two rows have order {order}"
    calls, keys = rows.dropna(subset="trip_id"), ["trip_id", "stop"]
    planned, asked = pd.MultiIndex.from_frame(calls[keys]), pd.MultiIndex.from_frame(wanted[keys])
    yield "unknown_stop", calls[~planned.isin(asked)], "stop {stop:g} is not among the trips"
    yield "served_twice", calls[calls.duplicated(keys)], "stop {stop:g} is served more than once"
    cars = calls[["trip_id", "vehicle"]].drop_duplicates()
    yield "missing_stop", wanted[~asked.isin(planned)].merge(cars), "stop {stop:g} is left out"
    yield "changes_car", cars[cars.duplicated("trip_id")], "the trip is in another vehicle too"


def _drive(calls: pd.DataFrame, wanted: pd.DataFrame, network: Network, terms: Terms) -> pd.DataFrame:
    """Join the plan to the trips, and measure the leg to each row. `aboard` counts the people after the row."""
    rows = calls.assign(car=pd.factorize(calls["vehicle"])[0]).merge(wanted, how="left", on=["trip_id", "stop"])
    if terms.carpool:
        alone = wanted[wanted["by_car"] & ~wanted["trip_id"].isin(calls["trip_id"])]
        own = {"vehicle": "trip_id", "order": "stop", "lon": "own_lon", "lat": "own_lat", "at_s": "alone_at_s"}
        alone = alone.assign(car=-1 - alone["number"], **{name: alone[source] for name, source in own.items()})
        rows = pd.concat([rows, alone])
    rows = rows.sort_values(["car", "order"], ignore_index=True)
    rows[["boards", "alights"]] = rows[["boards", "alights"]].eq(True)
    stops = network.snap(lonlat(rows), max_snap_m=np.inf)
    rows["leg_m"], rows["leg_s"] = legs_along(network, stops, rows["car"].duplicated().to_numpy())
    rows["halt_s"] = terms.stop_s * rows["trip_id"].notna()
    rows["joining"] = rows["joining"].fillna(0)
    rows[["aboard", "odometer_m"]] = rows.groupby("car")[["joining", "leg_m"]].cumsum()
    trip, car = rows.groupby("number"), rows.groupby("car")
    boarded_s = trip["at_s"].transform("first")
    return rows.assign(
        wait_s=(boarded_s - rows["leaves_s"]).clip(lower=0),
        ride_s=(rows["at_s"] - boarded_s - terms.stop_s).clip(lower=0),
        ride_m=rows["odometer_m"] - trip["odometer_m"].transform("first"),
        drives=terms.carpool & (rows["number"] == car["number"].transform("first")),
        shared=_meets_others(rows),
    )


def _meets_others(rows: pd.DataFrame) -> pd.Series:
    """Whether another trip is aboard at any time during each row's."""
    meetings = (rows["boards"] & (rows["aboard"] > rows["party"])).cumsum()
    trip = meetings.groupby(rows["number"])
    return trip.transform("last") > meetings.shift(fill_value=0).groupby(rows["number"]).transform("first")


def _over(rows: pd.DataFrame, excess_s: pd.Series) -> pd.DataFrame:
    return rows.assign(excess_s=excess_s)[excess_s > TOLERANCE_S]


def _trips(rows: pd.DataFrame, terms: Terms) -> Findings:
    """The rules that hold in every kind of vehicle."""
    yield "order", rows[rows.groupby("number")["stop"].diff() < 0], "stop {stop:g} comes after a later stop of its trip"
    before = rows.groupby("car")[["at_s", "halt_s"]].shift()
    one_stop = (rows["leg_m"] <= TOLERANCE_M) | (rows["leg_s"] <= TOLERANCE_S)
    together = one_stop & rows["trip_id"].notna()  # people at one stop share its time
    reached_s = before["at_s"] + before["halt_s"].mask(together, 0) + rows["leg_s"]
    yield "too_fast", _over(rows, reached_s - rows["at_s"]), "row {order:g} is reached {excess_s:.1f} s too soon"
    yield "too_early", _over(rows, rows["earliest_s"] - rows["at_s"]), "stop {stop:g} is {excess_s:.1f} s early"
    yield "too_late", _over(rows, rows["at_s"] - rows["latest_s"]), "stop {stop:g} is {excess_s:.1f} s late"
    yield "wait", _over(rows, (rows["wait_s"] - rows["max_wait_s"]).where(rows["boards"])), "a wait of {wait_s:.1f} s"
    too_long = _over(rows, (rows["ride_s"] - rows["max_ride_s"]).where(rows["alights"]))
    yield "detour", too_long, "{ride_s:.1f} s aboard, against {alone_s:.1f} s alone and a limit of {max_ride_s:.1f} s"

    moved = rows[haversine_m(lonlat(rows), lonlat(rows, "own")) > TOLERANCE_M]
    allowed = np.array([_may_move(row, terms) for row in moved.to_dict("records")], bool)
    yield "wrong_place", moved[~allowed], "stop {stop:g} is neither at its own point nor at a place that may replace it"


def _may_move(row: dict, terms: Terms) -> bool:
    if terms.places is None or row["flexible_place"] is not True:
        return False
    named = {str(name).casefold(): kinds for name, kinds in (terms.place_kinds or {}).items()}
    kinds = [
        str(kind).casefold() for kind in np.atleast_1d(named.get(str(row["activity"]).casefold(), row["activity"]))
    ]
    suitable = terms.places[terms.places["activity"].astype(str).str.casefold().isin(kinds)]
    return bool((haversine_m(lonlat(suitable), (row["lon"], row["lat"])) <= TOLERANCE_M).any())


def _seats(rows: pd.DataFrame, capacity: pd.Series | int) -> Findings:
    over = rows["boards"] & (rows["aboard"] > capacity)
    yield "seats", rows.assign(capacity=capacity)[over], "{aboard:g} people in {capacity:g} seats"


def _fleet(rows: pd.DataFrame, network: Network, epoch: pd.Timestamp, terms: Terms) -> Findings:
    first, last = ~rows["car"].duplicated(), ~rows["car"].duplicated(keep="last")
    yield "no_start", rows[first & rows["trip_id"].notna()], "no row says where the vehicle starts, before this trip"
    if terms.vehicles is None:
        yield from _seats(rows, terms.capacity)
        return
    table = vehicle_table(terms.vehicles, network, terms.capacity).astype({"vehicle_id": str})
    own = table.set_index("vehicle_id").reindex(rows["vehicle"]).set_axis(rows.index)
    yield from _seats(rows, own["capacity"])
    yield "unknown_vehicle", rows[first & own["capacity"].isna()], "the vehicle is not in the table of vehicles"
    away = haversine_m(lonlat(rows), lonlat(own)) > TOLERANCE_M
    yield "wrong_start", rows[first & away], "the vehicle does not start where the table puts it"
    yield "no_return", rows[last & away & own["returns"].eq(True)], "the vehicle does not end where it started"
    start_s, end_s = (seconds_since(own[name], epoch, name) for name in ("shift_start", "shift_end"))
    outside_s = np.fmax(start_s - rows["at_s"], rows["at_s"] + rows["halt_s"] - end_s)
    yield "shift", _over(rows, outside_s), "row {order:g} lies {excess_s:.1f} s outside the vehicle's shift"


def _carpools(rows: pd.DataFrame) -> Findings:
    yield from _seats(rows, rows.groupby("car")["capacity"].transform("first"))
    ends = rows.drop_duplicates("car", keep="last")
    yield "driver_leaves", ends[~ends["drives"]], "the car goes on after its driver's last stop"
    origins = rows[rows["boards"]]
    miscast = origins["role"] == np.where(origins["drives"], "rider", "driver")
    yield "role", origins[miscast & (origins["shared"] | ~origins["by_car"])], "the trip's role is {role}"
    yield "same_person", origins[origins.duplicated(["car", "person"])], "the person shares a car with themself"

    # A person's trips that followed one another, in place or in time, must still do so.
    days = rows[rows["boards"] | rows["alights"]].sort_values(["leaves_s", "number", "stop"])
    before = days.groupby("person")[["lon", "lat", "own_lon", "own_lat", "at_s", "alone_at_s"]].shift()
    was_joined = days["boards"] & (haversine_m(lonlat(days, "own"), lonlat(before, "own")) <= TOLERANCE_M)
    jumps = was_joined & (haversine_m(lonlat(days), lonlat(before)) > TOLERANCE_M)
    yield "broken_day", days[jumps], "the trip does not start where the person's last one ended"
    was_after = days["boards"] & (days["alone_at_s"] + TOLERANCE_S >= before["alone_at_s"])
    overlap_s = (before["at_s"] - days["at_s"]).where(was_after)
    yield "broken_day", _over(days, overlap_s), "the trip starts before the person's last one has ended"
