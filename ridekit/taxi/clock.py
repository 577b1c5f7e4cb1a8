"""The user's times, as seconds."""

import math
from contextlib import suppress
from numbers import Real
from typing import Any

import pandas as pd

from ridekit.checks import InputError


class Clock:
    """Takes dates and times, or plain seconds, and gives back the same kind. The first time it sees settles which."""

    zero: Any = None

    def second(self, time: Any) -> float:
        with suppress(TypeError, ValueError):  # no time at all, or one that cannot be subtracted from the first
            if self.zero is None and pd.notna(time):
                self.zero = 0 if isinstance(time, Real) else pd.Timestamp(time)
            seconds = time - self.zero if isinstance(time, Real) else (pd.Timestamp(time) - self.zero).total_seconds()
            if math.isfinite(seconds):
                return float(seconds)
        raise InputError(
            f"{time!r} is no time, or not of the kind that the fleet was first given. Use one kind throughout: "
            "seconds, times such as '2024-03-04 08:00', or times with a zone."
        )

    def times(self, seconds: pd.Series) -> pd.Series:
        return self.zero + pd.to_timedelta(seconds, unit="s").dt.round("us") if self.zero else seconds
