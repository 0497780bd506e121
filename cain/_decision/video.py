"""The nearest video stream in one codec, within a bit rate."""

import math
from dataclasses import replace

from cain._decision.geometry import UNBOUNDED, Size, ceiling, within
from cain._decision.goal import Bounds, Goal, Limits
from cain._decision.options import REENCODING, Option, Refusal, permits
from cain._decision.picture import BLANK, fitted_size, goes_grey, shrinkage
from cain._formats.levels import Level, levels_of
from cain._formats.table import Codec, Container, codec_named
from cain._model.capabilities import Encoder
from cain._model.media import Visual

# The floor of what is watchable. A source, display or wish that is below it lowers it.
FLOOR_PIXELS = 160 * 90
FLOOR_RATE = 10.0
FLOOR_BITS = 0.1  # a pixel, in H.264 at the floor's size; larger pictures need fewer
_AMPLE = 5  # times the least watchable rate: more buys little
_FOCUSED = 0.45  # of the floor: with a focus, the subject stays watchable at fewer bits
_USUAL_RATE, _USUAL_PIXELS = 25.0, 640 * 360  # where a description leaves them out
_TEN_BIT = {"hevc": "main-10", "av1": "main", "vp9": "2"}
_TAGS = {"hevc": ("hvc1", "hev1", "dvh1", "dvhe"), "h264": ("avc1",), "av1": ("av01",), "vp9": ("vp09",)}


def least_rate(codec: Codec, pixels: float, rate: float) -> float:
    """Bits a second below which this many pixels are better shown as fewer."""
    return float(FLOOR_BITS * codec.density * pixels * (pixels / FLOOR_PIXELS) ** -0.25 * max(rate, FLOOR_RATE))


def copy_option(goal: Goal, container: Container, alternatives: list[Bounds]) -> Option[Visual] | None:
    source = goal.source.visual
    assert source
    if source.orientation != 1 and not container.indexed and container.name != "mkv":
        return None  # the container cannot say how to turn it
    if container.name == "avi" and goal.source.format != "avi":
        return None  # it has no timestamps
    tags: tuple[str | None, ...] = _TAGS.get(source.codec, (None,)) if container.indexed else (None,)
    tags = ("dvh1", "dvhe") if source.dynamic_range == "dovi" and tags[0] == "hvc1" else tags
    for tag in (source.tag, *tags) if source.tag in tags else tags:
        stream = source if tag == source.tag else replace(source, tag=tag)
        for bounds in alternatives:
            if not bounds.broken(stream):
                return Option(stream, 0.0, copied=True, missed=len(goal.visual_needs), limits=bounds.on(stream))
    return None


