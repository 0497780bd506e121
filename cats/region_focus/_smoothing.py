"""Take detail from the background, so that an encoder spends its bytes on the focus."""

import io
from collections.abc import Sequence

from PIL import Image, ImageDraw, ImageFilter, JpegImagePlugin

_RADII = (0.0007, 0.0012, 0.002, 0.003)  # of the longer side
_QUALITY = 75  # what the focus should get


def smoothed(picture: Image.Image, boxes: Sequence[tuple[int, int, int, int]], jpeg_bytes: int) -> Image.Image:
    """No more than a good JPEG of this many bytes needs."""
    side, result = max(picture.size), picture
    mask = Image.new("L", picture.size)
    for x, y, width, height in boxes:
        margin = side / 100
        ImageDraw.Draw(mask).rectangle((x - margin, y - margin, x + width + margin, y + height + margin), 255)
    mask = mask.filter(ImageFilter.BoxBlur(side / 100))
    for radius in _RADII:
        trial = io.BytesIO()
        result.convert("RGB").save(trial, JpegImagePlugin.JpegImageFile.format, quality=_QUALITY, optimize=True)
        if trial.tell() <= jpeg_bytes:
            break
        result = Image.composite(picture, picture.filter(ImageFilter.GaussianBlur(radius * max(side, 700))), mask)
    return result
