"""What a reader was called with."""

from dataclasses import dataclass
from typing import Any

from ridekit.checks import check_choice, check_range, check_type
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
        check_type("network", self.network, Network | None, "one from rk.read_network")
