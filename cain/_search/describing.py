"""From a file to its descriptors: a picture is measured, and an MPEG-7 document is read."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree
from PIL import Image

from cain import descriptors as visual
from cain._decision.geometry import UNBOUNDED, within
from cain._documents.mpeg7_writer import describe_segment
from cain._documents.text import read_document, syntax_of
from cain._documents.xml import parse_xml, serialise
from cain._engine.inputs import read_description
from cain._errors import BadInput
from cain._model.media import PICTURES, Media
from cain._pictures.colour import onto_white
from cain._pictures.decoding import read_frames
from cain._pictures.opening import picture_format
from cain._probe import head_of, probe
from cain.descriptors import Descriptor, Undefined

EXTRACTORS: dict[str, Callable[..., Descriptor]] = {
    "cld": visual.color_layout,
    "scd": visual.scalable_color,
    "csd": visual.color_structure,
    "ehd": visual.edge_histogram,
    "htd": visual.homogeneous_texture,
    "dcd": visual.dominant_color,
    "region-shape": visual.region_shape,
    "contour-shape": visual.contour_shape,
}
SHAPES = ("region-shape", "contour-shape")
SEARCH_SIDE = 384  # pictures are compared at this size, so that their own makes no difference
_LARGEST_SIDE = 8192  # beyond it a picture is described from a reduction, to bound the memory
_NAME_OF = {function.__annotations__["return"]: name for name, function in EXTRACTORS.items()}
Region = Path | tuple[int, ...] | None  # a mask, a box, or all of the picture


@dataclass(frozen=True)
class Described:
    """A picture's descriptors by their short names, and why any of `all` has no value."""

    media: Media
    descriptors: Mapping[str, Descriptor]
    undefined: Mapping[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        values = {name: asdict(descriptor) for name, descriptor in self.descriptors.items()}
        return {"version": 1, "descriptors": values, "undefined": dict(self.undefined)}

    def to_mpeg7(self) -> str:
        segment = describe_segment(self.media)
        segment.extend(map(visual.to_xml, self.descriptors.values()))
        segment.extend(etree.Comment(f" no {name}: {why} ".replace("--", "")) for name, why in self.undefined.items())
        return serialise(segment.getroottree().getroot())


def parse_names(names: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """None for all that have a value."""
    words = [w.strip().lower().replace("_", "-") for w in (names.split(",") if isinstance(names, str) else names or ())]
    for word in words:
        if word not in (*EXTRACTORS, "all"):
            raise BadInput(f"descriptor {word[:40]!r} is unknown; expected all, or some of {', '.join(EXTRACTORS)}")
    return None if not words or "all" in words else tuple(dict.fromkeys(words))


def parse_region(mask: Path | None, box: str | Iterable[int] | None) -> Region:
    if box is None:
        return mask
    text = box if isinstance(box, str) else ",".join(map(str, box))
    if mask or not re.fullmatch(r" *\d{1,9}( *, *\d{1,9}){3} *", text, re.ASCII):
        raise BadInput("give a mask or a region, not both" if mask else f"region {text[:40]!r}: expected X,Y,W,H")
    return tuple(int(part) for part in text.split(","))


def size_of(media: Media, side: int | None = None) -> tuple[int, int]:
    assert media.visual
    width, height = within((media.visual.width, media.visual.height), side or UNBOUNDED, side or UNBOUNDED)
    assert width and height
    return width, height


def is_picture(path: Path) -> bool:
    return bool(path.stat().st_size and picture_format(head_of(path)))


def read_picture(path: Path, side: int | None, media: Media | None = None) -> tuple[Image.Image, Media]:
    media = media or probe(path)
    if media.kind not in PICTURES:
        raise BadInput(f"{path.name} is {media.kind}, and these descriptors are of pictures")
    return next(read_frames(path, media, size_of(media, side))).image, media


def mask_for(region: Region, media: Media, size: tuple[int, int]) -> Any:
    """At the size at which the picture was read. White marks the region."""
    whole = size_of(media)
    if isinstance(region, Path):
        picture, facts = read_picture(region, None)
        if size_of(facts) != whole:
            raise BadInput("the mask is {}x{} and the picture is {}x{}".format(*picture.size, *whole))
        marks = np.asarray(picture.convert("LA")).min(2) > 127
    elif region:
        marks = np.zeros(whole[::-1], bool)
        marks[region[1] : region[1] + region[3], region[0] : region[0] + region[2]] = True
    else:
        return None
    if not marks.any():
        raise BadInput("the mask has no white pixel" if isinstance(region, Path) else "the region holds no pixel")
    if size == whole:
        return marks
    cover = np.asarray(Image.fromarray(marks.astype(np.uint8) * 255).resize(size, Image.Resampling.BOX))
    if not cover.any():
        raise BadInput("the region is too small a part of the picture")
    return cover >= min(128, cover.max())


def measure(picture: Image.Image, media: Media, names: Iterable[str] | None, mask: Any) -> Described:
    """Without a mask, a picture's shape is that of its opaque part."""
    outline = np.asarray(picture.getchannel("A")) > 127 if mask is None and picture.mode.endswith("A") else mask
    pixels, found, undefined = np.array(onto_white(picture)), {}, {}
    for name in names or EXTRACTORS:
        try:
            if name in SHAPES and outline is None:
                raise Undefined("a shape needs a mask, a region or transparency")
            found[name] = EXTRACTORS[name](outline) if name in SHAPES else EXTRACTORS[name](pixels, mask)
        except Undefined as error:
            if names:
                raise BadInput(f"{name}: {error}") from None
            undefined[name] = str(error)
    return Described(media, found, undefined)


def describe_file(path: Path, names: tuple[str, ...] | None, region: Region, side: int = _LARGEST_SIDE) -> Described:
    if syntax_of(head_of(path)) != "xml":
        if region and side == SEARCH_SIDE:
            side *= 2  # a region needs pixels of its own
        picture, media = read_picture(path, side)
        return measure(picture, media, names, mask_for(region, media, picture.size))
    if region:
        raise BadInput(f"{path.name} is a description, in which no region can be measured")
    data, found = read_document(path), dict[str, Descriptor]()
    try:
        # The shallowest come first, and so the whole picture's win over its regions'.
        for element in sorted(parse_xml(data, path.name).iter(), key=lambda e: len(list(e.iterancestors()))):
            if descriptor := visual.from_xml(element):
                found.setdefault(_NAME_OF[type(descriptor)], descriptor)
    except Undefined as error:
        raise BadInput(f"{path.name}, {error}") from None
    if missing := [name for name in names or () if name not in found] or ([] if found else ["visual descriptor"]):
        raise BadInput(f"{path.name} holds no {', '.join(missing)}")
    entity = b"multimediacontent" in data.replace(b"\0", b"").lower()
    media = read_description(data, path.name) if entity else Media(kind="image", format="unknown")
    return Described(media, {name: found[name] for name in names or found})
