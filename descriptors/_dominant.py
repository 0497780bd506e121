"""Dominant Color: up to eight colours, found by splitting clusters in LUV."""

import math
from dataclasses import dataclass

import numpy as np
from cain.descriptors._input import Array, compiled, integers, one_of, region
from cain.descriptors._luv import to_luv, to_rgb
from numpy.typing import ArrayLike

LEVELS = (2, 4, 8, 16, 32, 64, 128, 256)
NEAR = 255.0  # the squared distance within which two colours are alike
_SINGLE_PRECISION = 2**21  # pixels; the reference's sums drift ever further from the mean beyond this
_BLOCK = 1024


@dataclass(frozen=True)
class Color:
    percentage: int  # in 32nds
    index: tuple[int, ...]  # red, green and blue, in the descriptor's levels
    variance: tuple[int, ...] = ()  # whether each LUV axis varies much


@dataclass(frozen=True)
class DominantColor:
    colors: tuple[Color, ...]
    coherency: int = 0  # 0 is unknown
    levels: int = 32

    def distance(self, other: "DominantColor", *, variance: bool = False, coherency: bool = False) -> float:
        """The variances and the coherency count only if asked for, and only if both have them."""
        colours = (*self.colors, *other.colors)
        codes = [np.array([c.index for c in d.colors]) * 256 // d.levels for d in (self, other)]
        shares = [np.array([c.percentage + 0.5 for c in d.colors]) for d in (self, other)]
        luv = to_luv(np.concatenate(codes).astype(np.uint8)).T.astype(np.float64)
        gaps, signed = luv[:, None] - luv, np.concatenate([shares[0] / shares[0].sum(), -shares[1] / shares[1].sum()])
        if variance := variance and all(c.variance for c in colours):
            spread = 60 + 30 * np.array([c.variance for c in colours])
            spread = spread[:, None] + spread
            alike = np.exp(-(gaps**2 / spread).sum(2) / 2) / np.sqrt((2 * np.pi) ** 3 * spread.prod(2))
            result = abs(signed @ alike @ signed)
        else:
            apart, count = np.linalg.norm(gaps, axis=2) / math.sqrt(NEAR), len(self.colors)
            alike = np.where(apart < 1, 1 - apart / 1.2, 0)[:count, count:]
            result = abs(signed @ signed + 2 * signed[:count] @ alike @ signed[count:]) ** 0.5
        if coherency and self.coherency and other.coherency:
            base = 0.4 if variance else 0.7
            result *= base + (1 - base) * abs(self.coherency - other.coherency) / 31
        return 0.0 if self == other else float(result)


@compiled
def _assign(luv: Array, centres: Array, sums: Array) -> Array:
    """Add each pixel to its nearest centre's sums; give each centre's count and its squared error by axis."""
    found = np.zeros((len(centres), 4))
    nearest, labels = np.empty(_BLOCK, np.float32), np.empty(_BLOCK, np.int32)
    for start in range(0, luv.shape[1], _BLOCK):
        light, u, v = luv[0, start : start + _BLOCK], luv[1, start : start + _BLOCK], luv[2, start : start + _BLOCK]
        nearest[:] = np.inf
        for k in range(len(centres)):
            a, b, c = centres[k, 0], centres[k, 1], centres[k, 2]
            for n in range(len(light)):
                gap = (light[n] - a) * (light[n] - a) + (u[n] - b) * (u[n] - b) + (v[n] - c) * (v[n] - c)
                labels[n] = np.int32(k) if gap < nearest[n] else labels[n]
                nearest[n] = min(gap, nearest[n])
        for n in range(len(light)):
            own = np.uint32(labels[n])
            sums[own, 0] += light[n]
            sums[own, 1] += u[n]
            sums[own, 2] += v[n]
            found[own, 0] += (light[n] - centres[own, 0]) ** 2
            found[own, 1] += (u[n] - centres[own, 1]) ** 2
            found[own, 2] += (v[n] - centres[own, 2]) ** 2
            found[own, 3] += 1
    return found


class _Clusters:
    def __init__(self, luv: Array) -> None:
        self._luv, self.centres = luv, np.zeros((1, 3), np.float32)
        self.weights = np.zeros(1)
        self.assign()

    def assign(self) -> float:
        count = self._luv.shape[1]
        self._sums = np.zeros(self.centres.shape, np.float32 if count <= _SINGLE_PRECISION else np.float64)
        found = _assign(self._luv, self.centres, self._sums)
        self.errors, self._counts = found[:, :3], found[:, 3]
        return float(self.errors.sum() / count)

    def update(self) -> bool:
        """Says whether every cluster had pixels."""
        kept = self._counts > 0
        self.weights = self._counts[kept]
        self.centres = (self._sums[kept] / self.weights[:, None]).astype(np.float32)
        return bool(kept.all())

    def split(self) -> None:
        worst = self.errors.sum(1).argmax()
        offset = 0.1 * np.sqrt(self.errors[worst] / self.weights[worst])
        self.centres = np.vstack([self.centres, self.centres[worst] + offset]).astype(np.float32)
        self.centres[worst] = self.centres[worst] - offset

    def merge(self) -> None:
        while len(self.centres) > 1:
            gaps = ((self.centres[:, None] - self.centres) ** 2).sum(2) + np.tril(np.full(len(self.centres), np.inf))
            pair = list(np.unravel_index(gaps.argmin(), gaps.shape))
            if gaps.min() > NEAR:
                return
            self.centres[pair[0]] = np.average(self.centres[pair], 0, self.weights[pair])
            self.weights[pair[0]] = self.weights[pair].sum()
            self.centres, self.weights = np.delete(self.centres, pair[1], 0), np.delete(self.weights, pair[1])


def _clusters(luv: Array, most: int) -> _Clusters:
    clusters, previous = _Clusters(luv), math.inf
    while True:
        whole, distortion = clusters.update(), clusters.assign()
        if not whole or not distortion:
            break
        gain, previous = 0 if previous == math.inf else (previous - distortion) / previous, distortion
        if gain < 0.02 and len(clusters.centres) < most:
            clusters.split()
            clusters.assign()
        elif gain <= 0.01:
            break
    clusters.merge()
    clusters.assign()
    clusters.update()
    clusters.assign()
    return clusters


@compiled
def _neighbours(luv: Array, centres: Array, inside: Array, width: int) -> int:
    """How many of their eight neighbours the pixels have near their own colour. Rows wrap, as in the reference."""
    count, margin = luv.shape[1], width + 1
    near = np.zeros(count + 2 * margin, np.uint8)
    for k in range(len(centres)):
        for n in range(count):
            gap = (luv[0, n] - centres[k, 0]) ** 2 + (luv[1, n] - centres[k, 1]) ** 2 + (luv[2, n] - centres[k, 2]) ** 2
            near[margin + n] |= (gap < NEAR) << k
    if inside.size:
        near[margin:-margin] *= inside
    total = 0
    for offset in (1, width - 1, width, width + 1, -1, 1 - width, -width, -1 - width):
        own, other = near[margin : margin + count], near[margin + offset : margin + offset + count]
        for n in range(count):
            total += (own[n] & (255 - own[n] + 1) & other[n]) != 0  # the lowest bit is the first centre to claim it
    return total


def dominant_color(
    picture: ArrayLike,
    mask: ArrayLike | None = None,
    *,
    colors: int = 8,
    levels: int = 32,
    variance: bool = True,
    coherency: bool = True,
) -> DominantColor:
    """ISO/IEC 15938-3's Dominant Color, by the reference software's clustering, in RGB of so many levels."""
    one_of("colors", colors, tuple(range(1, 9)))
    one_of("levels", levels, LEVELS)
    pixels, inside = region(picture, mask)
    luv = to_luv(pixels.reshape(-1, 3))
    chosen = np.ascontiguousarray(luv[:, inside.ravel()]) if inside.size else luv
    clusters, count, code = _clusters(chosen, colors), chosen.shape[1], 0
    found = tuple(
        Color(
            int(31.9999 * weight / count),
            integers(to_rgb(centre) * levels // 256),
            integers(error / weight > 50)[: 3 * variance],
        )
        for centre, weight, error in zip(clusters.centres, clusters.weights, clusters.errors, strict=True)
    )
    if coherency:
        share = _neighbours(luv, clusters.centres, inside.ravel(), pixels.shape[1]) / (8 * count)
        code = 1 if share < 0.7 else math.floor((share - 0.7) / 0.3 * 29 + 0.5) + 2
    return DominantColor(found, code, levels)
