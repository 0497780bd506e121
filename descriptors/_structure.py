"""Color Structure: in how many 8x8 windows each HMMD colour occurs."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from cain.descriptors._input import Array, Undefined, compiled, integers, one_of, region, repeated
from cain.descriptors._tables import MERGE_32, MERGE_64, MERGE_128
from numpy.typing import ArrayLike

BINS = (32, 64, 128, 256)
_EDGES = np.array([0, 1e-12, 0.037, 0.08, 0.195, 0.32, 1])
_LEVELS, _BASES = np.array([1, 25, 20, 35, 35, 140]), np.array([0, 1, 26, 46, 81, 116])


@dataclass(frozen=True)
class ColorStructure:
    values: tuple[int, ...]

    def distance(self, other: "ColorStructure") -> float:
        if len(self.values) != len(other.values):
            raise Undefined("the two Color Structure descriptors have different numbers of bins")
        return sum(abs(a - b) for a, b in zip(self.values, other.values, strict=True)) / 255


@compiled
def _colour(r: Any, g: Any, b: Any) -> Any:
    most, least = max(r, g, b), min(r, g, b)
    span, light = most - least, (most + least + 1) // 2
    if span < 6:
        return 224 + min(31, light * 32 // 255)
    turn = g - b if r == most else 2 * span + b - r if g == most else 4 * span + r - g
    hue = (120 * (turn + 6 * span if turn < 0 else turn) + span) // (2 * span) % 360
    low, hues, sums, first = (6, 4, 8, 192) if span < 20 else (20, 16, 4, 128) if span < 60 else (60, 16, 4, 64)
    low, first = (110, 0) if span >= 110 else (low, first)
    return first + sums * (hue * hues // 360) + min(sums - 1, (2 * light - low) * sums // (2 * (255 - low)))


@compiled
def _window_counts(pixels: Array, mask: Array) -> Array:
    """For each colour, and last for any colour. A pixel adds the windows that no earlier one in its band did."""
    height, width, _ = pixels.shape
    colours = np.full((width, height), 257, np.int16)
    for y in range(height):
        for x in range(width):
            if mask.size == 0 or mask[y, x]:
                colours[x, y] = _colour(np.int64(pixels[y, x, 0]), np.int64(pixels[y, x, 1]), np.int64(pixels[y, x, 2]))
    counts, reached = np.zeros(258, np.int64), np.zeros(258, np.int64)
    for top in range(height - 7):
        reached[:] = 0
        for x in range(width):
            first, end, any_inside = max(0, x - 7), min(x + 1, width - 7), False
            for y in range(top, top + 8):
                colour = colours[x, y]
                counts[colour] += end - max(first, reached[colour])
                reached[colour] = end
                any_inside |= colour < 256
            if any_inside:
                counts[256] += end - max(first, reached[256])
                reached[256] = end
    return counts[:257]


def color_structure(picture: ArrayLike, mask: ArrayLike | None = None, *, bins: int = 256) -> ColorStructure:
    """ISO/IEC 15938-3's Color Structure. Windows that touch the mask count, with their pixels inside it."""
    one_of("bins", bins, BINS)
    pixels, inside = region(picture, mask)
    height, width, _ = pixels.shape
    step = 2 ** max(0, math.floor(math.log2(width * height) / 2 - 7.5))
    kept = slice(0, max(1, height // step * step), step), slice(0, max(1, width // step * step), step)
    if not inside.size or inside[kept].any():  # else a thin region would fall between the samples
        pixels, inside = np.array(pixels[kept], order="C"), np.array(inside[kept], order="C")
    counts = _window_counts(*repeated(pixels, inside, least=8, times=8))
    merge = {32: MERGE_32, 64: MERGE_64, 128: MERGE_128}.get(bins, np.arange(256))
    shares = np.minimum(np.bincount(merge, counts[:256]), counts[256]) / counts[256]
    row = np.searchsorted(_EDGES[:-1], shares, "right") - 1
    codes = _BASES[row] + (shares - _EDGES[row]) * (_LEVELS / np.diff(_EDGES))[row]
    return ColorStructure(integers(np.minimum(255, np.floor(codes))))
