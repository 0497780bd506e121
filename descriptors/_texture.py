"""Homogeneous Texture: the energy in 30 Gabor channels."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from cain.descriptors import _tables as tables
from cain.descriptors._input import Array, integers, region
from numpy.typing import ArrayLike
from PIL import Image

_SIDE, _MOST_TILES = 128, 8
_LOW = np.concatenate([[0, 1.309462], tables.ENERGY_MIN.ravel(), tables.DEVIATION_MIN.ravel()])
_HIGH = np.concatenate([[255, 109.476530], tables.ENERGY_MAX.ravel(), tables.DEVIATION_MAX.ravel()])
_NORM = np.concatenate([[122.331353, 51.314701], tables.ENERGY_NORM.ravel(), tables.DEVIATION_NORM.ravel()])
_BANDS = np.array([[0.42, 1, 1, 0.08, 1], [0.32, 1, 1, 1, 1]])
WEIGHTS = np.concatenate([[0.28, 0.22], _BANDS.repeat(6)])


def normalised(codes: Array) -> Array:
    count = codes.shape[-1]
    return np.asarray((_LOW[:count] + codes * (_HIGH - _LOW)[:count] / 255) / _NORM[:count])


@dataclass(frozen=True)
class HomogeneousTexture:
    """Channels run over six directions within each of five bands, the lowest band first."""

    average: int
    deviation: int
    energy: tuple[int, ...]
    energy_deviation: tuple[int, ...] = ()

    def distance(self, other: "HomogeneousTexture", *, rotation: bool = False, scale: bool = False) -> float:
        """With `rotation` or `scale`, the least over turns by 30 degrees or shifts by octaves. It is symmetric."""
        layers = 2 if self.energy_deviation and other.energy_deviation else 1
        a, b = (
            normalised(np.array([d.average, d.deviation, *d.energy, *d.energy_deviation][: 2 + 30 * layers]))
            for d in (self, other)
        )
        first, second = a[2:].reshape(layers, 5, 6), b[2:].reshape(layers, 5, 6)
        pairs = [(first, second)]
        if scale:
            pairs = [(first[:, i : i + 3], second[:, j : j + 3]) for i, j in ((2, 2), (2, 1), (2, 0), (1, 2), (0, 2))]
        weights = _BANDS[:layers, 2 if scale else 0 :, None]
        turns = range(6 if rotation else 1)
        channels = min((weights * abs(p - np.roll(q, turn, 2))).sum() for p, q in pairs for turn in turns)
        return float(WEIGHTS[:2] @ abs(a - b)[:2] + channels)


@cache
def _plan() -> tuple[Array, Array, Array, Array, Array, Array]:
    """The transform's two halves, where and how to sample it, and each channel's weights."""
    offsets, angles, radii = np.arange(_SIDE) - 64, np.arange(180), np.arange(1, 64)
    across = np.exp(-2j * np.pi * np.outer(offsets, np.arange(192)) / 384)
    down = np.exp(-2j * np.pi * np.outer(np.arange(-191, 192), offsets) / 384)
    u, v = (3 * np.outer(turn(np.radians(angles)), radii) for turn in (np.sin, np.cos))
    corners = [(dv, du) for dv in (0, 1) for du in (0, 1)]
    places = np.array([(np.floor(v) + 191 + dv) * 192 + np.floor(u) + du for dv, du in corners]).astype(np.int64)
    blends = np.array([abs(1 - dv - v % 1) * abs(1 - du - u % 1) for dv, du in corners]) * radii / 4
    width = math.sqrt(2 * math.log(2))
    centres = np.array([1.5, 4.5, 10.5, 22.5, 46.5])[:, None]
    bands = np.exp(-(((radii - centres) * width / 2.0 ** np.arange(5)[:, None]) ** 2))
    directions = np.exp(-((((angles + 90 - 30 * np.arange(6)[:, None]) % 180 - 89.5) * width / 15) ** 2))
    return across, down, places, blends, bands, directions


def _moments(tile: Array) -> Array:
    """Each channel's mean and mean square."""
    across, down, places, blends, bands, directions = _plan()
    spectrum = down @ (tile @ across.view(np.float64)).view(np.complex128)
    power = abs((spectrum.take(places) * blends).sum(0)) ** 2
    return np.array([bands**k @ power.T**k @ directions.T**k for k in (1, 2)]).reshape(2, 30) / 11520


def homogeneous_texture(
    picture: ArrayLike, mask: ArrayLike | None = None, *, energy_deviation: bool = True
) -> HomogeneousTexture:
    """ISO/IEC 15938-3's Homogeneous Texture, of the whole picture's luminance.

    The shorter side is scaled to 128 pixels, and the channels are averaged over tiles that cover the longer one.
    A grey picture of 128x128 gives the reference software's values. Outside a mask lies the region's mean.
    """
    pixels, inside = region(picture, mask)
    grey = Image.fromarray(pixels).convert("L")
    if inside.size:
        values = np.asarray(grey)[inside]
        grey = Image.fromarray(np.where(inside, np.asarray(grey), np.uint8(round(values.mean()))))
    width, height = (min(round(side * _SIDE / min(grey.size)), _SIDE * _MOST_TILES) for side in grey.size)
    small = np.asarray(grey.resize((width, height), Image.Resampling.BICUBIC, reducing_gap=2), np.float64)
    starts = np.linspace(0, max(width, height) - _SIDE, -(-max(width, height) // _SIDE)).round().astype(int)
    tiles = (small[:, at : at + _SIDE] if width > height else small[at : at + _SIDE] for at in starts)
    mean, square = np.mean([_moments(tile) for tile in tiles], 0)
    levels = values if inside.size else small
    found = np.concatenate([[levels.mean(), levels.std()], np.log1p(mean), np.log1p(abs(square - mean**2) ** 0.5)])
    codes = integers(np.clip((found - _LOW) / (_HIGH - _LOW) * 255, 0, 255))
    return HomogeneousTexture(codes[0], codes[1], codes[2:32], codes[32:] if energy_deviation else ())
