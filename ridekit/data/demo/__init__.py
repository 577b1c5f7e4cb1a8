"""The demo city: seeded, synthetic, and the source of every input that the notebooks need without a download."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import check_range
from ridekit.city import RoadNetwork
from ridekit.data.demo.demand import HOUR, draw_journeys, draw_points, slowdown, timestamps
from ridekit.data.demo.streets import PLANE, build_streets

PLACE_SHARES = {"supermarket": 0.25, "cafe": 0.45, "petrol": 0.15, "gym": 0.15}
VISIT_MINUTES = {"supermarket": 25, "cafe": 30, "petrol": 6, "gym": 50}


class DemoCity:
    """A synthetic town of 12 by 10 km. The same seed and arguments always give the same tables."""

    def __init__(self, *, seed: int = 0) -> None:
        check_range("seed", seed, 0, whole=True)
        self.seed = seed

    @cached_property
    def network(self) -> RoadNetwork:
        """The streets, routed by length."""
        return build_streets(self._rng(0), "length")

    @cached_property
    def network_by_time(self) -> RoadNetwork:
        """The same streets, routed by free-flow time."""
        return build_streets(self._rng(0), "time")

    def trips(self, count: int = 1000) -> pd.DataFrame:
        """One day's trips of two stops each, in order of `time`."""
        check_range("count", count, 1, whole=True)
        origins, destinations, seconds = draw_journeys(self._rng(1), self.network, count)
        lon, lat = np.stack([origins, destinations], axis=1).reshape(-1, 2).T
        ids, stop = np.repeat(np.arange(1, count + 1), 2).astype(str), np.tile([0, 1], count)
        time = timestamps(np.repeat(seconds, 2)).where(stop == 0)
        return pd.DataFrame({"trip_id": ids, "stop": stop, "lon": lon, "lat": lat, "time": time})

    def tracks(self, users: int = 40, *, days: int = 3, interval_s: float = 5, noise_m: float = 4) -> pd.DataFrame:
        """GPS logs of commuters, a track for each drive to work and back."""
        check_range("users", users, 1, whole=True)
        check_range("days", days, 1, whole=True)
        rng, tracks = self._rng(2), []
        homes, works = (draw_points(rng, self.network, use, users) for use in ("home", "work"))
        for user, (home, work, habit) in enumerate(zip(homes, works, rng.normal(0, 0.6, users))):
            for way, ends, hour in ("out", (home, work), 8), ("back", (work, home), 17.5):
                route = self.network_by_time.route(*ends)
                for day in range(days):
                    start = (24 * day + hour + habit + rng.normal(0, 0.2)) * HOUR
                    pace = slowdown(start) * rng.uniform(0.9, 1.2)
                    elapsed = np.arange(0, route.duration_s * pace + interval_s, interval_s)
                    log = _log(rng, start + elapsed, route.at(along_s=elapsed / pace), noise_m)
                    tracks.append({"track_id": f"{user:03}/{day + 1}-{way}", **log, "user": f"{user:03}"})
        return pd.concat(map(pd.DataFrame, tracks), ignore_index=True)

    def taxi_logs(self, taxis: int = 100, *, fares: int = 20, interval_s: float = 120) -> pd.DataFrame:
        """One day's logs, as a tracks table with a track for each taxi: it waits, drives to a fare, and carries it."""
        check_range("taxis", taxis, 1, whole=True)
        check_range("fares", fares, 1, whole=True)
        rng, logs = self._rng(3), []
        origins, destinations, wanted = draw_journeys(rng, self.network, taxis * fares)
        origin_stops, destination_stops = map(self.network_by_time.snap, (origins, destinations))
        for taxi in range(taxis):
            here, times, points = origin_stops[taxi], [np.array([6.0 * HOUR])], [origins[[taxi]]]
            for fare in range(taxi, len(wanted), taxis):
                for there, not_before in (origin_stops[fare], 0), (destination_stops[fare], wanted[fare]):
                    route, start = self.network_by_time.route(here, there), max(times[-1][-1] + 60, not_before)
                    times.append(start + route.along_s * slowdown(start) * rng.uniform(0.9, 1.3))
                    points.append(route.points)
                    here = there
            clock, path = np.concatenate(times), np.concatenate(points)
            seconds = np.arange(clock[0] + rng.uniform(0, interval_s), clock[-1], interval_s)
            fixes = np.column_stack([np.interp(seconds, clock, path[:, axis]) for axis in (0, 1)])
            logs.append({"track_id": str(taxi + 1), **_log(rng, seconds, fixes, 4)})
        return pd.concat(map(pd.DataFrame, logs), ignore_index=True)

    def places(self, count: int = 80) -> pd.DataFrame:
        """Supermarkets, cafes, petrol stations and gyms."""
        check_range("count", count, 1, whole=True)
        rng = self._rng(4)
        activity = rng.choice(list(PLACE_SHARES), count, p=list(PLACE_SHARES.values()))
        lon, lat = draw_points(rng, self.network, "shops", count).T
        return pd.DataFrame(
            {"place_id": np.arange(1, count + 1).astype(str), "activity": activity, "lon": lon, "lat": lat}
        )

    def diaries(self, people: int = 300) -> pd.DataFrame:
        """A day of activities for each person: home, mostly work, errands at `places`, and home again."""
        check_range("people", people, 1, whole=True)
        rng, places, rows = self._rng(5), self.places(), []
        day: list[tuple[Any, ...]]
        homes, works = (draw_points(rng, self.network, use, people) for use in ("home", "work"))

        def errands(count: int) -> list[tuple[str, float, float, float]]:
            chosen = places.iloc[rng.choice(len(places), count, replace=False)]
            return [(p.activity, p.lon, p.lat, 60 * VISIT_MINUTES[p.activity]) for p in chosen.itertuples()]

        for person, (home, work) in enumerate(zip(homes, works), 1):
            if rng.random() < 0.7:
                leave, job = rng.normal(7.8, 0.6), ("work", *work, round(rng.normal(8.5, 0.6) * HOUR))
                day = [*errands(int(rng.random() < 0.2)), job, *errands(rng.choice(3, p=[0.5, 0.4, 0.1]))]
            else:
                leave, day = rng.uniform(9, 16), errands(int(rng.integers(1, 3)))
            day = [("home", *home, round(leave * HOUR)), *day, ("home", *home, 0)]
            points = [(lon, lat) for _, lon, lat, _ in day]
            drives, clock = [0, *np.ceil(self.network_by_time.legs(points[:-1], points[1:])[1])], 0.0
            for stop, ((activity, lon, lat, stay_s), drive_s) in enumerate(zip(day, drives)):
                arrive, clock = clock + drive_s, clock + drive_s + stay_s
                depart = max(clock, 24 * HOUR) if stop == len(day) - 1 else clock
                rows.append((str(person), stop, activity, lon, lat, arrive, depart))
        table = pd.DataFrame(rows, columns=["person_id", "stop", "activity", "lon", "lat", "arrive_s", "depart_s"])
        activity = table["activity"]
        return table.assign(flexible_time=activity != "work", flexible_place=activity.isin(list(PLACE_SHARES)))

    def _rng(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])


def demo_city(*, seed: int = 0) -> DemoCity:
    """The synthetic city: `network`, `trips()`, `tracks()`, `taxi_logs()`, `diaries()` and `places()`."""
    return DemoCity(seed=seed)


def _log(rng: np.random.Generator, seconds: np.ndarray, points: np.ndarray, noise_m: float) -> dict[str, object]:
    lon, lat = (points + rng.normal(0, noise_m, points.shape) / PLANE.scale).round(6).T
    return {"time": timestamps(seconds), "lon": lon, "lat": lat}
