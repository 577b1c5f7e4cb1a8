"""Fitting a seeker into a taxi's schedule, and what everyone then pays (Algorithm 3, lines 1 to 9).

The pickup and the drop-off are tried at every place in the schedule, and each leg's fare is split equally among
those aboard. For a taxi with one trip, that gives the paper's sequences and equations 4 to 11.
"""

from typing import NamedTuple

import numpy as np

from ridekit.compiled import kernel, leaf
from ridekit.taxi.fares import Tariff
from ridekit.taxi.kernels.traffic import Traffic, spread_s

METRES, SECONDS = 0, 1
TO, FROM = np.arange(2)  # not Python's numbers, for each of which `_take_leg` would be compiled anew
PICKUP, DROPOFF = np.arange(2)
_TINY = 1e-6  # seconds or money: less than this is rounding

_AMOUNTS = ["saving_low", "saving_high", "acceptance", "saving", "seeker_saving", "extra_m", "pickup_s", "dropoff_s"]
OFFER = np.dtype([*[(name, "f8") for name in _AMOUNTS], *[(n, "i4") for n in ("row", "sequence", "on", "off")]], True)
"""The seeker gets `on` after that row of the taxi's nodes, and `off` after that one."""


class Terms(NamedTuple):
    per_party: float
    per_leg: float
    per_m: float
    per_wait_s: float
    acceptance_slope: float
    waiting_by_leg: bool
    carpool: bool
    open_order: bool

    @classmethod
    def of(cls, tariff: Tariff, *, carpool: bool, open_order: bool) -> "Terms":
        return cls(
            per_party=tariff.per_party,
            per_leg=float(tariff.per_leg),
            per_m=tariff.per_km / 1000,
            per_wait_s=float(tariff.per_wait_s),
            acceptance_slope=float(tariff.acceptance_slope),
            waiting_by_leg=tariff.waiting_on == "every_leg",
            carpool=bool(carpool),
            open_order=bool(open_order),
        )


class Taxi(NamedTuple):
    """One taxi, as a seeker finds it."""

    nodes: np.ndarray
    """Its position, then its stops."""
    seats: int
    legs: np.ndarray
    """Metres or seconds x to or from x the seeker's pickup or drop-off x node."""


class Bill(NamedTuple):
    """What all of a taxi's parties pay together, and how far it drives."""

    low: float
    high: float
    length_m: float


@leaf
def _take_leg(node: np.ndarray, taxi: Taxi, direction: int, end: int, other: int) -> None:
    node["leg_m"] = taxi.legs[METRES, direction, end, other]
    node["leg_s"] = taxi.legs[SECONDS, direction, end, other]


@leaf
def arrange(taxi: Taxi, seeker: np.ndarray, on: int, off: int, trial: np.ndarray) -> bool:
    """Fill `trial` with the schedule that includes the seeker, if it meets Definition 2's three conditions."""
    pickup_row = on + 1
    dropoff_row = off + 2
    trial[0] = taxi.nodes[0]
    aboard = trial[0].boards
    for row in range(1, len(trial)):
        node = trial[row]
        if row == pickup_row:
            trial[row] = seeker[PICKUP]
            _take_leg(node, taxi, TO, PICKUP, on)
        elif row == dropoff_row:
            trial[row] = seeker[DROPOFF]
            node.pickup = pickup_row
            if off > on:
                _take_leg(node, taxi, TO, DROPOFF, off)
        else:
            old = row - (row > pickup_row) - (row > dropoff_row)
            trial[row] = taxi.nodes[old]
            node.pickup += (node.pickup > on) + (node.pickup > off)
            if row == pickup_row + 1:
                _take_leg(node, taxi, FROM, PICKUP, old)
            elif row == dropoff_row + 1:
                _take_leg(node, taxi, FROM, DROPOFF, old)
        node.time = max(trial[row - 1].time + node.leg_s, node.early)
        aboard += node.boards
        if node.time > node.late + _TINY or aboard > taxi.seats:
            return False
    return True


@leaf
def _bill(nodes: np.ndarray, terms: Terms, traffic: Traffic, fares: np.ndarray) -> Bill:
    """Also puts each party's lowest fare in `fares`, at the row of its drop-off."""
    low = high = length_m = 0.0
    aboard = nodes[0].boards
    spreads = 0.0  # summed over the passengers aboard
    for row in range(1, len(nodes)):
        spreads -= nodes[row].boards * nodes[row].spread
    seat_fare = 0.0  # what one seat has cost so far, which `fares` keeps at each pickup
    fares[0] = 0.0
    for row in range(1, len(nodes)):
        node = nodes[row]
        if aboard:
            fare = terms.per_leg + terms.per_m * node.leg_m
            waiting_s = node.leg_m * spreads / aboard
            if terms.waiting_by_leg:
                waiting_s = spread_s(traffic, nodes[row - 1].segment, node.segment, node.leg_m)
            low += fare
            high += fare + terms.per_wait_s * waiting_s
            seat_fare += fare / aboard
        fares[row] = seat_fare
        if node.boards < 0:
            fares[row] = terms.per_party - node.boards * (seat_fare - fares[node.pickup])
            low += terms.per_party
            high += terms.per_party
        aboard += node.boards
        length_m += node.leg_m
        spreads += node.boards * node.spread
    return Bill(low, high, length_m)


