"""The saliency map of Itti, Koch and Niebur (1998)."""

import cv2
import numpy as np
from cain.descriptors._input import Array
from cain.descriptors._priors import unit

_PAIRS = [(centre, centre + step) for centre in (2, 3, 4) for step in (3, 4)]
_SIZE = 512  # nine levels need this much
_MAP = (32, 32)  # level 4


def itti_map(rgb: Array) -> Array:
    """Centre-surround differences of intensity, opposed colours and four orientations."""
    colours = cv2.resize(rgb, (_SIZE, _SIZE), interpolation=cv2.INTER_AREA).astype(np.float32) / 255
    light = colours.mean(2)
    r, g, b = np.moveaxis(colours / np.maximum(light, 1e-6)[..., None] * (light > light.max() / 10)[..., None], 2, 0)
    red, green, blue, yellow = np.maximum([r - (g + b) / 2, g - (r + b) / 2, b - (r + g) / 2, np.minimum(r, g) - b], 0)
    lights = _pyramid(light)
    gabors = (cv2.getGaborKernel((9, 9), 2, angle * np.pi / 4, 5, 1, 0) for angle in range(4))
    turned = [[np.abs(cv2.filter2D(level, -1, gabor - gabor.mean())) for level in lights] for gabor in gabors]
    colour = _contrasts(_pyramid(red - green)) + _contrasts(_pyramid(blue - yellow))
    orientation = np.sum([_promoted(_contrasts(levels)) for levels in turned], 0)
    return unit(_promoted(_contrasts(lights)) + _promoted(colour) + _promoted(orientation))


def _pyramid(plane: Array) -> list[Array]:
    levels = [plane]
    for _ in range(8):
        levels.append(cv2.pyrDown(levels[-1]))
    return levels


def _contrasts(levels: list[Array]) -> Array:
    maps = (np.abs(levels[c] - cv2.resize(levels[s], levels[c].shape)) for c, s in _PAIRS)
    return np.sum([cv2.resize(_promoted(values), _MAP, interpolation=cv2.INTER_AREA) for values in maps], 0)


def _promoted(values: Array) -> Array:
    """A map with one peak counts for more than one with many."""
    if np.ptp(values) < 1e-4:
        return np.zeros_like(values)
    values = unit(values)
    peaks = values[(values == cv2.dilate(values, np.ones((5, 5)))) & (values > 0.1) & (values < 1)]
    return values * (1 - (peaks.mean() if peaks.size else 0)) ** 2
