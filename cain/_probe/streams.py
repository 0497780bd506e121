"""From ffmpeg's words for a stream to ours, for the probe and for ffprobe's JSON alike."""

import math
import re

from cain._formats.names import container_name

# Tags that say where something was recorded, or with which piece of equipment.
PRIVATE_TAG = re.compile(r"location|gps|serial|latitude|longitude|altitude|\bxyz|^xmp$", re.IGNORECASE)
POSITION_TRACKS = ("gopro met", "cameramotion", "camm", "dji", "gps")  # as their handlers are named
_SQUARE = 0.02  # how far from 1 a pixel ratio may be and still count as square


def container_of(demuxer: str, variant: str) -> str:
    """`variant` is what tells a demuxer's formats apart: a brand, a document type or an extension."""
    variant = variant.strip().lower()
    if demuxer.startswith("mov"):
        return "mov" if variant in ("qt", "mov") else "3gp" if variant.startswith("3g") else "mp4"
    if demuxer.startswith("matroska"):
        return "webm" if variant == "webm" else "mkv"
    # These demuxers read a bare stream, and share its codec's name.
    return demuxer if demuxer in ("m4v", "mjpeg") else container_name(demuxer.partition(",")[0])


def displayed(width: int, height: int, ratio: float | None, orientation: int) -> tuple[int, int, float]:
    """Width and height upright with square pixels, and the pixel ratio that was believed."""
    ratio = ratio if ratio and abs(ratio - 1) > _SQUARE and 0.1 <= ratio <= 10 else 1.0
    width = max(1, round(width * ratio))
    return (height, width, ratio) if orientation > 4 else (width, height, ratio)


def orientation_from(a: float, b: float, c: float, d: float) -> int:
    """The EXIF code of a display matrix, to the nearest quarter turn."""
    if abs(a) >= abs(b):
        return {(True, True): 1, (False, True): 2, (False, False): 3, (True, False): 4}[a >= 0, d >= 0]
    return {(True, True): 5, (True, False): 6, (False, False): 7, (False, True): 8}[b > 0, c > 0]


def orientation_from_angle(degrees: float) -> int:
    """ffprobe's angle runs anticlockwise."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return orientation_from(cos, -sin, sin, cos)


def range_of(transfer: str | None, dolby_vision: bool = False, standalone: bool = False) -> str:
    base = {"smpte2084": "hdr10", "arib-std-b67": "hlg"}.get(transfer or "", "sdr")
    return base if not dolby_vision else "dovi" if standalone else f"dovi+{base}"


def depth_of(pixel_format: str | None) -> int | None:
    match = re.search(r"(?:p0?|gray)(9|1[0246])[lb]e$", pixel_format or "")
    return int(match[1]) if match else 8 if pixel_format else None


def plausible_rate(*rates: float | None) -> float | None:
    """The first that is a frame rate and not a container's clock."""
    return next((float(rate) for rate in rates if rate and 0.001 < rate < 500), None)


def tag_of(tag: str | None) -> str | None:
    return tag.lower() if tag and re.fullmatch(r"[\w -]{4}", tag, re.ASCII) and tag.strip() else None
