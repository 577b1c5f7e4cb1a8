"""Trips from a street map alone."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ridekit.checks import check_range, check_type
from ridekit.city import RoadNetwork, haversine_m
from ridekit.data.drawing import Profile, Streets, check_count
from ridekit.data.readers.dates import NO_DATE

CANDIDATES = 32


def draw_trips(
    network: RoadNetwork,
    count: int,
    *,
    seed: int = 0,
    profile: str | Sequence[float] | None = None,
    decay_km: float = 5,
) -> pd.DataFrame:
    """Synthetic trips on a network's streets. They know nothing of where people live or work.

    A trip starts on any metre of street with equal chance. It ends at one of 32 points drawn in the same way, the
    nearer ones being likelier.

    Parameters
    ----------
    profile
        When trips leave: a period such as ``"07:00-09:00"``, or 24 hourly weights. The default has two peaks.
    decay_km
        Each `decay_km` of straight line makes a destination e (2.7) times less likely.

    Returns
    -------
    DataFrame
        As from `read_trips`, in order of `time`, on 1970-01-01. ``attrs["drawn"]`` is a sentence that says how the
        trips were made, and each id starts with ``synthetic``.
    """
    check_type("network", network, RoadNetwork, "streets to draw on, from rk.read_network")
    check_range("count", count, 1, whole=True)
    check_range("seed", seed, 0, whole=True)
    check_range("decay_km", decay_km, 0, above=True)
    check_count("count", count)
    count, day, rng = int(count), Profile(profile), np.random.default_rng(int(seed))
    ends = _draw_ends(rng, Streets.of(network), count, decay_km)
    times = NO_DATE + pd.to_timedelta(np.sort(day.draw_s(rng, count)).repeat(2), unit="s")
    ids = "synthetic-" + pd.Series(np.arange(1, count + 1).repeat(2)).astype("str")
    lon, lat = ends.reshape(-1, 2).T
    stop = np.tile([0, 1], count)
    trips = pd.DataFrame({"trip_id": ids, "stop": stop, "lon": lon, "lat": lat})
    trips["time"] = times.as_unit("us").where(stop == 0)
    trips.attrs["drawn"] = (
        f"Synthetic trips: {count:,} were drawn on the streets with seed {seed}, and timed {day.about}. "
        "They describe no real demand."
    )
    return trips


def _draw_ends(rng: np.random.Generator, streets: Streets, count: int, decay_km: float) -> np.ndarray:
    everywhere = np.zeros(count, int)
    origins = streets.at(everywhere, rng.random(count))
    destinations, best = origins.copy(), np.full(count, -np.inf)
    for _ in range(CANDIDATES):
        points = streets.at(everywhere, rng.random(count))
        # The highest score wins with a chance in proportion to exp(-distance / decay).
        score = rng.gumbel(size=count) - haversine_m(origins, points) / (1000 * decay_km)
        better = score > best
        destinations[better], best[better] = points[better], score[better]
    return np.stack([origins, destinations], axis=1)
