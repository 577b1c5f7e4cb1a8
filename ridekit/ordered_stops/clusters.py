"""Clusters (section 3.2) and pools (section 3.3), from each path's detours to the prototypes."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.vq import vq
from scipy.spatial.distance import cdist

from ridekit.checks import InputError, check_range

RADIUS_M = 2500.0
"""Table 2's threshold of 5,000 bounds a cluster's diameter; scikit-learn's bounds its radius."""
BRANCHING = 5
MAX_CLUSTER = 30


def cluster(vectors: Any, *, radius_m: float = RADIUS_M, min_size: int = 1, max_size: int | None = None) -> np.ndarray:
    """Cluster paths with BIRCH, then merge the clusters that are too small and split those that are too large.

    This is scikit-learn's BIRCH, which suits many paths. Unlike the paper's, which the notebook writes out, it ends by
    moving each path to its nearest centroid.

    Parameters
    ----------
    vectors
        A row for each path, as from `Paths.vectors`.
    radius_m
        BIRCH's threshold. The branching factor is the paper's, 5.
    min_size, max_size
        The paper's N_min and N_max. Where both cannot hold, as for 35 paths and sizes of 20 to 30, `min_size` does.

    Returns
    -------
    The number of each path's cluster, counting from 0 in order of first appearance.
    """
    values = _as_vectors(vectors)
    check_range("radius_m", radius_m, 0, above=True)
    check_range("min_size", min_size, 1, whole=True)
    max_size = max(len(values), min_size) if max_size is None else max_size
    check_range("max_size", max_size, min_size, whole=True)
    labels = np.zeros(len(values), np.int64)
    if not len(values):
        return labels
    todo = _merge(values, _birch(values, np.arange(len(values)), radius_m), min_size)
    while todo:
        rows = todo.pop()
        if len(rows) > max_size and len(rows) >= 2 * min_size:
            todo += _split(values, rows, radius_m, min_size)
        else:
            labels[rows] = rows[0]
    return pd.factorize(labels)[0]


def pools(
    vectors: Any, pool_size: int, *, radius_m: float = RADIUS_M, max_size: int = MAX_CLUSTER, labels: Any = None
) -> np.ndarray:
    """For each path, the `pool_size` others of its cluster that are nearest by cosine distance (equation 4).

    Clusters are made for this size of pool, with at least ``pool_size + 1`` paths, unless `labels` gives each path's.
    The result holds row numbers of `vectors`, nearest first; of equally near paths the earlier comes first. With too
    few paths, pools hold all others.
    """
    values = _as_vectors(vectors)
    check_range("pool_size", pool_size, 1, whole=True)
    check_range("max_size", max_size, 2, whole=True)
    size = max(min(int(pool_size), len(values) - 1), 0)
    if labels is None:
        labels = cluster(values, radius_m=radius_m, min_size=size + 1, max_size=max(max_size, size + 1))
    clusters = _rows_of(np.asarray(labels))
    sizes = [len(rows) for rows in clusters]
    if sum(sizes) != len(values) or min(sizes, default=size + 1) <= size:
        raise InputError(
            f"labels covers {sum(sizes):,} of {len(values):,} paths, and one cluster has {min(sizes, default=0)}. "
            f"Pools of {size} need a label for each path, and at least {size + 1} paths a cluster."
        )
    nearest = np.empty((len(values), size), np.int64)
    for rows in clusters:
        for row in rows:
            others = rows[rows != row]
            distance = np.nan_to_num(cdist(values[[row]], values[others], "cosine")[0], nan=1)  # NaN for no detours
            nearest[row] = others[distance.round(12).argsort(kind="stable")[:size]]
    return nearest


def _as_vectors(vectors: Any) -> np.ndarray:
    values = np.ascontiguousarray(vectors, dtype=float)
    if values.ndim != 2 or not values.shape[1] or not np.isfinite(values).all():
        raise InputError(f"vectors has the shape {values.shape}, or gaps. Give a full row of detours for each path.")
    return values


def _rows_of(labels: np.ndarray) -> list[np.ndarray]:
    return list(pd.Series(labels).groupby(labels, sort=False).indices.values())


def _birch(values: np.ndarray, rows: np.ndarray, radius_m: float) -> list[np.ndarray]:
    from sklearn.cluster import Birch  # takes a second, which the exact search need not pay

    tree = Birch(threshold=radius_m, branching_factor=BRANCHING, n_clusters=None, compute_labels=False)
    centroids = tree.fit(values[rows]).subcluster_centers_
    return [rows[part] for part in _rows_of(vq(values[rows], centroids)[0])]


def _merge(values: np.ndarray, clusters: list[np.ndarray], min_size: int) -> list[np.ndarray]:
    """Join the smallest cluster to the one with the nearest centroid, until none is too small."""
    centroids = np.array([values[rows].mean(axis=0) for rows in clusters])
    sizes = np.array([len(rows) for rows in clusters], float)
    for _ in range(len(clusters) - 1):
        small = int(np.argmin(sizes))
        if sizes[small] >= min_size:
            break
        sizes[small] = np.inf
        near = int(np.argmin(np.where(np.isinf(sizes), np.inf, ((centroids - centroids[small]) ** 2).sum(axis=1))))
        clusters[near] = np.sort(np.concatenate([clusters[near], clusters[small]]))
        centroids[near], sizes[near] = values[clusters[near]].mean(axis=0), len(clusters[near])
    return [rows for rows, size in zip(clusters, sizes) if size < np.inf]


def _split(values: np.ndarray, rows: np.ndarray, radius_m: float, min_size: int) -> list[np.ndarray]:
    """At least two parts, none too small. Parts merge only with each other, so merging cannot undo a split."""
    spread_m = np.sqrt(values[rows].var(axis=0).sum())
    if spread_m > 1e-3:
        for shrink in 0.8, 0.6, 0.4, 0.2:
            parts = _merge(values, _birch(values, rows, shrink * min(radius_m, spread_m)), min_size)
            if len(parts) > 1:
                return parts
    # BIRCH cannot part identical paths, so what is left is halved along its widest axis.
    order = np.argsort(values[rows, np.argmax(np.ptp(values[rows], axis=0))], kind="stable")
    return [np.sort(half) for half in np.array_split(rows[order], 2)]
