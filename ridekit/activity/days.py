"""Diaries made ready for the method: in order, possible on the network, and with each activity's kind."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from ridekit.checks import DataWarning, InputError
from ridekit.city import Network, check_table, lonlat
from ridekit.city.trips import is_by_car

FLAGS = ["flexible_time", "flexible_place"]
ROUNDING_S = 1  # diaries are often kept in whole seconds


def warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=4)


def drive_times(network: Network, *tables: pd.DataFrame) -> Callable[[tuple, tuple], float]:
    """``drive_s(here, there)``: the seconds between any two (lon, lat) of the `tables`, all routed at once."""
    points = np.unique(np.concatenate([lonlat(table) for table in tables]), axis=0)
    row = {tuple(point): number for number, point in enumerate(points.tolist())}
    seconds = network.durations(points, points)
    return lambda here, there: seconds.item(row[here], row[there])


def timed_visits(diaries: pd.DataFrame, network: Network, *, all_modes: bool = False) -> pd.DataFrame:
    """The diaries by person and stop, with `first` and `last`, and `driven` and `direct_s` of the leg that leaves.

    An arrival that is missing, or earlier than the network allows, becomes the earliest possible one.
    """
    visits = _ordered(diaries)
    visits["driven"] = ~visits["last"] & (all_modes or is_by_car(visits.reindex(columns=["mode"])["mode"]))
    visits["direct_s"] = direct_s = direct_times(visits, network)
    arrive, depart = visits[["arrive_s", "depart_s"]].to_numpy(copy=True).T
    for row in np.flatnonzero(~visits["last"]):
        arrive[row + 1] = np.fmax(arrive[row + 1], depart[row] + direct_s[row])
        depart[row + 1] = np.fmax(depart[row + 1], arrive[row + 1])
    if late := (arrive > visits["arrive_s"] + ROUNDING_S).sum():
        warn(f"The diaries are faster than the network allows on {late:,} of their trips, which now arrive later.")
    arrive = np.where(np.isnan(arrive), np.fmin(depart, 0), arrive)
    return visits.assign(arrive_s=arrive, depart_s=np.fmax(depart, arrive))


def direct_times(visits: pd.DataFrame, network: Network) -> np.ndarray:
    """The seconds of the leg that leaves each row: the drive or, by another mode, what the diary says."""
    stops = network.snap(visits)
    following = np.arange(len(visits)) + ~visits["last"].to_numpy()
    reported = (visits["arrive_s"].shift(-1) - visits["depart_s"]).mask(visits["driven"] | visits["last"])
    return np.where(reported.isna(), network.legs(stops, stops[following])[1], reported)


def classify(visits: pd.DataFrame, splitter_s: float) -> pd.DataFrame:
    """Add `kind` (HTHL, FTHL, HTFL or FTFL) and `splitter` (strong, weak or empty), as in section 3.2.1.

    A leg that is not driven stays as it is, so the activities at its ends become hard in time and place.
    """
    other_mode = ~(visits["driven"] | visits["last"])
    if other_mode.any():
        warn(
            f"{other_mode.sum():,} of {(~visits['last']).sum():,} legs are not driven by car. They share no ride and "
            "count no kilometres; all_modes=True brings them in."
        )
    held = other_mode | other_mode.shift(fill_value=False)
    visits = visits.assign(**{flag: visits[flag] & ~held for flag in FLAGS})
    hard_time, hard_place = (~visits[flag] for flag in FLAGS)
    day_end = visits["first"] | visits["last"]
    long_stay = hard_place & (visits["depart_s"] - visits["arrive_s"] > splitter_s)
    if pinned := (~hard_place & (hard_time | day_end)).sum():
        warn(
            f"{pinned:,} activities with a flexible place keep their own, because they have a hard time, or begin or "
            "end the day. The method moves only the activities inside a trip chain."
        )
    kind = np.where(hard_time, "HT", "FT").astype(object) + np.where(hard_place, "HL", "FL")
    return visits.assign(kind=kind, splitter=np.select([hard_time, day_end | long_stay], ["strong", "weak"], ""))


def _ordered(diaries: pd.DataFrame) -> pd.DataFrame:
    check_table(diaries, "diaries")
    _refuse(diaries, diaries[["person_id", "stop"]].isna().any(axis=1), "has no id or no stop number. Fill it in")
    _refuse(diaries, diaries.duplicated(["person_id", "stop"]), "appears twice. Number each person's stops 0, 1, 2")
    _refuse(diaries, ~diaries[FLAGS].isin([True, False]).all(axis=1), f"needs True or False in {' and '.join(FLAGS)}")
    for column in "arrive_s", "depart_s":
        if len(diaries) and diaries[column].dtype.kind not in "iuf":
            raise InputError(f"{column} holds {diaries[column].iloc[0]!r}. Give seconds from midnight, as numbers.")
    order = np.lexsort((diaries["stop"], pd.factorize(diaries["person_id"])[0]))
    visits = diaries.iloc[order].reset_index(drop=True)
    visits = visits.astype({**dict.fromkeys(FLAGS, bool), "arrive_s": float, "depart_s": float})
    for end in "first", "last":
        visits[end] = ~visits["person_id"].duplicated(end)
    arrive, depart = visits["arrive_s"], visits["depart_s"]
    _refuse(visits, depart.isna() & ~visits["last"], "has no depart_s. Only a day's last activity may lack it")
    _refuse(visits, np.isinf(arrive) | np.isinf(depart), "has an infinite time. Give seconds from midnight")
    backwards = (depart < arrive) | (~visits["first"] & (np.fmin(arrive, depart) < depart.shift()))
    _refuse(visits, backwards, "goes back in time. Check the order; times after midnight count on from 86,400")
    return visits


def _refuse(visits: pd.DataFrame, bad: pd.Series, problem: str) -> None:
    if bad.any():
        person, stop = visits.loc[bad, ["person_id", "stop"]].astype(object).iloc[0]
        raise InputError(f"In the diaries, stop {stop} of person {person!r} {problem}. Rows like it: {bad.sum():,}.")
