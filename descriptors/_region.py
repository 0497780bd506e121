"""Region Shape: the magnitudes of an angular radial transform."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from cain.descriptors._input import Array, as_mask, compiled, integers
from cain.descriptors._tables import ART_LEVELS, ART_THRESHOLDS
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class RegionShape:
    magnitudes: tuple[int, ...]

    def distance(self, other: "RegionShape") -> float:
        return float(abs(ART_LEVELS[list(self.magnitudes)] - ART_LEVELS[list(other.magnitudes)]).sum())


@cache
def _basis() -> Array:
    """On a grid from -51 to 51. The standard's values come from such a table, not from the functions."""
    y, x = np.mgrid[-51:52, -51:52].reshape(2, -1)
    radius, angle = np.hypot(x, y), np.arctan2(y, x)
    radial = np.cos(np.pi * np.arange(3)[:, None] * radius / 50) * (radius < 50)
    return np.asarray(np.exp(-1j * np.arange(12)[:, None, None] * angle) * radial).reshape(36, -1)


@compiled
def _spread(mask: Array) -> Array:
    """The share of the object at each point of the table: one pass, in place of one for each function."""
    rows, columns = np.nonzero(mask)
    x, y = columns - columns.mean(), rows - rows.mean()
    scale, grid = 50 / max(np.sqrt((x * x + y * y).max()), 1e-9), np.zeros((103, 103))
    for n in range(len(x)):
        across, down = x[n] * scale + 51, y[n] * scale + 51
        i, j = int(down), int(across)
        across, down = across - j, down - i
        grid[i, j] += (1 - down) * (1 - across)
        grid[i, j + 1] += (1 - down) * across
        grid[i + 1, j] += down * (1 - across)
        grid[i + 1, j + 1] += down * across
    return grid / len(x)


def region_shape(mask: ArrayLike) -> RegionShape:
    """ISO/IEC 15938-3's Region Shape, of the pixels that are not zero."""
    magnitudes = abs(_basis() @ _spread(as_mask(mask)).ravel())[1:]
    return RegionShape(integers(np.clip(np.searchsorted(ART_THRESHOLDS, magnitudes) - 1, 0, 15)))
