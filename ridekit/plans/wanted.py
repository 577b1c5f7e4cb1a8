"""What the trips ask for. This statement of the problem is all that the methods and the checker have in common."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.city import Network, Stops, Trips, check_network
from ridekit.plans.terms import Terms

NO_DATE = pd.Timestamp("2000-01-01")


class Wanted(NamedTuple):
    """The stops that are asked for. Their times are seconds since `epoch`, and infinite where nothing binds."""

    rows: pd.DataFrame
    """A row a stop, trip after trip in the order of their first appearance.

    Of the stop: `trip_id`, `stop`, `lon`, `lat`, whether it `boards` or `alights`, the people `joining` less those who
    get out, its own `earliest_s` and `latest_s`, and the `alone_at_s`, `alone_s` and `alone_m` at which it is reached
    without sharing.

    Of its trip: `number`, `party`, `role`, `by_car`, `person`, `asked_s`, the wanted departure `leaves_s`, the
    `max_wait_s` after that, `max_ride_s`, and the `capacity` of its own car.
    """
    stops: Stops
    epoch: pd.Timestamp


def wanted_stops(trips: pd.DataFrame, network: Network, terms: Terms) -> Wanted:
    """Check the trips, drive each one alone, and work out its limits."""
    check_network(network)
    checked = Trips(trips)
    if not len(checked):
        raise InputError("trips has no rows, so there is nothing to plan. Check the file and any filter on it.")
    untimed = terms.carpool and not checked.given_times()
    if untimed:
        checked = Trips(trips.assign(time=NO_DATE))
    checked.check_departures("time", "earliest")
    times = checked.given_times()
    epoch = min(values.min() for values in times.values())
    trip, first, last = checked.trip, checked.first, checked.last

    def along(values: np.ndarray) -> Any:
        return pd.Series(values).groupby(trip)

    rows = checked.table.reindex(columns=["trip_id", "stop", "lon", "lat", "activity", "flexible_place"])
    boards, alights = np.isin(rows.index, first), np.isin(rows.index, last)
    given = checked.table.reindex(columns=["time", "earliest", "latest"])
    time_s, earliest_s, latest_s = (seconds_since(given[name], epoch, name) for name in given)
    asked_s = np.where(np.isnan(time_s), earliest_s, time_s)[first][trip]
    earliest_s = np.fmax(earliest_s, np.where(boards, asked_s, -np.inf))
    latest_s = np.fmin(latest_s, np.inf)

    stops = network.snap(checked.points)
    leg_m, leg_s = legs_along(network, stops, ~boards)
    driven_s = along(leg_s + terms.stop_s * ~boards).cumsum().to_numpy()
    # Nobody wants to sit in the car until a later window opens, so they set out as late as all their windows allow.
    in_time_s = np.minimum(along(earliest_s - driven_s).max(), along(latest_s - driven_s).min())
    leaves_s = np.maximum(earliest_s[first], in_time_s.to_numpy())[trip]
    alone_at_s = driven_s + along(np.maximum(earliest_s - driven_s, leaves_s)).cummax().to_numpy()
    alone_s = np.maximum(alone_at_s - leaves_s - terms.stop_s, 0)
    stretch = 1 + checked.own_limit("max_detour", terms.max_detour)
    max_ride_s = checked.own_limit("max_ride_s", stretch * np.where(np.isinf(stretch), 1, alone_s[last]))

    party = checked.party_size()
    of_trips = {"party": party, "by_car": checked.by_car, "max_ride_s": max_ride_s, "person": checked.person}
    if terms.carpool:  # driving alone is always allowed
        latest_s = np.maximum(latest_s, alone_at_s)
        of_trips["max_ride_s"] = np.maximum(max_ride_s, alone_s[last])
        of_trips["role"] = np.where(checked.by_car, checked.role, "rider")
        of_trips["capacity"] = party + checked.seats(np.maximum(terms.capacity - party, 0))
    rows = rows.assign(
        **{name: values[trip] for name, values in of_trips.items()},
        number=trip,
        boards=boards,
        alights=alights,
        joining=party[trip] * (boards.astype(int) - alights),
        asked_s=asked_s,
        earliest_s=earliest_s,
        latest_s=latest_s,
        leaves_s=leaves_s,
        max_wait_s=np.inf if untimed else terms.max_wait_s,
        alone_at_s=alone_at_s,
        alone_s=alone_s,
        alone_m=along(leg_m).cumsum(),
    )
    return Wanted(rows, stops, epoch)


def seconds_since(times: pd.Series, epoch: pd.Timestamp, name: str) -> np.ndarray:
    """Timestamps as seconds since `epoch`, or NaN. A timedelta is a time of that day. An error calls them `name`."""
    if times.isna().all():
        return np.full(len(times), np.nan)
    if pd.api.types.is_timedelta64_dtype(times):
        times = (epoch.tz_localize(None).normalize() + times).dt.tz_localize(
            epoch.tz, ambiguous=True, nonexistent="shift_forward"
        )
    if not pd.api.types.is_datetime64_any_dtype(times):
        raise InputError(f"{name} holds {times.dtype}. Convert it with pandas.to_datetime.")
    if (times.dt.tz is None) != (epoch.tz is None):
        raise InputError(f"Of {name} and time in trips, one has a time zone. Give both one, or neither.")
    return (times - epoch).dt.total_seconds().to_numpy()


def legs_along(network: Network, stops: Stops, follows: np.ndarray) -> np.ndarray:
    """The metres and the seconds to each stop that `follows` the one before it; 0 for the others."""
    later = np.flatnonzero(follows)
    legs = np.zeros((2, len(stops)))
    legs[:, later] = network.legs(stops[later - 1], stops[later])
    return legs
