"""Scalable Color: the Haar transform of an HSV histogram."""

from dataclasses import dataclass

import numpy as np
from cain.descriptors._input import Array, Undefined, compiled, integers, one_of, region
from cain.descriptors._tables import HAAR_BITS, HAAR_OFFSET, HAAR_ORDER
from numpy.typing import ArrayLike

COUNTS, PLANES = (16, 32, 64, 128, 256), (0, 1, 2, 3, 4, 6, 8)


@dataclass(frozen=True)
class ScalableColor:
    coefficients: tuple[int, ...]
    discarded: int = 0

    def distance(self, other: "ScalableColor") -> float:
        """Over the coefficients that both have, since a shorter descriptor begins a longer one."""
        if self.discarded != other.discarded:
            raise Undefined("the two Scalable Color descriptors discard different numbers of bit planes")
        return float(sum(abs(a - b) for a, b in zip(self.coefficients, other.coefficients, strict=False)))


@compiled
def _histogram(pixels: Array, mask: Array) -> Array:
    counts = np.zeros(256, np.int64)
    for y in range(pixels.shape[0]):
        for x in range(pixels.shape[1]):
            if mask.size and not mask[y, x]:
                continue
            r, g, b = np.int32(pixels[y, x, 0]), np.int32(pixels[y, x, 1]), np.int32(pixels[y, x, 2])
            most = max(r, g, b)
            span = most - min(r, g, b)
            if g > b:  # the hue, in sixths of a turn, times the span
                turn = span - (r - g) if r > g else 3 * span - (g - b) if b > r else span + (g - r)
            else:
                turn = 5 * span + (r - b) if r > b else 3 * span + (b - g) if g > r else 5 * span - (b - r)
            hue = np.uint32(turn * 255) // np.uint32(96 * span if span else 1)
            saturation = np.uint32(255 * span) // np.uint32(64 * most if most else 1)
            counts[64 * (most >> 6) + 16 * np.int64(saturation) + np.int64(hue)] += 1
    return counts


def scalable_color(
    picture: ArrayLike, mask: ArrayLike | None = None, *, coefficients: int = 256, discarded: int = 0
) -> ScalableColor:
    """ISO/IEC 15938-3's Scalable Color, with so many coefficients, less so many bit planes."""
    one_of("coefficients", coefficients, COUNTS)
    one_of("discarded", discarded, PLANES)
    counts = _histogram(*region(picture, mask))
    shares = np.floor(2047 * counts / counts.sum() + 0.49999)
    values = np.minimum(15, np.floor(15 * (shares / 818.8) ** 0.4 + 0.5)).astype(np.int64)
    low = np.arange(256)
    for stride in (1, 16, 64, 2, 32, 128, 4, 8):
        low = low[low & stride == 0]
        values[low], values[low + stride] = values[low] + values[low + stride], values[low + stride] - values[low]
    most = 2 ** (HAAR_BITS - 1) - 1
    values = np.clip(values[HAAR_ORDER] - HAAR_OFFSET, -most, most)
    if discarded:
        values = np.where(HAAR_BITS - discarded < 2, values >= 0, np.sign(values) * (abs(values) >> discarded))
    return ScalableColor(integers(values[:coefficients]), discarded)
