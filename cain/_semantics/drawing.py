"""Draw labels over their picture, with a legend."""

import colorsys

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from cain._regions.found import stretched
from cain._semantics.labels import Labels


def _colours(labels: Labels) -> dict[str, tuple[int, ...]]:
    """By order of appearance, so that the few in one source are far apart."""
    names = dict.fromkeys(found.region.kind for _, each in labels.moments for found in each.regions)
    shades = (colorsys.hsv_to_rgb((0.14 + n * 0.382) % 1, (0.9, 0.5)[n // 5 % 2], 1) for n in range(len(names)))
    return {
        name: tuple(round(255 * part) for part in shade) if name in labels.domain.concepts else (128, 128, 128)
        for name, shade in zip(names, shades, strict=True)
    }


def overlay(picture: Image.Image, labels: Labels, moment: int = 0) -> Image.Image:
    """The legend lists the whole source's concepts, so that a video's frames have one size."""
    labelling, pixels = labels.moments[moment].labelling, np.array(picture.convert("RGB"))
    colours = _colours(labels)
    for found in labelling.regions:
        (x, y, w, h), colour = found.region.scaled(labelling.size, picture.size).box, colours[found.region.kind]
        mask, area = stretched(found.region.mask, (w, h)), pixels[y : y + h, x : x + w]
        area[mask] = area[mask] * 0.55 + np.array(colour) * 0.45
        outlines = cv2.findContours(mask.astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE, offset=(x, y))[0]
        cv2.drawContours(pixels, outlines, -1, colour, 1 + max(picture.size) // 800, cv2.LINE_AA)
    font = ImageFont.load_default(size := max(12, picture.width // 45))
    line, places, x, y = round(size * 1.7), [], size // 2, 0
    for name in colours:
        if x + (length := round(font.getlength(name)) + 2 * line - size // 2) > picture.width and x > size:
            x, y = size // 2, y + line
        places.append((x, picture.height + y + size // 2))
        x += length
    drawn = Image.new("RGB", (picture.width, picture.height + y + line + size // 3), "white")
    drawn.paste(Image.fromarray(pixels))
    pen = ImageDraw.Draw(drawn)
    for name, (x, y) in zip(colours, places, strict=True):
        pen.rectangle((x, y, x + size, y + size), colours[name], "black")
        pen.text((x + size * 1.35, y + size / 2), name, "black", font, "lm")
    return drawn
