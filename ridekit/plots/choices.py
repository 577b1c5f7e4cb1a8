"""What the reader of an explorer may choose, beside the values of a slider."""

from collections.abc import Iterable
from typing import Any

from ridekit.checks import InputError
from ridekit.city import as_points


class Place:
    """A point that a click on the map moves. It starts at `point`, and is handed over as (lon, lat)."""

    def __init__(self, point: Any) -> None:
        self.start = tuple(as_points(point, "A Place")[0].tolist())


class Pick(list[Any]):
    """One of `options`, at first the first: chosen from a list, or by a click on a point drawn with it in `ids`.

    A click goes to the first `Pick` that has that option.
    """

    def __init__(self, options: Iterable[Any]) -> None:
        super().__init__(dict.fromkeys(options))


def first_values(choices: dict[str, Any]) -> dict[str, Any]:
    """Where each choice starts. A slider starts in the middle."""
    values = {}
    for name, choice in choices.items():
        if isinstance(choice, Place):
            values[name] = choice.start
        elif options := list(choice):
            values[name] = options[0 if isinstance(choice, Pick) else len(options) // 2]
        else:
            raise InputError(f"{name} has no options, so there is nothing to explore. Give it at least one.")
    return values
