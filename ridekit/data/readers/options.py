"""What a reader was called with."""

from dataclasses import dataclass
from typing import Any

from ridekit.checks import InputError, check_choice, check_range
from ridekit.city import Network


@dataclass(kw_only=True)
class Options:
    """See `read_trips` for their meanings."""

    source: Any
    columns: Any
    crs: Any
    encoding: str | None
    decimal: str | None
    timezone: Any
    dayfirst: bool | None
    network: Network | None
    return_rejected: bool
    zones: Any = None
    seed: int = 0
    profile: Any = None
    keep_outliers: bool = False

    def __post_init__(self) -> None:
        check_range("seed", self.seed, 0, whole=True)
        check_choice("dayfirst", self.dayfirst, [True, False, None])
        if not isinstance(self.network, Network | None):
            raise InputError(f"network is {self.network!r:.80}, not a network. Read it first with rk.read_network.")
