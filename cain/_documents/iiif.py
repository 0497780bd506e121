"""The IIIF Image API 3.0: an image request's parameters, and the image information document."""

import math
import re
from fractions import Fraction
from typing import Any, NamedTuple

from cain._errors import BadInput
from cain._model.cuts import Cuts
from cain._model.report import Box
from cain._model.wishes import Framing

CONTEXT = "http://iiif.io/api/image/3/context.json"
PROFILE = "http://iiif.io/api/image/3/level2.json"
FORMATS = {"jpg": "jpeg", "png": "png", "gif": "gif", "tif": "tiff", "webp": "webp", "jp2": "jp2", "avif": "avif"}
_QUALITIES = ("default", "color", "gray", "bitonal")
_WHOLE, _DECIMAL = r"(\d{1,10})", r"(\d{1,10}(?:\.\d{0,30})?|\.\d{1,30})"
# EXIF's codes for each quarter turn clockwise, plain and after mirroring.
_ORIENTATIONS = {False: (1, 6, 3, 8), True: (2, 7, 4, 5)}
_TILE = 512
Size = tuple[int, int]


class Bounds(NamedTuple):
    side: int
    area: int

    def largest(self, size: Size, most: Fraction | None) -> Size:
        """The size scaled as far as these bounds, and a further factor, allow."""
        scale = min(Fraction(self.side, max(size)), Fraction(math.sqrt(self.area / math.prod(size))), most or math.inf)
        width, height = (max(1, round(side * scale)) for side in size)
        return (
            (width, height)
            if self.allow((width, height))
            else (max(1, int(size[0] * scale)), max(1, int(size[1] * scale)))
        )

    def allow(self, size: Size) -> bool:
        return max(size) <= self.side and math.prod(size) <= self.area


class ImageRequest(NamedTuple):
    framing: Framing
    grey: bool
    format: str
    canonical: str


def read_request(parts: tuple[str, str, str, str], full: Size, bounds: Bounds) -> ImageRequest:
    """`parts` are the region, size, rotation, and quality with format."""
    box = _region(parts[0], full)
    size = _size(parts[1], box[2:], bounds)
    turn = re.fullmatch(rf"(!?){_DECIMAL}", parts[2], re.ASCII)
    if not turn or (degrees := Fraction(turn[2])) > 360 or degrees % 90:
        raise BadInput(f"rotation {parts[2][:40]!r}: expected 0, 90, 180, 270 or 360, with ! before it to mirror")
    quality, _, extension = parts[3].partition(".")
    for name, word, known in (("quality", quality, _QUALITIES), ("format", extension, FORMATS)):
        if word not in known:
            raise BadInput(f"{name} {word[:40]!r}: expected one of {', '.join(known)}")
    quarters, crop = int(degrees // 90 % 4), None if box[2:] == full else box
    larger = size[0] > box[2] or size[1] > box[3]
    words = "max" if size == bounds.largest(box[2:], None if larger else Fraction(1)) else "{},{}".format(*size)
    canonical = f"{','.join(map(str, crop or ['full']))}/{'^' * larger}{words}/{turn[1]}{90 * quarters}/{parts[3]}"
    framing = Framing(
        crop, size[::-1] if quarters % 2 else size, _ORIENTATIONS[bool(turn[1])][quarters], quality == "bitonal"
    )
    return ImageRequest(framing, quality in ("gray", "bitonal"), FORMATS[extension], canonical)


def _region(text: str, full: Size) -> Box:
    width, height = full
    if text in ("full", "square"):
        w, h = full if text == "full" else (min(full), min(full))
        return (width - w) // 2, (height - h) // 2, w, h
    if match := re.fullmatch(",".join([_WHOLE] * 4), text, re.ASCII):
        x, y, w, h = map(int, match.groups())
    elif match := re.fullmatch("pct:" + ",".join([_DECIMAL] * 4), text, re.ASCII):
        x, y, w, h = (round(Fraction(part) * side / 100) for part, side in zip(match.groups(), full * 2, strict=True))
    else:
        raise BadInput(f"region {text[:40]!r}: expected full, square, x,y,w,h or pct:x,y,w,h")
    if not (w and h and x < width and y < height):
        raise BadInput(f"region {text[:40]!r} holds nothing of the picture, which is {width}x{height}")
    return x, y, min(w, width - x), min(h, height - y)


def _size(text: str, region: Size, bounds: Bounds) -> Size:
    (width, height), enlarge = region, text.startswith("^")
    match = re.fullmatch(rf"\^?(?:max|pct:{_DECIMAL}|!{_WHOLE},{_WHOLE}|(?!,$){_WHOLE}?,{_WHOLE}?)", text, re.ASCII)
    if not match:
        raise BadInput(
            f"size {text[:40]!r}: expected max, w, or ,h or pct:n or w,h or !w,h, with ^ before it to enlarge"
        )
    percent, most_width, most_height, w, h = (part and Fraction(part) for part in match.groups())
    if 0 in (percent, most_width, most_height, w, h):
        raise BadInput(f"size {text[:40]!r} is less than a pixel")
    if not (percent or w or h):
        fit = min(most_width / width, most_height / height) if most_width and most_height else None
        if fit and fit > 1 and not enlarge:
            raise _too_large(text, region)
        return bounds.largest(region, fit or (None if enlarge else Fraction(1)))
    scale = percent / 100 if percent else w / width if w else Fraction(h) / height
    size = round(w or width * scale), round(h or height * scale)
    # Viewers ask for the thin tiles at the edges by one side alone.
    size = size if percent else (max(1, size[0]), max(1, size[1]))
    if not all(size):
        raise BadInput(f"size {text[:40]!r} is less than a pixel")
    if not enlarge and (scale > 1 or size[1] > height):
        raise _too_large(text, region)
    if not bounds.allow(size):
        raise BadInput(f"size {text[:40]!r} is past this server's {bounds.side} pixels a side or {bounds.area} in all")
    return size


def _too_large(text: str, region: Size) -> BadInput:
    return BadInput(f"size {text[:40]!r} is larger than the region, which is {region[0]}x{region[1]}; ^ enlarges")


def information(identity: str, full: Size, bounds: Bounds, cuts: Cuts | None) -> dict[str, Any]:
    """Tiles and sizes are the stream's own where it has them, so that a viewer asks for what a cut gives."""
    own = (cuts.across.tile, cuts.down.tile) if cuts and cuts.across.tiles * cuts.down.tiles > 1 else (0, 0)
    tile = own if all(256 <= side <= 2048 for side in own) else (_TILE, _TILE)
    factors = [2**n for n in range(32) if not n or any(side > t << n - 1 for side, t in zip(full, tile, strict=True))]
    halves = ((-(-full[0] >> n), -(-full[1] >> n)) for n in range(31, -1, -1))
    sizes = [size for size in halves if bounds.allow(size) and (max(size) >= 64 or size == full)]
    return {
        "@context": CONTEXT,
        "id": identity,
        "type": "ImageService3",
        "protocol": "http://iiif.io/api/image",
        "profile": "level2",
        "width": full[0],
        "height": full[1],
        "maxWidth": bounds.side,
        "maxHeight": bounds.side,
        "maxArea": bounds.area,
        "sizes": [{"width": width, "height": height} for width, height in dict.fromkeys(sizes)],
        "tiles": [{"width": tile[0], "height": tile[1], "scaleFactors": factors}],
        "extraQualities": _QUALITIES[1:],
        "extraFormats": list(FORMATS)[2:],
        "extraFeatures": ["canonicalLinkHeader", "mirroring", "profileLinkHeader", "sizeUpscaling"],
    }
