"""Rows that belong together in an order: the stops of a trip, or the activities of a day."""

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.readers import values
from ridekit.data.readers.reading import Reading

MAX_STOPS = 1_000


def group_numbers(reading: Reading, ids: pd.Series, field: str) -> np.ndarray:
    """A number for each id, in order of first appearance."""
    reading.reject(ids.isna(), f"no {field}")
    sizes = ids.value_counts()
    if sizes.max() > MAX_STOPS:
        raise InputError(
            f"{reading.name}: {field} {sizes.idxmax()!r} has {sizes.max():,} stops, and the limit is "
            f"{MAX_STOPS:,}. Check that this column holds the ids; GPS logs are read by rk.read_tracks."
        )
    return pd.factorize(ids)[0]


def in_order(reading: Reading, groups: np.ndarray, whole: str, clock: pd.Series | None) -> pd.Series:
    """The stop, from 0, of each row of the complete groups: group after group, and indexed by row.

    The order is that of the stop column; without one, of the `clock` where it has no gaps, or else of the rows.
    """
    rank = np.arange(len(reading))
    if reading.filled("stop"):
        rank = reading.numbers("stop")
        reading.reject(np.isnan(rank), "no stop number")
    elif clock is not None:
        rank = np.where(np.isin(groups, groups[clock.isna()]), rank, clock.rank(method="first"))
    reading.reject_groups(groups, f"another row of the {whole} was left out")
    if reading.repeats(groups, rank).any():
        reading.reject_copies()
        reading.reject_groups(groups, f"two rows of the {whole} have one stop number", reading.repeats(groups, rank))
    rows = np.lexsort((rank, groups))
    rows = rows[reading.kept[rows]]
    return pd.Series(rows, rows).groupby(groups[rows]).cumcount()


def read_modes(reading: Reading) -> dict[str, pd.Series]:
    """The column `mode`, if the table has one. Only a trip whose mode is ``car`` takes a car's kilometres."""
    if not reading.filled("mode"):
        return {}
    modes = values.as_mode(reading.column("mode", "modes; car, driver and the like mean driven by car"))
    if modes.dropna().str.fullmatch(r"[-\d.]+").all():
        raise InputError(
            f"{reading.name}: {reading.heading('mode')} holds codes such as {modes.dropna().iloc[0]}, which do not "
            "tell who drove. Write them as words, such as car; or, if all drove, pass columns={'mode': None}."
        )
    return {"mode": modes}
