"""Regions of labelled pictures, with their descriptors and what they truly show."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from cain.descriptors._atoms import components, merged
from cain.descriptors._dino import Encoder
from cain.descriptors._input import Array, bounds
from cain.ontology._features import OF_MODEL, Values, gaps
from cain.ontology._relations import relations
from cain.ontology._view import SIDE, View, compactness

_LEARNED = (
    *("dominantColor", "scalableColor", "colorStructure", "colorLayout", "edgeHistogram", "compactness", "position"),
    *(name + extent for name in ("patterns", "covariance") for extent in ("", "Around", "OfScene")),
)
_WITH_MODEL = ("dominantColor", "compactness", "position", "patterns", "covariance", *OF_MODEL)


def learned_in(view: View) -> Sequence[str]:
    return _WITH_MODEL if view.vision else _LEARNED


class Sample(NamedTuple):
    """One partition of one picture. `pixels` counts each region's, for each concept."""

    values: Values
    pixels: Array
    areas: Array
    degrees: Array


class Shape(NamedTuple):
    label: int
    area: float
    compactness: float
    aspect: float


class Lesson(NamedTuple):
    atoms: Sample
    variants: Sequence[Sample]
    shapes: Sequence[Shape]


def _sample(view: View, parts: Array, labels: Array, count: int) -> Sample:
    pixels = np.bincount((parts * (count + 1) + labels).ravel(), minlength=(parts.max() + 1) * (count + 1))
    values = {name: rows.astype(np.float16) for name, rows in view.describe(parts, learned_in(view)).items()}
    pixels = pixels.reshape(-1, count + 1)
    return Sample(values, pixels[:, 1:], pixels.sum(1) / parts.size, relations(parts).astype(np.float32))


def lesson(picture: Array, labels: Array, count: int, seed: int, vision: Encoder | None = None) -> Lesson:
    """`labels` are from 1 to `count`, and 0 where nobody said. The variants are its objects, and tinted crops."""
    view, chance, variants = View(picture, vision=vision), np.random.default_rng(seed), []
    rgb, labels = view.rgb, view.fitted(labels)
    objects = components(labels)
    shapes = []
    for number in np.flatnonzero(np.bincount(objects.ravel()) > 0.002 * objects.size):
        shape = (mask := objects == number)[bounds(mask)]
        if label := int(labels[mask][0]):
            shapes.append(Shape(label - 1, mask.mean(), compactness(shape), shape.shape[1] / shape.shape[0]))
    variants.append(_sample(view, merged(objects, labels[..., None] * 0.0, len(shapes) + 2), labels, count))
    for step in (-1,) if vision else (-1, 1):  # the model hardly minds a tint, and a view costs it more
        height, width = (max(8, int(side * chance.uniform(0.65, 1))) for side in labels.shape)
        y, x = chance.integers(labels.shape[0] - height + 1), chance.integers(labels.shape[1] - width + 1)
        pixels, truth = (np.ascontiguousarray(p[y : y + height, x : x + width][:, ::step]) for p in (rgb, labels))
        tint = np.diag(chance.uniform(0.8, 1.15) * chance.normal(1, 0.03, 3))
        crop = View(
            cv2.transform(pixels, tint), zoom=max(height, width) / SIDE * chance.uniform(0.8, 1.2), vision=vision
        )
        variants.append(_sample(crop, crop.atoms(), crop.fitted(truth), count))
    return Lesson(_sample(view, view.atoms(), labels, count), variants, shapes)


def typical(points: Array, sizes: Array, most: int) -> list[int]:
    """The rows nearest to the centres of up to so many clusters."""
    chosen = [int(gaps(points, np.average(points, 0, sizes)[None]).argmin())]
    chance = np.random.default_rng(0)
    while len(chosen) < most and (spread := gaps(points, points[chosen]).min(1) ** 2 * sizes).max() > 1e-3:
        chosen.append(int(chance.choice(len(points), p=spread / spread.sum())))
    for _ in range(8):
        owners = gaps(points, points[chosen]).argmin(1)
        centres = [np.average(points[owners == n], 0, sizes[owners == n]) for n in np.unique(owners)]
        chosen = sorted(set(gaps(points, np.array(centres)).argmin(0).tolist()))
    return chosen
