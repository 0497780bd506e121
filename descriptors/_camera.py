"""Tell the camera's motion from that of the objects."""

import cv2
import numpy as np
from cain.descriptors._input import Array

_RIDGE = np.eye(4, dtype=np.float32) / 1000


def bilinear_terms(x: Array, y: Array) -> Array:
    return np.stack([np.ones_like(x), x, y, x * y], -1)


def bilinear_fit(terms: Array, vectors: Array) -> Array:
    """The camera's eight parameters, with the outliers rejected in rounds."""
    fit = np.zeros((4, 2), np.float32)
    fit[0] = np.sort(vectors, 0)[len(vectors) // 2] if len(vectors) else 0
    for _ in range(3 if len(vectors) >= 12 else 0):
        errors = np.abs(terms @ fit - vectors) @ np.ones(2, np.float32)
        near = errors <= 1.5 * np.partition(errors, len(errors) // 2)[len(errors) // 2] + 1e-3
        kept = terms[near]
        fit = np.linalg.solve(kept.T @ kept + _RIDGE, kept.T @ vectors[near])
    return fit


def camera_motion(flow: Array) -> Array:
    y, x = np.mgrid[-1 : 1 : flow.shape[0] * 1j, -1 : 1 : flow.shape[1] * 1j].astype(np.float32)
    terms, step = bilinear_terms(x, y), max(1, round(np.sqrt(x.size / 400)))
    return terms @ bilinear_fit(terms[::step, ::step].reshape(-1, 4), flow[::step, ::step].reshape(-1, 2))


def optical_flow(first: Array, second: Array) -> Array:
    """Where each pixel of one grey picture goes in the next, by dense inverse search."""
    height, width = first.shape
    padded = (np.pad(part, ((0, max(0, 64 - height)), (0, max(0, 64 - width))), "edge") for part in (first, second))
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
    search.setFinestScale(1)
    return search.calc(next(padded), next(padded), None)[:height, :width]  # type: ignore[call-overload]


def own_motion(first: Array, second: Array) -> Array:
    """Between two RGB pictures, in pixels, without the camera's."""
    flow = optical_flow(*(cv2.cvtColor(part, cv2.COLOR_RGB2GRAY) for part in (first, second)))
    return flow - camera_motion(flow)
