"""The subject of a picture, from DINOv2's patches."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
from cain.descriptors._dino import Encoder, Tokens
from cain.descriptors._input import Array

PATCHES = 320


@cache
def _weights() -> dict[str, Array]:
    with np.load(Path(__file__).with_name("subject-1.npz")) as stored:
        return {name: stored[name].astype(np.float32) for name in stored}


def cues(tokens: Tokens) -> tuple[Array, Array]:
    """What each patch is and how it stands in the picture, and how patches share their verdict with those like them."""
    grid = tokens.patches.shape[:2]
    patches = tokens.patches.reshape(grid[0] * grid[1], -1)
    edge = np.pad(np.zeros((grid[0] - 2, grid[1] - 2), bool), 1, constant_values=True).ravel()
    likeness = patches @ patches.T
    shared = np.exp(10 * (likeness - 1))
    shared /= shared.sum(1, keepdims=True)
    away = np.hypot(*np.meshgrid(*(np.linspace(-1, 1, side) for side in grid), indexing="ij")).ravel()
    looks = np.log(tokens.attention.reshape(len(patches), -1) * len(patches) + 0.05)
    own = np.column_stack([looks, patches @ tokens.whole * 5, edge * 3, away * 3])
    spread = np.column_stack([shared @ own, likeness[:, edge].mean(1) * 5, likeness.mean(1) * 5])
    spread = np.hstack([spread, spread - spread.mean(0)])
    return np.hstack([own, spread, patches * 4], dtype=np.float32), shared


def likelihood_of(tokens: Tokens, weights: Mapping[str, Array]) -> Array:
    facts, shared = cues(tokens)
    logits = np.maximum(facts @ weights["hidden"] + weights["bias"], 0) @ weights["output"] + weights["offset"]
    logits = (logits + shared @ logits) / 2
    logits += max(0, 1.5 - np.quantile(logits, 0.97))  # a subject of an unknown kind still stands out from the rest
    return (0.5 + 0.5 * np.tanh(logits / 2)).reshape(tokens.patches.shape[:2])


def subject_map(rgb: Array, encoder: Encoder) -> Array:
    """From 0 to 1, for each patch."""
    # The network expects a subject; a picture with next to no contrast has none.
    return likelihood_of(encoder.of(rgb, PATCHES), _weights()) * min(1, float(rgb[::4, ::4].std((0, 1)).max()) / 4)
