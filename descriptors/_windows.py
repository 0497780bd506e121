"""Simpler outlines for a tracking window (Komogortsev and Khan), and MPEG-7's intensity of motion."""

import math
from collections.abc import Sequence

import cv2
import numpy as np
from cain.descriptors._regions import Region

WINDOWS = ("raw", "rect", "circle")
LAG = 0.4  # seconds by which the eye follows an object; a rectangle or circle also covers where it was
_INTENSITIES = (3.9, 10.7, 17.1, 32.0)  # pixels, for 352x240 at 30 frames a second


def windowed(recent: Sequence[Region], window: str, size: tuple[int, int]) -> Region:
    """Around an object's last few windows. The circle's diameter joins the two cells that lie furthest apart."""
    region, boxes = recent[-1], np.array([region.box for region in recent])
    if window == "rect":
        (x, y), (right, bottom) = boxes[:, :2].min(0).tolist(), (boxes[:, :2] + boxes[:, 2:]).max(0).tolist()
        return Region(region.kind, region.score, (x, y, right - x, bottom - y), np.ones((1, 1), bool))
    cell = np.array(region.box[2:]) / region.mask.shape[::-1]
    centres = [(np.argwhere(r.mask)[:, ::-1] + 0.5) * r.box[2:] / r.mask.shape[::-1] + r.box[:2] for r in recent]
    hull = cv2.convexHull(np.vstack(centres, dtype=np.float32))[:, 0]
    gaps = np.linalg.norm(hull[:, None] - hull, axis=2)
    centre, radius = hull[list(np.unravel_index(gaps.argmax(), gaps.shape))].mean(0), (gaps.max() + cell.max()) / 2
    (left, top), (right, bottom) = (
        np.maximum(centre - radius, 0).astype(int),
        np.minimum(np.ceil(centre + radius), size).astype(int),
    )
    x, y = (
        np.linspace(low + 0.5, high - 0.5, min(high - low, 64)) - at
        for low, high, at in ((left, right, centre[0]), (top, bottom, centre[1]))
    )
    box = int(left), int(top), int(right - left), int(bottom - top)
    return Region(region.kind, region.score, box, np.hypot(x, y[:, None]) <= max(radius, 1))


def intensity(spread: float, size: tuple[int, int], rate: float) -> int:
    """From 1 to 5. The standard's thresholds are for P frames, which lie three frames apart."""
    return 1 + int(np.searchsorted(_INTENSITIES, 3 * spread * rate / 30 * math.hypot(352, 240) / math.hypot(*size)))
