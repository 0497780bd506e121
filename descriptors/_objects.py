"""Masks of a video's subject, after Ogasawara and others: found on key frames, and carried between them."""

from collections.abc import Iterable, Iterator
from itertools import chain, count, islice

import cv2
import numpy as np
from cain.descriptors import _saliency
from cain.descriptors._camera import camera_motion, optical_flow
from cain.descriptors._dino import Encoder
from cain.descriptors._flocks import Sighting
from cain.descriptors._input import Array
from cain.descriptors._priors import by_colour, connected, lab_of
from cain.descriptors._regions import Region

SIDE = 320  # of the pictures to give
_KEYS = 3  # frames from one key frame to the next
_REDO = 0.1  # of the picture: a mask that differs by more from the predicted one is cut again


def _carried(plane: Array, backward: Array) -> Array:
    y, x = np.indices(plane.shape, np.float32)
    return cv2.remap(
        plane, x + backward[..., 0], y + backward[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
    )


def _moving(own: Array) -> Array:
    """From 0 to 1, and nowhere above a half if nothing moves more than the noise."""
    speed = cv2.blur(np.hypot(own[..., 0], own[..., 1]), (5, 5))
    noise, top = np.quantile(speed[::4, ::4], (0.5, 0.98))
    return speed**2 / (speed**2 + max(2.5 * noise, 0.4 * top, 0.1) ** 2)


def _likelihood(rgb: Array, moving: Array, vision: Encoder | None) -> Array:
    """The paper has only what stands out in the picture; what moves against its background is added."""
    still = _saliency.subject_likelihood(rgb, vision)
    trust = 0.6 * min(1.0, float(np.quantile(moving[::4, ::4], 0.99)) / 0.6) ** 2
    y, x = (np.minimum(1, 0.4 + 4 * (1 - abs(np.linspace(-1, 1, side, dtype=np.float32)))) for side in moving.shape)
    both = trust * moving * np.outer(y, x) + (1 - trust) * still  # at the border, flow has little to match
    both = 0.8 * both + 0.2 * by_colour(lab_of(rgb), [both])[0]
    _, parts, *_ = connected(both > 0.45)
    masses = np.bincount(parts.ravel(), np.maximum(both - 0.45, 0).ravel())
    return both - 0.2 * (masses < 0.25 * masses.max())[parts] * (parts > 0)


def _key_mask(rgb: Array, labels: Array, predicted: Array | None) -> Array:
    mask = _saliency.grab_cut(rgb, labels, 1)
    if predicted is None or (differs := mask != predicted).mean() <= _REDO:
        return mask
    return _saliency.grab_cut(rgb, np.where(differs, np.where(predicted, cv2.GC_PR_FGD, cv2.GC_PR_BGD), labels), 1)


def carry_masks(
    pictures: Iterable[Array], itti: bool = False, vision: Encoder | None = None
) -> Iterator[list[Sighting]]:
    """For each RGB picture, the parts of its subject. `itti` is the paper's own saliency, with no motion."""
    opening = list(islice(pictures := iter(pictures), 2))
    earlier, identities = cv2.cvtColor(opening[-1], cv2.COLOR_RGB2GRAY), count(1)
    moving: Array = np.zeros(earlier.shape, np.float32)
    cover = owners = last = moving
    for number, rgb in enumerate(chain(opening, pictures)):
        backward, earlier = optical_flow(grey := cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), earlier), grey
        cut = number < 1 or (number > 1 and np.abs(_carried(last, backward) - grey).mean() > 25)
        own, last = backward - camera_motion(backward), grey.astype(np.float32)
        moving = _moving(own) if cut or number == 1 else 0.7 * _carried(moving, backward) + 0.3 * _moving(own)
        cover = cover if number == 0 else _carried(cover, backward)
        if cut or not number % _KEYS:
            if itti:
                labels = cv2.resize(
                    _saliency.itti_seeds(rgb).astype(np.uint8), grey.shape[::-1], interpolation=cv2.INTER_NEAREST
                )
            else:
                likelihood = _likelihood(rgb, moving, vision)
                labels = _saliency.seeds(likelihood if cut else 0.9 * likelihood + 0.1 * cover, 0.62, 0.48, 0.38)
            cover = _key_mask(rgb, labels, None if cut else cover > 0.5).astype(np.float32)
        found, parts, facts, _ = connected(cover > 0.5)
        sightings, known = list[Sighting](), np.zeros_like(owners)
        for part in sorted(range(1, found), key=lambda n: -facts[n, cv2.CC_STAT_AREA]):
            before = np.bincount(owners[inside := parts == part].astype(np.intp) * (not cut))
            before[[0, *(s.track for s in sightings if s.track < len(before))]] = 0
            known[inside] = track = int(before.argmax()) or next(identities)
            x, y = (round(-float(speed), 2) for speed in backward[inside].mean(0))
            activity, score = float(np.hypot(*own[inside].T).mean()), 0.5 + moving[inside].mean() / 2
            sightings.append(Sighting(track, Region.of("salient", score, inside), (x, y), round(activity, 2)))
        owners = known
        yield sightings
