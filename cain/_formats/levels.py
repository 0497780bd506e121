"""What each level of a video codec allows, and the codes by which streams name their levels."""

from typing import NamedTuple


class Level(NamedTuple):
    number: float
    pixels: int  # of a frame
    pixel_rate: int
    bit_rate: int
    width: int = 2**31
    height: int = 2**31
    frame_rate: float = 1000


def _blocks(*rows: tuple[float, int, int, int]) -> tuple[Level, ...]:
    """From macroblocks a frame, macroblocks a second and kbit/s."""
    return tuple(Level(n, frame * 256, rate * 256, kbits * 1000) for n, frame, rate, kbits in rows)


def _samples(*rows: tuple[float, int, int, int]) -> tuple[Level, ...]:
    return tuple(Level(n, frame, rate, kbits * 1000) for n, frame, rate, kbits in rows)


# fmt: off
LEVELS = {
    "h264": _blocks(
        (1, 99, 1485, 64), (1.05, 99, 1485, 128), (1.1, 396, 3000, 192), (1.2, 396, 6000, 384),
        (1.3, 396, 11880, 768), (2, 396, 11880, 2000), (2.1, 792, 19800, 4000), (2.2, 1620, 20250, 4000),
        (3, 1620, 40500, 10000), (3.1, 3600, 108000, 14000), (3.2, 5120, 216000, 20000),
        (4, 8192, 245760, 20000), (4.1, 8192, 245760, 50000), (4.2, 8704, 522240, 50000),
        (5, 22080, 589824, 135000), (5.1, 36864, 983040, 240000), (5.2, 36864, 2073600, 240000),
        (6, 139264, 4177920, 240000), (6.1, 139264, 8355840, 480000), (6.2, 139264, 16711680, 800000)),
    "hevc": _samples(
        (1, 36864, 552960, 128), (2, 122880, 3686400, 1500), (2.1, 245760, 7372800, 3000),
        (3, 552960, 16588800, 6000), (3.1, 983040, 33177600, 10000), (4, 2228224, 66846720, 12000),
        (4.1, 2228224, 133693440, 20000), (5, 8912896, 267386880, 25000), (5.1, 8912896, 534773760, 40000),
        (5.2, 8912896, 1069547520, 60000), (6, 35651584, 1069547520, 60000),
        (6.1, 35651584, 2139095040, 120000), (6.2, 35651584, 4278190080, 240000)),
    "av1": _samples(
        (2, 147456, 4423680, 1500), (2.1, 278784, 8363520, 3000), (3, 665856, 19975680, 6000),
        (3.1, 1065024, 31950720, 10000), (4, 2359296, 70778880, 12000), (4.1, 2359296, 141557760, 20000),
        (5, 8912896, 267386880, 30000), (5.1, 8912896, 534773760, 40000), (5.2, 8912896, 1069547520, 60000),
        (6, 35651584, 1069547520, 60000), (6.1, 35651584, 2139095040, 100000),
        (6.2, 35651584, 4278190080, 160000)),
    "vp9": _samples(
        (1, 36864, 829440, 200), (1.1, 73728, 2764800, 800), (2, 122880, 4608000, 1800),
        (2.1, 245760, 9216000, 3600), (3, 552960, 20736000, 7200), (3.1, 983040, 36864000, 12000),
        (4, 2228224, 83558400, 18000), (4.1, 2228224, 160432128, 30000), (5, 8912896, 311951360, 60000),
        (5.1, 8912896, 588251136, 120000), (5.2, 8912896, 1176502272, 180000)),
    # Low, Main, High 1440 and High.
    "mpeg2": (
        Level(1, 101376, 3041280, 4_000_000, 352, 288, 30), Level(2, 414720, 10368000, 15_000_000, 720, 576, 30),
        Level(3, 1658880, 47001600, 60_000_000, 1440, 1152, 60),
        Level(4, 2211840, 62668800, 80_000_000, 1920, 1152, 60)),
    "mpeg4/simple": _blocks(
        (0, 99, 1485, 64), (1, 99, 1485, 64), (2, 396, 5940, 128), (3, 396, 11880, 384),
        (4, 1200, 36000, 4000), (5, 1620, 40500, 8000), (6, 3600, 108000, 12000)),
    "mpeg4/advanced-simple": _blocks(
        (0, 99, 2970, 128), (1, 99, 2970, 128), (2, 396, 5940, 384), (3, 396, 11880, 768),
        (4, 792, 23760, 3000), (5, 1620, 48600, 8000)),
}
# fmt: on


def levels_of(codec: str, profile: str | None) -> tuple[Level, ...]:
    return LEVELS.get(codec) or LEVELS.get(f"{codec}/{profile}", ())


def level_from_code(codec: str, code: float | None) -> float | None:
    """The level that ffmpeg, ffprobe and Jellyfin mean by a stream's integer."""
    if code is None or code < 0:
        return None
    whole = int(code)
    match codec:
        case "h264":
            return 1.05 if whole == 9 else whole / 10
        case "vp9":
            return whole / 10
        case "hevc":
            return round(whole / 30, 1)
        case "av1":
            return None if whole == 31 else round(2 + whole // 4 + whole % 4 / 10, 1)
        case "mpeg2":
            return {10: 1.0, 8: 2.0, 5: 2.0, 6: 3.0, 4: 4.0, 2: 4.0}.get(whole)
        case "mpeg4":
            return 0.0 if whole in (8, 9) else float(whole)
    return float(code)
