"""Which way an edge may be driven, the same in every format."""

import re

import numpy as np
import pandas as pd
from scipy.sparse import csgraph

from ridekit.checks import InputError
from ridekit.city.graph import as_matrix
from ridekit.data.networks.access import each, parts, words
from ridekit.data.readers import values
from ridekit.data.readers.reading import Reading

NEITHER, ONWARD, BACK, BOTH = 0, 1, 2, 3  # as bits
# Beside yes and no. A reversible road changes its direction with the hour, and no route can count on it.
SPELLINGS = {
    NEITHER: "reversible",
    ONWARD: "ft|forward|one.?way",
    BACK: "tf|backward|reverse",
    BOTH: "b|both|two.?way|alternating",
}
# A few slips in a city's map cost those edges alone. More than this share is a spelling that we do not know.
MAX_UNKNOWN_SHARE = 0.01


def stated_ways(edges: Reading) -> np.ndarray:
    """For each edge, what its cells say: `ONWARD`, `BACK`, `BOTH` or NaN. One with no way to drive it is left out."""
    field = "two_way" if edges.filled("two_way") and not edges.filled("oneway") else "oneway"
    text = words(edges, field)
    meanings = _meanings(edges, field, text)
    ways = each(text, lambda cell: _joined([meanings[part] for part in parts(cell)]))

    unknown = (ways < 0) & edges.kept
    if unknown.sum() > MAX_UNKNOWN_SHARE * edges.kept.sum():
        raise InputError(
            f"{edges.name}: {edges.heading(field)} is {edges.text(field)[unknown].iloc[0]!r:.40}, which is "
            "no direction that we know. Write yes or no, or in a column oneway -1 for one-way from v to u."
        )
    edges.reject(unknown, "an unknown direction")
    edges.reject(ways == NEITHER, "no direction that is always open")

    # OpenStreetMap leaves these untagged. In a table with no word on direction, one line may be a whole motorway.
    implied = words(edges, "junction").isin(["roundabout", "circular"])
    if field in edges:
        implied |= words(edges, "highway") == "motorway"
    return np.where(np.isnan(ways) & implied, ONWARD, ways)


def directions(edges: Reading, arcs: pd.DataFrame, directed: bool | None) -> np.ndarray:
    """Whether each edge is driven from its tail, and whether an arc back must be added, 2 x n.

    `arcs` has `tail`, `head`, `length_m` and `way`, which is from `stated_ways`.
    """
    if directed is None and (edges.filled("oneway") or edges.filled("two_way")):
        edges.note(arcs["way"].isna(), "a blank direction, which was read as two-way", noun="edge")
    elif directed is None:
        directed = _are_arcs(edges, *arcs.loc[edges.kept, ["tail", "head"]].to_numpy().T)
    way = arcs["way"].fillna(ONWARD if directed else BOTH).to_numpy()
    # osmnx lists a two-way street twice, and each row has its own speed. The twin is then the way back.
    two_way = arcs[(way == BOTH) & edges.kept & (arcs["tail"] != arcs["head"])].round({"length_m": 2})
    rows = pd.concat([two_way, two_way.rename(columns={"tail": "head", "head": "tail"})])
    there, back = np.split(rows.groupby(["tail", "head", "length_m"], sort=False).ngroup().to_numpy(), 2)
    has_twin = arcs.index.isin(two_way.index[np.isin(back, there)])
    return np.array([way != BACK, (way != ONWARD) & ~has_twin])


def _joined(ways: list[int]) -> int:
    return -1 if -1 in ways else int(np.bitwise_and.reduce(ways))


def _meanings(edges: Reading, field: str, text: pd.Series) -> dict[str, int]:
    """What each word of this column means, or -1. T, F and N depend on the company that they keep."""
    found = pd.Series([part for cell in text.dropna().unique() for part in parts(cell)], dtype="str")
    flags = values.as_flags(found)
    numbers = pd.Series(np.where(np.isnan(flags), values.as_numbers(found), flags))
    if field == "two_way":
        return dict(zip(found, numbers.map({1: BOTH, 0: ONWARD}).fillna(-1).astype(int)))
    ways = numbers.map({1: ONWARD, 0: BOTH, -1: BACK}).fillna(-1).astype(int)
    for way, spelling in SPELLINGS.items():
        ways[found.str.fullmatch(spelling)] = way
    meanings = dict(zip(found, ways))
    if found.isin(["ft", "tf"]).any():  # ArcGIS
        meanings["n"] = NEITHER
    if "b" in meanings or ("highway" in edges and edges.heading("highway").lower() == "fclass"):  # HERE, Geofabrik
        meanings |= {"f": ONWARD, "t": BACK}
    elif found.isin(["t", "f"]).any() and text.isna().any():
        raise InputError(
            f"{edges.name}: {edges.heading(field)} has T, F and blanks. T and F may be true and false, or towards and "
            "from the first node. Write yes and no for the one, or TF and FT for the other."
        )
    return meanings


def _are_arcs(edges: Reading, tail: np.ndarray, head: np.ndarray) -> bool:
    """With no word on direction, a table may list each direction of a street, or each street once."""
    for heading in edges.unused():
        if re.search(r"(?i)^dir(ection)?$|one.?way", heading) and "oneway" not in edges.names.columns:
            raise InputError(
                f"{edges.name}: the column {heading!r} may give the direction of travel. "
                f"Pass columns={{'oneway': {heading!r}}} if it does, or columns={{'oneway': None}}."
            )
    nodes, ends = np.unique([tail, head], return_inverse=True)
    graph = as_matrix(len(nodes), *ends.reshape(2, -1)[:, tail != head])
    returning = graph.multiply(graph.T).count_nonzero() / len(tail)
    connected = np.bincount(csgraph.connected_components(graph, connection="strong")[1]).max() >= 0.9 * len(nodes)
    if connected and not returning:
        raise InputError(
            f"{edges.name} gives no direction, and its edges connect the nodes both as one-way and as two-way streets. "
            "Add a column oneway, of yes or no."
        )
    if connected or returning >= 0.1:
        return True
    edges.notes.append("As one-way streets the edges would not connect the nodes, so all were read as two-way.")
    return False
