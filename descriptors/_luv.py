"""CIE LUV as MPEG-7's reference software has it: a D65 matrix with illuminant C as its white."""

import numpy as np
from cain.descriptors._input import Array, compiled

_U, _V = 4 * 0.982 / 19.531, 9 / 19.531
_LINEAR = np.array([8.715e-4 * c if c <= 20 else ((c + 25.245) / 280.245) ** 2.22 for c in range(256)])
_TO_RGB = np.array([[3.240479, -1.537150, -0.498536], [-0.969256, 1.875992, 0.041556], [0.055648, -0.204043, 1.057311]])


@compiled
def to_luv(colours: Array) -> Array:
    """From rows of 8-bit RGB to three planes."""
    planes = np.empty((3, len(colours)), np.float32)
    for n in range(len(colours)):
        r, g, b = _LINEAR[colours[n, 0]], _LINEAR[colours[n, 1]], _LINEAR[colours[n, 2]]
        red, light = 0.412453 * r + 0.357580 * g + 0.180423 * b, 0.212671 * r + 0.715160 * g + 0.072169 * b
        total = red + light + (0.019334 * r + 0.119193 * g + 0.950227 * b)
        x, y = (red / total, light / total) if total else (1 / 3, 1 / 3)
        planes[0, n] = 116 * light ** (1 / 3) - 16 if light > 0.008856 else 903.3 * light
        planes[1, n] = 13.0 * planes[0, n] * (4 * x / (12 * y - 2 * x + 3) - _U)
        planes[2, n] = 13.0 * planes[0, n] * (9 * y / (12 * y - 2 * x + 3) - _V)
    return planes


def to_rgb(colour: Array) -> Array:
    light, u, v = colour.astype(np.float64)
    if light <= 0:
        return np.zeros(3, np.int64)
    luminance = light / 903.3 if light < 8 else ((light + 16) / 116) ** 3
    u, v = u / (13 * light) + _U, v / (13 * light) + _V
    x, y = 4.5 * u / (6 + 3 * u - 8 * v), 2 * v / (6 + 3 * u - 8 * v)
    linear = _TO_RGB @ (np.array([x, y, 1 - x - y]) * luminance / y)
    coded = np.where(linear <= 0.018, 4.5 * linear, 1.099 * abs(linear) ** 0.45 - 0.099)
    return np.asarray(np.floor(np.clip(255 * coded, 0, 255) + 0.5), np.int64)
