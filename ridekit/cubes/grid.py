"""The grid map method, the paper's baseline: tracks meet when they enter the same block of space and time."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ridekit.city import Plane
from ridekit.cubes.cubes import Cubes
from ridekit.cubes.join import Index, file_boxes

AXES = ["lon", "lat", "start_s"]


class Grid(Cubes):
    """Tracks cut at the borders of a fixed grid, so that a piece is one visit to one block.

    It takes the arguments of `Cubes`. The grid starts at the south-west corner of the fixes and at midnight, and its
    blocks are square at the middle latitude. Midnight is a border like any other, so ``wrapped`` changes nothing.
    """

    def shared(self, *, angle_deg: float | None = None, repeats: bool = False) -> pd.DataFrame:
        """As `Cubes.shared`, where `cubes` counts visits. The paper's grid has no direction test."""
        return super().shared(angle_deg=angle_deg, repeats=repeats)

    def pairs(self, pieces: ArrayLike, *, angle_deg: float | None = None) -> pd.DataFrame:
        """As `Cubes.pairs`, for visits to the same block."""
        return super().pairs(pieces, angle_deg=angle_deg)

    def shared_blocks(self, *, angle_deg: float | None = None) -> pd.DataFrame:
        """As `shared`, but as the paper counts: a track passes through a block once, however often it comes back.

        `cubes` counts blocks, and `length_m` is the track's whole path inside them. With `angle_deg`, two tracks share
        a block when any two of their visits to it head the same way.
        """
        passes = self._blocks.groupby([self._track, *AXES], sort=False).ngroup().to_numpy()
        visits = np.argsort(passes, kind="stable")
        return self._by_track(visits, passes[visits], angle_deg, False)

    def passes(self) -> pd.DataFrame:
        """The paper's Figure 1. One row a block: its centre (`lon`, `lat`), its `start_s`, and the `tracks` in it."""
        blocks = self._corner + (self._blocks + [0.5, 0.5, 0]) * self._sides
        return blocks.assign(tracks=self._track).groupby(AXES, as_index=False).nunique()

    def _cut(self, is_first: np.ndarray) -> None:
        lon, lat, _ = self._fixes
        west, south, north = lon.min(initial=180), lat.min(initial=90), lat.max(initial=-90)
        self._corner = np.array([west, south, 0])
        self._sides = np.append(self.size_m / np.array(Plane(west, (south + north) / 2).scale), self.window_s)
        blocks = np.floor((self._fixes - self._corner[:, None]) / self._sides[:, None])
        is_first[1:-1] |= (blocks[:, 1:] != blocks[:, :-1]).any(axis=0)
        self._blocks = pd.DataFrame(blocks[:, is_first[:-1]].T, columns=AXES)

    @cached_property
    def _index(self) -> Index:
        """From the middle of a block, a reach of a third takes in that block alone."""
        boxes = np.column_stack([self._blocks + 0.5, self._centres[3], np.full((len(self), 3), 1 / 3)])
        return file_boxes(np.ascontiguousarray(boxes), [0])
