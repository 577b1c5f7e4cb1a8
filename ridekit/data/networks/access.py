"""Where a car may drive: road classes, access tags, allowed uses and barriers, the same in every format."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from ridekit.checks import InputError
from ridekit.data.readers import values
from ridekit.data.readers.network_names import ACCESS_TAGS
from ridekit.data.readers.reading import Reading


def tokens(text: str) -> set[str]:
    """The words of a list such as ``WALK, BIKE`` or ``sov;hov3+``."""
    return set(re.findall(r"[\w+]+", text.lower()))


# Tables have classes of their own, such as "arterial", so only the ones that are known to be closed are left out.
CLOSED_CLASSES = tokens("""footway path pedestrian steps corridor platform elevator escalator bridleway cycleway track
    busway bus_guideway raceway construction proposed planned abandoned rail railway
    sidewalk crosswalk walkway bikeway cycletrack track_grade1 track_grade2 track_grade3 track_grade4 track_grade5""")
CLOSED_ACCESS = tokens("no false private agricultural forestry delivery emergency military permit psv bus taxi")
OPEN_BARRIERS = tokens("""no false 0 entrance arch sally_port height_restrictor kerb cattle_grid toll_booth
    border_control gate lift_gate swing_gate sliding_gate bump_gate""")
CAR_USES = frozenset(tokens("all auto car cars sov drive motorcar"))
OTHER_USES = tokens("walk foot bike bicycle bus truck hov2 hov3+ pt rail train tram subway ferry none")


def parts(text: str) -> list[str]:
    """osmnx gives a list, as in ``['path', 'service']``, to an edge that it joined from several ways."""
    return [part.strip("[]'\" ") for part in text.split(",")] if text.startswith("[") else [text]


def words(table: Reading, field: str) -> pd.Series:
    """A field in lower case, missing where it is blank or the table lacks it."""
    return values.as_word(table.column(field)) if field in table else pd.Series(index=table.cells.index, dtype="str")


def each(text: pd.Series, meaning: Callable[[str], Any]) -> np.ndarray:
    """The `meaning` of each cell as a float, worked out once for each distinct text. NaN where it is missing."""
    return text.map({cell: meaning(cell) for cell in text.dropna().unique()}).to_numpy(dtype=float)


def is_closed_access(text: str) -> bool:
    """``agricultural;forestry`` is closed; ``delivery;destination`` is not, since one of the two lets a car in."""
    return any({word.strip() for word in part.split(";")} <= CLOSED_ACCESS for part in parts(text))


def reject_closed(edges: Reading, car_uses: Collection[str]) -> None:
    """Leave out the edges that are closed to cars, each with its reason."""
    by_class = each(words(edges, "highway"), lambda text: CLOSED_CLASSES.isdisjoint(parts(text)))
    edges.reject(by_class == 0, "closed to cars by road class")
    edges.reject(_closed_by_tag(edges) == 1, "closed to cars by an access tag")
    if "allowed_uses" not in edges:
        return
    allowed = edges.text("allowed_uses")  # "none" is a value here
    if listed := tokens(" ".join(allowed.dropna().unique())):
        if listed.isdisjoint([*car_uses, *OTHER_USES]):
            raise InputError(
                f"{edges.name}: {edges.heading('allowed_uses')} holds {min(listed)!r}, and no use that we know. "
                "Write car where cars may drive, or pass columns={'allowed_uses': None} to open every edge."
            )
        edges.reject(
            each(allowed, lambda text: tokens(text).isdisjoint(car_uses)) == 1, "closed to cars by allowed use"
        )


def barriers(nodes: Reading) -> np.ndarray:
    """The nodes that no car passes. A lock comes before a barrier's access tag, and that before its kind."""
    kind, by_tag = words(nodes, "barrier"), _closed_by_tag(nodes)
    closed = np.where(np.isnan(by_tag), ~kind.isin(OPEN_BARRIERS), by_tag == 1)
    blocked = kind.notna().to_numpy() & (closed | flags(nodes, "locked"))
    nodes.note(blocked, "a barrier that cars cannot pass", noun="node")
    return blocked


def flags(table: Reading, field: str) -> np.ndarray:
    return values.as_flags(words(table, field)) == 1


def cut_at_barriers(ends: np.ndarray, blocked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give each street at a barrier a dead end of its own, so that a car may drive up to it from either side.

    Returns the edges' `ends` (n x 2) after the cut, and for each new node the barrier whose place it shares.
    """
    at = blocked[ends]
    sides, side = np.unique(np.column_stack([ends[at], ends[:, ::-1][at]]), axis=0, return_inverse=True)
    further = np.diff(sides[:, 0], prepend=-1) == 0  # the first side keeps the node itself, and so its id
    ends = ends.copy()
    ends[at] = np.where(further, len(blocked) + np.cumsum(further) - 1, sides[:, 0])[side.ravel()]
    return ends, sides[further, 0]


def _closed_by_tag(table: Reading) -> np.ndarray:
    """1 or 0 by the most specific access tag, and NaN where there is none."""
    access = words(table, ACCESS_TAGS[0])
    for tag in ACCESS_TAGS[1:]:
        access = access.fillna(words(table, tag))
    return each(access, is_closed_access)
