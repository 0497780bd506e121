"""Contour Shape: where an outline's hollows are, and how long they survive smoothing."""

import math
from dataclasses import dataclass

import numpy as np
from cain.descriptors._curvature import POINTS, positions, resampled, scale_space, trace
from cain.descriptors._input import Array, Undefined, as_mask, integers
from numpy.typing import ArrayLike

Peaks = list[tuple[float, float]]


@dataclass(frozen=True)
class ContourShape:
    """Curvatures are circularity and eccentricity. `peaks` are those after the highest."""

    curvature: tuple[int, ...]
    prototype: tuple[int, ...] = ()
    highest: int = 0
    peaks: tuple[tuple[int, int], ...] = ()

    def distance(self, other: "ContourShape") -> float:
        """Infinite where the shapes are too unlike to be aligned."""
        roundness, length = (
            abs(a - b) / (max(a, b) + 0.5 + base)
            for a, b, base in zip(self.curvature, other.curvature, (768 / 98, 64 / 9), strict=True)
        )
        if length >= 0.6 or roundness >= 1:
            return math.inf
        mine, theirs = self._peaks(), other._peaks()
        cost = (
            min(_aligned(mine, theirs), _aligned(theirs, mine)) if mine and theirs else sum(y for _, y in mine + theirs)
        )
        return cost + 0.4 * length + 0.3 * roundness

    def _peaks(self) -> Peaks:
        found = [(0.0, self.highest * 1.7 / 127)] if self.highest else []
        for x, y in self.peaks if found else ():
            found.append((x / 63, found[-1][1] * y / 7))
        return found


def _aligned(leader: Peaks, other: Peaks) -> float:
    costs = (
        _cost([(x - start, y) for x, y in leader], [(side * (x - origin), y) for x, y in other])
        for start, height in leader[:2]
        for origin, rival in other
        if abs(height - rival) < 0.7 * max(height, rival)
        for side in (1, -1)
    )
    return min(costs, default=math.inf)


def _cost(leader: Peaks, rest: Peaks) -> float:
    total = 0.0
    for x, y in leader:
        gaps = [(abs((x - other + 0.5) % 1 - 0.5), y - height) for other, height in rest]
        best = min(range(len(rest)), key=lambda n: math.hypot(*gaps[n]), default=None)
        if best is not None and gaps[best][0] < 0.1:
            total += math.hypot(*gaps[best])
            del rest[best]
        else:
            total += y
    return total + sum(height for _, height in rest)


def _curvature(polygon: Array) -> tuple[int, ...]:
    """From the moments of the polygon, filled row by row as the reference fills it."""
    (left, top), (right, bottom), ends = polygon.min(0), polygon.max(0), np.roll(polygon, -1, 0)
    last = min(math.floor(bottom - 0.5), int(top) + int(bottom - top + 1) - 1)
    rows = np.arange(max(math.ceil(top - 0.5), int(top)), last + 1)[:, None]
    low, high = np.minimum(polygon[:, 1], ends[:, 1]), np.maximum(polygon[:, 1], ends[:, 1])
    row, edge = np.nonzero((low < rows + 0.5) & (rows + 0.5 <= high))
    (x0, y0), (x1, y1), y = polygon[edge].T, ends[edge].T, rows[row, 0]
    x = x0 + (y - y0) * (x1 - x0) / (y1 - y0)
    order = np.lexsort((x, y))
    x, y = x[order], y[order][::2]
    first = np.maximum(np.ceil(x[::2]), int(left))
    count = np.maximum(np.minimum(np.floor(x[1::2]), int(left) + int(right - left + 1) - 1) - first + 1, 0)
    if (area := count.sum()) < 2:
        return 63, 63
    spread = np.cov(first + (count - 1) / 2, y, ddof=0, aweights=count)
    spread[0, 0] += count @ (count**2 - 1) / 12 / area
    minor, major = np.linalg.eigvalsh(spread)
    circularity, eccentricity = np.hypot(*(ends - polygon).T).sum() ** 2 / area, math.sqrt(major / max(minor, 1e-9))
    return integers(np.clip(np.floor([64 * (circularity - 12) / 98, 64 * (eccentricity - 1) / 9]), 0, 63))


def contour_shape(mask: ArrayLike) -> ContourShape:
    """ISO/IEC 15938-3's Contour Shape, of the outer boundary of the first object in reading order."""
    points = trace(np.pad(as_mask(mask), 1))
    if len(points) < 4:
        raise Undefined("the mask's first object is too small to have an outline")
    polygon = resampled(points)
    steps = polygon - np.roll(polygon, 1, 0)
    found, dx, dy = scale_space(steps[:, 0].copy(), steps[:, 1].copy())
    along, heights = positions(dx, dy), [3.8 * (turn / POINTS**2) ** 0.6 for _, turn in found]
    if not found or heights[0] < 0.09:
        return ContourShape(_curvature(polygon))
    highest, peaks = min(127, math.floor(127 * heights[0] / 1.7 + 0.5)), []
    previous = highest * 1.7 / 127
    for (sample, _), height in zip(found[1:], heights[1:], strict=True):
        if height >= 0.05 * heights[0]:
            code = min(7, math.floor(7 * height / previous + 0.5)) if previous else 7
            peaks.append((math.floor(63 * ((along[sample] - along[found[0][0]]) % 1) + 0.5), code))
            previous *= code / 7
    return ContourShape(_curvature(polygon), _curvature(np.stack([dx.cumsum(), dy.cumsum()], 1)), highest, tuple(peaks))
