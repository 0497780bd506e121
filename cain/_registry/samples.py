"""Generated media, for the contract suite and the demonstration."""

import colorsys
import math
from array import array
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter

from cain._ffmpeg import Ffmpeg
from cain._formats.table import CODECS, CONTAINERS, OBJECTS, RAW
from cain._model.media import Audio, Kind, Media, Visual
from cain._model.raw import Frame, Raw
from cain._pictures.opening import pillow_format

SIZE, RATE, SECONDS, HERTZ, PITCH = (352, 288), 25, 2, 48000, 440
_ENCODERS = {
    "h264": "libx264", "hevc": "libx265", "av1": "libsvtav1", "vp9": "libvpx-vp9", "vp8": "libvpx",
    "mpeg2": "mpeg2video", "mpeg1": "mpeg1video", "theora": "libtheora", "yuv": "rawvideo", "mp3": "libmp3lame",
    "opus": "libopus", "vorbis": "libvorbis", "amr-nb": "libopencore_amrnb", "pcm": "pcm_s16le",
}  # fmt: skip


def landscape(size: tuple[int, int] = SIZE, time: float = 0.0) -> Image.Image:
    """Sky, a moving sun and ridges: coloured, detailed, and unlike itself when turned or mirrored."""
    picture, radius = _scenery(size).copy(), size[1] / 9
    x, y = size[0] * (0.2 + 0.25 * time % 0.7), size[1] * 0.25
    ImageDraw.Draw(picture).ellipse((x - radius, y - radius, x + radius, y + radius), "#ff5a2c")
    return picture


@lru_cache(maxsize=2)
def _scenery(size: tuple[int, int]) -> Image.Image:
    width, height = size
    sky = Image.linear_gradient("L").resize(size)
    picture = Image.composite(Image.new("RGB", size, "#ffd9a0"), Image.new("RGB", size, "#2f6fd0"), sky)
    pen = ImageDraw.Draw(picture)
    for n in range(5):
        colour = tuple(round(255 * c) for c in colorsys.hsv_to_rgb(0.5 - n * 0.06, 0.35 + n * 0.12, 0.62 - n * 0.09))
        waves = ((u, sum(math.sin(u / 200 * 7 * 2**k + n * 5 + k) / 1.9**k for k in range(6))) for u in range(201))
        ridge = [(width * u / 200, height * (0.6 + n * 0.09 + 0.045 * wave - 0.0008 * u)) for u, wave in waves]
        pen.polygon([*ridge, (width, height), (0, height)], colour)
    return picture.filter(ImageFilter.SMOOTH)


def tone(seconds: int = SECONDS) -> Iterator[bytes]:
    second = array("h", (round(9000 * math.sin(math.tau * PITCH * (n // 2) / HERTZ)) for n in range(2 * HERTZ)))
    yield from [second.tobytes()] * seconds


def _frames(size: tuple[int, int], rate: int, seconds: int) -> Iterator[Frame]:
    return (Frame(landscape(size, number / rate), 1 / rate) for number in range(rate * seconds))


def raw_sample(kind: Kind) -> tuple[Raw, Media]:
    timed, heard = kind != "image", kind in ("video", "audio")
    visual = Visual(codec=RAW, width=SIZE[0], height=SIZE[1], frame_rate=RATE if timed else None)
    media = Media(
        kind=kind,
        format=RAW,
        duration=SECONDS if timed else None,
        visual=None if kind == "audio" else visual,
        audio=(Audio(codec=RAW, index=1, channels=2, sample_rate=HERTZ),) if heard else (),
    )
    frames = (lambda: _frames(SIZE, RATE, SECONDS)) if timed else (lambda: iter([Frame(landscape())]))
    return Raw(frames if media.visual else None, tone if heard else None), media


def write_sample(
    folder: Path, kind: Kind, container: str, codecs: tuple[str, ...] = (), size: tuple[int, int] = SIZE
) -> Path:
    """In the container's customary codecs, or in those of `codecs` that it holds."""
    import ffmpeg

    facts = CONTAINERS[container]
    path = folder / f"sample.{facts.extension_for(kind)}"
    if kind == "text":
        cue = "WEBVTT\n\n00:00.000 --> 00:02.000\n" if container == "vtt" else ""
        path.write_text(f"{cue}The sun crosses a range of hills.\n")
    elif container in ("jp2", "j2k"):
        landscape(size).save(
            path, pillow_format(container), mct=1, quality_layers=[200, 50, 10, 1], tile_size=(128, 128)
        )
    elif kind == "image":
        landscape(size).save(path, pillow_format(container))
    elif kind == "animation":
        first, *rest = (frame.image for frame in _frames(size, 10, SECONDS))
        first.save(path, pillow_format(container), save_all=True, append_images=rest, duration=100, loop=0)
    else:
        visual, audio = (
            next((c for c in held if c in codecs), held and held[0]) for held in (facts.visual, facts.audio)
        )
        with Ffmpeg(folder, lambda _: None) as run:
            streams = []
            options: dict[str, object] = {}
            if kind == "video" and visual:
                pixels = (frame.image.tobytes() for frame in _frames(size, RATE, SECONDS))
                streams.append(run.input(pixels, f="rawvideo", pix_fmt="rgb24", s="{}x{}".format(*size), r=RATE))
                options |= {
                    "c:v": _ENCODERS.get(visual, visual),
                    "pix_fmt": "yuv420p",
                    "b:v": size[0] * size[1] * 6,
                }
            if container == OBJECTS:
                copies = streams.pop().split()
                streams += [copies[0], copies[1], copies[2].filter("drawbox", color="white", t="fill")]
                options["metadata"] = "CAIN_OBJECTS=1"
            if audio:
                streams.append(run.input(tone(), f="s16le", ar=HERTZ, ch_layout="stereo"))
                options |= {"c:a": _ENCODERS.get(audio, audio), "ac": min(2, CODECS[audio].max_channels)}
                options |= {"ar": 8000} if audio == "amr-nb" else {}
            run.run(ffmpeg.output(*streams, f"file:{path.absolute()}", f=facts.muxer, **options))
    return path
