"""The regions of one picture, as masks, JSON and MPEG-7."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from cain._documents.mpeg7_writer import add_visual_parts, describe_segment
from cain._documents.xml import Element, add, serialise
from cain._model.attention import Attention, Spot
from cain._model.media import Media
from cain.descriptors import Region

VERSION = 1
Mask = NDArray[np.bool_]
_DIMENSIONS = "{urn:mpeg:mpeg7:schema:2004}dim"


@dataclass(frozen=True)
class Regions:
    """Boxes are in the picture's displayed pixels, and the best region of each kind comes first."""

    media: Media
    method: str
    cat: str
    regions: tuple[Region, ...]
    model: str | None = None  # the learned one, if it ran

    def mask(self) -> Mask:
        """All of them, at the picture's size."""
        whole = np.zeros(self.media._size[::-1], bool)
        for region in self.regions:
            x, y, width, height = region.box
            whole[y : y + height, x : x + width] |= stretched(region.mask, (width, height))
        return whole

    def to_dict(self) -> dict[str, Any]:
        regions = [{"kind": r.kind, "score": r.score, "box": r.box, "mask": packed(r.mask)} for r in self.regions]
        facts = {"version": VERSION, "method": self.method, "cat": self.cat, "model": self.model}
        return facts | {"width": self.media._size[0], "height": self.media._size[1], "regions": regions}

    @classmethod
    def _from_dict(cls, media: Media, stored: Mapping[str, Any]) -> "Regions":
        regions = (Region(r["kind"], r["score"], tuple(r["box"]), unpacked(r["mask"])) for r in stored["regions"])
        return cls(media, stored["method"], stored["cat"], tuple(regions), stored.get("model"))

    def to_mpeg7(self) -> str:
        segment = describe_segment(self.media)
        add_regions(segment, self.regions, self.method)
        return serialise(segment.getroottree().getroot())

    @cached_property
    def _attention(self) -> Attention:
        return Attention(tuple(map(spot_of, self.regions[:64])), origin_of(self.cat, self.model), detected=True)


def origin_of(cat: str, model: str | None) -> str:
    return f"{cat} with {model}" if model else cat


def spot_of(region: Region) -> Spot:
    def profile(axis: int) -> tuple[float, ...]:
        sums = region.mask.sum(axis).astype(np.float32)[None]
        return tuple(cv2.resize(sums, (min(32, sums.size), 1), interpolation=cv2.INTER_AREA)[0].tolist())

    return Spot(region.kind, region.score, region.box, profile(0), profile(1))


def stretched(mask: Mask, size: tuple[int, int]) -> Mask:
    return np.asarray(Image.fromarray(mask.astype(np.uint8) * 255).resize(size, Image.Resampling.BILINEAR)) > 127


def packed(mask: Mask) -> dict[str, Any]:
    """The lengths of runs in reading order, outside and inside by turns."""
    edges = np.flatnonzero(np.diff(mask.ravel(), prepend=False))
    return {
        "width": mask.shape[1],
        "height": mask.shape[0],
        "runs": np.diff(edges, prepend=0, append=mask.size).tolist(),
    }


def unpacked(stored: Mapping[str, Any]) -> Mask:
    return np.repeat(np.arange(len(stored["runs"])) % 2 == 1, stored["runs"]).reshape(stored["height"], stored["width"])


def add_regions(segment: Element, regions: tuple[Region, ...], criteria: str) -> None:
    """A moving picture's regions are those of its first frame."""
    if not regions:
        return
    parent = add_visual_parts(segment, "SpatioTemporalDecomposition", criteria)
    for number, region in enumerate(regions, 1):
        element = add(parent, "StillRegion", id=f"region{number}")
        add(add(add(element, "TextAnnotation", confidence=region.score), "KeywordAnnotation"), "Keyword", region.kind)
        add_locator(add(element, "SpatialLocator"), region)


def add_box(locator: Element, region: Region) -> None:
    x, y, width, height = region.box
    add(locator, "Box", f"{x} {y} {x + width - 1} {y + height - 1}").set(_DIMENSIONS, "2 2")


def add_locator(locator: Element, region: Region) -> None:
    x, y, width, height = region.box
    add_box(locator, region)
    scale = (np.array([width, height]) - 1) / np.maximum(np.array(region.mask.shape[::-1]) - 1, 1)
    for contour in cv2.findContours(region.mask.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        if len(points := (cv2.approxPolyDP(contour, 1, True)[:, 0] * scale + (x, y)).round().astype(int)) > 2:
            steps = np.diff(points, axis=0, prepend=0).T
            add(add(locator, "Polygon"), "Coords", " ".join(map(str, steps.ravel()))).set(
                _DIMENSIONS, f"2 {len(points)}"
            )
