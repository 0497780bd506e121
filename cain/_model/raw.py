"""Decoded media, as it passes between the steps of a chain."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from PIL.Image import Image

    from cain._jpeg2000.cutting import Stream


class Frame(NamedTuple):
    """An upright sRGB picture in mode L, LA, RGB or RGBA, and how long it shows."""

    image: "Image"
    seconds: float = 0.0


@dataclass(frozen=True)
class Raw:
    """Each callable starts from the beginning, so that an encoder can take a second pass.

    A still picture is one frame. Samples are interleaved, signed, 16-bit and little-endian.
    """

    frames: Callable[[], Iterator[Frame]] | None = None
    samples: Callable[[], Iterator[bytes]] | None = None
    tags: Mapping[str, str] = field(default_factory=dict)
    exif: bytes = b""
    _packets: "Stream | None" = None  # in place of a JPEG 2000 file that lies elsewhere