def video_option(
    goal: Goal,
    encoder: Encoder,
    operations: frozenset[str],
    indexed: bool,
    budget: float | None,
    limits: Limits,
) -> Option[Visual] | Refusal:
    source, codec = goal.source.visual or BLANK, codec_named(encoder.codec)
    dynamic_range, profile = _range_and_profile(source, encoder, operations, limits)
    if isinstance(profile, Refusal):
        return profile
    highest = ceiling(limits, "level")
    levels = [level for level in levels_of(codec.name, profile) if level.number <= highest]
    if highest < UNBOUNDED and not levels and levels_of(codec.name, profile):
        return Refusal(f"{codec.title} has no level as low as {highest:g}")
    top = levels[-1] if levels and highest < UNBOUNDED else Level(0, UNBOUNDED, 2**62, 2**62)
    size = fitted_size(goal, codec, operations, limits)
    if any(side and side % codec.multiple for side in size):
        return Refusal(f"{codec.title} needs even sides")
    given = source.frame_rate or _USUAL_RATE
    rate = _frame_rate(goal, codec, operations, min(ceiling(limits, "frame_rate"), top.frame_rate))
    if isinstance(rate, Refusal):
        return rate
    peak = min(ceiling(limits, "bit_rate", 2**62), top.bit_rate)
    bits = min(budget if budget is not None else 2**62, peak)
    if bits < 2**62 and "budget" not in operations and not codec.lossless:
        return Refusal("cannot aim at a bit rate")
    pixels = size[0] * size[1] if size[0] and size[1] else _USUAL_PIXELS
    ease = _ease(source, codec) * (_FOCUSED if goal.wishes.focus not in (None, "none") and "focus" in operations else 1)
    rate, room = _spend(codec, operations, pixels, rate, bits / ease, top)
    if room < min(pixels, FLOOR_PIXELS) or (room < pixels and "scale" not in operations):
        return Refusal(f"{max(bits, 0):.0f} bit/s leave less than watchable {codec.title}")
    if "scale" in operations and size[0] and size[1]:
        size = _within_level(size, min(room / pixels, 1) ** 0.5, top, rate, codec.multiple)
    frame, inner = _framed(codec, size, operations, limits)
    if isinstance(frame, Refusal):
        return frame
    pixels = frame[0] * frame[1] if frame[0] and frame[1] else pixels
    ample = _AMPLE * least_rate(codec, pixels, rate)
    if source.bit_rate and source.width and source.height:
        share = (pixels / (source.width * source.height)) ** 0.75
        ample = max(ample, source.bit_rate * min(share * codec.density / codec_named(source.codec).density, 2))
    # A budget that could bind is spent in full; under a looser one, constant quality is enough.
    aim = int(bits) if bits < 2 * ample and not codec.lossless and not goal.wishes.quality else None
    needed = min(aim or 2 * ample, peak)
    fitting = (x for x in levels if x.pixels >= pixels and x.bit_rate >= needed and _holds(x, frame, rate))
    level = next(fitting, top if highest < UNBOUNDED else None)
    # Other encoders work their level out, and it is best left to them where nothing limits it.
    level = level if highest < UNBOUNDED or codec.name in ("mpeg2", "mpeg4") else None
    peak = min(peak, level.bit_rate) if level else peak
    grey = source.colour == "grey" or goes_grey(goal, operations, limits)
    references = ceiling(limits, "reference_frames")
    stream = Visual(
        codec=codec.name,
        index=source.index,
        width=frame[0],
        height=frame[1],
        frame_rate=rate if source.frame_rate or rate != given else None,
        bit_rate=aim,
        profile=profile,
        level=level.number if level else None,
        bit_depth=8 if dynamic_range == "sdr" else 10,
        colour="grey" if grey else "colour",
        colour_space="srgb" if dynamic_range == "sdr" else source.colour_space,
        dynamic_range=dynamic_range,
        reference_frames=int(min(references, 3)) if references < UNBOUNDED else None,
        tag=_TAGS[codec.name][0] if indexed and codec.name in _TAGS else None,
    )
    wished = goal.wishes.fps or given
    distance = shrinkage(goal, inner or frame) + 0.5 * abs(1 - min(rate / wished, 1.1)) + REENCODING
    distance += 0.3 * (grey and source.colour != "grey") + 0.1 * (dynamic_range == "sdr" != source.dynamic_range)
    distance += 0.1 * max(0, 1 - bits / (0.5 * _AMPLE * least_rate(codec, pixels, rate))) * (not codec.lossless)
    distance += 0.05 * bool(inner)
    missed = len(goal.visual_needs - {"upright"} - operations) + (goal.wishes.layers and codec.name != "h264")
    distance, cap = distance * goal.weight("video"), int(peak) if peak < 2**62 else None
    return Option(stream, distance, encoder.cost, missed=missed, limits=limits, inner=inner, peak=cap)


def _range_and_profile(
    source: Visual, encoder: Encoder, operations: frozenset[str], limits: Limits
) -> tuple[str, str | Refusal | None]:
    """HDR stays only where the context says outright that it is shown."""
    base, deep = source.dynamic_range.removeprefix("dovi+"), _TEN_BIT.get(encoder.codec)
    declared = any(limit.property == "dynamic_range" and limit.op == "in" for limit in limits)
    if base in ("hdr10", "hlg") and declared and "hdr" in operations and deep in encoder.profiles:
        wanted = (("dynamic_range", base), ("profile", deep), ("bit_depth", 10))
        if all(permits(limits, name, value) for name, value in wanted):
            return base, deep
    for profile in encoder.profiles:
        if permits(limits, "profile", profile):
            return "sdr", profile
    if encoder.profiles or not permits(limits, "profile", None):
        return "sdr", Refusal(f"makes no {encoder.codec} profile that is allowed")
    return "sdr", None


