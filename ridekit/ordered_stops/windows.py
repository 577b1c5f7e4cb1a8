"""Time windows: from a table's times and the limits to milliseconds for each stop."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.ordered_stops.problem import FAR, Limits


class Windows(NamedTuple):
    epoch: pd.Timestamp | None
    """The moment that is zero; None when time plays no part."""
    earliest: np.ndarray
    latest: np.ndarray
    last_call: np.ndarray
    late_alone: np.ndarray
    """The trips that miss a window even when driven alone."""


def time_windows(stops: pd.DataFrame, first: np.ndarray, leg_ms: np.ndarray, limits: Limits) -> Windows:
    """Each stop's window. `leg_ms` is the drive from each stop to the next row."""
    columns = _time_columns(stops, first, limits)
    epoch = min((values.min() for values in columns.values()), default=None)
    ms = {name: ((values - epoch) / pd.Timedelta(milliseconds=1)).to_numpy(float) for name, values in columns.items()}
    wanted, earliest, latest = (ms.get(name, np.full(len(stops), np.nan)) for name in ("time", "earliest", "latest"))
    if (earliest > latest).any():
        stop = stops.iloc[int(np.argmax(earliest > latest))]
        raise InputError(
            f"Stop {stop['stop']} of trip {stop['trip_id']} opens at {stop['earliest']} and closes before that, at "
            f"{stop['latest']}. Swap earliest and latest, or leave one empty."
        )
    earliest, latest = np.nan_to_num(earliest, nan=-FAR), np.nan_to_num(latest, nan=FAR)
    starts, sizes = first[:-1], np.diff(first)
    earliest[starts] = np.where(earliest[starts] > -FAR, earliest[starts], np.nan_to_num(wanted[starts], nan=-FAR))

    alone = earliest.copy()
    for position in range(1, sizes.max(initial=0)):
        rows = starts[sizes > position] + position
        alone[rows] = np.maximum(earliest[rows], alone[rows - 1] + leg_ms[rows - 1])
    slack = np.repeat(np.nan_to_num(np.maximum(wanted[starts] - earliest[starts], 0)), sizes)
    last_call = np.full(len(starts), float(FAR))
    if limits.max_wait_s is not None:
        latest[starts] = np.minimum(latest[starts], wanted[starts] + 1000 * limits.max_wait_s)
        last_call = (alone + slack)[first[1:] - 1] + 1000 * limits.max_wait_s
    if limits.max_delay_s is not None:
        latest = np.minimum(latest, alone + slack + 1000 * limits.max_delay_s)
    late = np.bincount(np.repeat(np.arange(len(sizes)), sizes), alone > latest, len(sizes)) > 0
    opens, closes, call = (np.clip(v, -FAR, FAR).astype(np.int64) for v in (np.ceil(earliest), latest, last_call))
    return Windows(epoch, opens, closes, call, late)


def _time_columns(stops: pd.DataFrame, first: np.ndarray, limits: Limits) -> dict[str, pd.Series]:
    """The columns of times that count. `time` alone sets no window, so it counts only beside a window or a limit."""
    given = [name for name in ("time", "earliest", "latest") if name in stops and stops[name].notna().any()]
    if limits.max_wait_s is not None or limits.max_delay_s is not None:
        missing = stops["time"].iloc[first[:-1]].isna().sum() if "time" in given else len(first) - 1
        if missing:
            raise InputError(
                f"{missing:,} of {len(first) - 1:,} trips have no time on their first stop, and max_wait_s and "
                "max_delay_s count from it. Add the wanted departures, or leave both limits at None."
            )
    elif given == ["time"]:
        return {}
    for name in given:
        if not pd.api.types.is_datetime64_any_dtype(stops[name]):
            value = stops[name].dropna().tolist()[0]
            raise InputError(f"{name} holds {value!r}, which is no timestamp. Pass the table through rk.read_trips.")
    if len({stops[name].dt.tz is None for name in given}) > 1:
        raise InputError(f"Of {', '.join(given)}, only some have a time zone. Give one to all of them, or to none.")
    return {name: stops[name] for name in given}
