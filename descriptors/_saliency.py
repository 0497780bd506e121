"""The salient object of a picture: a map of how likely each pixel belongs to it, and its mask."""

from functools import cache
from pathlib import Path

import cv2
import numpy as np
from cain.descriptors._dino import Encoder
from cain.descriptors._input import Array
from cain.descriptors._priors import SIDE, by_colour, connected, lab_of, priors
from cain.descriptors._subject import subject_map

_CUT_SIDE = 160  # GrabCut's time grows faster than the area
_LEAST = 0.005  # of the picture: smaller parts are noise


@cache
def _weights() -> dict[str, Array]:
    with np.load(Path(__file__).with_name("saliency-1.npz")) as stored:
        return {name: stored[name].astype(np.float32) for name in stored}


def saliency_map(rgb: Array) -> Array:
    """From 0 to 1 on a small square grid: boundary, contrast and centre cues, fused by a small network."""
    weights, cues = _weights(), priors(rgb)
    state = np.maximum(cues @ weights["first.weight"][..., 0, 0].T + weights["first.bias"], 0)
    for number, step in enumerate(map(int, weights["steps"])):
        padded, kernel = np.pad(state, ((step, step), (step, step), (0, 0))), weights[f"layers.{number}.weight"]
        shifted = np.concatenate([padded[y * step :, x * step :][:SIDE, :SIDE] for y, x in np.ndindex(3, 3)], 2)
        mixed = shifted.reshape(SIDE**2, -1) @ kernel.transpose(2, 3, 1, 0).reshape(-1, len(kernel))
        state = state + np.maximum(mixed + weights[f"layers.{number}.bias"], 0).reshape(state.shape)
    logits = state @ weights["last.weight"].ravel() + weights["last.bias"]
    # The network expects a subject; a picture with next to no contrast has none.
    return (0.5 + 0.5 * np.tanh(logits / 2)) * min(1, 10 * float(cues[..., 0].max()))


def subject_likelihood(rgb: Array, vision: Encoder | None) -> Array:
    """At the picture's size."""
    return sharpened(rgb, subject_map(rgb, vision) if vision else saliency_map(rgb)).clip(0, 1)


def sharpened(rgb: Array, likelihood: Array) -> Array:
    """A coarse map at the picture's size, with the picture's edges. It is quick, where GrabCut is not."""
    small = reduced(rgb, _CUT_SIDE)
    lab, values = lab_of(small), cv2.resize(likelihood, small.shape[1::-1])
    values = (values + by_colour(lab, [values])[0] / 2) / 1.5
    return cv2.resize(guided(values, lab[..., 0], 3, 1e-3), rgb.shape[1::-1])


def guided(values: Array, guide: Array, radius: int, softness: float) -> Array:
    """The guided filter of He, Sun and Tang."""

    def mean(plane: Array) -> Array:
        return cv2.blur(plane, (2 * radius + 1,) * 2)

    light, level = mean(guide), mean(values)
    slope = (mean(guide * values) - light * level) / (mean(guide * guide) - light**2 + softness)
    return mean(slope) * guide + mean(level - slope * light)


def reduced(rgb: Array, side: int) -> Array:
    scale = min(1, side / max(rgb.shape[:2]))
    size = max(1, round(rgb.shape[1] * scale)), max(1, round(rgb.shape[0] * scale))
    return rgb if scale == 1 else cv2.resize(rgb, size, interpolation=cv2.INTER_AREA)


def grab_cut(rgb: Array, labels: Array, rounds: int = 2) -> Array:
    """From OpenCV's four labels, of any size, to a mask of the picture's."""
    small = cv2.GaussianBlur(reduced(rgb, _CUT_SIDE), (3, 3), 0)
    labels = np.asarray(
        cv2.resize(labels.astype(np.uint8), small.shape[1::-1], interpolation=cv2.INTER_NEAREST), np.uint8
    )
    if 5 <= np.count_nonzero(labels & 1) <= labels.size - 5:  # its mixtures have five parts
        cv2.setRNGSeed(0)
        cv2.grabCut(small, labels, (0, 0, 1, 1), np.zeros((1, 65)), np.zeros((1, 65)), rounds, cv2.GC_INIT_WITH_MASK)
    return cv2.resize(cleaned(labels & 1).astype(np.float32), rgb.shape[1::-1]) > 0.5


def seeds(likelihood: Array, sure: float, likely: float, never: float = -1) -> Array:
    choices = (cv2.GC_FGD, cv2.GC_PR_FGD, cv2.GC_BGD)
    return np.select([likelihood > sure, likelihood > likely, likelihood < never], choices, cv2.GC_PR_BGD)


def itti_seeds(rgb: Array) -> Array:
    """As Ogasawara and others label a key frame: the border is background, and saliency sorts the rest."""
    from cain.descriptors._itti import itti_map

    labels = seeds(cv2.resize(itti_map(rgb), reduced(rgb, _CUT_SIDE).shape[1::-1]), 0.8, 0.4)
    border = max(1, round(max(labels.shape) * 15 / 480))
    labels[:border] = labels[-border:] = labels[:, :border] = labels[:, -border:] = cv2.GC_BGD
    return labels


def cleaned(mask: Array) -> Array:
    """Without small parts, and with holes filled."""
    _, parts, facts, _ = connected(mask)
    kept = (facts[:, cv2.CC_STAT_AREA] >= _LEAST * mask.size)[parts] & (parts > 0)
    _, outside = cv2.connectedComponents(np.pad(~kept, 1, constant_values=True).astype(np.uint8), connectivity=4)
    return outside[1:-1, 1:-1] != outside[0, 0]
