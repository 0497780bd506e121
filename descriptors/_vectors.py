"""From a frame's motion vectors, or its optical flow, to what is known of each macroblock."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from cain.descriptors._camera import bilinear_fit, bilinear_terms
from cain.descriptors._input import Array

BLOCK = 16
_MOST_BLOCKS = 64  # along a side; a larger picture has larger blocks
_SAMPLE = (np.arange(200) + 0.5) / 200  # of the area, for the camera's motion


# A frame's vectors: an array for each direction in time, whose five rows are each block's centre x and y, its
# area, and its speed across and down in pixels a frame. An I frame has none.
Vectors = Sequence[Array]


class Field(NamedTuple):
    """For each block: its speed in the picture, its speed without the camera's, and cues to whether it is an object."""

    speed: Array
    own: Array
    cues: Array


class Grid:
    def __init__(self, size: tuple[int, int]) -> None:
        self.size, self.block = size, BLOCK * -(-max(size) // (BLOCK * _MOST_BLOCKS))
        self.shape = -(-size[1] // self.block), -(-size[0] // self.block)

    def _sums(self, rows: Array) -> Array:
        x, y, area = rows[:3]
        terms, moved = (
            bilinear_terms(x * (2 / self.size[0]) - 1, y * (2 / self.size[1]) - 1),
            rows[3:] * (BLOCK / self.block),
        )
        # Objects are split into small blocks, so those count for less.
        sample = np.searchsorted(running := np.cumsum(area), _SAMPLE * running[-1])
        camera = bilinear_fit(terms[sample], moved.T[sample]).T @ terms.T
        own, pace = moved - camera, camera[0] ** 2 + camera[1] ** 2
        gap = np.sqrt(own[0] ** 2 + own[1] ** 2)
        # H.264 does not say which frame a vector refers to, so a multiple of the camera's may be background.
        rest = moved - camera * np.clip((moved[0] * camera[0] + moved[1] * camera[1]) / (pace + 1e-3), 0.5, 4)
        noise = float(np.partition(gap[sample], len(sample) // 2)[len(sample) // 2])
        planes = (
            *moved,
            *own,
            *own / (gap + 0.3),
            np.log1p(3 * gap),
            np.log1p(3 * np.sqrt(rest[0] ** 2 + rest[1] ** 2)),
            gap / (gap + 3 * noise + 0.1),
            moved[0] ** 2 + moved[1] ** 2 < 0.05 * pace,
            area < 200,
        )
        row, column = (
            np.minimum((at * (1 / self.block)).astype(np.intp), most - 1)
            for at, most in zip((y, x), self.shape, strict=True)
        )
        cells, count = row * self.shape[1] + column, self.shape[0] * self.shape[1]
        cover, whole = np.bincount(cells, area, count), np.log1p([3 * np.sqrt(pace[sample].mean()), 10 * noise])
        return np.array(
            [cover, *(np.bincount(cells, plane * area, count) for plane in planes), cover * whole[0], cover * whole[1]]
        )

    def field(self, frames: Sequence[Vectors]) -> Field:
        """The mean over some frames. An encoder gives a block no vector where something new shows."""
        sums = np.array([sum(map(self._sums, vectors)) for vectors in frames])
        total = sums.sum(0)
        means, bare = total[1:] / np.maximum(total[0], 1), (sums[:, 0] == 0).mean(0)
        means[-2:] = total[-2:].sum(1, keepdims=True) / total[0].sum()
        parts = (
            means[:2] * (self.block / BLOCK),
            means[2:4] * (self.block / BLOCK),
            np.vstack([means[4:-2], bare, means[-2:]]),
        )
        return Field(*(part.T.reshape(*self.shape, -1).astype(np.float32, "C") for part in parts))

    def of_flow(self, backward: Array) -> Vectors:
        """From the optical flow of a reduced picture back to the one before."""
        scale = np.array(self.size) / backward.shape[1::-1]
        moved = cv2.resize(backward, self.shape[::-1], interpolation=cv2.INTER_AREA).reshape(-1, 2) * -scale
        centres = (np.indices(self.shape)[::-1].reshape(2, -1).T + 0.5) * self.block
        return [np.vstack([centres.T, np.full(len(moved), 256), moved.T], dtype=np.float32)]
