"""The descriptors that prototypes may have, and the form in which each is compared."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from cain.descriptors._dino import WIDTH, unit
from cain.descriptors._input import Array
from cain.descriptors._patterns import COVARIANCES, PATTERNS


def _colours(values: Array) -> Array:
    """Spread over a grid of swatches, so that near colours are near; the mean keeps far ones apart."""
    import cv2
    from cain.descriptors._priors import lab_of

    colours = values.reshape(len(values), 8, 4)
    shares = np.where(colours[..., 0] < 0, 0, colours[..., 0] + 0.5)
    shares /= shares.sum(1, keepdims=True)
    lab = lab_of(cv2.convertScaleAbs(colours[..., 1:].astype(np.float32), alpha=8, beta=4))
    swatches = lab_of((np.indices((5, 5, 5), np.uint8) * 56 + 16).reshape(3, 1, -1).transpose(1, 2, 0).copy())[0]
    spread = np.exp(np.square(lab[:, :, None] - swatches).sum(3) / -0.05)
    spread /= np.linalg.norm(spread, axis=2, keepdims=True) + 1e-9
    return (shares[:, None] @ np.concatenate([spread, 2 * lab], 2))[:, 0]


class Feature(NamedTuple):
    length: int
    least: float
    most: float
    scale: float  # the usual distance between two regions of different outdoor photos
    weight: float  # where the domain gives none
    vector: Callable[[Array], Array] = np.asarray


FEATURES = {
    "dominantColor": Feature(32, 0, 31, 1.2, 2, _colours),
    "scalableColor": Feature(64, -511, 511, 135, 1),
    "colorStructure": Feature(64, 0, 255, 40, 1, np.sqrt),
    "colorLayout": Feature(12, 0, 63, 23, 0.5),
    "edgeHistogram": Feature(80, 0, 7, 2.6, 0.5, lambda values: values.reshape(-1, 16, 5).mean(1)),
    "homogeneousTexture": Feature(62, 0, 255, 235, 1),
    "regionShape": Feature(35, 0, 15, 27, 0.3),
    "compactness": Feature(1, 0, 1, 0.4, 0.5),
    "motion": Feature(1, 0, 100, 0.6, 1, lambda values: np.tanh(values / 0.1)),
    "position": Feature(5, 0, 100, 37, 0.3),
    "patterns": Feature(PATTERNS, 0, 100, 230, 2),
    "covariance": Feature(COVARIANCES, -999, 999, 120, 2),
    "patternsAround": Feature(PATTERNS, 0, 100, 135, 0.5),
    "covarianceAround": Feature(COVARIANCES, -999, 999, 85, 0.5),
    "patternsOfScene": Feature(PATTERNS, 0, 100, 110, 0.5),
    "covarianceOfScene": Feature(COVARIANCES, -999, 999, 75, 0.5),
    "patches": Feature(WIDTH, -999, 999, 1.3, 60, unit),
    "patchesOfScene": Feature(WIDTH, -999, 999, 1.4, 3, unit),
}
OF_MODEL = ("patches", "patchesOfScene")
Values = dict[str, Array]  # for each descriptor, a row for each region


def vectors_of(values: Values) -> Values:
    return {
        name: np.asarray(FEATURES[name].vector(rows.astype(np.float32)) / FEATURES[name].scale, np.float32)
        for name, rows in values.items()
    }


def gaps(first: Array, second: Array) -> Array:
    """Euclidean, between each row of one and each of the other."""
    first, second = first - second[0], second - second[0]  # keeps single precision from cancelling
    return np.sqrt(np.maximum(np.square(first).sum(1)[:, None] + np.square(second).sum(1) - 2 * first @ second.T, 0))
