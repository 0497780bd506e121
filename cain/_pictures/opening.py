"""Recognise a picture by its first bytes, and open it with the one reader that it needs."""

import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from PIL import Image

from cain._errors import BadInput, TooLarge
from cain._pictures.structure import Truncated
from cain._settings import settings

# Pillow warns of damaged metadata, which we treat as absent.
warnings.filterwarnings("ignore", module=r"PIL\.(TiffImagePlugin|JpegImagePlugin|PngImagePlugin)")

_FORMATS = {
    "jpeg": (rb"\xff\xd8\xff", "Jpeg"),
    "png": (rb"\x89PNG\r\n\x1a\n", "Png"),
    "gif": (rb"GIF8[79]a", "Gif"),
    "webp": (rb"RIFF....WEBP", "WebP"),
    "tiff": (rb"II[*+]\0|MM\0[*+]", "Tiff"),
    "bmp": (rb"BM.{12}[\x0c-\x7c]\0\0\0", "Bmp"),
    "ppm": (rb"P[1-6]\s+[#\d]", "Ppm"),
    "jp2": (rb"\0\0\0\x0cjP  \r\n\x87\n.{8}(?!mjp2)", "Jpeg2K"),
    "j2k": (rb"\xff\x4f\xff\x51", "Jpeg2K"),
    "avif": (rb"....ftyp(avi[fs]|m[is]f1(....){1,8}avi[fs])", "Avif"),
    "heic": (rb"....ftyp(hei[cxms]|hev[cx]|m[is]f1)", ""),
    "qoi": (rb"qoif", "Qoi"),
    "pcx": (rb"\x0a[\0\2\3\5]\x01[\1\2\4\x08]", "Pcx"),
}
DAMAGE = (
    OSError,
    SyntaxError,
    ValueError,
    EOFError,
    RuntimeError,
    IndexError,
    KeyError,
    TypeError,
    struct.error,
)


def picture_format(head: bytes) -> str | None:
    return next((name for name, (signature, _) in _FORMATS.items() if re.match(signature, head, re.S)), None)


def pillow_format(container: str) -> str:
    """Pillow's name for a format, with its plug-in loaded."""
    plugin = _FORMATS[container][1]
    if plugin:
        import_module(f"PIL.{plugin}ImagePlugin")
        return plugin.upper().replace("2K", "2000")
    if "HEIF" not in Image.OPEN:
        import pillow_heif

        pillow_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)
    return "HEIF"


@contextmanager
def open_picture(path: Path, container: str) -> Iterator[Image.Image]:
    # Pillow's own guard refuses photos that users really have, so it is raised to our limit.
    if Image.MAX_IMAGE_PIXELS:
        Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, settings().max_pixels)
    with path.open("rb") as file:
        image = Image.OPEN[pillow_format(container)][0](file, "")
        check_pixels(*image.size, path.name)
        yield image


def check_pixels(width: int, height: int, name: str) -> None:
    if width * height > (limit := settings().max_pixels):
        raise TooLarge(f"{name} has {width}x{height} pixels", limit, "max_pixels")


@contextmanager
def reading(name: str, container: str) -> Iterator[None]:
    """Turn the many errors of picture decoders into one that names the file."""
    try:
        yield
    except Truncated:
        raise BadInput(f"{name} is truncated: the {container} data ends early") from None
    except Image.DecompressionBombError:
        raise TooLarge(f"{name} has too many pixels", settings().max_pixels, "max_pixels") from None
    except DAMAGE as error:
        raise BadInput(f"{name} is damaged, truncated or an unknown kind of {container}: {error}") from None


def exif_of(image: Image.Image) -> Image.Exif:
    """Without decoding, which Pillow's own call does for a PNG. Damaged EXIF counts as none."""
    try:
        if image.format == "PNG" and "exif" not in image.info:
            return Image.Image.getexif(image)
        return image.getexif()
    except DAMAGE:
        return Image.Exif()


def orientation_of(image: Image.Image) -> int:
    code: Any = exif_of(image).get(0x0112)
    return code if isinstance(code, int) and 1 <= code <= 8 else 1
