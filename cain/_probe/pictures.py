"""Describe a still or animated picture from its headers."""

import math
from dataclasses import replace
from itertools import islice
from pathlib import Path

from PIL import Image, ImageSequence

from cain._errors import BadInput, TooLarge
from cain._formats.table import CONTAINERS
from cain._model.media import Media, Visual
from cain._pictures import structure
from cain._pictures.colour import colour_space_of, profiled_space
from cain._pictures.decoding import shown_for
from cain._pictures.opening import DAMAGE, check_pixels, open_picture, orientation_of, reading
from cain._pictures.privacy import has_private_metadata
from cain._pictures.structure import Bytes, Truncated
from cain._settings import settings


def probe_picture(path: Path, container: str, page: int) -> Media:
    with reading(path.name, container), structure.mapped(path) as data:
        media = Media(kind="image", format=container, bytes=len(data))
        if container in ("jp2", "j2k"):
            structure.check_whole(data, container)
            media = replace(media, visual=_jpeg2000(path))
        else:
            try:
                with open_picture(path, container) as image:
                    media = _opened(media, image, data, path.name, page)
            except DAMAGE:
                structure.check_whole(data, container)
                if container != "avif":
                    raise
                media = replace(media, visual=_avif(path, data))
        structure.check_whole(data, container)
        return replace(media, private_metadata=has_private_metadata(data, container))


def _opened(media: Media, image: Image.Image, data: Bytes, name: str, page: int) -> Media:
    times, limit = [], settings().max_frames
    if media.format in ("gif", "png", "webp"):
        times = list(islice(structure.frame_times(data, media.format), limit + 1))
    count = len(times) or (_count(image, limit) if media.format in ("tiff", "avif", "heic") else 1)
    if count > limit:
        raise TooLarge(f"{name} has too many frames or pages", limit, "max_frames")
    if media.format in ("tiff", "heic"):
        if page > count:
            raise BadInput(f"{name} has no page {page}: it has {count}")
        if page > 1 or media.format == "tiff":
            image.seek(page - 1)
        check_pixels(*image.size, name)
        media = replace(media, pages=count)
    elif count > 1 and not times:
        for frame in ImageSequence.Iterator(image):
            frame.load()
            times.append(frame.info["duration"])
    _check_length(image, len(data))
    visual = _visual(image, media.format, data)
    if len(times) < 2:
        return replace(media, visual=visual)
    ticks = [round(shown_for(time) * 1000) for time in times]
    # The slowest rate that shows each frame at its own time, where there is a reasonable one.
    rate = 1000 / (step if (step := math.gcd(*ticks)) >= 20 else max(min(ticks), 20))
    visual = replace(visual, frames=count, frame_rate=max(rate, 1.0))
    if media.format == "gif":  # later frames bring palettes of their own
        visual = replace(visual, colour=visual.colour if _grey_frames(data) else "colour")
    loop = image.info.get("loop")
    # A GIF counts repeats, and the other formats count plays.
    plays = (1 if loop is None else loop and loop + 1) if media.format == "gif" else loop or 0
    return replace(media, kind="animation", visual=visual, duration=sum(ticks) / 1000, plays=plays)


def _grey_frames(data: Bytes) -> bool:
    at = 0
    for name, start, end in structure.gif_blocks(data):
        if name == b"," and at and not _is_grey(bytes(data[at + 10 : start - 1])):
            return False
        at = end
    return True


def _is_grey(palette: bytes) -> bool:
    return palette[0::3] == palette[1::3] == palette[2::3]


def _count(image: Image.Image, limit: int) -> int:
    if image.format != "TIFF":
        return int(getattr(image, "n_frames", 1))
    for number in range(1, limit + 1):
        try:
            image.seek(number)
        except EOFError:
            return number
    return limit + 1


def _check_length(image: Image.Image, size: int) -> None:
    """For the formats that have no end marker."""
    if tags := getattr(image, "tag_v2", None):
        places = zip(tags.get(273) or tags.get(324, ()), tags.get(279) or tags.get(325, ()), strict=False)
        needed = max((start + length for start, length in places), default=0)
    elif image.format in ("BMP", "PPM") and (tile := getattr(image, "tile")[0])[0] == "raw":  # noqa: B009
        row = abs(tile[3][1]) if image.format == "BMP" else image.width * len(image.getbands())
        needed = tile[2] + image.height * (row if image.mode != "1" or image.format == "BMP" else row // 8) - 3
    else:
        return
    if needed > size:
        raise Truncated


def _visual(image: Image.Image, container: str, data: Bytes) -> Visual:
    turn = orientation_of(image)
    width, height = image.size[::-1] if turn > 4 and container != "tiff" else image.size
    grey = image.mode in ("1", "L", "LA", "I", "F") or image.mode.startswith("I;")
    bits = 1 if image.mode == "1" else 8 if grey else 24
    depth = data[24] if container == "png" else getattr(image, "tag_v2", {}).get(258, (None,))[0]
    depth = depth or image.info.get("bit_depth") or (16 if image.mode.startswith("I") else 8)
    palette = image.palette if image.mode in ("P", "PA") else None
    if palette is not None:
        entries, step = bytes(palette.palette), len((palette.rawmode or palette.mode).partition(";")[0])
        if (palette.rawmode or "").endswith(";L"):
            colours = set(zip(*(entries[n * len(entries) // 3 :] for n in range(3)), strict=False))
        else:
            colours = {tuple(entries[n : n + 3]) for n in range(0, len(entries), step)}
        grey = all(len(set(colour)) == 1 for colour in colours)
        # Unused entries are black, which may be one more than the picture has.
        bits, depth = max(1, (len(colours - {(0, 0, 0)}) - 1).bit_length()), 8
    return Visual(
        codec=CONTAINERS[container].visual[0],
        width=width,
        height=height,
        bit_depth=depth,
        colour="grey" if grey else "colour",
        colour_bits=min(bits, depth) if grey else bits,
        alpha=image.has_transparency_data,
        colour_space=colour_space_of(image),
        orientation=turn,
    )


def _jpeg2000(path: Path) -> Visual:
    """From the headers, since each decoder fails on some valid files."""
    from cain._jpeg2000.boxes import CMYK
    from cain._jpeg2000.outline import outline_of

    (across, down, components), _, space, profile, palette = outline_of(path)
    check_pixels(across.length, down.length * -(-len(components) // 4), path.name)
    grey = len(components) < 3 and not palette
    return Visual(
        codec="jpeg2000",
        width=across.length,
        height=down.length,
        bit_depth=(components[0].depth & 127) + 1,
        colour="grey" if grey else "colour",
        colour_bits=8 if grey else 24,
        alpha=len(components) in (2, 4) and space != CMYK,
        colour_space="cmyk" if space == CMYK else profiled_space(profile),
    )


def _avif(path: Path, data: Bytes) -> Visual:
    """For the files that Pillow's strict parser refuses."""
    from cain._probe.timed import open_timed

    with open_timed(path) as container:
        first = container.streams.video[0].codec_context
        check_pixels(first.width, first.height, path.name)
        alpha = len(container.streams.video) > 1 and data.find(b"auxiliary:alpha", 0, 65536) >= 0
        return Visual(codec="avif", width=first.width, height=first.height, colour_bits=24, alpha=alpha)
