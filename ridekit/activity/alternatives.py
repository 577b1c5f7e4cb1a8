"""The rough and fine space-time filters, which give the alternative trips (sections 3.2.3 and 3.3)."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from ridekit.activity.days import warn
from ridekit.checks import InputError, did_you_mean
from ridekit.city import Network, Stops, check_table

PlaceKinds = Mapping[str, str | Sequence[str]]

TOLERANCE_S = 1e-6  # a trip that fills its window exactly must not fail on a rounding error
MAX_TRIPS = 20_000_000
CHAINS_AT_ONCE = 400
COLUMNS = ["leg", "origin", "destination", "direct_s", "original", "dead_end"]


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


def alternative_trips(legs: pd.DataFrame, offers: pd.DataFrame, sites: Stops, network: Network) -> pd.DataFrame:
    """Every way to travel each leg within its budget, in order of leg.

    A leg's `origin` and `destination` are rows of `sites`. It may also end at the `offers` for its `errand`. A
    `dead_end` can be reached in time, but leads to no whole day.
    """
    has_choice = legs["chain"].isin(legs.loc[legs["errand"].notna(), "chain"])
    fixed = legs[~has_choice].reset_index(names="leg").assign(original=True, dead_end=False)
    parts, free = [[fixed[column] for column in COLUMNS]], legs[has_choice]
    for _, some in free.groupby(pd.factorize(free["chain"])[0] // CHAINS_AT_ONCE):
        parts += _fine_filter(some, _rough_filter(some, offers, sites, network), sites, network)
        if sum(len(part[0]) for part in parts) > MAX_TRIPS:
            raise InputError(
                f"There are over {MAX_TRIPS:,} alternative trips. Give fewer places or people, or a lower detour_rate."
            )
    trips = pd.DataFrame(dict(zip(COLUMNS, map(np.concatenate, zip(*parts)))))
    return trips.sort_values("leg", kind="stable", ignore_index=True)


def _rough_filter(legs: pd.DataFrame, offers: pd.DataFrame, sites: Stops, network: Network) -> list:
    """For each leg, the sites that could end it: its own, and those inside the prism of its whole chain."""
    chains = legs.groupby("chain").agg({"origin": "first", "destination": "last", "budget_s": "sum"})
    offers = offers[offers["errand"].isin(legs["errand"])]
    wanted, errand = offers["site"].to_numpy(), offers["errand"].to_numpy()
    out = network.durations(sites[chains["origin"]], sites[wanted])
    back = network.durations(sites[wanted], sites[chains["destination"]])
    inside = dict(zip(chains.index, out + back.T <= chains[["budget_s"]].to_numpy() + TOLERANCE_S))
    return [
        np.union1d(wanted[inside[leg.chain] & (errand == leg.errand)], leg.destination) for leg in legs.itertuples()
    ]


def _fine_filter(legs: pd.DataFrame, candidates: list, sites: Stops, network: Network) -> Iterator[list]:
    """Equation 4 forwards along each chain, and then its dead ends backwards. It gives the `COLUMNS` of each leg."""
    used = np.union1d(legs["origin"], np.concatenate(candidates))
    seconds = network.durations(sites[used], sites[used])
    chain: list[list] = []
    for leg, choices, closes in zip(legs.itertuples(), candidates, ~legs["chain"].duplicated("last")):
        reached = np.unique(chain[-1][2] if chain else leg.origin)
        here, there = np.meshgrid(reached, choices, indexing="ij")
        direct = seconds[np.searchsorted(used, here), np.searchsorted(used, there)]
        original = (here == leg.origin) & (there == leg.destination)
        fits = original | (direct <= leg.budget_s + TOLERANCE_S) & (here != there)
        chain.append([np.full(fits.sum(), leg.Index), here[fits], there[fits], direct[fits], original[fits]])
        alive = leg.destination
        while closes and chain:
            trips = chain.pop()
            lives = np.isin(trips[2], alive)
            alive = trips[1][lives]
            yield [*trips, ~lives]
