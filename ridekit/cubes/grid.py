"""The grid map method, the paper's baseline: tracks meet when they enter the same block of space and time."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ridekit.city import Plane
from ridekit.cubes.cutting import cut_blocks
from ridekit.cubes.index import group
from ridekit.cubes.join import GridIndex, in_batches, pair_blocks, share_blocks
from ridekit.cubes.pieces import ANY_ANGLE, Pieces


class Grid(Pieces):
    """Tracks cut at the borders of a fixed grid, so that a piece is one visit to one block.

    It takes the arguments of `Cubes`. The grid starts at the south-west corner of the fixes and at midnight, and its
    blocks are square at the middle latitude. Midnight is a border like any other, so ``wrapped`` changes nothing.
    """

    def shared(self, *, angle_deg: float | None = None, repeats: bool = False) -> pd.DataFrame:
        """As `Cubes.shared`, where `cubes` counts visits. The paper's grid has no direction test."""
        return self._shared(angle_deg, repeats)

    def pairs(self, pieces: ArrayLike, *, angle_deg: float | None = None) -> pd.DataFrame:
        """As `Cubes.pairs`, for visits to the same block."""
        return self._pairs(pieces, angle_deg)

    def passes(self) -> pd.DataFrame:
        """The paper's Figure 1. One row a block: its centre (`lon`, `lat`), its `start_s`, and the `tracks` in it."""
        index = self._index(ANY_ANGLE, once=True)
        blocks = self._slots(index.visit[index.blocks[:-1]])
        lon, lat, start_s = (self._corner + (blocks + (0.5, 0.5, 0)) * self._sides).T
        return pd.DataFrame({"lon": lon, "lat": lat, "start_s": start_s, "tracks": np.diff(index.blocks)})

    def _cut(self) -> np.ndarray:
        fixes = self._fixes
        west, south, north = (fixes.lon.min(), fixes.lat.min(), fixes.lat.max()) if len(fixes.lon) else (0, 0, 0)
        self._corner = np.array([west, south, 0.0])
        self._sides = np.append(self.size_m / np.array(Plane(west, (south + north) / 2).scale), self.window_s)
        return cut_blocks(fixes.starts, fixes.lon, fixes.lat, fixes.seconds, self._corner, self._sides)

    def _slots(self, visits: np.ndarray) -> np.ndarray:
        """The column, row and period of each visit."""
        first, fixes = self._starts[visits], self._fixes
        points = np.column_stack([fixes.lon[first], fixes.lat[first], fixes.seconds[first]])
        return np.floor((points - self._corner) / self._sides).astype(np.int64)

    @cached_property
    def _block(self) -> np.ndarray:
        block = np.zeros(len(self), np.int64)
        for slot in self._slots(np.arange(len(self))).T:  # renumbered axis by axis, so that no key overflows
            slot = slot - slot.min(initial=0)
            block = pd.factorize(block * (slot.max(initial=0) + 1) + slot)[0]
        return block

    def _index(self, angle_deg: float, *, once: bool) -> GridIndex:
        """The visits by block; with `once`, a single visit for each track in a block."""
        count = self._block.max(initial=-1) + 1
        visits, blocks = group(np.arange(len(self)), self._block, count)
        if once:
            keep = np.diff(self._track[visits], prepend=-1) != 0
            keep[blocks[:-1]] = True
            visits, blocks = visits[keep], np.r_[0, np.cumsum(keep)][blocks]
        return GridIndex(angle_deg, blocks, visits, self._track[visits], self._directions[visits])

    def _tally(self, tracks: np.ndarray, angle_deg: float, repeats: bool) -> Sequence[np.ndarray]:
        index = self._index(angle_deg, once=angle_deg == ANY_ANGLE and self._still == "east" and not repeats)
        pieces = self._of_track, self._length_m
        return in_batches(share_blocks, tracks, *pieces, repeats, index, self._block, self._directions)

    def _meet(self, pieces: np.ndarray, angle_deg: float) -> Sequence[np.ndarray]:
        return in_batches(pair_blocks, pieces, self._index(angle_deg, once=False), self._block, self._directions)
