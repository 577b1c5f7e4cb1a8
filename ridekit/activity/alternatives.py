"""The rough and fine space-time filters, which give the alternative trips (sections 3.2.3 and 3.3)."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from ridekit.activity.days import warn
from ridekit.checks import InputError, did_you_mean
from ridekit.city import Legs, check_table

PlaceKinds = Mapping[str, str | Sequence[str]]

TOLERANCE_S = 1e-6  # a trip that fills its window exactly must not fail on a rounding error
MAX_TRIPS = 20_000_000


def serving_places(errands: pd.Series, places: pd.DataFrame | None, place_kinds: PlaceKinds) -> pd.DataFrame:
    """A row for each `errand` and each place that serves it. Names match in any letter case."""
    if places is None:
        return pd.DataFrame(columns=["errand", "place_id", "lon", "lat"])
    check_table(places, "places")
    kinds = places["activity"].astype(object).map(_folded)
    named = {_folded(name): [*map(_folded, np.atleast_1d(kind))] for name, kind in place_kinds.items()}
    asked = set().union(*named.values())
    if unknown := sorted(asked - set(kinds)):
        message = f"place_kinds asks for {', '.join(unknown)}, which no place is.{did_you_mean(unknown[0], kinds)}"
        if len(kinds) and len(unknown) == len(asked):
            raise InputError(f"{message} The kinds are {', '.join(kinds.unique()[:20])}.")
        warn(message)
    wanted = [(name, kind) for name in errands.unique() for kind in named.get(_folded(name), [_folded(name)])]
    offers = pd.DataFrame(wanted, columns=["errand", "kind"], dtype=object)
    offers = offers.merge(places[["place_id", "lon", "lat"]].assign(kind=kinds.astype(object)))
    if len(unserved := errands[~errands.isin(offers["errand"])]):
        warn(
            f"{len(unserved):,} flexible activities keep their place, because no place serves "
            f"{', '.join(map(str, unserved.unique()))}. Name the kinds of place that do with place_kinds."
        )
    return offers


def _folded(name: object) -> str:
    return str(name).casefold()


def alternative_trips(legs: pd.DataFrame, offers: pd.DataFrame, roads: Legs) -> pd.DataFrame:
    """Every way to travel each leg within its budget, in order of leg.

    A leg runs from the site `origin` to the site `destination`, or to one of the `offers` for its `errand`. A trip is
    also an arc from a `tail` to a `head`, each a site at one activity, so a choice of places is a path through each
    chain. A `dead_end` can be reached in time, but lies on no such path.
    """
    serving = offers.groupby("errand", sort=False)["site"].unique().to_dict()
    parts = [np.zeros((3, 0), int)]
    count = 0
    for _, chain in groupby(legs.itertuples(), lambda leg: leg.chain):
        for part in _filtered(list(chain), serving, roads):
            parts.append(part)
            count += part.shape[1]
        if count > MAX_TRIPS:
            raise InputError(
                f"There are over {MAX_TRIPS:,} alternative trips. Give fewer places or people, or a lower detour_rate."
            )
    leg, origin, destination = np.hstack(parts)
    trips = pd.DataFrame({"leg": leg, "origin": origin, "destination": destination})
    trips["length_m"], trips["direct_s"] = roads.pairs(origin, destination)
    trips["original"] = (origin == legs["origin"].to_numpy()[leg]) & (
        destination == legs["destination"].to_numpy()[leg]
    )

    chain = legs["chain"].to_numpy()
    activity = leg + chain[leg]  # so that two chains have no node in common
    tail, head = np.unique([activity << 32 | origin, activity + 1 << 32 | destination], return_inverse=True)[1]
    alive = on_course = np.isin(head, head[trips["original"]])  # from a planned place, the day can go on as planned
    for _ in range(np.bincount(chain).max(initial=0)):
        alive = on_course | np.isin(head, tail[alive])
    return trips.assign(tail=tail, head=head, dead_end=~alive)


def _filtered(chain: list, serving: dict, roads: Legs) -> Iterator[np.ndarray]:
    """For each leg of a chain, the leg, origin and destination of its trips."""
    start, end = chain[0].origin, chain[-1].destination
    budget_s = sum(leg.budget_s for leg in chain)
    reached = start
    for leg in chain:
        choices = leg.destination
        if leg.errand in serving:  # the rough filter
            sites = serving[leg.errand]
            by_way_s = roads.pairs(start, sites)[1] + roads.pairs(sites, end)[1]
            choices = np.union1d(choices, sites[by_way_s <= budget_s + TOLERANCE_S])
        ways = np.reshape(np.meshgrid(leg.Index, reached, choices), (3, -1))
        _, here, there = ways
        fits = (roads.pairs(here, there)[1] <= leg.budget_s + TOLERANCE_S) & (here != there)  # equation 4
        fits |= (here == leg.origin) & (there == leg.destination)
        yield ways[:, fits]
        reached = np.unique(there[fits])
