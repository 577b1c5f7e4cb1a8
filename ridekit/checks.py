"""The error and the warning that users see, and the argument checks that every layer shares."""

import difflib
import math
from collections.abc import Iterable
from numbers import Real
from typing import Any


class InputError(ValueError):
    """A value, table or file that ridekit cannot use. The message gives the value, the cause and the fix."""

    def _render_traceback_(self) -> list[str]:
        """What Jupyter shows: the message, without the lines of ridekit that led to it."""
        return [f"{type(self).__name__}: {self}"]


class DataWarning(UserWarning):
    """Something was left out of the input, or filled in. The message gives the counts."""


def nearest(word: object, choices: Iterable[object]) -> str:
    """The choice that is spelled most like `word`."""
    return difflib.get_close_matches(str(word), [str(choice) for choice in choices], n=1, cutoff=0)[0]


def did_you_mean(word: object, choices: Iterable[object]) -> str:
    """A question to end a message with, led by a space, if one of `choices` is a near miss. Otherwise nothing."""
    spellings = {str(choice).lower(): str(choice) for choice in choices}
    near = difflib.get_close_matches(str(word).lower(), spellings, n=1, cutoff=0.65)
    return f" Did you mean {spellings[near[0]]!r}?" if near else ""


def check_choice(name: str, value: object, choices: Iterable[object]) -> None:
    """Refuse a `value` that is not among `choices`, and name a near miss."""
    choices = list(choices)
    if value not in choices:
        valid = ", ".join(map(str, choices))
        raise InputError(f"{name} is {value!r}, which is not one of {valid}.{did_you_mean(value, choices)}")


def check_type(name: str, value: object, kind: Any, example: str) -> None:
    """Refuse a `value` that is not of the `kind` that `example` makes."""
    if not isinstance(value, kind):
        shown = f"a {type(value).__name__}" if "\n" in repr(value) else repr(value)
        raise InputError(f"{name} is {shown:.80}. Give {example}.")


def check_range(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, above: bool = False, whole: bool = False
) -> None:
    """Refuse a `value` outside ``low <= value <= high``; `above` excludes `low`, and `whole` asks for an integer."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and (value > low if above else value >= low) and value <= high and not (whole and value % 1):
        return
    if high == math.inf:
        span = f"above {low:.10g}" if above else f"of {low:.10g} or more"
    else:
        span = f"above {low:.10g}, up to {high:.10g}" if above else f"from {low:.10g} to {high:.10g}"
    shown = value if is_number else repr(value)
    raise InputError(f"{name} is {shown}, which is out of range. Give a {'whole ' * whole}number {span}.")
