"""`simulate`: requests come in time order, and each gets a vehicle or is refused."""

from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError, check_choice
from ridekit.city import Network
from ridekit.dispatch import driving, insertion, schedules
from ridekit.dispatch.day import Day, Offer, Request, Stop
from ridekit.dispatch.rebalancing import Situation, follow_demand, rounds_ms
from ridekit.dispatch.schedules import NEVER_MS, NONE, Fleet
from ridekit.dispatch.taxi_sharing import TaxiSharing

METHODS = ("solo", "insertion", "trips")
Rule = Callable[[Request, list[Offer]], Offer | None]
Rebalancing = Callable[[Situation], Mapping[int, int]]


def simulate(
    trips: pd.DataFrame,
    network: Network,
    *,
    vehicles: int | pd.DataFrame = 300,
    capacity: int = 4,
    method: str | Rule = "insertion",
    max_wait_s: float = 300,
    max_detour: float = 0.5,
    stop_s: float = 30,
    rebalance: bool | Rebalancing = True,
    seed: int = 0,
) -> pd.DataFrame:
    """Serve each trip when it is asked for, at its first stop's `time`. A promise once made is kept.

    Parameters
    ----------
    trips
        Timed trips. Their `party_size`, `earliest`, `latest`, `max_ride_s` and `max_detour` count.
    vehicles
        A count, which start at the origins of drawn trips, or a table as `rk.read_vehicles` gives it.
    capacity
        Passengers in a vehicle. Its driver is not one of them.
    method
        ``insertion``: the least added driving time, over every vehicle and position. ``solo``: the same, with one
        party aboard at a time. ``trips``: see `TaxiSharing`. Or a function that takes a `Request` and its list of
        `Offer`, which is never empty, and returns one of them, or None to refuse.
    max_wait_s
        From the wanted departure to the pickup.
    max_detour
        The most extra time in the vehicle, as a share of the time alone. It may be infinite.
    stop_s
        The time that a stop takes, however many people get in or out.
    rebalance
        True sends idle vehicles towards recent demand, and False leaves them where they are. Or a function that takes
        a `Situation` every three minutes, and returns a dict from idle vehicles to places.

    Returns
    -------
    pandas.DataFrame
        A row for each place that a vehicle passes: ``vehicle, order, trip_id, stop, action, lon, lat, time``. The
        action is start, depart, divert, board, alight, rebalance or return. Refused trips have no row.
    """
    if not callable(method):
        check_choice("method", method, METHODS)
    if not callable(rebalance):
        check_choice("rebalance", rebalance, [False, True])
    limits = {"capacity": capacity, "max_wait_s": max_wait_s, "max_detour": max_detour, "stop_s": stop_s}
    day = Day(trips, network, vehicles=vehicles, seed=seed, **limits)
    return day.plan(events(day, TaxiSharing(day, seed=seed) if method == "trips" else method, rebalance))


def events(day: Day, method: str | Rule, rebalance: bool | Rebalancing) -> np.ndarray:
    """What the vehicles do, as rows of vehicle, action, place and time."""
    fleet = new_fleet(day)
    logs = []
    served = 0
    for now_ms in [*(rounds_ms(day) if rebalance else []), int(NEVER_MS)]:
        due = int(day.asked_ms.searchsorted(now_ms))
        if callable(method):
            for request in day.requests[served:due]:
                fleet = _serve_by(method, day, fleet, request)
        elif due > served:
            insertion.serve(fleet, served, due, insertion.CHEAPEST_ALONE if method == "solo" else insertion.CHEAPEST)
        served = due
        if now_ms < NEVER_MS:
            _rebalance(rebalance if callable(rebalance) else follow_demand, day, fleet, now_ms)
        else:
            driving.finish(fleet, day.asked_ms.max(initial=0))
        logs.append(drain_log(fleet))
    return np.vstack(logs)


