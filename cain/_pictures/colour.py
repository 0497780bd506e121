"""From any sample format and colour profile to 8-bit sRGB."""

import io
from functools import lru_cache
from typing import Any

from PIL import Image


def plain_samples(image: Image.Image) -> Image.Image:
    """The same colours in a mode that can be resampled: L, LA, RGB, RGBA or CMYK."""
    key = image.info.get("transparency")
    if image.mode in ("I", "F") or image.mode.startswith("I;16"):
        return _eight_bits(image, key)
    if image.mode == "LAB":
        return image.convert("RGB")
    if (image.mode in ("L", "RGB") and key is None) or image.mode in ("LA", "RGBA", "CMYK"):
        return image
    grey = image.mode in ("1", "L", "La")
    return image.convert(("L" if grey else "RGB") + ("A" if image.has_transparency_data else ""))


def _eight_bits(image: Image.Image, key: Any) -> Image.Image:
    wide = image if image.mode in ("I", "F") else image.convert("I")
    _, highest = wide.getextrema()
    assert isinstance(highest, int | float)
    bits = getattr(image, "tag_v2", {}).get(258, (16,))[0]
    # Floating-point and 32-bit samples state no range, so the values decide.
    ranges = (1, 255, 65535) if image.mode == "F" else (2**bits - 1,) if bits < 16 else (65535, 2**31 - 1)
    top = next((top for top in ranges if highest <= top * 1.01), highest)
    grey = wide.point(lambda value: value * (255 / top) + 0.5).convert("L")
    if isinstance(key, int) and image.mode != "F":
        grey.putalpha(wide.point([0 if value == key else 255 for value in range(65536)], "L"))
    return grey


@lru_cache(maxsize=32)
def _transform(profile: bytes, mode: str) -> Any:
    """None where the profile is sRGB in effect, or is unusable, which browsers treat alike."""
    from PIL import ImageCms

    try:
        given, srgb = ImageCms.ImageCmsProfile(io.BytesIO(profile)), ImageCms.createProfile("sRGB")
        transform = ImageCms.buildTransform(given, srgb, mode, "RGB", ImageCms.Intent.RELATIVE_COLORIMETRIC,
                                            ImageCms.Flags.BLACKPOINTCOMPENSATION)  # fmt: skip
    except (ImageCms.PyCMSError, OSError):
        return None
    if mode != "CMYK":
        levels = (0, 24, 70, 128, 200, 255)
        swatch = Image.frombytes("RGB", (216, 1), bytes(levels[n // d % 6] for n in range(216) for d in (1, 6, 36)))
        swatch = swatch.convert(mode)
        pairs = zip(transform.apply(swatch).tobytes(), swatch.convert("RGB").tobytes(), strict=True)
        if max(abs(after - before) for after, before in pairs) <= 2:
            return None
    return transform


def colour_space_of(image: Image.Image) -> str:
    if image.mode in ("CMYK", "LAB"):
        return image.mode.lower()
    return profiled_space(profile_of(image))


def profiled_space(profile: bytes | None) -> str:
    return "icc" if profile and _transform(profile, "L" if profile[16:20] == b"GRAY" else "RGB") else "srgb"


def profile_of(image: Image.Image) -> bytes | None:
    profile = image.info.get("icc_profile")
    return profile if isinstance(profile, bytes) and profile else None


def to_srgb(image: Image.Image, profile: bytes | None) -> Image.Image:
    """From a mode that `plain_samples` gives. Grey stays grey, and alpha stays."""
    mode = image.mode.removesuffix("A")
    # Some decoders hand a grey picture over as RGB, with its grey profile.
    mode = "L" if profile and profile[16:20] == b"GRAY" and mode == "RGB" else mode
    transform = profile and _transform(profile, mode)
    if not transform:
        return image.convert("RGB") if mode == "CMYK" else image
    converted: Image.Image = transform.apply(image if image.mode == mode else image.convert(mode))
    converted = converted.convert("L") if mode == "L" else converted
    if image.mode.endswith("A"):
        converted.putalpha(image.getchannel("A"))
    return converted


def onto_white(image: Image.Image) -> Image.Image:
    if not image.mode.endswith("A"):
        return image
    paper = Image.new(image.mode[:-1], image.size, "white")
    paper.paste(image.convert(paper.mode), mask=image.getchannel("A"))
    return paper


def toned(image: Image.Image, matrix: tuple[float, ...]) -> Image.Image:
    """Through a 3x4 matrix, with any transparency kept."""
    result = image.convert("RGB").convert("RGB", matrix).convert(image.mode.removesuffix("A"))
    if image.mode.endswith("A"):
        result.putalpha(image.getchannel("A"))
    return result