@leaf
def _consent(nodes: np.ndarray, on: int, off: int, before: np.ndarray, after: np.ndarray, slope: float) -> float:
    """The chance that all who ride with the seeker accept (equation 20); 0 unless each gains (equation 3)."""
    chance = 1.0
    for row in range(on + 1, len(nodes)):
        if nodes[row].boards < 0 and nodes[row].pickup <= off:
            gain = before[row] - after[row + 1 + (row > off)]
            chance *= min(slope * gain / before[row], 1.0) if gain > _TINY else 0.0
    return chance


@leaf
def _sequence(nodes: np.ndarray, on: int, off: int) -> int:
    """The paper's number for the order of the seeker and the first companion to get out; 0 if there is none."""
    for row in range(on + 1, len(nodes)):
        if nodes[row].boards < 0 and nodes[row].pickup <= off:
            if nodes[row].pickup == 0:
                return 6
            seeker_in_first = nodes[row].pickup > on
            seeker_out_last = row <= off
            return 1 + 2 * seeker_in_first + seeker_out_last
    return 0


@kernel
def _best_offer(taxi: Taxi, seeker: np.ndarray, terms: Terms, traffic: Traffic, offer: np.ndarray) -> None:
    """Fill `offer` with the order of stops that benefits everyone and saves most at the lowest fares, if any does."""
    nodes = taxi.nodes
    trial = np.empty(len(nodes) + 2, nodes.dtype)
    before = np.empty(len(nodes))
    after = np.empty(len(trial))
    unshared = _bill(nodes, terms, traffic, before)
    alone = terms.per_party + terms.per_leg + terms.per_m * seeker[DROPOFF].leg_m
    alone_high = alone + terms.per_wait_s * seeker[DROPOFF].spread * seeker[DROPOFF].leg_m

    orders = aboard = 0
    least, most = np.inf, -np.inf
    for on in range(len(nodes) - 1):
        aboard += nodes[on].boards
        too_late = nodes[on].time + taxi.legs[SECONDS, TO, PICKUP, on] > seeker[PICKUP].late + _TINY
        if too_late or (terms.carpool and not aboard):
            continue
        for off in range(on, len(nodes) - terms.carpool):
            sequence = _sequence(nodes, on, off)
            if not sequence or not arrange(taxi, seeker, on, off, trial):
                continue
            shared = _bill(trial, terms, traffic, after)
            saving = unshared.low + alone - shared.low
            in_traffic = unshared.high + alone_high - shared.high
            orders += 1
            least = min(least, saving, in_traffic)
            most = max(most, saving, in_traffic)

            seeker_saving = alone - after[off + 2]
            chance = _consent(nodes, on, off, before, after, terms.acceptance_slope)
            if chance > 0 and seeker_saving > _TINY and saving > offer["saving"] + _TINY:
                offer["on"], offer["off"] = on, off
                offer["sequence"] = sequence
                offer["acceptance"] = chance
                offer["saving"] = saving
                offer["seeker_saving"] = seeker_saving
                offer["saving_low"], offer["saving_high"] = min(saving, in_traffic), max(saving, in_traffic)
                offer["extra_m"] = shared.length_m - unshared.length_m
                offer["pickup_s"], offer["dropoff_s"] = trial[on + 1].time, trial[off + 2].time
    if offer["sequence"] and terms.open_order and orders > 1:
        offer["sequence"] = 5
        offer["saving_low"], offer["saving_high"] = least, most


class Taxis(NamedTuple):
    """The parts of several `Taxi`, one after another. `bounds` says where each one's nodes start and end."""

    nodes: np.ndarray
    seats: np.ndarray
    legs: np.ndarray
    bounds: np.ndarray


@kernel
def taxi_at(taxis: Taxis, row: int) -> Taxi:
    first, end = taxis.bounds[row], taxis.bounds[row + 1]
    return Taxi(taxis.nodes[first:end], taxis.seats[row], taxis.legs[:, :, :, first:end])


@kernel
def best_offers(taxis: Taxis, seeker: np.ndarray, terms: Terms, traffic: Traffic) -> np.ndarray:
    """The best offer of each taxi that has one."""
    offers = np.zeros(len(taxis.seats), OFFER)
    count = 0
    for row in range(len(offers)):
        _best_offer(taxi_at(taxis, row), seeker, terms, traffic, offers[count])
        if offers[count].sequence:
            offers[count].row = row
            count += 1
    return offers[:count]
