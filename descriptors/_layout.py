"""Color Layout: the cosine transform of an 8x8 thumbnail."""

from dataclasses import dataclass

import numpy as np
from cain.descriptors._input import Array, compiled, integers, one_of, region, repeated
from cain.descriptors._tables import DCT, ZIGZAG
from numpy.typing import ArrayLike

COUNTS = (3, 6, 10, 15, 21, 28, 64)
WEIGHTS = ((2, 2, 2), (2, 1, 1), (4, 2, 2))
# Each row: where a range of the DC term begins, its first code, and its step.
_LUMA = ((0, 0, 4), (64, 16, 2), (96, 32, 1), (160, 96, 2), (192, 112, 4))
_CHROMA = ((0, 0, 999), (64, 0, 4), (96, 8, 2), (112, 16, 1), (144, 48, 2), (160, 56, 4), (192, 63, 999))


@dataclass(frozen=True)
class ColorLayout:
    """Each plane's DC code, then its AC codes in zigzag order."""

    y: tuple[int, ...]
    cb: tuple[int, ...]
    cr: tuple[int, ...]

    def distance(self, other: "ColorLayout", *, weights: tuple[tuple[float, ...], ...] = WEIGHTS) -> float:
        """Over the coefficients that both have. `weights` are those of each plane's first few."""
        total = 0.0
        for a, b, first in zip((self.y, self.cb, self.cr), (other.y, other.cb, other.cr), weights, strict=True):
            total += sum(w * (p - q) ** 2 for p, q, w in zip(a, b, (*first, *[1] * 64), strict=False)) ** 0.5
        return total


@compiled
def _cell_sums(pixels: Array, mask: Array) -> Array:
    height, width, _ = pixels.shape
    sums = np.zeros((4, 8, 8), np.int64)
    for row in range(height):
        for cell in range(8):
            y = cb = cr = count = 0
            for x in range((cell * width + 7) // 8, ((cell + 1) * width + 7) // 8):
                if mask.size == 0 or mask[row, x]:
                    r, g, b = pixels[row, x, 0], pixels[row, x, 1], pixels[row, x, 2]
                    light = (0.299 * r + 0.587 * g + 0.114 * b) / 256
                    y += int(219 * light + 16.5)
                    cb += int(224 * 0.564 * (b / 256 - light) + 128.5)
                    cr += int(224 * 0.713 * (r / 256 - light) + 128.5)
                    count += 1
            for plane, total in enumerate((y, cb, cr, count)):
                sums[plane, 8 * row // height, cell] += total
    return sums


def color_layout(picture: ArrayLike, mask: ArrayLike | None = None, *, luma: int = 6, chroma: int = 3) -> ColorLayout:
    """ISO/IEC 15938-3's Color Layout, with so many coefficients. A cell outside the mask has the region's mean."""
    one_of("luma", luma, COUNTS)
    one_of("chroma", chroma, COUNTS)
    *sums, counts = _cell_sums(*repeated(*region(picture, mask), least=8, times=8))
    planes = []
    for number, total in enumerate(sums):
        cells = np.where(counts, total // np.maximum(counts, 1), total.sum() // counts.sum())
        terms = np.floor(DCT @ cells @ DCT.T + 0.499999).astype(np.int64).ravel()[ZIGZAG]
        dc = terms[0] // 8
        start, code, step = [row for row in (_CHROMA if number else _LUMA) if row[0] <= dc][-1]
        ac = np.clip(terms[1:] if number else np.trunc(terms[1:] / 2), -256, 239).astype(np.int64)
        size = np.select([abs(ac) < 64, abs(ac) < 128], [abs(ac), 32 + abs(ac) // 2], 64 + abs(ac) // 4)
        codes = [(code + (dc - start) // step) // (1 if number else 2), *(np.sign(ac) * size + 132) // 8]
        planes.append(integers(codes[: chroma if number else luma]))
    return ColorLayout(*planes)
