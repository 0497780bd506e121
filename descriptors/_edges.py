"""Edge Histogram: five kinds of edge in each of 16 parts of a picture."""

import math
from dataclasses import dataclass

import numpy as np
from cain.descriptors._input import Array, compiled, integers, region
from cain.descriptors._tables import EDGE_LEVELS
from numpy.typing import ArrayLike


def _groups() -> Array:
    """From the 16 parts to themselves, the whole, and 13 groups of four."""
    grid = np.arange(16).reshape(4, 4)
    squares = [grid[y : y + 2, x : x + 2].ravel() for y, x in ((0, 0), (0, 2), (2, 0), (2, 2), (1, 1))]
    fours = [np.isin(np.arange(16), group) / 4 for group in (*grid.T, *grid, *squares)]
    return np.vstack([np.eye(16), np.full(16, 5 / 16), *fours])


_GROUPS = _groups()


def extended(codes: Array) -> Array:
    """The 150 numbers between which the distance is L1, for each row of 80 codes."""
    shares = EDGE_LEVELS[np.arange(5), codes.reshape(-1, 16, 5)]
    return np.asarray(_GROUPS @ shares).reshape(-1, 150)


@dataclass(frozen=True)
class EdgeHistogram:
    """For each part in reading order: vertical, horizontal, 45 degrees, 135 degrees, no direction."""

    bins: tuple[int, ...]

    def distance(self, other: "EdgeHistogram") -> float:
        return float(np.abs(np.subtract(*extended(np.array([self.bins, other.bins])))).sum())


@compiled
def _edge_counts(pixels: Array, mask: Array, half: int, threshold: float) -> Array:
    height, width, _ = pixels.shape
    counts, sums = np.zeros((16, 6), np.int64), np.zeros(4, np.int64)
    for top in range(0, height - 2 * half + 1, 2 * half):
        for left in range(0, width - 2 * half + 1, 2 * half):
            if mask.size and not mask[top : top + 2 * half, left : left + 2 * half].all():
                continue
            for quarter in range(4):
                total, first_y, first_x = 0, top + quarter // 2 * half, left + quarter % 2 * half
                for y in range(first_y, first_y + half):
                    for x in range(first_x, first_x + half):
                        total += (np.int64(pixels[y, x, 0]) + pixels[y, x, 1] + pixels[y, x, 2]) * 43691 >> 17  # // 3
                sums[quarter] = total
            p, q, r, s = sums
            root, best, kind = math.sqrt(2), -1.0, 0
            strengths = (1.0 * abs(p + r - q - s), 1.0 * abs(p + q - r - s), root * abs(p - s), root * abs(q - r),
                         2.0 * abs(p - q - r + s))  # fmt: skip
            for number, strength in enumerate(strengths):
                if strength > best:
                    best, kind = strength, number
            counts[4 * (4 * top // height) + 4 * left // width, kind if best >= threshold * half * half else 5] += 1
    return counts


def _enlarged(pixels: Array, mask: Array) -> tuple[Array, Array]:
    """Bilinearly, to 70 pixels on the shorter side; a sliver's longer side grows only so far."""
    grey, places = (pixels.sum(2) // 3).astype(np.float64), []
    for axis in (1, 0):
        length = grey.shape[axis]
        zoom = min(70 / min(pixels.shape[:2]), max(1, 4096 / length))
        at = np.arange(math.floor(length * zoom + 0.5)) / zoom
        low, part = at.astype(np.int64), np.expand_dims(at % 1, 1 - axis)
        grey = grey.take(low, axis) * (1 - part) + grey.take(np.minimum(low + 1, length - 1), axis) * part
        places.append(low)
    rgb = np.floor(grey + 0.5).astype(np.uint8)[..., None].repeat(3, 2)
    return np.array(rgb, order="C"), np.array(mask[np.ix_(places[1], places[0])], order="C") if mask.size else mask


def edge_histogram(
    picture: ArrayLike, mask: ArrayLike | None = None, *, threshold: float = 11, blocks: int = 1100
) -> EdgeHistogram:
    """ISO/IEC 15938-3's Edge Histogram. Only blocks wholly inside the mask count, so its outline is no edge."""
    pixels, inside = region(picture, mask)
    if min(pixels.shape[:2]) < 70:
        pixels, inside = _enlarged(pixels, inside)
    half = max(1, math.floor(math.sqrt(pixels.shape[0] * pixels.shape[1] / max(blocks, 1)) / 2))
    counts = _edge_counts(pixels, inside, half, float(threshold))
    shares = counts[:, :5] / np.maximum(counts.sum(1, keepdims=True), 1)
    return EdgeHistogram(integers((shares[..., None] > (EDGE_LEVELS[:, 1:] + EDGE_LEVELS[:, :-1]) / 2).sum(2)))
