"""Flesh colour, by a model that each picture's own faces teach."""

import cv2
import numpy as np
from cain.descriptors._faces import Face, oval
from cain.descriptors._input import Array
from cain.descriptors._priors import by_colour, connected, lab_of

_MOST_FACES = 24


def flesh_likelihood(rgb: Array, faces: list[Face]) -> Array:
    """From 0 to 1. Without a face, only the hues that skin of any tone has under ordinary light are known."""
    lab = lab_of(cv2.GaussianBlur(rgb, (3, 3), 0))
    if not faces:
        chroma, hue = np.hypot(lab[..., 1], lab[..., 2]), np.degrees(np.arctan2(lab[..., 2], lab[..., 1]))
        return np.exp(-(((hue - 48) / 32) ** 4) - ((chroma - 0.26) / 0.17) ** 4) * (lab[..., 0] > 0.12)
    # Shading changes lightness and chroma together, so their ratio marks the skin.
    tones = np.dstack([np.log(lab[..., 0] + 0.1), lab[..., 1:] / (lab[..., :1] + 0.35)])
    y, x = np.indices(rgb.shape[:2], np.float32)
    likeness, reach, inner = (np.zeros(rgb.shape[:2], np.float32) for _ in range(3))
    for face in sorted(faces, key=lambda face: -face.box[2])[:_MOST_FACES]:
        left, top, width, height = face.box
        own = _likeness(tones, _skin_of(face, rgb.shape))
        body = np.exp(
            -(((x - left - width / 2) / (3 * width)) ** 2)
            - (np.minimum(y - top, 0) / (0.3 * height)) ** 2
            - (np.maximum(y - top, 0) / (8 * height)) ** 2
        )
        likeness = np.maximum(likeness, own * (0.8 + 0.2 * body))
        reach, inner = np.maximum(reach, body), np.maximum(inner, oval(face, rgb.shape, 0.9))
    # A colour that is common away from the people is the wall's or the furniture's.
    # One that is common on them but rare in their faces is their clothes'.
    near, facial = by_colour(lab, [reach, inner], 24)
    likelihood = likeness * np.minimum(1, 0.3 + 1.4 * reach) * np.minimum(1, near / 0.45) ** 2
    likelihood *= np.sqrt(np.minimum(1, facial / 0.1))
    return np.maximum(likelihood, inner * np.sqrt(np.sqrt(likeness)))


def _skin_of(face: Face, shape: tuple[int, ...]) -> Array:
    """The face without its eyes and mouth."""
    mask = oval(face, shape, 0.8).astype(np.uint8)
    radius, (*_, mouth_left, mouth_right) = round(face.box[2] * 0.13), face.marks.round().astype(int).tolist()
    for eye in face.marks[:2].round().astype(int).tolist():
        cv2.circle(mask, eye, radius, 0, -1)
    cv2.line(mask, mouth_left, mouth_right, 0, max(1, radius))
    return mask > 0 if mask.sum() > 8 else oval(face, shape)


def _likeness(tones: Array, skin: Array) -> Array:
    sample = tones[skin]
    for _ in range(2):  # the second fit is without hair, glasses and glints
        centre = np.median(sample, 0)
        spread = np.cov(sample.T, bias=True) + np.diag([0.15, 0.022, 0.028]) ** 2
        whitening = np.linalg.cholesky(np.linalg.inv(spread)).astype(np.float32)
        distances = np.square((sample - centre) @ whitening).sum(1)
        sample = sample[distances <= np.quantile(distances, 0.9)]
    return np.exp(-np.square((tones - centre) @ whitening).sum(2) / 14)


def flesh_zones(likelihood: Array, faces: list[Face]) -> list[tuple[Array, float]]:
    """Connected zones with their scores, less the specks, the thin ones, and the small ones far from any other."""
    mask = cv2.morphologyEx((likelihood > 0.5).astype(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 3)))
    count, parts, facts, centres = connected(mask)
    areas, depth = facts[:, cv2.CC_STAT_AREA], cv2.distanceTransform(np.pad(mask, 1), cv2.DIST_L2, 3)[1:-1, 1:-1]
    thickness = np.zeros(count, np.float32)
    np.maximum.at(thickness, parts, depth)
    unit = float(np.median([face.box[2] * face.box[3] for face in faces])) if faces else mask.size / 50
    facial = np.zeros(count, bool)
    for face in faces:
        facial[parts[oval(face, mask.shape, 0.5)]] = True
    kept = facial | ((areas > 0.03 * unit) & (thickness > 0.04 * np.sqrt(areas)) & (thickness > 1.5))
    kept[0] = False
    large = kept & (facial | (areas > 0.3 * unit))
    colour, zones = np.bincount(parts.ravel(), likelihood.ravel()) / np.maximum(areas, 1), []
    for n in np.flatnonzero(kept):
        gaps = np.linalg.norm(centres[large] - centres[n], axis=1) - np.sqrt(areas[large])
        if large[n] or gaps.min(initial=np.inf) < 4 * np.sqrt(unit):
            roundness = min(1, 2.5 * thickness[n] / np.sqrt(areas[n]))
            score = colour[n] * np.sqrt(roundness * areas[n] / areas[kept].max()) * (1 if facial[n] else 0.7)
            zones.append((parts == n, float(score)))
    return zones
