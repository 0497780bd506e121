"""Shot boundaries in a stream of small pictures: cuts, fades and dissolves."""

from collections import deque
from typing import NamedTuple

import cv2
import numpy as np
from cain.descriptors._input import Array
from numpy.typing import ArrayLike

SIZE = 48, 32
_NEAR = 5  # frames: a flash is shorter, and a cut stands out among so many
_CUT, _UNLIKE, _BLANK = 14, 12, 4  # levels of 255


class Boundary(NamedTuple):
    frame: int  # the first of the new shot; the middle of a dissolve
    kind: str


def difference(first: Array, second: Array) -> float:
    """The mean of each block's least difference from any place near it, so that motion counts for little."""
    first, second = (cv2.GaussianBlur(p, (3, 3), 0) for p in (first, second))  # for motion by part of a pixel
    padded, (width, height) = cv2.copyMakeBorder(second, 4, 4, 6, 6, cv2.BORDER_REPLICATE), SIZE
    gaps = (cv2.absdiff(first, padded[y : y + height, x : x + width]) for y in range(9) for x in range(13))
    return float(np.min([cv2.resize(gap, (6, 4), interpolation=cv2.INTER_AREA) for gap in gaps], 0).mean())


def _likeness(first: Array, second: Array) -> float:
    """The correlation of the edges, which a change of light leaves high."""
    one, other = (cv2.Laplacian(cv2.cvtColor(p, cv2.COLOR_RGB2GRAY), cv2.CV_32F).ravel() for p in (first, second))
    return float(one @ other / (np.linalg.norm(one) * np.linalg.norm(other) + 1))


def is_cut(first: Array, second: Array) -> bool:
    """Between two pictures of `SIZE`, with no look at their neighbours."""
    if cv2.norm(first, second, cv2.NORM_L1) < _CUT * first.size:
        return False
    return _likeness(first, second) < 0.3 and difference(first, second) > _UNLIKE


class ShotDetector:
    """It keeps a few seconds of pictures, and three numbers for every frame."""

    def __init__(self, rate: float) -> None:
        self._halves = sorted({max(2, round(rate * seconds)) for seconds in (0.12, 0.25, 0.5, 1)})
        self._recent = deque[Array](maxlen=2 * max(self._halves[-1], _NEAR) + 2)
        self.changes, self.contrasts, self._rate = list[float](), list[float](), rate
        self._cuts, self._blends = list[int](), list[tuple[float, int, int]]()

    def add(self, rgb: Array) -> None:
        self._recent.append(picture := cv2.resize(rgb, SIZE, interpolation=cv2.INTER_AREA))
        self.changes.append(cv2.norm(picture, self._at(len(self.changes) - 1, 1), cv2.NORM_L1) / picture.size)
        self.contrasts.append(float(cv2.meanStdDev(picture)[1].max()))
        self._look_for_cut(len(self.changes) - 1 - _NEAR)
        if len(self.changes) % 2:
            for half in self._halves:
                self._look_for_blend(len(self.changes) - 1 - half, half)

    def _at(self, frame: int, ahead: int = 0) -> Array:
        count = len(self.changes) + ahead
        return self._recent[min(max(frame, 0), count - 1) - count]

    def _look_for_cut(self, frame: int) -> None:
        if frame < 1 or self.changes[frame] < _CUT:
            return
        around = sorted(
            [0, 0, *self.changes[max(1, frame - _NEAR) : frame], *self.changes[frame + 1 : frame + _NEAR + 1]]
        )
        if self.changes[frame] < 1.4 * around[-2] or self.changes[frame] < 1.8 * around[len(around) // 2 + 1]:
            return
        before, after = self._at(frame - 1), self._at(frame)
        if _likeness(before, after) > 0.6:
            return
        if (gap := difference(before, after)) < max(_UNLIKE * 0.7, self.changes[frame] / 4):
            return
        # After a flash, or something that passes the lens, the picture comes back.
        pairs = ((frame - a, frame + b) for a in range(1, _NEAR) for b in range(_NEAR - a + 1) if (a, b) != (1, 0))
        if all(difference(self._at(a), self._at(b)) > 0.6 * gap for a, b in pairs):
            self._cuts.append(frame)

    def _look_for_blend(self, middle: int, half: int) -> None:
        """In a dissolve the middle picture is the mean of the two ends, which differ."""
        if middle < half:
            return
        first, centre, last = (self._at(middle + step * half) for step in (-1, 0, 1))
        if (apart := cv2.norm(first, last, cv2.NORM_L1) / first.size) < 1.5 * _CUT:
            return
        error = cv2.norm(cv2.addWeighted(first, 0.5, last, 0.5, 0), centre, cv2.NORM_L1) / first.size / apart
        ends = self.contrasts[middle - half], self.contrasts[middle + half]
        # Motion keeps the contrast, where a blend of unlike pictures loses some.
        dims = self.contrasts[middle] < 0.9 * sum(ends) / 2
        if (
            error < 0.3
            and dims
            and min(ends) > 2 * _BLANK
            and _likeness(first, last) < 0.3
            and difference(first, last) > _UNLIKE
        ):
            self._blends.append((error, middle, half))

    def boundaries(self) -> list[Boundary]:
        count = len(self.changes)
        for frame in range(max(0, count - _NEAR), count):
            self._look_for_cut(frame)
        found, reach = list[Boundary](), max(2, round(self._rate / 4))
        blank = np.diff(np.array(self.contrasts) < _BLANK, prepend=False, append=False).nonzero()[0].reshape(-1, 2)
        for start, end in blank.tolist():  # a fade belongs to the shots on both sides, and a flash to neither
            gradual = all(max(self.changes[at], 0) < _CUT for at in (start, end) if at < count)
            if start and end < count and gradual:
                found.append(Boundary((start + end) // 2, "fade"))
        found += [Boundary(n, "cut") for n in set(self._cuts) if all(abs(n - other.frame) > reach for other in found)]
        for _, middle, half in sorted(self._blends):
            if all(abs(middle - other.frame) > max(half, 2 * reach) for other in found):
                found.append(Boundary(middle, "dissolve"))
        return sorted(found)


def keyframe(changes: ArrayLike, contrasts: ArrayLike, start: int, end: int) -> int:
    """A calm, clear frame near the middle. Calm frames are also the sharpest."""
    change, contrast = (np.asarray(values, float)[start:end] for values in (changes, contrasts))
    away = abs(np.linspace(-1, 1, len(change))) if len(change) > 1 else 0
    return start + int((change / (np.median(change) + 1) + 3 * away**2 - 2 * contrast / (contrast.max() + 1)).argmin())
