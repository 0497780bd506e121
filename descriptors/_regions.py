"""Regions of interest in a picture: faces, flesh-colour zones and the salient object."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np
from cain.descriptors import _flesh, _saliency
from cain.descriptors._dino import Encoder
from cain.descriptors._faces import Face, detect_faces, oval
from cain.descriptors._input import Array, as_mask, bounds, region
from numpy.typing import ArrayLike

_LARGEST_FACE = 300  # pixels that the detector was trained for


@dataclass(frozen=True, eq=False)
class Region:
    """The mask covers the box, perhaps at a lower resolution. The score is from 0 to 1."""

    kind: str
    score: float
    box: tuple[int, int, int, int]
    mask: Array

    @classmethod
    def of(cls, kind: str, score: float, mask: ArrayLike) -> "Region":
        """From a mask of the whole picture."""
        rows, columns = bounds(inside := as_mask(mask))
        box = int(columns.start), int(rows.start), int(columns.stop - columns.start), int(rows.stop - rows.start)
        return cls(kind, round(float(score), 3), box, inside[rows, columns].copy())

    def scaled(self, old: tuple[int, int], new: tuple[int, int]) -> "Region":
        """Where it lies in the same picture at another width and height."""
        left, top = (min(round(self.box[n] * new[n] / old[n]), new[n] - 1) for n in (0, 1))
        right, bottom = (round((self.box[n] + self.box[n + 2]) * new[n] / old[n]) for n in (0, 1))
        return Region(self.kind, self.score, (left, top, max(1, right - left), max(1, bottom - top)), self.mask)


def _faces(rgb: Array, side: int) -> list[Face]:
    found = detect_faces(rgb, side)
    if side > 1.5 * _LARGEST_FACE:  # a close-up shows only in a smaller view
        for face in detect_faces(rgb, _LARGEST_FACE):
            centres = (other.box[:2] + other.box[2:] / 2 - face.box[:2] for other in found)
            found += [] if any((centre > 0).all() and (centre < face.box[2:]).all() for centre in centres) else [face]
    return found


def _ranked(regions: list[Region]) -> list[Region]:
    return sorted(regions, key=lambda found: -found.score)


def find_faces(picture: ArrayLike, *, side: int = 640) -> list[Region]:
    """By YuNet, on the picture scaled to this longer side. The largest and surest come first."""
    rgb = region(picture, None)[0]
    faces = _faces(rgb, side)
    largest = max((face.box[2] for face in faces), default=1)
    masks = ((face, oval(face, rgb.shape)) for face in faces)
    return _ranked([Region.of("face", face.score * face.box[2] / largest, mask) for face, mask in masks if mask.any()])


def find_flesh(picture: ArrayLike) -> list[Region]:
    """Zones of flesh colour, filtered by shape, size and closeness as Valdés and Martínez (2006) do."""
    rgb = region(picture, None)[0]
    faces = [face for face in _faces(rgb, 640) if oval(face, rgb.shape).any()]
    zones = _flesh.flesh_zones(_flesh.flesh_likelihood(rgb, faces), faces)
    return _ranked([Region.of("flesh", score, mask) for mask, score in zones])


def find_salient(
    picture: ArrayLike, *, method: Literal["priors", "itti"] = "priors", vision: "Encoder | None" = None
) -> list[Region]:
    """`itti` is the method of Ogasawara and others: Itti's map, then GrabCut. `vision` takes the priors' place."""
    rgb = region(picture, None)[0]
    if method == "itti":
        mask = likelihood = _saliency.grab_cut(rgb, _saliency.itti_seeds(rgb), 3)
    else:
        likelihood = _saliency.subject_likelihood(rgb, vision)
        mask = _saliency.cleaned(likelihood > 0.45)
    count, parts = cv2.connectedComponents(mask.astype(np.uint8))
    masses, areas = np.bincount(parts.ravel(), likelihood.ravel()), np.bincount(parts.ravel())
    scores = (masses[n] / areas[n] * np.sqrt(areas[n] / areas[1:].max()) for n in range(1, count))
    return _ranked([Region.of("salient", score, parts == n) for n, score in enumerate(scores, 1)])
