"""Edges cut into straight pieces, so that stops snap onto a street's real course."""

import numpy as np
import pandas as pd
import shapely

from ridekit.city import haversine_m


def split_at_bends(junctions: np.ndarray, edges: pd.DataFrame, lines: np.ndarray) -> tuple[np.ndarray, ...]:
    """`edges` has `tail` and `head`; its `lines` may be None, and may be drawn from either end.

    Returns the junctions followed by the bends, the pieces' tails and heads (2 x n), and the label of each one's edge.
    """
    tail, head = edges["tail"].to_numpy(), edges["head"].to_numpy()
    xy, edge = shapely.get_coordinates(lines, return_index=True)
    first, last = np.diff(edge, prepend=-1) != 0, np.diff(edge, append=-1) != 0
    backwards = np.zeros(len(edges), bool)
    drawn = edge[first]
    backwards[drawn] = haversine_m(xy[first], junctions[tail[drawn]]) > haversine_m(xy[first], junctions[head[drawn]])
    xy, edge = xy[~first & ~last], edge[~first & ~last]

    # The two directions of a street share their bends. Streets that only cross, as at a bridge, do not.
    keys = np.column_stack([np.minimum(tail, head)[edge], np.maximum(tail, head)[edge], xy])
    bends, bend = np.unique(keys, axis=0, return_inverse=True)
    every = np.arange(len(edges))
    along = np.arange(len(edge)) * np.where(backwards[edge], -1, 1)
    owner, node = np.r_[every, edge, every], np.r_[tail, len(junctions) + bend.ravel(), head]
    order = np.lexsort((np.r_[np.full(len(edges), -np.inf), along, np.full(len(edges), np.inf)], owner))
    owner, node = owner[order], node[order]
    joined = np.diff(owner) == 0
    labels = edges.index.to_numpy()[owner[1:][joined]]
    return np.r_[junctions, bends[:, 2:]], np.array([node[:-1], node[1:]])[:, joined], labels
