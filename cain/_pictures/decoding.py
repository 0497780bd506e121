"""Decode a picture to upright sRGB frames of a given size, doing no more work than that needs."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from PIL import Image

from cain._model.media import Media
from cain._model.raw import Frame
from cain._model.report import Box
from cain._pictures.colour import plain_samples, profile_of, to_srgb
from cain._pictures.opening import DAMAGE, check_pixels, open_picture, orientation_of, reading

Size = tuple[int, int]
Area = tuple[float, float, float, float]
_TURN = Image.Transpose
_UPRIGHT = {
    2: _TURN.FLIP_LEFT_RIGHT,
    3: _TURN.ROTATE_180,
    4: _TURN.FLIP_TOP_BOTTOM,
    5: _TURN.TRANSPOSE,
    6: _TURN.ROTATE_270,
    7: _TURN.TRANSVERSE,
    8: _TURN.ROTATE_90,
}
# Cheap reductions stop this far above the wanted size, and Lanczos does the rest.
_MARGIN = 1.5
_shrunk: Callable[[Image.Image, Size], Image.Image] | None = None


def shown_for(milliseconds: float) -> float:
    """Seconds. Browsers show a frame of 10 ms or less for 100 ms, and authors rely on it."""
    return milliseconds / 1000 if milliseconds > 10 else 0.1


def read_frames(path: Path, media: Media, size: Size, crop: Box | None = None, page: int = 1) -> Iterator[Frame]:
    with reading(path.name, media.format):
        if media.kind == "animation":
            with open_picture(path, media.format) as image:
                first, turn = int(bool(image.info.get("default_image"))), orientation_of(image)
                for number in range(first, getattr(image, "n_frames", 1)):
                    image.seek(number)
                    image.load()
                    frame = _upright(image, turn, size, crop)
                    yield Frame(frame.copy() if frame is image else frame, shown_for(image.info.get("duration", 0)))
            return
        if media.format in ("jp2", "j2k"):
            from cain._pictures import openjpeg

            if openjpeg.library():
                image, area = openjpeg.decode(path, media.format, size, crop)
                still = to_srgb(resized(image, size, area), profile_of(image))
                still.info = {}
                yield Frame(still)
                return
        try:
            with open_picture(path, media.format) as image:
                if page > 1:
                    image.seek(page - 1)
                    check_pixels(*image.size, path.name)
                # Pillow turns a TIFF upright by itself.
                still = _upright(image, 1 if media.format == "tiff" else orientation_of(image), size, crop)
        except DAMAGE:
            if media.format != "avif":
                raise
            assert media.visual
            still = _upright(_second_opinion(path, media), media.visual.orientation, size, crop)
        yield Frame(still)


def use_opencv() -> None:
    """For a process that lives long enough to repay the import."""
    global _shrunk
    from cain._pictures.shrinking import shrunk

    _shrunk = shrunk


def often_resized(image: Image.Image) -> Image.Image:
    """For one that no longer changes: its pixels are kept in the form that OpenCV reads."""
    if _shrunk:
        import numpy as np

        vars(image)["_array"] = np.asarray(image)
    return image


def resized(image: Image.Image, size: Size, area: Area | None = None) -> Image.Image:
    area = area or (0, 0, *image.size)
    if all(edge == int(edge) for edge in area) and size == (area[2] - area[0], area[3] - area[1]):
        return image if size == image.size else image.crop(area)
    modest = all(1 <= given / wanted <= 2 * _MARGIN for given, wanted in zip(image.size, size, strict=True))
    # A JPEG's reduction may end within its last pixel.
    whole = area[:2] == (0, 0) and all(
        0 <= side - edge < side / 1000 for side, edge in zip(image.size, area[2:], strict=True)
    )
    if _shrunk and modest and whole and image.mode in ("L", "RGB"):
        return _shrunk(image, size)
    return image.resize(size, Image.Resampling.LANCZOS, area, reducing_gap=2 * _MARGIN)


def turned(image: Image.Image, orientation: int) -> Image.Image:
    return image.transpose(_UPRIGHT[orientation]) if orientation in _UPRIGHT else image


def _upright(image: Image.Image, turn: int, size: Size, crop: Box | None) -> Image.Image:
    """Crop and scale as stored, so that turning and colour conversion handle few pixels."""
    (width, height), profile = image.size, profile_of(image)
    x, y, w, h = crop or (0, 0, *(image.size[::-1] if turn > 4 else image.size))
    if turn > 4:
        x, y, w, h, size = y, x, h, w, size[::-1]
    x = width - x - w if turn in (2, 3, 7, 8) else x
    y = height - y - h if turn in (3, 4, 6, 7) else y
    scale = min(1, _MARGIN * max(size[0] / w, size[1] / h))
    if not crop and image.format in ("JPEG", "MPO"):  # the decoder's own sizes need no margin
        scale = next((1 / n for n in (8, 4, 2) if size == (-(-width // n), -(-height // n))), scale)
    drafted = image.draft(None, (max(1, int(width * scale)), max(1, int(height * scale)))) if scale <= 0.5 else None
    scale = drafted[1][2] / width if drafted else 1
    image.load()
    right, bottom = min((x + w) * scale, image.width), min((y + h) * scale, image.height)
    picture = to_srgb(resized(plain_samples(image), size, (x * scale, y * scale, right, bottom)), profile)
    picture = turned(picture, turn)
    if picture is image and hasattr(image, "n_frames"):
        return image.copy()
    picture.info = {}
    return picture


def _second_opinion(path: Path, media: Media) -> Image.Image:
    """ffmpeg decodes some AVIF with alpha that Pillow does not."""
    from cain._probe.timed import open_timed

    with open_timed(path) as container:
        streams = container.streams.video[: 2 if media.visual and media.visual.alpha else 1]
        frames: dict[int, Any] = {}
        for packet in container.demux(*streams):
            for frame in packet.decode():
                frames.setdefault(packet.stream.index, frame)
        if not frames:
            raise ValueError("no picture could be decoded")
        colour, *rest = (frames[index] for index in sorted(frames))
        image: Image.Image = colour.to_image()
        if rest and (rest[0].width, rest[0].height) == image.size:
            image.putalpha(rest[0].to_image().convert("L"))
    return resized(image, media._size[::-1] if media.visual and media.visual.orientation > 4 else media._size)
