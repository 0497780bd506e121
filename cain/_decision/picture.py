"""The nearest still or animated picture in one format."""

import math

from cain._decision.geometry import Size, ceiling, within
from cain._decision.goal import Goal, Limits
from cain._decision.options import REENCODING, Option, Refusal, permits
from cain._formats.table import Codec, codec_named
from cain._model.media import Visual

BLANK = Visual(codec="unknown")  # stands in for a source that has no picture
ANIMATION_RATE = 15.0  # for video made into an animated picture, unless a rate is asked for
_SMALLEST_FILE = 60  # bytes


def fitted_size(goal: Goal, codec: Codec, operations: frozenset[str], limits: Limits) -> Size:
    source = goal.source.visual or BLANK
    size = source.width, source.height
    if "scale" not in operations:
        return size
    if not goal.geometry.crop or "crop" in operations:
        size = goal.geometry.size
    else:
        size = within(size, goal.geometry.size[0] or 1, goal.geometry.size[1] or 1)
    width, height = (ceiling(limits, side) for side in ("width", "height"))
    if size[0] and size[1]:
        width, height = min(width, codec.max_side), min(height, codec.max_side)
    return within(size, width, height, codec.multiple)


def shrinkage(goal: Goal, size: Size) -> float:
    """The relative change in size, from what was wished."""
    (width, height), (across, down) = goal.geometry.size, size
    if not (width and height and across and down):
        return 0.0
    return abs(1 - math.sqrt(across * down / (width * height)))


def goes_grey(goal: Goal, operations: frozenset[str], limits: Limits) -> bool:
    return "colour" in operations and (goal.wishes.grey or not permits(limits, "colour", "colour"))


def picture_option(
    goal: Goal, kind: str, codec: Codec, operations: frozenset[str], max_bytes: int | None, limits: Limits
) -> Option[Visual] | Refusal:
    source = goal.source.visual or BLANK
    width, height = size = fitted_size(goal, codec, operations, limits)
    if max(width or 0, height or 0) > codec.max_side:
        return Refusal(f"{codec.title} has sides of at most {codec.max_side} pixels")
    grey = source.colour == "grey" or goes_grey(goal, operations, limits)
    bits = 8 if grey or codec.name == "gif" else 24
    if "colour" in operations and codec.palette:
        bits = int(ceiling(limits, "colour_bits", bits))
    rate = frames = None
    if kind == "animation":
        rate = source.frame_rate
        if "frame-rate" in operations and (goal.wishes.fps or goal.source.kind == "video"):
            rate = min(goal.wishes.fps or min(rate or ANIMATION_RATE, ANIMATION_RATE), 50)
        same = rate == source.frame_rate and not goal.trimmed and source.frames
        frames = source.frames if same else math.ceil((goal.duration or 1) * (rate or ANIMATION_RATE))
    scale = 1.0
    if max_bytes and width and height:
        # Frames share much, and the tool finds the real size; this only ranks the formats.
        needed = width * height * codec.density * (0.7 if grey else 1) * (frames or 1) ** 0.8 / 8
        fits = goal.source.bytes and goal.source.bytes <= max_bytes and codec.name == source.codec
        scale = 1.0 if fits else min(1.0, math.sqrt(max_bytes / needed))
        if max_bytes < _SMALLEST_FILE:
            return Refusal(f"no {codec.title} file is as small as {max_bytes} bytes")
        if scale < 1 and "budget" not in operations:
            return Refusal(f"cannot aim at {max_bytes} bytes")
    distance = 1 - (1 - shrinkage(goal, size)) * scale + REENCODING
    distance += 0.3 * (grey and source.colour != "grey") + 0.3 * (source.alpha and not codec.alpha)
    if codec.name != source.codec:
        was_exact = codec_named(source.codec).lossless
        distance += 0.02 + 0.02 * (codec.lossless != was_exact)
        distance += 0.1 * (codec.name == "gif" and (source.colour_bits or 24) > 8)
    distance = max(distance - goal.context.favoured.get(codec.name, 0), REENCODING / 2)
    stream = Visual(
        codec=codec.name,
        index=source.index,
        width=width,
        height=height,
        frame_rate=rate,
        frames=frames,
        bit_depth=8,
        colour="grey" if grey else "colour",
        colour_bits=bits,
        alpha=source.alpha and codec.alpha and (bits >= 8 or kind == "animation"),
    )
    needs = (
        goal.visual_needs - {"upright", "layers", "interpolate"} - (set() if kind == "animation" else {"frame-rate"})
    )
    return Option(stream, distance * goal.weight("image"), missed=len(needs - operations), limits=limits)
