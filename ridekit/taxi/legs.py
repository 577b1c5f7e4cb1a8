"""The legs that a fleet has measured."""

from collections.abc import Iterable

from ridekit.city import Network

Place = tuple[float, float]
"""A (lon, lat) on the network."""


class Legs(dict[tuple[Place, Place], tuple[float, float]]):
    """Metres and seconds, by the places at a leg's two ends. One that is missing is measured on the way."""

    def __init__(self, network: Network) -> None:
        self.network = network

    def __missing__(self, leg: tuple[Place, Place]) -> tuple[float, float]:
        self.measure([leg])
        return self[leg]

    def measure(self, legs: Iterable[tuple[Place, Place]]) -> None:
        """Many legs in one call to the network, which is far quicker than one at a time."""
        if new := {leg for leg in legs if leg not in self}:
            metres, seconds = self.network.legs(*zip(*new))
            self.update(zip(new, zip(metres.tolist(), seconds.tolist())))
