"""Seconds and money for the user, whole numbers inside, so that equal waits and equal prices are exactly equal."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridekit.checks import check_range

COLUMNS = pd.Index(["trip_id", "wait_s", "price"])
TEXT = COLUMNS.dtype
NO_LIMIT = 2**60
ROUNDING = 1e-4  # so that an offer's own wait and price, given as limits, admit it


class Tariff(NamedTuple):
    """A price is held as the millimetres that it buys, and a wait in millimetres or milliseconds."""

    units_a_second: float
    price_per_km: float

    def limits(self, max_wait_s: float, max_price: float) -> tuple[int, int]:
        check_range("max_wait_s", max_wait_s, 0)
        check_range("max_price", max_price, 0)
        wait, price = float(max_wait_s) * self.units_a_second, float(max_price) / self.price_per_km * 1e6
        return int(min(wait + ROUNDING, NO_LIMIT)), int(min(price + ROUNDING, NO_LIMIT))

    def offers(self, found: np.ndarray, ids: Sequence[Hashable]) -> pd.DataFrame:
        """The user's table, from rows of wait, price and driver."""
        wait_s, price = found[:, 0] / self.units_a_second, found[:, 1] * self.price_per_km / 1e6
        chosen = _column([ids[row] for row in found[:, 2].tolist()])
        offers = pd.DataFrame({0: chosen, 1: wait_s, 2: price}, copy=False)
        offers.columns = COLUMNS.view()  # building an index of names anew would take as long as the match
        return offers


def _column(ids: list[Hashable]) -> Any:
    """Text gets its type at once, since pandas takes a tenth of a match to infer it."""
    if not ids:
        return np.empty(0, object)
    return pd.array(ids, dtype=TEXT) if all(isinstance(one, str) for one in ids) else ids
