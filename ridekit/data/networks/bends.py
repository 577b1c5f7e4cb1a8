"""Edges cut into straight pieces, so that stops snap onto a street's real course."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ridekit.city import haversine_m


@dataclass(frozen=True)
class Pieces:
    node_points: np.ndarray
    """The junctions, then the bends."""
    tail: np.ndarray
    head: np.ndarray
    edge: np.ndarray
    """The label, among the edges, of the one that each piece is part of."""


def split_at_bends(junctions: np.ndarray, edges: pd.DataFrame, lines: np.ndarray) -> Pieces:
    """`edges` has `tail` and `head`; its `lines` may be None, and may be drawn from either end."""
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
    return Pieces(np.concatenate([junctions, bends[:, 2:]]), node[:-1][joined], node[1:][joined], labels)
