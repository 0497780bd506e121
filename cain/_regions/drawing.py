"""Draw regions over their picture."""

import colorsys
import zlib
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from cain._regions.found import stretched
from cain.descriptors import Region

_COLOURS = {"face": (255, 214, 10), "flesh": (0, 200, 255), "salient": (255, 55, 135), "moving": (60, 230, 90)}


def colour_of(kind: str) -> tuple[int, ...]:
    hue = zlib.crc32(kind.encode()) / 2**32
    return _COLOURS.get(kind) or tuple(round(255 * part) for part in colorsys.hsv_to_rgb(hue, 0.8, 1))


def overlay(picture: Image.Image, regions: Sequence[Region], source_width: int) -> Image.Image:
    drawn, scale = picture.convert("RGB"), picture.width / source_width
    pen, font = ImageDraw.Draw(drawn), ImageFont.load_default(max(11, max(picture.size) // 70))
    boxes = [[max(n // 2, round(value * scale)) for n, value in enumerate(region.box)] for region in regions]
    for region, (x, y, width, height) in zip(regions, boxes, strict=True):
        tint = Image.fromarray(stretched(region.mask, (width, height)).astype(np.uint8) * 100)
        drawn.paste(colour_of(region.kind), (x, y, x + width, y + height), tint)
    for region, (x, y, width, height) in reversed(list(zip(regions, boxes, strict=True))):
        colour, text = colour_of(region.kind), f"{region.kind} {region.score:.2f}"
        pen.rectangle((x, y, x + width - 1, y + height - 1), outline=colour, width=max(1, max(picture.size) // 500))
        if width > 0.6 * pen.textlength(text, font):
            corner = x + 2, max(0, y - font.getbbox(text)[3] - 2)
            pen.rectangle(pen.textbbox(corner, text, font, stroke_width=2), colour)
            pen.text(corner, text, "black", font)
    return drawn
