"""Cues to where a picture's subject is, on a small grid. None of them is learned."""

import cv2
import numpy as np
from cain.descriptors._input import Array

SIDE = 64
_BORDER = 4
_BINS = 12


def lab_of(rgb: Array) -> Array:
    """In units of 100, so that a difference of 1 is black against white."""
    shift, scale = np.array([(0, 128, 128), (1 / 255, 0.01, 0.01)], np.float32)
    return (cv2.cvtColor(rgb, cv2.COLOR_RGB2Lab) - shift) * scale


def connected(mask: Array) -> tuple[int, Array, Array, Array]:
    """The count, each pixel's part, each part's box and area, and its centre. Part 0 is the outside."""
    return cv2.connectedComponentsWithStats(mask.astype(np.uint8))


def unit(values: Array) -> Array:
    return (values - values.min()) / max(float(np.ptp(values)), 1e-6)


def priors(rgb: Array) -> Array:
    """Rows, columns and cues."""
    fine = cv2.resize(rgb, (4 * SIDE, 4 * SIDE), interpolation=cv2.INTER_AREA)
    lab = lab_of(cv2.resize(fine, (SIDE, SIDE), interpolation=cv2.INTER_AREA))
    y, x = np.mgrid[-1 : 1 : SIDE * 1j, -1 : 1 : SIDE * 1j].astype(np.float32)
    radius, barrier = np.hypot(x, y), _barrier_distance(cv2.medianBlur(lab, 3))
    detail = np.abs(cv2.Laplacian(cv2.cvtColor(fine, cv2.COLOR_RGB2GRAY), cv2.CV_32F))
    detail = np.log(4 + cv2.resize(detail, (SIDE, SIDE), interpolation=cv2.INTER_AREA))
    sides = np.sort(
        [_unlikeness(lab, side) for side in (lab[:_BORDER], lab[-_BORDER:], lab[:, :_BORDER], lab[:, -_BORDER:])], 0
    )
    edge = np.maximum(abs(x), abs(y)) > 1 - 2 * _BORDER / SIDE
    # Averages over the pixels of like colour: how often they touch the border, and how far they spread.
    at_edge, far, mean_x, mean_y, squares, enclosed = by_colour(lab, [edge, radius, x, y, radius**2, unit(barrier)])
    cues = (
        barrier,
        unit(barrier),
        sides[0],
        sides[1],
        unit(sides[:3].sum(0)),
        np.sqrt(at_edge),
        far,
        np.sqrt(np.maximum(squares - mean_x**2 - mean_y**2, 0)),
        enclosed,
        np.linalg.norm(lab - cv2.blur(lab, (25, 25)), axis=2) * 3,
        (detail - detail.mean()) / 2,
        radius,
        y,
        lab[..., 0] - lab[..., 0].mean(),
        lab[..., 1] * 2,
        lab[..., 2] * 2,
    )
    return np.stack(cues, 2).astype(np.float32)


def by_colour(lab: Array, maps: list[Array], bins: int = _BINS) -> list[Array]:
    """For each map, its mean over the pixels whose colour is near each pixel's."""
    low = lab.min((0, 1))
    cells = ((lab - low) / np.maximum(lab.max((0, 1)) - low, 0.25) * (bins - 0.01)).astype(np.intp) @ (bins**2, bins, 1)
    sums = np.stack([np.bincount(cells.ravel(), m if m is None else m.ravel(), bins**3) for m in (None, *maps)])
    near = np.exp(-(np.subtract.outer(np.arange(bins), np.arange(bins)) ** 2) / 0.8)
    sums = sums.reshape(-1, bins, bins, bins)
    for _ in range(3):
        sums = np.moveaxis(sums @ near, 3, 1)
    sums = sums.reshape(len(sums), -1)
    return list((sums[1:] / (sums[0] + 1e-9)).astype(np.float32)[:, cells])


def _unlikeness(lab: Array, sample: Array) -> Array:
    """From one side of the border, by the Mahalanobis distance."""
    colours = sample.reshape(-1, 3)
    whitening = np.linalg.cholesky(np.linalg.inv(np.cov(colours.T) + 4e-4 * np.eye(3)))
    return np.log1p(np.linalg.norm((lab - colours.mean(0)) @ whitening, axis=2)) / 2


def _barrier_distance(lab: Array) -> Array:
    """The least range of colour on any path to the border (Zhang and others, 2015), by sweeps."""
    state = np.stack([np.full_like(lab, 9), lab, lab])  # the distance, and the path's highest and lowest value
    state[0, [0, -1]] = state[0, :, [0, -1]] = 0
    for _ in range(6):
        state, lab = np.ascontiguousarray(np.rot90(state, axes=(1, 2))), np.ascontiguousarray(np.rot90(lab))
        distance, high, low = state
        for row in range(1, SIDE - 1):
            top, bottom = np.maximum(high[row - 1], lab[row]), np.minimum(low[row - 1], lab[row])
            better = top - bottom < distance[row]
            for kept, new in ((distance, top - bottom), (high, top), (low, bottom)):
                np.copyto(kept[row], new, where=better)
    return np.rot90(state[0].sum(2), 2)
