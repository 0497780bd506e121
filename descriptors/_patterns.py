"""Two texture descriptors that add up over pixels, so that any region or surrounding has them at once."""

import cv2
import numpy as np
from cain.descriptors._input import Array
from cain.descriptors._priors import lab_of

PATTERNS, COVARIANCES = 3 * (59 + 64), 21 * 22 // 2
_RING = ((0, 0), (0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0))
_UNIFORM = np.array([(code ^ (code << 1 | code >> 7) & 255).bit_count() <= 2 for code in range(256)])
_BINARY = np.where(_UNIFORM, np.cumsum(_UNIFORM) - 1, 58).astype(np.uint8)


def _slopes(plane: Array) -> tuple[Array, Array]:
    return cv2.Sobel(plane, cv2.CV_32F, 1, 0, scale=1 / 8), cv2.Sobel(plane, cv2.CV_32F, 0, 1, scale=1 / 8)


def _binary_pattern(light: Array) -> Array:
    """Ojala's uniform local binary patterns."""
    padded, (height, width) = np.pad(light, 1, "edge"), light.shape
    bits = (padded[y : y + height, x : x + width] > light + 0.006 for y, x in _RING)
    return _BINARY[sum(bit.astype(np.uint8) << n for n, bit in enumerate(bits))]


def _grain(across: Array, down: Array) -> Array:
    """From the structure tensor: the direction, how strongly it rules, and whether the edges are dense."""
    xx, yy, xy, mean = (
        cv2.GaussianBlur(plane, (0, 0), 2) for plane in (across**2, down**2, across * down, np.hypot(across, down))
    )
    energy, direction = xx + yy + 1e-6, np.floor(np.arctan2(2 * xy, xx - yy) * (4 / np.pi) + 0.5).astype(int) % 8
    strength = np.searchsorted([0.35, 0.6, 0.85], np.hypot(xx - yy, 2 * xy) / energy)
    return ((strength * 8 + direction) * 2 + (mean**2 > 0.65 * energy)).astype(np.uint8)


class Texture:
    """A picture's local patterns, colours and slopes at three scales."""

    def __init__(self, rgb: Array) -> None:
        lab, size = lab_of(rgb), rgb.shape[1::-1]
        light, codes = np.ascontiguousarray(lab[..., 0]), []
        planes = [light, 2 * lab[..., 1], 2 * lab[..., 2]]
        for _ in range(3):
            (across, down), spots = _slopes(light), cv2.Laplacian(light, cv2.CV_32F, ksize=3, scale=1 / 16)
            codes += [(_binary_pattern(light), 59), (_grain(across, down), 64)]
            planes += [2 * np.sqrt(abs(s)) for s in (across, down, 0.7 * (across + down), 0.7 * (across - down))]
            planes.append(2 * np.sign(spots) * np.sqrt(abs(spots)))
            light = np.asarray(cv2.pyrDown(light))
        planes += [3 * np.sqrt(np.hypot(*_slopes(cv2.pyrDown(lab[..., n])))) for n in (1, 2)]
        self._codes = [(cv2.resize(code, size, interpolation=cv2.INTER_NEAREST), bins) for code, bins in codes]
        half = (size[0] + 1) // 2, (size[1] + 1) // 2
        planes = [cv2.resize(plane, half, interpolation=cv2.INTER_AREA) for plane in planes]
        self._planes = np.stack([*planes, np.ones_like(planes[0])], 2).reshape(-1, 21)

    def sums(self, parts: Array) -> Array:
        """A row for each part. Rows may be added, with any weights, before `patterns` or `covariance` reads them."""
        count, coarse = parts.max() + 1, parts[::2, ::2].ravel()
        counts = [
            np.bincount((parts * n + code).ravel(), minlength=count * n).reshape(-1, n) for code, n in self._codes
        ]
        groups = np.split(
            self._planes[np.argsort(coarse, kind="stable")], np.bincount(coarse, minlength=count).cumsum()
        )
        return np.hstack([*counts, [(group.T @ group).ravel() for group in groups[:count]]])


def patterns(sums: Array) -> Array:
    """The root of each pattern's share, in hundredths."""
    return np.rint(100 * np.sqrt(sums[:, :PATTERNS] / sums[:, :59].sum(1, keepdims=True)))


def covariance(sums: Array) -> Array:
    """The logarithm of the second moments (Carreira and others, 2012), in twentieths."""
    values, axes = np.linalg.eigh((sums[:, PATTERNS:] / np.maximum(sums[:, -1:], 1e-6)).reshape(-1, 21, 21))
    logarithm = (axes * np.log(np.maximum(values, 0) + 3e-4)[:, None]) @ axes.transpose(0, 2, 1)
    return np.rint(20 * logarithm[:, *np.triu_indices(21)])
