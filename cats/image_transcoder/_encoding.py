"""Frames to the bytes of one picture file."""

import io
from importlib import import_module
from itertools import accumulate, pairwise
from typing import Any

from PIL import Image

from cain.cat import Frame, Task, codec_named

USUAL_QUALITY = {"jpeg": 80, "webp": 80, "avif": 60, "jpeg2000": 80}
_PLUGINS = {"jpeg": "Jpeg", "png": "Png", "webp": "WebP", "avif": "Avif", "gif": "Gif", "tiff": "Tiff",
            "bmp": "Bmp", "ppm": "Ppm", "jpeg2000": "Jpeg2K"}  # fmt: skip


class Encoder:
    def __init__(self, task: Task) -> None:
        assert task.target.visual
        self.task, self.visual, self.codec = task, task.target.visual, codec_named(task.target.visual.codec)
        import_module(f"PIL.{_PLUGINS[self.codec.name]}ImagePlugin")
        self._metadata = self._credit_options()

    def __call__(self, frames: list[Frame], quality: int, colours: int | None = None) -> bytes:
        self.task.progress(0)
        first, *rest = (self._reduced(frame.image, colours) for frame in frames)
        options = self._options(first, quality) | self._metadata
        if rest:
            options |= {"save_all": True, "append_images": rest} | self._timing(frames)
        file = io.BytesIO()
        first.save(file, self.codec.name.upper(), **options)
        return file.getvalue()

    def _options(self, image: Image.Image, quality: int) -> dict[str, Any]:
        small = image.width * image.height <= 1_000_000
        match self.codec.name:
            case "jpeg":
                # Optimised tables need the whole file in one buffer, which noise at top quality overflows.
                return {"quality": quality, "optimize": quality < 90, "subsampling": 0 if quality > 92 else 2}
            case "webp":
                return {"quality": quality, "method": 4 if small else 3}
            case "avif":
                return {"quality": quality, "speed": 8 if small else 9}
            case "png":
                return {"compress_level": 9 if image.mode in ("P", "1") and small else 6}
            case "tiff":
                # Pillow writes EXIF's sub-directories only without compression.
                return {} if self.task.params.keep_metadata else {"compression": "tiff_adobe_deflate"}
            case "jpeg2000":
                return _scalable(image, quality) | {"no_jp2": self.task.target.format == "j2k"}
        return {}

    def _timing(self, frames: list[Frame]) -> dict[str, Any]:
        name, plays = self.codec.name, self.task.target.plays or 0
        tick = 10 if name == "gif" else 1
        # Rounding the times, not the durations, keeps a long animation from drifting.
        times = [round(end * 1000 / tick) * tick for end in accumulate((f.seconds for f in frames), initial=0)]
        options: dict[str, Any] = {"duration": [max(20, end - start) for start, end in pairwise(times)]}
        if name == "gif":
            options |= {"loop": max(0, plays - 1)} if plays != 1 else {}
            return options | ({"disposal": 2} if self.visual.alpha else {})
        if name == "avif" and plays:
            self.task.note(f"the AVIF plays for ever, not {plays} times")
        return options | {"loop": plays}

    def _credit_options(self) -> dict[str, Any]:
        if self.codec.name == "tiff" and not self.task.params.keep_metadata:  # as bytes, or only ASCII would pass
            tags = self.task.tags()
            return {"tiffinfo": {n: tags[k].encode() for n, k in ((315, "artist"), (33432, "copyright")) if k in tags}}
        if self.codec.name in ("jpeg", "png", "webp", "avif", "tiff"):
            return {"exif": exif} if (exif := self.task.exif()) else {}
        notice = self.task.tags().get("copyright")
        if self.task.params.keep_metadata and self.task.media.private_metadata:
            self.task.note(f"{self.codec.title} has no place for the metadata")
        if notice and self.codec.name in ("gif", "jpeg2000"):
            return {"comment": f"Copyright: {notice}".encode()}
        if notice:
            self.task.note(f"{self.codec.title} has no place for the copyright notice")
        return {}

    def _reduced(self, image: Image.Image, colours: int | None) -> Image.Image:
        """With no more colours than the display has, or than a budget leaves."""
        if image.mode == "LA" and self.codec.name in ("gif", "webp", "avif"):
            image = image.convert("RGBA")
        bits = self.visual.colour_bits or 24
        count = min(colours or 2**24, 2**bits)
        if not self.codec.palette or count > 256 or (count == 256 and image.mode in ("L", "LA")):
            return image
        if image.mode.endswith("A"):
            if self.codec.name == "tiff" or (self.codec.name == "gif" and count == 256):
                return _hard_edged(image) if self.codec.name == "gif" else image
            image = _hard_edged(image) if self.codec.name == "gif" else image.convert("RGBA")
            return self._alike(image.quantize(count, Image.Quantize.FASTOCTREE))
        dither = Image.Dither.NONE if colours else Image.Dither.FLOYDSTEINBERG  # dither costs bytes
        if image.mode == "L" and count == 2 and self.codec.name != "gif":
            return image.convert("1", dither=dither)
        if image.mode == "L":
            palette = Image.new("P", (1, 1))
            palette.putpalette([round(n * 255 / (count - 1)) for n in range(count) for _ in range(3)])
        else:
            sample = image.reduce(max(1, round((image.width * image.height / 100_000) ** 0.5)))
            exact = image.getcolors(count)
            if exact:
                return self._alike(image.quantize(count, Image.Quantize.MEDIANCUT))
            palette = sample.quantize(count, Image.Quantize.MEDIANCUT)
        return self._alike(image.convert("RGB").quantize(palette=palette, dither=dither))

    def _alike(self, image: Image.Image) -> Image.Image:
        """The frames of an animated PNG cannot each have a palette."""
        if self.codec.name == "png" and self.task.target.kind == "animation" and self.visual.colour != "grey":
            return image.convert("RGBA" if self.visual.alpha else "RGB")
        return image


def _scalable(image: Image.Image, quality: int) -> dict[str, Any]:
    """JPEG 2000 that is made for cutting. Each packet costs two bytes, so small pictures get few."""
    pixels, top = image.width * image.height, 22 + quality * 0.24  # decibels
    steps = (6, 3) if pixels <= 2**16 else (14, 10, 6, 3) if pixels <= 2**20 else (16, 12, 9, 6, 4, 2)
    halvings = min(6, (max(image.size) // 48).bit_length(), min(image.size).bit_length() - 1)
    exact = quality == 100 or pixels <= 256  # OpenJPEG misses its target on a handful of samples
    return {
        "mct": int(image.mode.startswith("RGB")),
        "irreversible": not exact,
        "quality_mode": "dB",
        "quality_layers": [*(top - step for step in steps), 0 if exact else top],
        "num_resolutions": halvings + 1,
        "progression": "RPCL",
        "precinct_size": (128, 128) if 2**16 < pixels <= 2**20 and halvings < 6 else (256, 256),
        "tile_size": (1024, 1024) if pixels > 2**22 else None,
        "plt": True,
    }


def _hard_edged(image: Image.Image) -> Image.Image:
    """GIF has only on and off, so what is partly transparent goes onto white."""
    image = image.convert("RGBA")
    flat = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    flat.putalpha(image.getchannel("A").point(lambda alpha: 255 * (alpha >= 128)))
    return flat
