"""The user's times, as seconds."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError


class Clock:
    """Takes dates and times, or plain seconds, and gives back the same kind. The first time it sees settles which."""

    def __init__(self) -> None:
        self.kind: str | None = None
        self.zero: Any = None

    def second(self, time: Any) -> float:
        """One time, in seconds."""
        if isinstance(time, Real) and np.isfinite(float(time)):
            self._settle("a number of seconds", time)
            return float(time)
        stamp = _timestamp(time)
        self._settle("a time with no zone" if stamp.tz is None else "a time with a zone", time)
        self.zero = stamp if self.zero is None else self.zero
        return (stamp - self.zero).total_seconds()

    def seconds(self, times: pd.Series) -> np.ndarray:
        """A column of times, in seconds; NaN where one is missing."""
        known = times.dropna()
        if len(known) and pd.api.types.is_datetime64_any_dtype(times):
            self.second(known.iloc[0])
            return (times - self.zero).dt.total_seconds().to_numpy()
        return np.array([np.nan if pd.isna(time) else self.second(time) for time in times.tolist()], float)

    def times(self, seconds: np.ndarray) -> Any:
        """Seconds as the user's kind of time."""
        return seconds if self.zero is None else self.zero + pd.to_timedelta(seconds, unit="s").round("us")

    def _settle(self, kind: str, time: Any) -> None:
        self.kind = self.kind or kind
        if kind != self.kind:
            raise InputError(f"{time} is {kind}, but the fleet's first time was {self.kind}. Use one kind throughout.")


def _timestamp(time: Any) -> pd.Timestamp:
    try:
        stamp = pd.NaT if isinstance(time, Real) else pd.Timestamp(time)
    except (TypeError, ValueError):
        stamp = pd.NaT
    if stamp is pd.NaT:
        raise InputError(f"time is {time!r}, which is no time. Give one such as '2024-03-04 08:00', or seconds.")
    return stamp
