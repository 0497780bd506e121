"""A picture at the working size: its atoms, and the descriptors of any set of regions in it."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import cain.descriptors as mpeg7
import cv2
import numpy as np
from cain.descriptors import _atoms, _patterns
from cain.descriptors._camera import own_motion
from cain.descriptors._dino import Encoder, Tokens, unit
from cain.descriptors._input import Array, bounds, region
from cain.ontology._features import OF_MODEL, Values
from numpy.typing import ArrayLike

SIDE, ATOMS = 320, 48
SEGMENTERS = {"watershed": _atoms.watershed_atoms, "histogram": _atoms.histogram_atoms}
_CELL, _REACH = 20, 0.13 * SIDE  # pixels: the grid of the surroundings, and how far they go


def _dominant(pixels: Array, mask: Array) -> Sequence[int]:
    """Absent colours have the percentage -1."""
    step = 1 + int(np.sqrt(mask.sum() / 1500))
    sample = (pixels[::step, ::step], mask[::step, ::step]) if mask[::step, ::step].any() else (pixels, mask)
    colours = mpeg7.dominant_color(*sample, colors=4, variance=False, coherency=False).colors
    return [n for colour in colours for n in (colour.percentage, *colour.index)] + [-1, 0, 0, 0] * (8 - len(colours))


def _layout(pixels: Array, mask: Array) -> Sequence[int]:
    found = mpeg7.color_layout(pixels, mask)
    return found.y + found.cb + found.cr


def _texture(pixels: Array, mask: Array) -> Sequence[int]:
    found = mpeg7.homogeneous_texture(pixels, mask)
    return found.average, found.deviation, *found.energy, *found.energy_deviation


_STANDARD: dict[str, Callable[[Array, Array], Sequence[int]]] = {
    "dominantColor": _dominant,
    "scalableColor": lambda pixels, mask: mpeg7.scalable_color(pixels, mask, coefficients=64).coefficients,
    "colorStructure": lambda pixels, mask: mpeg7.color_structure(pixels, mask, bins=64).values,
    "colorLayout": _layout,
    "edgeHistogram": lambda pixels, mask: mpeg7.edge_histogram(pixels, mask, blocks=100).bins,
    "homogeneousTexture": _texture,
    "regionShape": lambda _, mask: mpeg7.region_shape(mask).magnitudes,
}


def compactness(mask: Array) -> float:
    outlines = cv2.findContours(mask.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    return min(1.0, 4 * np.pi * float(mask.sum()) / (0.95 * sum(cv2.arcLength(o, True) + 3 for o in outlines)) ** 2)


def _working(picture: ArrayLike, zoom: float) -> Array:
    rgb = region(picture, None)[0]
    scale = zoom * SIDE / max(rgb.shape[:2])
    size = [max(8, round(side * scale)) for side in rgb.shape[1::-1]]
    return cv2.resize(rgb, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR)


class View:
    def __init__(
        self,
        picture: ArrayLike,
        following: ArrayLike | None = None,
        seconds: float = 0.04,
        zoom: float = 1,
        vision: Encoder | None = None,
    ) -> None:
        """`following` is a video's picture, so many seconds later."""
        self.rgb, self.vision = _working(picture, zoom), vision
        self.motion = None if following is None else own_motion(self.rgb, _working(following, zoom)) / (seconds * SIDE)

    def atoms(self, segmenter: str = "watershed") -> Array:
        return SEGMENTERS[segmenter](self.rgb, ATOMS, None if self.motion is None else self.motion * 12)

    def fitted(self, classes: Array) -> Array:
        """A mask of the picture as it was given, at this size."""
        return cv2.resize(classes.astype(np.uint16), self.rgb.shape[1::-1], interpolation=cv2.INTER_NEAREST_EXACT)

    @cached_property
    def _texture(self) -> _patterns.Texture:
        return _patterns.Texture(self.rgb)

    @cached_property
    def _cells(self) -> tuple[Array, Array]:
        """Each cell's centre and its texture."""
        y, x = np.indices(self.rgb.shape[:2])
        cells = _atoms.numbered(np.asarray(y // _CELL * 999 + x // _CELL))
        return _atoms.sums_by(cells, np.dstack([x, y])) / np.bincount(cells.ravel())[:, None], self._texture.sums(cells)

    @cached_property
    def _tokens(self) -> Tokens:
        assert self.vision
        return self.vision.of(self.rgb, self.rgb.shape[0] * self.rgb.shape[1] // 14**2 + 9)

    def _patches(self, masks: Sequence[Array]) -> Array:
        patches = self._tokens.patches
        covers = [cv2.resize(m.astype(np.float32), patches.shape[1::-1], interpolation=cv2.INTER_AREA) for m in masks]
        # A patch that the region shares with its neighbours says less about it.
        return unit(np.reshape(covers, (len(masks), -1)) ** 2 @ patches.reshape(-1, patches.shape[2]) + 1e-12)

    def places(self, parts: Array) -> Array:
        """Each part's mean and deviation across and down, and its area, as shares of the picture."""
        y, x = (axis / side for axis, side in zip(np.indices(parts.shape) + 0.5, parts.shape, strict=True))
        areas = np.bincount(parts.ravel())[:, None]
        means = _atoms.sums_by(parts, np.dstack([x, y, x * x, y * y])) / areas
        return np.hstack([means[:, :2], np.sqrt(abs(means[:, 2:] - means[:, :2] ** 2)), areas / parts.size])

    def describe(self, parts: Array, names: Iterable[str]) -> Values:
        """A still picture has no motion, which is then left out."""
        masks, places = [parts == n for n in range(parts.max() + 1)], self.places(parts)
        boxes, found, sums = list(map(bounds, masks)), {}, dict[str, Array]()
        for name in names:
            if name in _STANDARD:
                found[name] = np.array([_STANDARD[name](self.rgb[b], m[b]) for m, b in zip(masks, boxes, strict=True)])
            elif name == "compactness":
                found[name] = np.round([[compactness(m[b])] for m, b in zip(masks, boxes, strict=True)], 2)
            elif name == "position":
                x, y, across, down, area = places.T
                found[name] = np.rint(100 * np.column_stack([y, abs(x - 0.5), across, down, np.sqrt(area)]))
            elif name in OF_MODEL:
                rows = self._patches(masks) if name == "patches" else np.tile(self._tokens.whole, (len(masks), 1))
                found[name] = np.rint(100 * rows)
            elif name != "motion":
                read = _patterns.patterns if name.startswith("patterns") else _patterns.covariance
                if (extent := name.removeprefix(read.__name__)) not in sums:
                    sums[extent] = self._sums(extent, parts, places[:, :2] * parts.shape[::-1])
                found[name] = np.broadcast_to(rows := read(sums[extent]), (len(masks), rows.shape[1]))
            elif self.motion is not None:
                mean = _atoms.sums_by(parts, self.motion) / (places[:, 4:] * parts.size)
                found[name] = np.linalg.norm(mean, axis=1, keepdims=True).round(3)
        return found

    def _sums(self, extent: str, parts: Array, centres: Array) -> Array:
        if not extent:
            return self._texture.sums(parts)
        cells, sums = self._cells
        if extent == "OfScene":
            return sums.sum(0, keepdims=True)
        return np.exp(np.square(centres[:, None] - cells).sum(2) / (-2 * _REACH**2)) @ sums