def _frame_rate(goal: Goal, codec: Codec, operations: frozenset[str], most: float) -> float | Refusal:
    given, most = (goal.source.visual or BLANK).frame_rate or _USUAL_RATE, min(most, codec.max_frame_rate)
    if "frame-rate" not in operations:
        regular = not codec.frame_rates or any(abs(rate - given) < 0.001 for rate in codec.frame_rates)
        return given if regular and given <= most * 1.002 else Refusal("cannot change the frame rate")
    rate = goal.wishes.fps or given
    if rate > most * 1.002:
        # Whole frames dropped evenly look smoother, unless that gives away too many.
        even = rate / math.ceil(rate / most / 1.002)
        rate = even if even >= 0.75 * most and not goal.wishes.fps else most
    if not codec.frame_rates:
        return rate
    allowed = [choice for choice in codec.frame_rates if choice <= most * 1.002]
    if not allowed:
        return Refusal(f"{codec.title} has no frame rate as low as {most:g}")
    return min(allowed, key=lambda choice: abs(choice / rate - max(1, round(choice / rate))) + choice / 1e5)


def _ease(source: Visual, codec: Codec) -> float:
    """Slides and screen recordings need far fewer bits than the floor, and their own rate shows it."""
    if codec.lossless or not (source.bit_rate and source.width and source.height):
        return 1.0
    usual = least_rate(codec_named(source.codec), source.width * source.height, source.frame_rate or _USUAL_RATE)
    return max(0.1, min(1.0, source.bit_rate / usual))


def _spend(
    codec: Codec, operations: frozenset[str], pixels: float, rate: float, bits: float, top: Level
) -> tuple[float, float]:
    """The frame rate, and the pixels that the bits can fill at it."""

    def room() -> float:
        if codec.lossless:
            return UNBOUNDED if bits >= pixels * 12 * rate else max(bits, 0) / (12 * rate)
        return float(FLOOR_PIXELS * (max(bits, 0) / least_rate(codec, FLOOR_PIXELS, rate)) ** (4 / 3))

    while "frame-rate" in operations:
        slower = rate / 2 if rate >= 2 * FLOOR_RATE else FLOOR_RATE
        if slower >= rate or (codec.frame_rates and not any(abs(r - slower) < 0.001 for r in codec.frame_rates)):
            break
        # High rates go first; ordinary ones only once the picture has become small.
        wanted = min(pixels, top.pixels, UNBOUNDED if rate > 31 else 3 * FLOOR_PIXELS)
        if min(room(), top.pixel_rate / rate * 1.002) >= wanted:
            break
        rate = slower
    return rate, room()


def _holds(level: Level, size: Size, rate: float) -> bool:
    if not (size[0] and size[1]):
        return False
    pixels = -(-size[0] // 16) * -(-size[1] // 16) * 256 if level.pixels % 256 == 0 else size[0] * size[1]
    sides = size[0] <= level.width and size[1] <= level.height and max(size[0], size[1]) ** 2 <= 8 * level.pixels
    return sides and pixels <= level.pixels and pixels * rate <= level.pixel_rate and rate <= level.frame_rate


def _within_level(size: Size, scale: float, top: Level, rate: float, multiple: int) -> Size:
    width, height = size
    assert width and height
    scale = min(scale, top.width / width, top.height / height)
    scale = min(scale, math.sqrt(min(top.pixels, top.pixel_rate / rate) / (width * height)))
    while True:
        fitted = within(size, width * scale + 0.01, height * scale + multiple / 2, multiple) if scale < 1 else size
        if (not top.number and top.pixels == UNBOUNDED) or _holds(top, fitted, rate) or scale < 0.01:
            return fitted
        scale = min(scale, 1) * 0.99


def _framed(
    codec: Codec, size: Size, operations: frozenset[str], limits: Limits
) -> tuple[Size | Refusal, tuple[int, int] | None]:
    """The coded frame, and the picture's size inside it where the codec forces a larger one."""
    width, height = size
    if codec.sizes:
        most = ceiling(limits, "width"), ceiling(limits, "height")
        sizes = [s for s in codec.sizes if s[0] <= most[0] and s[1] <= most[1] and (s == size or "scale" in operations)]
        if not sizes:
            return Refusal(f"{codec.title} has no picture size that fits"), None
        filled = [s for s in sizes if s[0] <= (width or UNBOUNDED) or s[1] <= (height or UNBOUNDED)]
        frame = filled[-1] if filled else sizes[0]
    else:
        least = max((x.value for x in limits if x.op == ">=" and x.property in ("width", "height")), default=0)
        if not (width and height) or min(width, height) >= least or "scale" not in operations:
            return size, None
        frame = max(width, least), max(height, least)
    across, down = within(size, *frame, multiple=2)
    return frame, (across, down) if across and down and (across, down) != frame else None