def new_fleet(day: Day) -> Fleet:
    """Every vehicle at its start, with an empty schedule."""
    capacity, place, start_ms, home, end_ms = np.transpose(day.shifts)
    count, first = len(place), len(day.visits)
    visits = np.concatenate([day.visits, np.zeros(3 * count, schedules.VISIT)])
    visits["row"] = np.arange(len(visits))
    visits["vehicle"] = visits["next"] = NONE
    visits["is_paid"][:first] = True
    head, tail, errand = visits[first:].reshape(3, count)
    vehicles = np.zeros(count, schedules.VEHICLE)
    number = np.arange(count)
    _fill(head, place=place, at_ms=start_ms, latest_ms=-NEVER_MS, next=tail["row"], vehicle=number)
    _fill(tail, action=schedules.RETURN, place=home, previous=head["row"], vehicle=number)
    _fill(tail, opens_ms=start_ms, at_ms=start_ms, closes_ms=end_ms, latest_ms=end_ms)
    _fill(errand, action=schedules.REBALANCE, next=tail["row"])
    _fill(vehicles, head=head["row"], hint=head["row"], tail=tail["row"], goal=tail["row"], errand=errand["row"])
    _fill(vehicles, capacity=capacity, place=place, free_ms=start_ms, leaves_ms=NEVER_MS)
    journal = np.empty(2 * len(visits), schedules.VISIT)
    log = np.empty((3 * len(visits), 4), int)  # each visit may follow a departure, and cause a change of course
    return Fleet(
        day.city, vehicles, visits, day.places, journal, np.empty((64, 5), int), log, np.zeros(1, schedules.TALLY)
    )


def drain_log(fleet: Fleet) -> np.ndarray:
    rows = fleet.log[: fleet.tally["events"][0]].copy()
    fleet.tally["events"] = 0
    return rows


def _fill(records: np.ndarray, **fields: Any) -> None:
    for name, values in fields.items():
        records[name] = values


def _rebalance(rule: Rebalancing, day: Day, fleet: Fleet, now_ms: int) -> None:
    outlook = np.empty((3, len(fleet.vehicles)), int)
    insertion.survey(fleet, now_ms, outlook)
    idle = set(np.flatnonzero(outlook[2]).tolist())
    if not idle:
        return
    moves = rule(Situation.of(day, now_ms, *outlook))
    if not isinstance(moves, Mapping):
        raise InputError(f"rebalance returned {moves!r:.80}. Return a dict from idle vehicles to places, or {{}}.")
    for vehicle, place in moves.items():
        if vehicle not in idle or not (isinstance(place, Integral) and 0 <= place < day.places):
            raise InputError(
                f"rebalance sends vehicle {vehicle} to place {place}. Send only vehicles that are `idle`, by their "
                "position in it, and only to the situation's `origins` or `places`."
            )
        driving.send(fleet, int(vehicle), int(place), now_ms)


def _serve_by(rule: Rule, day: Day, fleet: Fleet, request: Request) -> Fleet:
    board = 2 * request.board.request
    while (count := insertion.find_offers(fleet, board, insertion.EVERY)) > len(fleet.offers):
        fleet = fleet._replace(offers=np.empty((2 * count, 5), int))
    found = fleet.offers[:count].tolist()
    following, places, heads = fleet.visits["next"], fleet.visits["place"], fleet.vehicles["head"]
    offers: list[Offer] = []
    for added_ms, vehicle, after_on, after_off, pickup_ms in found:
        if not offers or vehicle != offers[-1].vehicle:
            rows = [heads.item(vehicle)]
            old: list[Stop] = []
            while (row := following.item(rows[-1])) < len(day.visits):
                rows.append(row)
                old.append(day.requests[row // 2][2 + row % 2])
        on, off = rows.index(after_on), rows.index(after_off)
        new = (*old[:on], request.board, *old[on:off], request.alight, *old[off:])
        offers.append(Offer(added_ms, vehicle, on, off, pickup_ms, places.item(rows[0]), new))

    chosen = rule(request, list(offers)) if offers else None
    if isinstance(chosen, Offer) and chosen in offers:
        driving.book(fleet, board, *found[offers.index(chosen)][1:4])
    elif chosen is not None:
        raise InputError(
            f"For trip {request.trip_id!r} the method returned {chosen!r:.80}, which is none of its offers. "
            "Return one of them unchanged, or None to refuse."
        )
    return fleet
